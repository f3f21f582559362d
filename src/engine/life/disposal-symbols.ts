import { wellKnown } from '../../../decorators/shared';
import { markHandled } from '../../support/promises';

export const DISPOSE: symbol = wellKnown('dispose');
export const ASYNC_DISPOSE: symbol = wellKnown('asyncDispose');

/**
 * Where the language lacks these symbols, Node defines them in its main realm only, and compilers and polyfills
 * use another name elsewhere. An object from `node:vm` or Jest may therefore carry either.
 */
function inAnyRealm(own: symbol, name: string): symbol[] {
  return [...new Set([own, Symbol.for(`nodejs.${name}`), Symbol.for(`Symbol.${name}`)])];
}

const SYNC_KEYS = inAnyRealm(DISPOSE, 'dispose');
const ASYNC_KEYS = inAnyRealm(ASYNC_DISPOSE, 'asyncDispose');

/** Probe for these with `in`, because a strict `Proxy` throws when an unknown key is read. */
export const DISPOSAL_KEYS: readonly symbol[] = [...ASYNC_KEYS, ...SYNC_KEYS];
const SYNC_FIRST = [...SYNC_KEYS, ...ASYNC_KEYS];

/** With both symbols, a caller who cannot wait gets the sync one, as with `using`. */
export function disposalMethodOf(value: object, isSync?: boolean): (() => unknown) | undefined {
  for (const key of isSync ? SYNC_FIRST : DISPOSAL_KEYS) {
    const method = key in value && (value as Record<symbol, unknown>)[key];
    if (typeof method === 'function') return method as () => unknown;
  }
  return undefined;
}

export function disposeBySymbol(value: unknown, isSync?: boolean): unknown {
  // Closing a closed server of Node's rejects. It is still tried, because that cancels a `listen` that is under way.
  const wasClosed =
    'getConnections' in (value as object) && (value as { listening?: boolean }).listening === false;
  const result = disposalMethodOf(value as object, isSync)?.call(value);
  return wasClosed ? void markHandled(result as Promise<unknown>) : result;
}
