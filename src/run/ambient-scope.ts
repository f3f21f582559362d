import { shared } from '../../decorators/shared';
import type { Host } from './context';

/** The part of `AsyncLocalStorage` that the engine uses. */
export interface AmbientStorage {
  getStore(): Host | undefined;
  run<R, A extends unknown[]>(scope: Host | undefined, work: (...args: A) => R, ...args: A): R;
}

/** Filled by `tenon-di/node`, so that the engine itself imports nothing from Node. */
export const ambient: { storage?: AmbientStorage } = shared('ambient', () => ({}));

export function ambientScope(): Host | undefined {
  return ambient.storage?.getStore();
}

/** Runs `work`, and whatever it starts, where no getter can see the current request. */
export function outsideAmbient<R, A extends unknown[]>(work: (...args: A) => R, ...args: A): R {
  return ambient.storage!.run(undefined, work, ...args);
}
