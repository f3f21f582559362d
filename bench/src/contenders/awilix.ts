import { asClass, asFunction, asValue, createContainer, type AwilixContainer } from 'awilix';
import { asyncOf, dispose, valueOf } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import { bindsAsClass, destructuringFactory, factoriesFor, positionalFactory } from '../source.js';

const LIFETIMES = { singleton: 'SINGLETON', transient: 'TRANSIENT', request: 'SCOPED' } as const;

export const idiom = (name: string): Idiom => ({
  factory: factoriesFor(name, name === 'lookups' ? destructuringFactory : positionalFactory),

  wire(application): Wired<string, AwilixContainer> {
    const container = createContainer({ injectionMode: name === 'lookups' ? 'PROXY' : 'CLASSIC' });
    for (const service of application.services) {
      const { key, Class, factory, scope, disposable } = service;
      if (scope === 'value' || service.async) continue;
      // Options, because each chained call such as .singleton() copies the resolver.
      const options = { lifetime: LIFETIMES[scope], dispose: disposable ? dispose : undefined };
      container.register(
        key,
        bindsAsClass(name, service) ? asClass(Class, options) : asFunction(factory, options),
      );
    }
    const root = application.root.key;
    const valueKey = valueOf(application)?.key;
    const awaitedKey = asyncOf(application)?.key;
    return {
      tokenOf: ({ key }) => key,
      resolve: (key) => container.resolve(key),
      override: (leaf, fake) => container.createScope().register(leaf.key, asValue(fake)).resolve(root),
      open(value, awaited) {
        const scope = container.createScope().register(valueKey!, asValue(value));
        return awaitedKey ? scope.register(awaitedKey, asValue(awaited)) : scope;
      },
      resolveIn: (scope) => scope.resolve(root),
      close(scope) {
        if (awaitedKey) dispose(scope.resolve(awaitedKey));
        return scope.dispose();
      },
    };
  },
});
