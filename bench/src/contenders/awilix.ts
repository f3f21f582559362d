import { asClass, asFunction, asValue, createContainer, type AwilixContainer } from 'awilix';
import { construction, parametersOf, positionalFactory, valueOf, type Instance } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import type { Spec } from '../graphs.js';

const LIFETIMES = { singleton: 'SINGLETON', transient: 'TRANSIENT', request: 'SCOPED' } as const;

const cradleFactory = (spec: Spec): string => `({ ${parametersOf(spec)} }) => ${construction(spec)}`;
const dispose = (instance: Instance): void => (instance.dispose as () => void)();

export const idiom = (name: string): Idiom => ({
  factory: { factories: positionalFactory, lookups: cradleFactory }[name],

  wire(application): Wired<string, AwilixContainer> {
    const container = createContainer({ injectionMode: name === 'lookups' ? 'PROXY' : 'CLASSIC' });
    for (const { key, Class, factory, scope, disposable } of application.services) {
      if (scope === 'value') continue;
      // Options, because each chained call such as .singleton() copies the resolver.
      const options = { lifetime: LIFETIMES[scope], dispose: disposable ? dispose : undefined };
      container.register(key, name === 'classes' ? asClass(Class, options) : asFunction(factory, options));
    }
    const root = application.root.key;
    const valueKey = valueOf(application)?.key;
    return {
      tokenOf: ({ key }) => key,
      resolve: (key) => container.resolve(key),
      override: (leaf, fake) => container.createScope().register(leaf.key, asValue(fake)).resolve(root),
      open: (value) => container.createScope().register(valueKey!, asValue(value)),
      resolveIn: (scope) => scope.resolve(root),
      close: (scope) => scope.dispose(),
    };
  },
});
