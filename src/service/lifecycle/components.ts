import type { Container } from '../../container/container';
import {
  hookSetsFor,
  hookSetsOf,
  linksOf,
  onSingletonBuilt,
  rootProvidersOf,
  type HookSet,
  type Provider,
} from '../../container/internal';
import { startOrder } from './hook-order';

export type { HookSet };

/** One provider of a service. It may have no hooks, and still passes on the order of those around it. */
export interface Component {
  readonly hookSets: readonly HookSet[];
  readonly dependencies: readonly Component[];
}

/** A singleton with hooks that has just been built, perhaps by a route that no plan shows. */
export interface Built {
  readonly provider: Provider;
  readonly hookSets: readonly HookSet[];
}

/** Calls `listener` for each singleton with hooks that the container builds from now on. */
export function watchSingletons(container: Container, listener: (built: Built) => void): void {
  onSingletonBuilt(container, (provider, instance) => {
    const hookSets = hookSetsFor(provider, instance);
    if (hookSets.length > 0) listener({ provider, hookSets });
  });
}

/** Lists what the container's bindings and the singletons in `built` reach, each after its dependencies. */
export function componentsOf(container: Container, built: readonly Built[]): Component[] {
  const components = new Map<Provider, Component>();
  const roots = [...rootProvidersOf(container), ...built.map(({ provider }) => provider)];
  for (const [provider, awaited] of startOrder(roots, (each) => linksOf(container, each))) {
    const dependencies = awaited.map((dependency) => components.get(dependency)!);
    components.set(provider, { hookSets: hookSetsOf(provider), dependencies });
  }
  return [...components.values()];
}
