import { shared } from '../../../decorators/shared';

/** The resolution context of the scope that is ambient, or `undefined` for none. */
export type Ambient = { hasBeenAmbient: boolean } | undefined;

/** The part of `AsyncLocalStorage` that the engine uses. */
export interface AmbientStorage {
  getStore(): Ambient;
  run<R, A extends unknown[]>(scope: Ambient, work: (...args: A) => R, ...args: A): R;
}

/** `tenon-di/node` supplies the storage, so that the engine itself imports nothing from Node. */
export const ambient: { storage?: AmbientStorage } = shared('ambient.3', () => ({}));

/**
 * Says whether users' code can be called as things are. `null` stands for whatever the caller has.
 * A scope that nobody has made ambient only takes the place of another, so that `AsyncLocalStorage` stays off until it is used.
 */
export function isAmbient(wanted: Ambient | null): boolean {
  if (ambient.storage === undefined || wanted === null) return true;
  const current = ambient.storage.getStore();
  return current === wanted || (current === undefined && !wanted!.hasBeenAmbient);
}

/** Runs `work`, and whatever it starts, in another ambient scope. Callers ask `isAmbient` first, to save the stack. */
export function withAmbient<R, A extends unknown[]>(
  wanted: Ambient | null,
  work: (...args: A) => R,
  ...args: A
): R {
  return ambient.storage!.run(wanted!, work, ...args);
}
