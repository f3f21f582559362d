import { TenonError } from 'tenon-di';

/** The TenonError that `work` throws. */
export function errorOf<E extends TenonError = TenonError>(work: () => unknown): E {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(TenonError);
    return error as E;
  }
  throw new Error('Expected a TenonError, but nothing was thrown');
}

/** The TenonError that `promise` rejects with. */
export async function rejectionOf<E extends TenonError = TenonError>(promise: Promise<unknown>): Promise<E> {
  await expect(promise).rejects.toBeInstanceOf(TenonError);
  return promise.catch((error) => error) as Promise<E>;
}

/** A promise that the test settles, so that it decides the order of events without timers. */
export function gate<T = void>() {
  let open!: (value: T) => void;
  let fail!: (error: unknown) => void;
  const promise = new Promise<T>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { promise, open, fail };
}

/** Lets everything that is ready run. */
export const settle = () => new Promise<void>((resolve) => setImmediate(resolve));
