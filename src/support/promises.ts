import { isObject } from './objects';

export function ignore(): void {}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** A native promise of any realm, as opposed to a query builder or another value that has a `then`. */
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

/** Marks a promise whose failure is reported elsewhere, or by no one, so that it is never unhandled. */
export function abandon<P extends PromiseLike<unknown>>(promise: P): P {
  Promise.resolve(promise).catch(ignore);
  return promise;
}
