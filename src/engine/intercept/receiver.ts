import { prototypesOf } from '../reflect/hierarchy';
import { isNative } from '../reflect/signature';
import { parse } from '../reflect/syntax';
import { getOrAdd } from '../../support/collections';
import { forwardingProxies } from '../../support/forwarding-proxy';
import { isObject } from '../../support/objects';

const PROBE = Symbol();

/** Whether `receiver` is a proxy of `instance` that can be `this` in the instance's methods. */
export function isUsableProxy(receiver: unknown, instance: object): receiver is object {
  if (!isObject(receiver) || forwardingProxies.has(receiver)) return false;
  const prototype = Reflect.getPrototypeOf(instance);
  if (Reflect.getPrototypeOf(receiver) !== prototype || prototypesOf(prototype).some(hasPrivateState))
    return false;
  // The language has no test for a proxy, but only a proxy shows a property that its target has just been given.
  Reflect.defineProperty(instance, PROBE, { configurable: true });
  try {
    return Object.hasOwn(receiver, PROBE);
  } finally {
    Reflect.deleteProperty(instance, PROBE);
  }
}

/** Matches a `#private` name, and the helpers to which compilers lower one. */
const PRIVATE = /^#|^_+(class_?)?private_?(field|method|get|set|add)/i;

const privacy = new WeakMap<object, boolean>();

/** Neither `#private` members nor the internal slots of a built-in class can be reached through a proxy. */
function hasPrivateState({ constructor }: object): boolean {
  if (typeof constructor !== 'function') return false;
  return getOrAdd(privacy, constructor, () => {
    const tokens = (parse(constructor) as unknown[] | undefined)?.flat(Infinity) as string[] | undefined;
    return !tokens || isNative(constructor) || tokens.some((token) => PRIVATE.test(token));
  });
}
