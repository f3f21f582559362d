/** A scenario is plain data: some `@Injectable` classes, and steps to take. Tokens are small numbers. */
import fc from 'fast-check';
import type { Replacement } from '../support/replacements';
import { index, just, mix, pick, rarely, record, replacementChain, upTo } from './arbitraries';

export const TOKENS = [0, 1, 2, 3, 4, 5, 6];

export interface Edge {
  token: number;
  how: 'one' | 'optional' | 'all' | 'lazy' | 'getter';
}

export interface Provider {
  /** A `resolver` is a factory with no `deps`, which asks its resolver and keeps it for its deferred edges. */
  kind: 'class' | 'factory' | 'resolver' | 'value' | 'alias' | 'scopeValue';
  scope?: 'singleton' | 'transient' | 'request';
  /** An alias has one: its target. */
  deps: Edge[];
  /** Where the creation ends, and so where it waits or fails. By default, in the constructor or factory. */
  hook?: 'postConstruct' | 'onActivation';
  /** An `undeclared` one is a plain function that returns a promise. */
  async?: 'declared' | 'undeclared';
  /** Waits for a `release` step, not just for a microtask. */
  slow?: boolean;
  /** How many of its first creations fail. */
  failures?: number;
  disposer?: 'onDispose' | 'preDestroy' | 'symbol';
  disposal?: 'slow' | 'fails' | 'usesLazyEdges';
  /** What other decorators replace a class with, innermost first. The model expects no difference. */
  replacedBy?: Replacement[];
}

/** An `@Injectable` class, which is the token at its index and may be the default of another. */
export interface Declaration extends Provider {
  claims?: number;
  /** How many of its replacements are made before `@Injectable` is applied. By default, all are. */
  injectableAfter?: number;
}

/** Here and in steps, `at`, `which` and `ambient` pick among what exists by then, counting round. */
export interface Call extends Edge {
  at: number;
  how: 'one' | 'optional' | 'all';
  ambient?: number;
}

export type Step =
  | { do: 'bind' | 'rebind' | 'append'; at: number; token: number; provider: Provider }
  | { do: 'unbind' | 'provide'; at: number; token: number }
  | { do: 'child'; at: number; isolate?: true | number[] }
  | { do: 'scope' | 'validate' | 'dispose' | 'middleware' | 'abort'; at: number }
  | { do: 'resolve'; call: Call }
  | { do: 'resolveAsync'; calls: Call[] }
  | { do: 'use'; which: number; ambient?: number }
  | { do: 'release'; which: number }
  | { do: 'settle' };

export interface Scenario {
  declared: (Declaration | undefined)[];
  steps: Step[];
}

const anyToken = fc.constantFrom(...TOKENS);

// Uniform graphs nearly all hold a cycle or a captive dependency. So most edges lead to a higher token, and
// most request-scoped providers have a low one.
function edgesFrom(token: number): fc.Arbitrary<Edge[]> {
  const higher = TOKENS.slice(token + 1);
  const how = pick([12, 'one'], [2, 'optional'], [3, 'all'], [4, 'lazy'], [2, 'getter']);
  const wild = record<Edge>({ token: anyToken, how: pick([1, 'one'], [2, 'lazy'], [3, 'getter']) });
  if (higher.length === 0) return rarely(8, wild).map((edge) => (edge ? [edge] : []));
  const tame = record<Edge>({ token: fc.constantFrom(...higher), how });
  const edge = mix([8, tame], [1, wild]);
  return mix([1, fc.array(edge, { maxLength: 1 })], [2, fc.array(edge, { minLength: 1, maxLength: 3 })]);
}

function maker(token: number, kind: fc.Arbitrary<Provider['kind']>): fc.Arbitrary<Provider> {
  const [singleton, request] = token < 2 ? [2, 7] : token < 4 ? [6, 4] : [10, 0];
  return record<Provider>({
    kind,
    scope: pick([singleton, 'singleton'], [5, 'transient'], [request, 'request']),
    deps: edgesFrom(token),
    hook: pick([4, undefined], [1, 'postConstruct'], [1, 'onActivation']),
    async: pick([10, undefined], [2, 'declared'], [1, 'undeclared']),
    slow: pick([1, false], [3, true]),
    failures: pick([14, 0], [1, 1], [1, 2]),
    disposer: pick([2, undefined], [1, 'onDispose'], [1, 'preDestroy'], [1, 'symbol']),
    disposal: pick([4, undefined], [2, 'slow'], [1, 'fails'], [2, 'usesLazyEdges']),
    replacedBy: rarely(3, replacementChain),
  });
}

