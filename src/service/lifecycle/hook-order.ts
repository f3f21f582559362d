import { getOrAdd, NONE } from '../../support/collections';
import { postOrder } from '../../support/post-order';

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
  const consumers = new Map<Provider, Provider[]>();
  const providers = postOrder(roots, (provider) => {
    const targets = getOrAdd(links, provider, () => linksOf(provider)).map(({ to }) => to);
    for (const target of targets) getOrAdd(consumers, target, () => []).push(provider);
    return targets;
  });

  // This is the second pass of Kosaraju's algorithm, in which the members of a cycle get the same leader.
  const leaders = new Map<Provider, Provider>();
  const seen = new Set<Provider>();
  for (const leader of [...providers].reverse()) {
    for (const member of postOrder([leader], (each) => consumers.get(each) ?? NONE, seen))
      leaders.set(member, leader);
  }

  const awaitedBy = (provider: Provider): Provider[] =>
    links
      .get(provider)!
      .filter(({ to, deferred }) => !deferred || leaders.get(to) !== leaders.get(provider))
      .map(({ to }) => to);
  return new Map(postOrder(providers, awaitedBy).map((provider) => [provider, awaitedBy(provider)]));
}
