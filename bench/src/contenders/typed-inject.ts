import { createInjector, Scope } from 'typed-inject';
import { asyncOf, dispose, valueOf, type Service } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import { bindsAsClass, factoriesFor, positionalFactory } from '../source.js';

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
  function provide(injector: Injector, service: Service): Injector {
    const { key, Class, factory, scope } = service;
    const caching = scope === 'transient' ? Scope.Transient : Scope.Singleton;
    return bindsAsClass(name, service)
      ? injector.provideClass(key, Class, caching)
      : injector.provideFactory(key, factory, caching);
  }

  return {
    factory: factoriesFor(name, positionalFactory),

    wire(application): Wired<string, Chain> {
      const { services } = application;
      for (const service of services) {
        const target: object & { inject?: string[] } = bindsAsClass(name, service)
          ? service.Class
          : service.factory;
        target.inject = service.needs.map(({ key }) => key);
      }
      const scoped = services.filter(({ scope, async }) => scope === 'request' && !async);
      const shared = services.filter(({ scope }) => scope === 'singleton' || scope === 'transient');
      const injector = shared.reduce(provide, empty());
      const root = application.root.key;
      const valueKey = valueOf(application)?.key;
      const awaitedKey = asyncOf(application)?.key;
      return {
        tokenOf: ({ key }) => key,
        resolve: (key) => injector.resolve(key),
        // A binding sees only those before it, so a child cannot override one: the chain is made again.
        override(leaf, fake) {
          let chain = empty().provideValue(leaf.key, fake);
          for (const service of services) if (service !== leaf) chain = provide(chain, service);
          return chain.resolve(root);
        },
        open(value, awaited) {
          const first = injector.provideValue(valueKey!, value);
          const given = awaitedKey ? first.provideValue(awaitedKey, awaited) : first;
          return { first, last: scoped.reduce(provide, given) };
        },
        resolveIn: ({ last }) => last.resolve(root),
        close({ first, last }) {
          if (awaitedKey) dispose(last.resolve(awaitedKey));
          return first.dispose();
        },
      };
    },
  };
}
