import { shared } from '../../../decorators/shared';
import type { ResolutionContext } from './context';

/** The part of `AsyncLocalStorage` that the engine uses. */
export interface AmbientStorage {
  getStore(): ResolutionContext | undefined;
  run<R, A extends unknown[]>(scope: ResolutionContext | undefined, work: (...args: A) => R, ...args: A): R;
}

/** `tenon-di/node` supplies the storage, so that the engine itself imports nothing from Node. */
export const ambient: { storage?: AmbientStorage } = shared('ambient.2', () => ({}));

export function ambientScope(): ResolutionContext | undefined {
  return ambient.storage?.getStore();
}

/** Runs `work`, and whatever it starts, where no getter can see the current request. */
export function outsideAmbientScope<R, A extends unknown[]>(work: (...args: A) => R, ...args: A): R {
  return ambient.storage!.run(undefined, work, ...args);
}
