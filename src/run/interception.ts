import { isInterceptor, type Interceptor, type MethodCall } from '../../decorators/intercept';
import { standIns } from '../dispose/disposers';
import { fault } from '../errors/fault';
import { notAnInterceptor } from '../errors/problems';
import { along, type Node } from '../plan/node';
import type { Span } from '../plan/recipe';
import { isObject } from '../support/objects';
import { standIn } from './stand-in';

type Method = (...args: unknown[]) => unknown;

/** Gives a new instance its own intercepted methods. Its prototype is left alone, and `this` stays itself. */
export function interceptInstance(instance: object, node: Node, values: readonly unknown[]): void {
  const { everywhere, methods, hooks } = node.recipe.interception!;
  const around = interceptorsIn(everywhere, node, values);
  for (const name of methodNames(instance)) {
    const own = methods.find(({ member }) => member.key === name);
    const chain = [
      ...(hooks.includes(name) ? [] : around),
      ...(own ? interceptorsIn(own, node, values) : []),
    ];
    const method: unknown = Reflect.get(instance, name);
    if (chain.length === 0 || typeof method !== 'function') continue;
    const value = intercepted(instance, name, method as Method, chain);
    Object.defineProperty(instance, name, { value, writable: true, configurable: true });
  }
}

/** A factory's result may be shared with others, so it is wrapped and never changed. */
export function interceptResult(result: unknown, node: Node, values: readonly unknown[]): unknown {
  const chain = interceptorsIn(node.recipe.interception!.everywhere, node, values);
  if (!isObject(result)) return result;
  return standIn(() => result, {
    callable: typeof result === 'function',
    wrap: (method, key) =>
      typeof key === 'string' && method !== Reflect.get(Object.prototype, key)
        ? intercepted(result, key, method, chain)
        : undefined,
  });
}

function intercepted(
  target: object,
  methodName: string,
  method: Method,
  chain: readonly Interceptor[],
): Method {
  const wrapper = (...args: unknown[]): unknown => {
    const call: MethodCall = { target, methodName, args };
    const from = (i: number): unknown =>
      i < chain.length ? chain[i].intercept(call, () => from(i + 1)) : method.apply(target, call.args);
    return from(0);
  };
  // Express, for one, tells an error handler by its length.
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
}

function interceptorsIn({ from, to }: Span, node: Node, values: readonly unknown[]): Interceptor[] {
  return values.slice(from, to).map((value, i) => {
    if (standIns.has(value as object) || isInterceptor(value)) return value as Interceptor;
    const edge = node.edges[from + i];
    throw along(edge, fault(notAnInterceptor(edge.to.token), edge.to));
  });
}

function methodNames(instance: object): string[] {
  const isMethod = new Map<string, boolean>([['constructor', false]]);
  // The last prototype is `Object.prototype`, of whichever realm.
  for (
    let owner = Reflect.getPrototypeOf(instance);
    owner && Reflect.getPrototypeOf(owner);
    owner = Reflect.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (!isMethod.has(name)) isMethod.set(name, typeof value === 'function');
    }
  }
  return [...isMethod.keys()].filter((name) => isMethod.get(name));
}
