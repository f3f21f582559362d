import { createInjector, Scope } from 'typed-inject';
import { positionalFactory, valueOf, type Service } from '../application.js';
import type { Idiom, Wired } from '../contender.js';

/** Its own types follow a chain of literal calls, which a loop is not. */
interface Injector {
  provideValue(key: string, value: unknown): Injector;
  provideClass(key: string, Class: unknown, scope: Scope): Injector;
  provideFactory(key: string, factory: unknown, scope: Scope): Injector;
  resolve(key: string): unknown;
  dispose(): Promise<void>;
}

/** Each binding is a new injector. The first of a chain disposes it, and the last sees all of it. */
interface Chain {
  first: Injector;
  last: Injector;
}

const empty = createInjector as unknown as () => Injector;

export function idiom(name: string): Idiom {
  function provide(injector: Injector, { key, Class, factory, scope }: Service): Injector {
    const caching = scope === 'transient' ? Scope.Transient : Scope.Singleton;
    return name === 'classes'
      ? injector.provideClass(key, Class, caching)
      : injector.provideFactory(key, factory, caching);
  }

  return {
    factory: name === 'factories' ? positionalFactory : undefined,

    wire(application): Wired<string, Chain> {
      const { services } = application;
      for (const { Class, factory, deps } of services) {
        const target: object & { inject?: string[] } = name === 'classes' ? Class : factory;
        target.inject = deps.map(({ key }) => key);
      }
      const scoped = services.filter(({ scope }) => scope === 'request');
      const shared = services.filter(({ scope }) => scope === 'singleton' || scope === 'transient');
      const injector = shared.reduce(provide, empty());
      const root = application.root.key;
      const valueKey = valueOf(application)?.key;
      return {
        tokenOf: ({ key }) => key,
        resolve: (key) => injector.resolve(key),
        // A binding sees only those before it, so a child cannot override one: the chain is made again.
        override(leaf, fake) {
          let chain = empty().provideValue(leaf.key, fake);
          for (const service of services) if (service !== leaf) chain = provide(chain, service);
          return chain.resolve(root);
        },
        open(value) {
          const first = injector.provideValue(valueKey!, value);
          return { first, last: scoped.reduce(provide, first) };
        },
        resolveIn: ({ last }) => last.resolve(root),
        close: ({ first }) => first.dispose(),
      };
    },
  };
}
