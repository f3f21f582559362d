import { metadataApi } from '../../../decorators/emitted';
import type { Interceptor, MethodCall } from '../../../decorators/intercept';
import { isUsableProxy } from './receiver';

export type Method = (...args: unknown[]) => unknown;

/** What the intercepted methods of one name have in common, in all instances of a class. */
export interface MethodPlan {
  readonly name: string;
  /** The positions of the method's interceptors in the provider's list, outermost first. */
  readonly chain: readonly number[];
  /** The keys that other decorators recorded on the function. This is unset if the polyfill cannot list them. */
  readonly metadataKeys: readonly unknown[] | undefined;
}

export function planMethod(name: string, chain: readonly number[], method: unknown): MethodPlan {
  const metadataKeys = typeof method === 'function' ? metadataApi.getOwnMetadataKeys?.(method) : undefined;
  return { name, chain, metadataKeys };
}

/**
 * Wraps a method of one instance. A proxy has the method's name, length and properties at no cost.
 * With a `prototype`, the method is looked up there at each call, so that a later spy is seen.
 */
export function wrapMethod(
  method: Method,
  instance: object,
  prototype: object | undefined,
  plan: MethodPlan,
  interceptors: readonly Interceptor[],
): Method {
  const handler: ProxyHandler<Method> = new CallHandler(instance, prototype, plan, interceptors);
  const wrapper = new Proxy(method, handler);
  if (!plan.metadataKeys) handler.getPrototypeOf = inheritMetadata;
  else
    for (const key of plan.metadataKeys)
      metadataApi.defineMetadata(key, metadataApi.getOwnMetadata(key, method), wrapper);
  return wrapper;
}

/** Metadata that cannot be copied is inherited. A proxy of a frozen function must report its real prototype. */
function inheritMetadata(method: Method): object | null {
  return Object.isExtensible(method) ? method : Reflect.getPrototypeOf(method);
}

class CallHandler implements ProxyHandler<Method> {
  /** The last proxy of the instance on which the method was called. */
  #proxy: object;

  constructor(
    private readonly instance: object,
    private readonly prototype: object | undefined,
    private readonly plan: MethodPlan,
    private readonly interceptors: readonly Interceptor[],
  ) {
    this.#proxy = instance;
  }

  apply(original: Method, receiver: unknown, args: unknown[]): unknown {
    const { instance, prototype } = this;
    const { name } = this.plan;
    let self = instance;
    if (receiver !== instance && (receiver === this.#proxy || isUsableProxy(receiver, instance)))
      self = this.#proxy = receiver;
    const method = prototype ? (prototype as Record<string, Method>)[name] : original;
    return this.#proceed(0, { target: instance, methodName: name, args }, method, self);
  }

  #proceed(step: number, call: MethodCall, method: Method, self: object): unknown {
    const { chain } = this.plan;
    if (step === chain.length) return Reflect.apply(method, self, call.args);
    return this.interceptors[chain[step]].intercept(call, () => this.#proceed(step + 1, call, method, self));
  }
}
