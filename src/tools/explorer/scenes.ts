// Chooses which providers are drawn. A picture of hundreds is slow to lay out, and nobody can read it.
import { reach, rootsOf } from '../../support/graph';
import { dependenciesAmong, neighbours, type Direction, type Provider } from './model';

interface Limits {
  readonly providers: number;
  readonly dependencies: number;
}

/** A graph within these limits is drawn whole. */
const WHOLE: Limits = { providers: 60, dependencies: 180 };
const OVERVIEW = { roots: 4, providers: 16 };
/** How many neighbours one step adds on each side. */
const BATCH = 12;
/** A picture that would grow past these starts again from the provider that is being expanded. */
const LARGEST: Limits = { providers: 150, dependencies: 400 };

export type Filter = (provider: Provider) => boolean;

/** The providers that nothing uses, those with the most dependencies first. */
export function rootsAmong(providers: readonly Provider[], passes: Filter): Provider[] {
  return rootsOf(providers.filter(passes), (each) => neighbours(each, 'uses').filter(passes)).sort(
    (a, b) => b.uses.length - a.uses.length,
  );
}

/** The whole of a small graph, or the largest roots of a large one with what is nearest to them. */
export function overview(providers: readonly Provider[], passes: Filter): Set<Provider> {
  const all = new Set(providers.filter(passes));
  if (fits(all, WHOLE)) return all;

  const uses = (provider: Provider): Provider[] => neighbours(provider, 'uses').filter(passes);
  const roots = rootsAmong(providers, passes);
  const nearest = reach(roots.slice(0, OVERVIEW.roots), (each) => uses(each).slice(0, BATCH));
  return new Set([...new Set([...nearest, ...roots])].slice(0, OVERVIEW.providers));
}

/** A provider with its nearest neighbours, and with others that have to be seen beside it. */
export function around(provider: Provider, passes: Filter, others: readonly Provider[] = []): Set<Provider> {
  const side = (direction: Direction): Provider[] =>
    neighbours(provider, direction).filter(passes).slice(0, BATCH);
  return new Set([provider, ...others.slice(0, 2 * BATCH), ...side('uses'), ...side('usedBy')]);
}

/** As many from the start of the list as one picture can hold. */
export function nearestThatFit(providers: readonly Provider[]): Provider[] {
  const nearest = providers.slice(0, LARGEST.providers);
  while (!fits(new Set(nearest), LARGEST)) nearest.pop();
  return nearest;
}

export function undrawn(
  drawn: ReadonlySet<Provider>,
  provider: Provider,
  direction: Direction,
  passes: Filter,
): Provider[] {
  return neighbours(provider, direction).filter((each) => passes(each) && !drawn.has(each));
}

export function expanded(
  drawn: ReadonlySet<Provider>,
  provider: Provider,
  direction: Direction,
  passes: Filter,
): Set<Provider> {
  // Going on after the last neighbour that is drawn reaches them all, even if the picture starts again.
  const all = neighbours(provider, direction);
  const start = all.map((each) => drawn.has(each)).lastIndexOf(true) + 1;
  const inTurn = [...all.slice(start), ...all.slice(0, start)];
  const added = inTurn.filter((each) => passes(each) && !drawn.has(each)).slice(0, BATCH);
  const grown = new Set([...drawn, ...added]);
  return fits(grown, LARGEST) ? grown : new Set([provider, ...added]);
}

function fits(drawn: ReadonlySet<Provider>, limits: Limits): boolean {
  return drawn.size <= limits.providers && dependenciesAmong([...drawn]).length <= limits.dependencies;
}
