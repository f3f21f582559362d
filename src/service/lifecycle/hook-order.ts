import { getOrAdd } from '../../support/collections';
import { components, postOrder } from '../../support/graph';

/** One dependency of a provider. It is deferred if the provider can be built without it. */
export interface Link<Provider> {
  readonly to: Provider;
  readonly deferred: boolean;
}

/**
 * Gives each provider that the roots reach, with the providers whose start hooks it waits for. Those come before it.
 * A deferred link inside a cycle is left out, so that no hook waits for itself.
 */
export function startOrder<Provider>(
  roots: readonly Provider[],
  linksOf: (provider: Provider) => readonly Link<Provider>[],
): Map<Provider, Provider[]> {
  const links = new Map<Provider, readonly Link<Provider>[]>();
  const targetsOf = (provider: Provider): Provider[] =>
    getOrAdd(links, provider, () => linksOf(provider)).map(({ to }) => to);
  const providers = postOrder(roots, targetsOf);
  const cycles = components(roots, targetsOf);
  const awaitedBy = (provider: Provider): Provider[] =>
    links
      .get(provider)!
      .filter(({ to, deferred }) => !deferred || cycles.get(to) !== cycles.get(provider))
      .map(({ to }) => to);
  return new Map(postOrder(providers, awaitedBy).map((provider) => [provider, awaitedBy(provider)]));
}
