import { getOrAdd } from './collections';
import { isObject } from './objects';

const create = (): Memo => new Memo();

/** A table whose key is a list. It holds the objects in a key weakly. */
export class Memo<T = unknown> {
  value: T | undefined = undefined;
  private objects: WeakMap<object, Memo> | undefined = undefined;
  private primitives: Map<unknown, Memo> | undefined = undefined;

  at<V = T>(keys: Iterable<unknown>): Memo<V> {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- The walk starts here.
    let memo: Memo = this;
    for (const key of keys)
      memo = isObject(key)
        ? getOrAdd((memo.objects ??= new WeakMap()), key, create)
        : getOrAdd((memo.primitives ??= new Map<unknown, Memo>()), key, create);
    return memo as Memo<V>;
  }
}
