/**
 * Scenarios for what large applications use: injection points, names, factories with arguments, wrappers, container
 * scope and `props`. Every edge leads to a later token, because the first model covers cycles.
 */
import fc from 'fast-check';
import type { Replacement } from '../../support/replacements';
import { index, just, mix, pick, rarely, record, replacementChain, upTo } from '../arbitraries';

/** These stand for `named(Q, name)`. */
export const NAMES = ["Q'1'", 'Q1', 'Qsymbol'];
/** This stands for `anyNamed(Q)`. */
export const ANY_NAME = 'Q*';
/** This is the string token on which the name `'1'` falls back. */
export const SPELLED = 'Q:1';
/** These depend on nothing. They are what factories take, scopes provide and tenants bind. */
export const LEAVES = ['A', 'B'];
export const CLASSES = ['T0', 'T1', 'T2', 'T3', 'T4'];

const RANKS = [['T0'], ['T1'], ['T2'], NAMES, ['T3'], ['T4'], LEAVES];

export type Lifetime = 'singleton' | 'container' | 'request' | 'transient';

export interface Edge {
  token: string;
  how: 'one' | 'optional' | 'all' | 'lazy' | 'getter' | 'factoryOf' | 'asyncFactoryOf';
  /** The tokens that a factory takes. */
  takes?: string[];
}

export interface Provider {
  kind: 'class' | 'factory' | 'value' | 'alias' | 'scopeValue' | 'childValue';
  /** A wrapper ignores this, and has the lifetime of what it wraps. */
  scope?: Lifetime;
  deps: Edge[];
  /** Whether it depends on `INJECTION_POINT`. */
  point?: boolean;
  /** Whether it takes all its dependencies in one `props` object. */
  props?: boolean;
  /** A `slow` one waits for a `release` step, not just for a microtask. */
  async?: 'quick' | 'slow';
  /** Whether its first creation fails. */
  fails?: boolean;
  disposer?: 'quick' | 'slow';
  /** What other decorators replace a class with, after `@Injectable`. The model expects no difference. */
  replacedBy?: Replacement[];
}

/** Here and in steps, `at`, `which` and `ambient` pick among what exists by then, counting round. */
export interface Request {
  at: number;
  edge: Edge;
  async: boolean;
}

export interface Change {
  do: 'bind' | 'rebind' | 'append' | 'wrap';
  at: number;
  token: string;
  provider: Provider;
}

export type Step =
  | Change
  | { do: 'unbind' | 'provide'; at: number; token: string }
  | { do: 'child'; at: number; isolate: boolean }
  | { do: 'scope' | 'validate' | 'dispose' | 'middleware' | 'abort' | 'release'; at: number }
  | { do: 'resolve'; requests: Request[] }
  | { do: 'use'; which: number[]; owned: boolean; ambient?: number }
  | { do: 'settle' };

export interface Scenario {
  /** The `@Injectable` classes, in the order of `CLASSES`. */
  declared: (Provider | undefined)[];
  steps: Step[];
}

function rankOf(token: string): number {
  return RANKS.findIndex((rank) => rank.includes(token.startsWith('Q') ? NAMES[0] : token));
}

const tokenAmong = (ranks: string[][]) => fc.oneof(...ranks.map((rank) => fc.constantFrom(...rank)));

function edgeTo(ranks: string[][], how: fc.Arbitrary<Edge['how']>): fc.Arbitrary<Edge> {
  const plain = record<Edge>({ token: tokenAmong(ranks), how });
  if (ranks.length === 1) return plain;
  const factory = record<Edge>({
    token: tokenAmong(ranks.slice(0, -1)),
    how: pick([1, 'factoryOf'], [1, 'asyncFactoryOf']),
    takes: pick([1, []], [2, ['A']], [2, ['B']], [2, ['B', 'A']]),
  });
  return mix([4, plain], [1, factory]);
}

function maker(token: string, kind: fc.Arbitrary<Provider['kind']>): fc.Arbitrary<Provider> {
  const rank = rankOf(token);
  const later = RANKS.slice(rank + 1);
  const how = pick([10, 'one'], [2, 'optional'], [2, 'all'], [2, 'lazy'], [2, 'getter']);
  const provider = record<Provider>({
    kind,
    scope: pick([5, 'singleton'], [6, 'transient'], [3, 'container'], [rank < 2 ? 5 : 2, 'request']),
    deps: later.length > 0 ? upTo(3, edgeTo(later, how)) : just([]),
    point: fc.boolean(),
    props: pick([3, false], [1, true]),
    async: pick([12, undefined], [1, 'quick'], [2, 'slow']),
    fails: pick([19, false], [1, true]),
    disposer: pick([1, undefined], [3, 'quick'], [1, 'slow']),
    replacedBy: rarely(4, replacementChain),
  });
  // The injection point is an error for most lifetimes, so those seldom ask for it.
  return fc.tuple(provider, rarely(20, just(true))).map(([it, anyway]) => ({
    ...it,
    point: it.point && (it.scope === 'transient' || token === ANY_NAME || anyway),
  }));
}

