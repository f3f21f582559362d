import { wellKnown } from '../../decorators/shared';
import type { Class } from '../../decorators/tokens';
import { callMember, inheritedMembers, preDestroyMethods, type InheritedMember } from '../reflect/members';
import { getOrAdd, NONE } from '../support/collections';
import { forwardingProxies } from '../support/forwarding-proxy';
import { isObject } from '../support/objects';

export const DISPOSE: symbol = wellKnown('dispose');
export const ASYNC_DISPOSE: symbol = wellKnown('asyncDispose');

/** One clean-up call. `sync` says that the caller cannot wait. */
export type Disposer = (sync: boolean) => unknown;

const destroyersByPrototype = new WeakMap<object, readonly InheritedMember[]>();

/** The object's `@PreDestroy` methods, or else its disposal symbol. */
export function disposersOf(value: unknown): readonly Disposer[] {
  if (!isObject(value) || forwardingProxies.has(value)) return NONE;
  const destroyers = destroyersOf(value);
  if (destroyers.length > 0) return destroyers.map((member) => () => callMember(value, member, NONE));
  if (!(ASYNC_DISPOSE in value || DISPOSE in value)) return NONE;

  const { [ASYNC_DISPOSE]: later, [DISPOSE]: now } = value as Record<symbol, unknown>;
  const methods = [later, now].filter((method) => typeof method === 'function');
  // With both, `disposeSync` takes the one that it can wait for, as `using` does.
  return methods.length === 0 ? NONE : [(sync) => methods.at(sync ? -1 : 0)!.call(value) as unknown];
}

/** Whether disposing one disposes the other, as with an object and a proxy or copy of it. */
export function shareDisposer(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b) || forwardingProxies.has(a) || forwardingProxies.has(b)) return false;
  const keys = [...destroyersOf(a).map(({ key }) => key), ASYNC_DISPOSE, DISPOSE];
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
