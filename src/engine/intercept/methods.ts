import { hasEmitted } from '../../../decorators/emitted';
import type { Interceptor } from '../../../decorators/intercept';
import { Fault } from '../../errors/fault';
import { cannotIntercept } from '../../errors/intercept-problems';
import { prototypesOf } from '../reflect/hierarchy';
import { forwardingProxy } from '../../support/forwarding-proxy';
import { isObject } from '../../support/objects';
import { planMethod, wrapMethod, type Method, type MethodPlan } from './wrapper';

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
  /** Every instance reads this, so it is kept here. Nearly all instances of a provider have the same prototype. */
  cache?: { readonly prototype: object; readonly methods: readonly InterceptedMethod[] };
}

interface InterceptedMethod {
  readonly plan: MethodPlan;
  /** The function that the prototype held when the plan was made. An accessor has none. */
  readonly declared: unknown;
}

/** Gives a new instance its own intercepted methods, and leaves its prototype alone. It keeps `interceptors`. */
export function interceptInstance(
  instance: object,
  interception: Interception,
  interceptors: readonly Interceptor[],
): void {
  const prototype = Reflect.getPrototypeOf(instance) ?? Object.prototype;
  if (interception.cache?.prototype !== prototype)
    interception.cache = { prototype, methods: planClass(interception, prototype) };
  for (const { plan, declared } of interception.cache.methods) {
    const { name } = plan;
    const isInherited = declared !== undefined && !Object.hasOwn(instance, name);
    // An accessor is read only once, because one that binds the method may store it on the instance.
    const method = isInherited || name in instance ? (instance as Record<string, unknown>)[name] : undefined;
    if (typeof method !== 'function') continue;

    const current = method === declared ? plan : planMethod(name, plan.chain, method);
    const value = wrapMethod(
      method as Method,
      instance,
      isInherited ? prototype : undefined,
      current,
      interceptors,
    );
    // A sealed instance accepts a new value for a method of its own, but no new attributes.
    const isDefined =
      Reflect.defineProperty(instance, name, { value, writable: true, configurable: true }) ||
      Reflect.defineProperty(instance, name, { value });
    if (!isDefined) throw new Fault(cannotIntercept(name, Object.isExtensible(instance))).toError();
  }
}

/** A factory's result may be shared with others, so it is wrapped and never changed. */
export function interceptResult(result: unknown, interceptors: readonly Interceptor[]): unknown {
  if (!isObject(result)) return result;
  return forwardingProxy(() => result, {
    callable: typeof result === 'function',
    target: result,
    wrap: (method, key) =>
      typeof key === 'string' && method !== Reflect.get(Object.prototype, key)
        ? wrapMethod(
            method,
            result,
            undefined,
            planMethod(key, [...interceptors.keys()], method),
            interceptors,
          )
        : undefined,
  });
}

function planClass(interception: Interception, prototype: object): InterceptedMethod[] {
  const { everywhere, methods, hooks } = interception;
  const planned: InterceptedMethod[] = [];
  const seen = new Set(['constructor']);
  const add = (name: string, declared: unknown, isMethod: boolean): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const chain = [hooks.includes(name) ? undefined : everywhere, methods.get(name)].flatMap(positionsIn);
    if (chain.length > 0 && (isMethod || methods.has(name)))
      planned.push({ plan: planMethod(name, chain, declared), declared });
  };
  for (const owner of prototypesOf(prototype)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      // Compilers emit a return type only for a method, so it marks one that a decorator made an accessor.
      add(name, value, typeof value === 'function' || hasEmitted('design:returntype', owner, name));
    }
  }
  // A constructor may have returned an object of another kind.
  for (const name of methods.keys()) add(name as string, undefined, true);
  return planned;
}

function positionsIn(range: Range | undefined): number[] {
  return range ? Array.from({ length: range.to - range.from }, (_, i) => range.from + i) : [];
}
