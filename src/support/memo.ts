import { getOrAdd } from './collections';
import { isObject } from './objects';

const create = (): Memo => new Memo();

/** A table whose key is a list. It holds the objects in a key weakly. */
export class Memo<T = unknown> {
  value: T | undefined = undefined;
  #objects: WeakMap<object, Memo> | undefined;
  #primitives: Map<unknown, Memo> | undefined;

  at<V = T>(keys: Iterable<unknown>): Memo<V> {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- The walk starts here.
    let memo: Memo = this;
    for (const key of keys)
      memo = isObject(key)
        ? getOrAdd((memo.#objects ??= new WeakMap()), key, create)
        : getOrAdd((memo.#primitives ??= new Map<unknown, Memo>()), key, create);
    return memo as Memo<V>;
  }
}

/** Gives what is known for a list of keys, or else computes it. After `limit` lists, all of them are forgotten. */
export function recall<T>(table: Memo, limit: number, keys: Iterable<unknown>, compute: () => T): T {
  let recent = table.value as { memo: Memo<T>; size: number } | undefined;
  if (!recent || recent.size > limit) table.value = recent = { memo: new Memo(), size: 0 };
  return (recent.memo.at(keys).value ??= (recent.size++, compute()));
}