const anyMaker = (token: string) => maker(token, pick([2, 'class'], [1, 'factory']));
const given = (kind: Provider['kind']) => just<Provider>({ kind, deps: [] });

function providerOf(token: string): fc.Arbitrary<Provider> {
  if (LEAVES.includes(token))
    return mix([5, given('value')], [2, given('childValue')], [2, given('scopeValue')], [2, anyMaker(token)]);
  const alias = tokenAmong(RANKS.slice(rankOf(token) + 1)).map((to): Provider => ({
    kind: 'alias',
    deps: [{ token: to, how: 'one' }],
  }));
  return mix([1, given('value')], [12, anyMaker(token)], [2, alias]);
}

const change = (token: string, how: fc.Arbitrary<Change['do']>, at: fc.Arbitrary<number>) =>
  record<Change>({ do: how, at, token: just(token), provider: providerOf(token) });

const BINDABLE = [...CLASSES, ...LEAVES, ...LEAVES, ANY_NAME, ANY_NAME, NAMES[0], NAMES[1], SPELLED];

const anyChange = (at: fc.Arbitrary<number>) =>
  fc.oneof(...BINDABLE.map((token) => change(token, pick([4, 'bind'], [3, 'rebind'], [1, 'append']), at)));

const wrap = (at: fc.Arbitrary<number>) =>
  fc.oneof(
    ...[...CLASSES, ...LEAVES, ANY_NAME].map((token) =>
      record<Change>({ do: just('wrap'), at, token: just(token), provider: anyMaker(token) }),
    ),
  );

const child = record({ do: just('child'), at: index, isolate: pick([7, false], [1, true]) });
const scope = record({ do: just('scope'), at: index });
const provide = record({ do: just('provide'), at: index, token: fc.constantFrom(...LEAVES) });
const request = record<Request>({
  at: index,
  edge: edgeTo([...RANKS.slice(0, 4), ...RANKS], pick([8, 'one'], [1, 'optional'], [2, 'all'])),
  async: fc.boolean(),
});

const step = mix<Step>(
  [20, record({ do: just('resolve'), requests: fc.array(request, { minLength: 1, maxLength: 3 }) })],
  [
    16,
    record({
      do: just('use'),
      which: fc.array(index, { minLength: 1, maxLength: 2 }),
      owned: fc.boolean(),
      ambient: rarely(2, index),
    }),
  ],
  [4, just({ do: 'settle' })],
  [4, anyChange(index)],
  [1, wrap(index)],
  [1, record({ do: just('unbind'), at: index, token: fc.constantFrom(...BINDABLE) })],
  [2, provide],
  [2, scope],
  [1, child],
  [
    12,
    record({
      do: pick([4, 'release'], [4, 'dispose'], [2, 'validate'], [1, 'middleware'], [1, 'abort']),
      at: index,
    }),
  ],
);

const inRoot = (token: string) => change(token, just('bind'), just(0));

/** At the start a class is either bound in the root or only `@Injectable`. */
const startOf = (token: string) =>
  mix<[Provider | undefined, Step | undefined]>(
    [1, fc.tuple(just(undefined), inRoot(token))],
    [1, fc.tuple(maker(token, just('class')), just(undefined))],
  );

// The containers are made first, so 1 to 3 are children if there are any.
const inChild = fc.integer({ min: 1, max: 3 });
const tenantValue = record<Change>({
  do: just('bind'),
  at: inChild,
  token: fc.constantFrom(...LEAVES),
  provider: given('value'),
});

export const largeScenarios: fc.Arbitrary<Scenario> = fc
  .tuple(
    fc.tuple(...CLASSES.map(startOf)),
    fc.tuple(...[ANY_NAME, ...LEAVES].map((token) => fc.option(inRoot(token), { freq: 10 }))),
    pick<Step[]>([2, []], [1, [{ do: 'middleware', at: 0 }]]),
    upTo(3, child),
    upTo(8, mix<Step>([2, tenantValue], [2, anyChange(inChild)], [1, wrap(just(0))], [2, wrap(inChild)])),
    fc.array(scope, { minLength: 1, maxLength: 4 }),
    upTo(6, provide),
    upTo(40, step),
  )
  .map(([starts, ...steps]) => ({
    declared: starts.map(([declaration]) => declaration),
    steps: [...starts.map(([, bound]) => bound), ...steps.flat()].flatMap((it) => it ?? []),
  }));