function providerOf(token: number): fc.Arbitrary<Provider> {
  const target = mix([9, fc.constantFrom(...TOKENS.slice(Math.min(token + 1, 6)))], [1, anyToken]);
  return mix<Provider>(
    [2, just({ kind: 'value', deps: [] })],
    [20, maker(token, pick([3, 'class'], [1, 'factory'], [1, 'resolver']))],
    [token < 6 ? 2 : 0, target.map((to) => ({ kind: 'alias', deps: [{ token: to, how: 'one' }] }))],
    [token < 4 ? 2 : 0, just({ kind: 'scopeValue', scope: 'request', deps: [] })],
  );
}

const declarationOf = (token: number): fc.Arbitrary<Declaration> =>
  fc
    .tuple(maker(token, just('class')), rarely(6, anyToken), fc.nat(2))
    .map(([provider, claims, injectableAfter]) => ({ ...provider, claims, injectableAfter }));

const binding = (token: number, how: fc.Arbitrary<'bind' | 'rebind' | 'append'>, at: fc.Arbitrary<number>) =>
  record({ do: how, at, token: just(token), provider: providerOf(token) });

const change = fc.oneof(
  ...TOKENS.map((token) => binding(token, pick([3, 'bind'], [2, 'rebind'], [1, 'append']), index)),
);
// The containers are made first, so 1 to 3 are children if there are any.
const override = fc.oneof(
  ...TOKENS.slice(2).map((token) =>
    binding(token, pick([4, 'bind'], [1, 'append']), fc.integer({ min: 1, max: 3 })),
  ),
);
const child = record({
  do: just('child'),
  at: index,
  isolate: rarely(3, mix<true | number[]>([1, just(true)], [2, fc.array(anyToken, { maxLength: 3 })])),
});
const scope = record({ do: just('scope'), at: index });
const call = record<Call>({
  at: index,
  token: pick([4, 0], [3, 1], [3, 2], [2, 3], [1, 4], [1, 5], [1, 6]),
  how: pick([7, 'one'], [1, 'optional'], [3, 'all']),
  ambient: rarely(5, index),
});

const step = mix<Step>(
  [14, record({ do: just('resolve'), call })],
  [12, record({ do: just('resolveAsync'), calls: fc.array(call, { minLength: 1, maxLength: 3 }) })],
  [8, record({ do: just('use'), which: index, ambient: fc.option(index, { nil: undefined, freq: 3 }) })],
  [6, record({ do: just('release'), which: index })],
  [5, just({ do: 'settle' })],
  [6, change],
  [1, record({ do: just('unbind'), at: index, token: anyToken })],
  [4, record({ do: just('provide'), at: index, token: fc.nat(3) })],
  [3, scope],
  [1, child],
  [2, record({ do: just('validate'), at: index })],
  [2, record({ do: just('dispose'), at: index })],
  [1, record({ do: pick([1, 'middleware'], [1, 'abort']), at: index })],
);

type Start = [Declaration | undefined, Step | undefined];

/** At the start a token is bound in the root, only `@Injectable`, both, or unknown. */
const startOf = (token: number) => {
  const [none, bound, declared] = [
    just(undefined),
    binding(token, just('bind'), just(0)),
    declarationOf(token),
  ];
  return fc.oneof(
    { withCrossShrink: true },
    { weight: 1, arbitrary: fc.tuple(none, none) as fc.Arbitrary<Start> },
    { weight: 22, arbitrary: fc.tuple(none, bound) },
    { weight: 14, arbitrary: fc.tuple(declared, none) },
    { weight: 3, arbitrary: fc.tuple(declared, bound) },
  );
};

export const scenarios: fc.Arbitrary<Scenario> = fc
  .tuple(
    fc.tuple(...TOKENS.map(startOf)),
    pick<Step[]>([2, []], [1, [{ do: 'middleware', at: 0 }]]),
    upTo(3, child),
    upTo(5, override),
    fc.array(scope, { minLength: 1, maxLength: 4 }),
    upTo(50, step),
  )
  .map(([starts, ...steps]) => ({
    declared: starts.map(([declaration]) => declaration),
    steps: [...starts.flatMap(([, bound]) => bound ?? []), ...steps.flat()],
  }));
