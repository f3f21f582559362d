import { Container } from '@inferdi/inferdi';
import { asyncOf, dispose, valueOf, type Instance } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import { askingFactory, bindsAsClass, factoriesFor, keyOf } from '../source.js';

/** Its own types follow a chain of literal calls, which a loop is not. */
interface Untyped {
  registerClass(key: string, Class: unknown, deps: string[], kind: string): Untyped;
  registerFactory(key: string, factory: unknown, kind: string): Untyped;
  createScope(): Untyped;
  override(key: string, value: unknown): Untyped;
  get(key: string): Instance;
  dispose(): Promise<void>;
}

const KINDS = { singleton: 'singleton', transient: 'transient', request: 'scoped', value: 'scoped' };

function notProvided(): never {
  throw new Error('The scope was not given its value');
}

export const idiom = (name: string): Idiom => ({
  factory: factoriesFor(
    name,
    askingFactory('get', (dep) => `'${keyOf(dep)}'`),
  ),

  wire(application): Wired<string, Untyped> {
    // This turns off its run-time checks for cycles and lifetimes, as its manual advises for speed.
    const container = new Container({ strict: false }) as unknown as Untyped;
    for (const service of application.services) {
      const { key, Class, deps, factory, scope } = service;
      // Only a registered key can be overridden.
      if (scope === 'value' || service.async) container.registerFactory(key, notProvided, KINDS[scope]);
      else if (!bindsAsClass(name, service)) container.registerFactory(key, factory, KINDS[scope]);
      else
        container.registerClass(
          key,
          Class,
          deps.map((dep) => dep.key),
          KINDS[scope],
        );
    }
    const root = application.root.key;
    const valueKey = valueOf(application)?.key;
    const awaitedKey = asyncOf(application)?.key;
    return {
      tokenOf: ({ key }) => key,
      resolve: (key) => container.get(key),
      override: (leaf, fake) => container.createScope().override(leaf.key, fake).get(root),
      open(value, awaited) {
        const scope = container.createScope().override(valueKey!, value);
        return awaitedKey ? scope.override(awaitedKey, awaited) : scope;
      },
      resolveIn: (scope) => scope.get(root),
      close(scope) {
        if (awaitedKey) dispose(scope.get(awaitedKey));
        return scope.dispose();
      },
    };
  },
});
