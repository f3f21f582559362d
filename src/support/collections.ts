interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrAdd<K, V>(table: Table<K, V>, key: K, create: (key: K) => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = create(key)));
  return value;
}

export function isSameList<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}

/** One empty list for all, so that an unused feature allocates nothing. */
export const NONE: readonly never[] = [];

/** `Array.isArray` without its narrowing, which turns a readonly array into `any[]`. */
export const isArray: (value: unknown) => boolean = Array.isArray;
