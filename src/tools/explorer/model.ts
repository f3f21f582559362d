import { getOrAdd } from '../../support/collections';
import { reach } from '../../support/graph';
import type { DependencyData, PageData, ProblemData, ProviderData } from './data';

/** The filter's group for values, and for whatever has no lifetime of its own. */
export const NO_LIFETIME = 'other';

export interface Provider extends Omit<ProviderData, 'uses' | 'lifetime'> {
  readonly lifetime: string;
  readonly uses: Dependency[];
  readonly usedBy: Dependency[];
}

export interface Dependency extends Omit<DependencyData, 'to'> {
  readonly from: Provider;
  readonly to: Provider;
}

export interface Problem extends ProblemData {
  /** The providers at which it is reported. */
  readonly providers: Provider[];
}

export type Direction = 'uses' | 'usedBy';

export interface Model {
  readonly providers: readonly Provider[];
  readonly problems: readonly Problem[];
}

export function modelOf(data: PageData): Model {
  const providers = providersOf(data);
  return { providers, problems: problemsOf(providers) };
}

/** The letter that tells a lifetime without its colour. */
export function initialOf(lifetime: string): string {
  return lifetime === NO_LIFETIME ? '–' : lifetime.charAt(0).toUpperCase();
}

/** Links the page's data in both directions. */
function providersOf(data: PageData): Provider[] {
  const providers = data.providers.map((each): Provider => ({
    ...each,
    lifetime: each.lifetime ?? NO_LIFETIME,
    uses: [],
    usedBy: [],
  }));
  providers.forEach((from, index) => {
    for (const each of data.providers[index].uses) {
      const dependency = { ...each, from, to: providers[each.to] };
      from.uses.push(dependency);
      dependency.to.usedBy.push(dependency);
    }
  });
  return providers;
}

/** Each problem once, although every provider that shares a mistake carries it. */
function problemsOf(providers: readonly Provider[]): Problem[] {
  const problems = new Map<string, Problem>();
  for (const provider of providers) {
    for (const problem of provider.problems)
      getOrAdd(problems, problem.message, () => ({ ...problem, providers: [] })).providers.push(provider);
  }
  return [...problems.values()];
}

export function neighbours(provider: Provider, direction: Direction): Provider[] {
  return provider[direction].map(({ from, to }) => (direction === 'uses' ? to : from));
}

export function dependenciesAmong(providers: readonly Provider[]): Dependency[] {
  const members = new Set(providers);
  return providers.flatMap(({ uses }) => uses.filter(({ to }) => members.has(to)));
}

/** The provider and all that it leads to in one direction, directly or not, nearest first. */
export function closure(provider: Provider, direction: Direction): Set<Provider> {
  return reach([provider], (each) => neighbours(each, direction));
}

/** The providers along a problem's edges, such as all the members of a cycle. */
export function involvedIn({ code, providers }: Problem): Provider[] {
  const along = ({ uses, usedBy }: Provider): Provider[] =>
    [...uses, ...usedBy].filter(({ problem }) => problem === code).flatMap(({ from, to }) => [from, to]);
  return [...reach(providers, along)];
}
