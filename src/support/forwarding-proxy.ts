import { shared } from '../../decorators/shared';
import { Memo } from './memo';

type Method = (...args: unknown[]) => unknown;

/** Leads from each proxy that Tenon has made to its target. A lazy one has `null`, and must not be looked into. */
export const proxyTargets = shared('proxy-targets', () => new WeakMap<object, object | null>());

/** Such a proxy says that it has this key, without making its target. */
export const FORWARDS: unique symbol = Symbol.for('tenon-di.forwards');

export interface ForwardingOptions {
  /** Whether a proxy can be called is fixed when it is made, before its target is known. */
  readonly callable: boolean;
  /** This is the target, if it is known from the start. */
  readonly target?: object;
  /** Gives the function to hand out in place of a method, if any. */
  readonly wrap?: (method: Method, key: string | symbol) => Method | undefined;
}

/** Makes a proxy that forwards every operation to the result of `resolve`, which it calls on first use. */
export function forwardingProxy(
  resolve: () => unknown,
  { callable, target, wrap }: ForwardingOptions,
): object {
  let resolved = target;
  const real = (): Method => (resolved ??= Object(resolve()) as object) as Method;
  const unwrap = (self: unknown): unknown => (self === proxy ? real() : self);

  // `#private` members and built-ins such as `Map` need the real object as `this`.
  const rebinding: ProxyHandler<Method> = {
    apply: (method, self, args) => Reflect.apply<unknown, unknown[], unknown>(method, unwrap(self), args),
  };
  const methods = new Memo<Method>();
  const methodFor = (method: Method, key: string | symbol): Method =>
    (methods.at([key, method]).value ??=
      wrap?.(method, key) ?? (Object.hasOwn(real(), key) ? method : new Proxy(method, rebinding)));

  // A proxy must agree with its target about fixed properties, so the target is an empty shell.
  const shell = callable ? function () {}.bind(undefined) : {};
  // `console.log` bypasses the traps and reads the shell.
  Reflect.set(shell, Symbol.for('nodejs.util.inspect.custom'), () => resolved ?? '[lazy, not yet resolved]');
  const proxy: object = new Proxy<object>(shell, {
    get(_, key): unknown {
      // `await` reads `then`, which must neither create a lazy instance nor trip a strict `Proxy`.
      if (key === 'then' && !(resolved && key in resolved)) return undefined;
      const value: unknown = Reflect.get(real(), key);
      if (value === undefined && key === 'toJSON' && callable) return real;
      return typeof value === 'function' && key !== 'constructor' ? methodFor(value as Method, key) : value;
    },
    set: (_, key, value) => Reflect.set(real(), key, value),
    has: (_, key) =>
      key === FORWARDS || ((key !== 'then' || resolved !== undefined) && Reflect.has(real(), key)),
    ownKeys: () => Reflect.ownKeys(real()),
    deleteProperty: (_, key) => Reflect.deleteProperty(real(), key),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(real(), key, descriptor),
    getPrototypeOf: () => Reflect.getPrototypeOf(real()),
    setPrototypeOf: (_, prototype) => Reflect.setPrototypeOf(real(), prototype),
    // A frozen shell would forbid the traps to report the real object's properties.
    preventExtensions: () => false,
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      const descriptor = Reflect.getOwnPropertyDescriptor(real(), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    apply: (_, self, args) => Reflect.apply<unknown, unknown[], unknown>(real(), self, args),
    construct: (_, args, type) => Reflect.construct(real(), args, unwrap(type) as Method) as object,
  });
  proxyTargets.set(proxy, target ?? null);
  return proxy;
}
