import { prototypesOf } from '../reflect/hierarchy';
import { isNative } from '../reflect/signature';
import { parse } from '../reflect/syntax';
import { getOrAdd } from '../../support/collections';
import { proxyTargets } from '../../support/forwarding-proxy';
import { isObject, showsPropertiesOf } from '../../support/objects';

/** Whether `receiver` is a proxy of `instance` that can be `this` in the instance's methods. */
export function isUsableProxy(receiver: unknown, instance: object): receiver is object {
  if (!isObject(receiver) || proxyTargets.has(receiver)) return false;
  const prototype = Reflect.getPrototypeOf(instance);
  const mayBeProxy =
    Reflect.getPrototypeOf(receiver) === prototype && !prototypesOf(prototype).some(hasPrivateState);
  return mayBeProxy && showsPropertiesOf(receiver, instance);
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
