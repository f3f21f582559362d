import type { Interceptor, MethodCall } from '../../decorators/intercept';
import { forwardingProxy } from '../support/forwarding-proxy';
import { isObject } from '../support/objects';

type Method = (...args: unknown[]) => unknown;

/** A part of a provider's list of interceptors. */
interface Range {
  readonly from: number;
  readonly to: number;
}

/** Says which of a provider's interceptors apply to which methods. */
export interface Interception {
  /** These wrap every method. The binding's come first, then the class's. */
  readonly everywhere: Range;
  readonly methods: ReadonlyMap<string | symbol, Range>;
  /** The container itself calls these methods, so `everywhere` leaves them alone. */
  readonly hooks: readonly (string | symbol)[];
}

/** Gives a new instance its own intercepted methods. Its prototype is left alone, and `this` stays itself. */
export function interceptInstance(
  instance: object,
  { everywhere, methods, hooks }: Interception,
  interceptors: readonly Interceptor[],
): void {
  for (const name of methodNames(instance)) {
    const ranges = [hooks.includes(name) ? undefined : everywhere, methods.get(name)];
    const chain = ranges.flatMap((range) => (range ? interceptors.slice(range.from, range.to) : []));
    const method: unknown = Reflect.get(instance, name);
    if (chain.length === 0 || typeof method !== 'function') continue;
    const value = intercepted(instance, name, method as Method, chain);
    Object.defineProperty(instance, name, { value, writable: true, configurable: true });
  }
}

/** A factory's result may be shared with others, so it is wrapped and never changed. */
export function interceptResult(result: unknown, chain: readonly Interceptor[]): unknown {
  if (!isObject(result)) return result;
  return forwardingProxy(() => result, {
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
  // Callers may read a function's length, as Express does to recognise an error handler.
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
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
