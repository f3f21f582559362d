export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/**
 * Reads a property without V8's inline caches, for a site that hardly meets the same hidden class twice.
 * There a plain read misses every time, and a miss costs about a microsecond.
 */
export const read: <T extends object, K extends keyof T>(target: T, key: K) => T[K] = Reflect.get;

const PROBE = Symbol();

/** The language has no test for a proxy, but only a proxy or an heir shows a property that its target has just been given. */
export function showsPropertiesOf(outer: object, inner: object): boolean {
  if (PROBE in outer || !Reflect.defineProperty(inner, PROBE, { configurable: true })) return false;
  try {
    return PROBE in outer;
  } finally {
    Reflect.deleteProperty(inner, PROBE);
  }
}
