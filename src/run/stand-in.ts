import { standIns } from '../dispose/disposers';
import { getOrAdd } from '../support/collections';

type Method = (...args: unknown[]) => unknown;

export interface StandInOptions {
  /** A proxy is callable or not from the start, before what it stands for is known. */
  readonly callable: boolean;
  /** Gives the function to hand out in place of a method, if any. */
  readonly wrap?: (method: Method, key: string | symbol) => Method | undefined;
}

/** An object that acts as the one that `resolve` gives, and calls it on first use. */
export function standIn(resolve: () => unknown, { callable, wrap }: StandInOptions): object {
  let resolved: object | undefined;
  const real = (): Method => (resolved ??= Object(resolve()) as object) as Method;
  const unwrap = (self: unknown): unknown => (self === proxy ? real() : self);

  // `#private` members and built-ins such as `Map` need the real object as `this`.
  const rebinding: ProxyHandler<Method> = {
    apply: (method, self, args) => Reflect.apply<unknown, unknown[], unknown>(method, unwrap(self), args),
  };
  const methods = new Map<string | symbol, WeakMap<Method, Method>>();
  const methodFor = (method: Method, key: string | symbol): Method => {
    const known = getOrAdd(methods, key, () => new WeakMap<Method, Method>());
    return getOrAdd(
      known,
      method,
      () => wrap?.(method, key) ?? (Object.hasOwn(real(), key) ? method : new Proxy(method, rebinding)),
    );
  };

  // The shell has no property that cannot be reconfigured, so the traps are free to answer for another object.
  const shell = callable ? function () {}.bind(undefined) : {};
  // `console.log` goes round the traps, and reads the shell.
  Reflect.set(shell, Symbol.for('nodejs.util.inspect.custom'), () => resolved ?? '[lazy, not yet resolved]');
  const proxy: object = new Proxy<object>(shell, {
    get(_, key): unknown {
      // `await` asks for `then`, and is no use of the object.
      if (key === 'then' && !resolved) return undefined;
      const value: unknown = Reflect.get(real(), key);
      if (value === undefined && key === 'toJSON' && callable) return real;
      return typeof value === 'function' && key !== 'constructor' ? methodFor(value as Method, key) : value;
    },
    set: (_, key, value) => Reflect.set(real(), key, value),
    has: (_, key) => Reflect.has(real(), key),
    ownKeys: () => Reflect.ownKeys(real()),
    deleteProperty: (_, key) => Reflect.deleteProperty(real(), key),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(real(), key, descriptor),
    getPrototypeOf: () => Reflect.getPrototypeOf(real()),
    setPrototypeOf: (_, prototype) => Reflect.setPrototypeOf(real(), prototype),
    // Freezing the shell would bind every later answer to it.
    preventExtensions: () => false,
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      const descriptor = Reflect.getOwnPropertyDescriptor(real(), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    apply: (_, self, args) => Reflect.apply<unknown, unknown[], unknown>(real(), self, args),
    construct: (_, args, target) => Reflect.construct(real(), args, unwrap(target) as Method) as object,
  });
  standIns.add(proxy);
  return proxy;
}
