interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrAdd<K, V>(table: Table<K, V>, key: K, create: (key: K) => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = create(key)));
  return value;
}

/**
 * `Array.prototype.map`, for start-up. V8's own gives one kind of array from optimised code and another from the
 * rest, and each new kind throws away the optimised code of whatever reads it.
 */
export function mapped<T, R>(list: readonly T[], convert: (item: T, index: number) => R): readonly R[] {
  if (list.length === 0) return NONE;
  const results = new Array<R>(list.length);
  for (let i = 0; i < list.length; i++) results[i] = convert(list[i], i);
  return results;
}

/** This empty list is shared, so that an unused feature allocates nothing. */
export const NONE: readonly never[] = [];

/** `Array.isArray` without its narrowing, which turns a readonly array into `any[]`. */
export const isArray: (value: unknown) => boolean = Array.isArray;
