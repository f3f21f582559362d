export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/**
 * Reads a property without V8's inline caches, for a site that hardly meets the same hidden class twice.
 * There a plain read misses every time, and a miss costs about a microsecond.
 */
export const read: <T extends object, K extends keyof T>(target: T, key: K) => T[K] = Reflect.get;
