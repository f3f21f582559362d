import type { Load } from '../engine/bind/module-loader';

/** The view that a module receives has its load under this key, so that its changes can be undone together. */
export const LOAD: unique symbol = Symbol();

/** Makes the view of a container that a module receives. `own` is the prototype with Tenon's own methods. */
export function viewOf<C extends { [LOAD]?: Load }>(container: C, own: object, load: Load): C {
  // A subclass's method may use `#private` members, so it gets the real container, which has the load meanwhile.
  const onContainer: ProxyHandler<() => unknown> = {
    apply(method, self, args): unknown {
      const outer = container[LOAD];
      container[LOAD] = load;
      try {
        const result: unknown = Reflect.apply(method, self === view ? container : self, args);
        return result === container ? view : result;
      } finally {
        container[LOAD] = outer;
      }
    },
  };
  const view: C = new Proxy(container, {
    get(_, key): unknown {
      const value: unknown = key === LOAD ? load : Reflect.get(container, key);
      const isSubclassMethod =
        typeof value === 'function' &&
        key !== 'constructor' &&
        !Object.hasOwn(container, key) &&
        value !== Reflect.get(own, key);
      return isSubclassMethod ? new Proxy(value as () => unknown, onContainer) : value;
    },
    set: (_, key, value) => Reflect.set(container, key, value),
  });
  return view;
}
