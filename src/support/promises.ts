import { isObject } from './objects';

export function ignore(): void {}

/** Asks with `in` before it reads, because a strict `Proxy` throws when an unknown key is read. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && 'then' in value && typeof value.then === 'function';
}

/** Recognises a native promise of any realm, but not a query builder or another value with a `then`. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null || !('then' in value)) return false;
  try {
    void Promise.prototype.then.call(value, ignore, ignore);
    return true;
  } catch {
    return false;
  }
}

export function isAsyncFunction(value: unknown): boolean {
  return (value as Record<symbol, unknown> | undefined)?.[Symbol.toStringTag] === 'AsyncFunction';
}

/** Prevents an unhandled rejection for a promise whose failure is reported elsewhere or does not matter. */
export function markHandled<P extends PromiseLike<unknown>>(promise: P): P {
  Promise.resolve(promise).catch(ignore);
  return promise;
}
