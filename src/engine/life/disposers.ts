import { wellKnown } from '../../../decorators/shared';
import type { Class } from '../../../decorators/tokens';
import { callMember, inheritedMembers, preDestroyMethods, type InheritedMember } from '../reflect/members';
import { getOrAdd, NONE } from '../../support/collections';
import { forwardingProxies } from '../../support/forwarding-proxy';
import { isObject } from '../../support/objects';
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

export function hasDisposalKey(value: object): boolean {
  // This sees objects of every class, for which `Reflect.has` is faster than `in` and its inline caches.
  if (Reflect.has(value, ASYNC_DISPOSE) || Reflect.has(value, DISPOSE)) return true;
  return !(value instanceof Object) && DISPOSAL_KEYS.some((key) => key in value);
}

/** One clean-up call. `sync` says that the caller cannot wait. */
export type Disposer = (sync: boolean) => unknown;

const destroyersByPrototype = new WeakMap<object, readonly InheritedMember[]>();

/** The object's `@PreDestroy` methods, or else its disposal symbol. */
export function disposersOf(value: unknown): readonly Disposer[] {
  if (!isObject(value) || forwardingProxies.has(value)) return NONE;
  const destroyers = destroyersOf(value);
  if (destroyers.length > 0) return destroyers.map((member) => () => callMember(value, member, NONE));
  if (!hasDisposalKey(value)) return NONE;

  const later = methodUnder(ASYNC_KEYS, value);
  const now = methodUnder(SYNC_KEYS, value);
  if (!later && !now) return NONE;
  return [
    (sync) => {
      const wasClosed = isClosedServer(value);
      // With both, `disposeSync` takes the one that it can wait for, as `using` does.
      const result = (sync ? (now ?? later) : (later ?? now))!.call(value);
      return wasClosed ? void markHandled(result as Promise<unknown>) : result;
    },
  ];
}

/** Closing such a server of Node's rejects. It is still tried, because that cancels a `listen` that is under way. */
function isClosedServer(value: object): boolean {
  return 'getConnections' in value && (value as { listening?: boolean }).listening === false;
}

function methodUnder(keys: readonly symbol[], value: object): (() => unknown) | undefined {
  for (const key of keys) {
    const method = key in value && (value as Record<symbol, unknown>)[key];
    if (typeof method === 'function') return method as () => unknown;
  }
  return undefined;
}

/** Whether disposing one disposes the other, as with an object and a proxy or copy of it. */
export function shareDisposer(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b) || forwardingProxies.has(a) || forwardingProxies.has(b)) return false;
  const keys = [...destroyersOf(a).map(({ key }) => key), ...DISPOSAL_KEYS];
  return keys.some((key) => key in a && key in b && Reflect.get(a, key) === Reflect.get(b, key));
}

function destroyersOf(instance: object): readonly InheritedMember[] {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  if (prototype === null || prototype === Object.prototype) return NONE;
  return getOrAdd(destroyersByPrototype, prototype, readDestroyers);
}

function readDestroyers({ constructor }: object): readonly InheritedMember[] {
  return typeof constructor === 'function' ? preDestroyMethods(inheritedMembers(constructor as Class)) : NONE;
}
