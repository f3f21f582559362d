/** Random scenarios. */
import fc from 'fast-check';
import { replacements, type Replacement } from '../support/replacements';
import { ANY_NAME, CLASSES, LEAVES, NAMES, SPELLED } from './scenario';
import type { Change, Declaration, Edge, Provider, Request, Scenario, Step } from './scenario';

type Weighted<T> = [weight: number, arbitrary: fc.Arbitrary<T>];

const mix = <T>(...choices: Weighted<T>[]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

/** Shrinks towards the first choice. */
const pick = <const T>(...choices: [weight: number, value: T][]) =>
  fc.constantFrom(...choices.flatMap(([weight, value]) => Array<T>(weight).fill(value)));

const rarely = <T>(oneIn: number, arbitrary: fc.Arbitrary<T>) =>
  fc.oneof(
    { withCrossShrink: true },
    { weight: oneIn - 1, arbitrary: fc.constant(undefined) },
    { weight: 1, arbitrary },
  );

const record = <const T>(fields: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record<T>(fields, { noNullPrototype: true }) as fc.Arbitrary<T>;

const just = fc.constant;

/** Picks among what exists by then, counting round. */
const index = fc.nat(59);

const upTo = <T>(maxLength: number, item: fc.Arbitrary<T>) => fc.array(item, { maxLength, size: 'max' });

const replacement = fc.constantFrom(...(Object.keys(replacements) as Replacement[]));
// These two keep no link to the class inside them, so Tenon cannot follow them to an undecorated replacement.
const INNERMOST: Replacement[] = [
  'a subclass that is written as a function',
  'a function that becomes the constructor of its prototype',
];

/** What other decorators replace a class with, innermost first. */
const replacementChain = fc
  .array(replacement, { minLength: 1, maxLength: 3 })
  .map((chain) => chain.filter((it, i) => i === 0 || !INNERMOST.includes(it)));

// Uniform graphs nearly all hold a cycle or a captive dependency. So most edges lead to a later rank, and most
// request-scoped providers have an early one.
const RANKS = [['T0'], ['T1'], ['T2'], NAMES, ['T3'], ['T4'], LEAVES];

const rankOf = (token: string) =>
  RANKS.findIndex((it) => it.includes(token.startsWith('Q') ? NAMES[0] : token));

const tokenAmong = (ranks: string[][]) =>
  fc.constantFrom(...ranks.flatMap((rank) => Array.from({ length: 6 }, (_, i) => rank[i % rank.length])));

function edgeTo(ranks: string[][], how: fc.Arbitrary<Edge['how']>): fc.Arbitrary<Edge> {
  const plain = record<Edge>({ token: tokenAmong(ranks), how, outside: pick([2, false], [1, true]) });
  if (ranks.length === 1) return plain;
  const factory = record<Edge>({
    token: tokenAmong(ranks.slice(0, -1)),
    how: pick([1, 'factoryOf'], [1, 'asyncFactoryOf']),
    takes: pick([1, []], [2, ['A']], [2, ['B']], [2, ['B', 'A']]),
  });
  return mix([5, plain], [1, factory]);
}

function edgesFrom(rank: number): fc.Arbitrary<Edge[]> {
  const later = RANKS.slice(rank + 1);
  if (later.length === 0) return just([]);
  const tame = edgeTo(later, pick([11, 'one'], [2, 'optional'], [2, 'all'], [3, 'lazy'], [3, 'getter']));
  const wild = edgeTo(RANKS, pick([1, 'one'], [2, 'lazy'], [2, 'getter']));
  return upTo(3, mix([11, tame], [1, wild]));
}

function maker(token: string, kind: fc.Arbitrary<Provider['kind']>): fc.Arbitrary<Provider> {
  const rank = rankOf(token);
  const [perContainer, perRequest] = rank < 2 ? [3, 6] : rank < 4 ? [3, 2] : [2, 1];
  const provider = record<Provider>({
    kind,
    scope: pick([7, 'singleton'], [7, 'transient'], [perContainer, 'container'], [perRequest, 'request']),
    deps: edgesFrom(rank),
    point: fc.boolean(),
    props: pick([3, false], [1, true]),
    witness: pick([1, false], [2, true]),
    hook: pick([4, undefined], [1, 'postConstruct'], [1, 'onActivation']),
    async: pick([14, undefined], [2, 'declared'], [1, 'undeclared']),
    slow: pick([1, false], [3, true]),
    failures: pick([22, 0], [1, 1], [1, 2]),
    disposer: pick([1, undefined], [1, 'symbol'], [1, 'onDispose'], [1, 'preDestroy']),
    disposal: pick([4, undefined], [2, 'slow'], [1, 'fails'], [2, 'usesLazyEdges']),
    starts: pick([1, false], [5, true]),
    replacedBy: rarely(4, replacementChain),
  });
  // The injection point is an error for most lifetimes, so those seldom ask for it.
  return fc.tuple(provider, pick([29, false], [1, true])).map(([it, anyway]) => ({
    ...it,
    point: it.point && (it.scope === 'transient' || token === ANY_NAME || anyway),
  }));
}

const given = (kind: Provider['kind']) => just<Provider>({ kind, deps: [] });

function providerOf(token: string): fc.Arbitrary<Provider> {
  const made = maker(token, pick([3, 'class'], [1, 'factory'], [2, 'resolver']));
  if (LEAVES.includes(token))
    return mix([6, given('value')], [1, given('childValue')], [2, given('scopeValue')], [3, made]);
  const target = mix([11, tokenAmong(RANKS.slice(rankOf(token) + 1))], [1, tokenAmong(RANKS)]);
  const alias = target.map((to): Provider => ({ kind: 'alias', deps: [{ token: to, how: 'one' }] }));
  return mix([1, given('value')], [14, made], [2, alias]);
}

const change = (token: string, how: fc.Arbitrary<Change['do']>, at: fc.Arbitrary<number>) =>
  record<Change>({ do: how, at, token: just(token), provider: providerOf(token) });

const BINDABLE = [...CLASSES, ...LEAVES, ...LEAVES, ANY_NAME, ANY_NAME, NAMES[0], NAMES[1], SPELLED];

const anyChange = (at: fc.Arbitrary<number>) =>
  fc.oneof(...BINDABLE.map((token) => change(token, pick([4, 'bind'], [3, 'rebind'], [2, 'append']), at)));

const wrap = (at: fc.Arbitrary<number>) =>
  fc.oneof(
    ...[...CLASSES, ...LEAVES, ANY_NAME].map((token) => {
      const provider = maker(token, pick([2, 'class'], [1, 'factory']));
      return record<Change>({ do: just('wrap'), at, token: just(token), provider });
    }),
  );

const anyClass = fc.constantFrom(...CLASSES);
const ambient = rarely(2, index);
const child = record({
  do: just('child'),
  at: index,
  isolate: rarely(4, mix<true | string[]>([1, just(true)], [2, upTo(2, anyClass)])),
});
const scope = record({ do: just('scope'), at: index });
const provide = record({
  do: just('provide'),
  at: index,
  token: fc.constantFrom(...LEAVES, ...LEAVES, ...LEAVES, ...CLASSES.slice(0, 3)),
});
const middleware = record({
  do: just('middleware'),
  at: pick([2, 0], [1, 1], [1, 2]),
  defers: pick([4, undefined], [1, 'request'], [1, 'singleton'], [1, 'transient']),
});
const request = record<Request>({
  at: index,
  edge: edgeTo([...RANKS.slice(0, 4), ...RANKS], pick([8, 'one'], [1, 'optional'], [2, 'all'])),
  async: fc.boolean(),
  ambient: rarely(3, index),
});
const oneToThree = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });

const step = mix<Step>(
  [20, record({ do: just('resolve'), requests: oneToThree(request) })],
  [
    16,
    record({
      do: just('use'),
      which: oneToThree(index),
      owned: fc.boolean(),
      ambient: fc.option(index, { nil: undefined, freq: 3 }),
    }),
  ],
  [4, just({ do: 'settle' })],
  [5, anyChange(index)],
  [1, wrap(index)],
  [1, record({ do: just('unbind'), at: index, token: fc.constantFrom(...BINDABLE) })],
  [2, provide],
  [2, scope],
  [1, child],
  [1, middleware],
  [8, record({ do: pick([1, 'release'], [1, 'dispose']), at: index, ambient })],
  [5, record({ do: pick([2, 'validate'], [2, 'start'], [1, 'abort']), at: index })],
);

const inRoot = (token: string) => change(token, just('bind'), just(0));

/** At the start a class is bound in the root, only `@Injectable`, both, or unknown. */
function startOf(token: string): fc.Arbitrary<[Declaration | undefined, Step | undefined]> {
  const [none, bound] = [just(undefined), inRoot(token)];
  const declared = fc
    .tuple(maker(token, just('class')), rarely(6, anyClass), fc.nat(2))
    .map(([provider, claims, injectableAfter]) => ({ ...provider, claims, injectableAfter }));
  return fc.oneof(
    { withCrossShrink: true },
    { weight: 1, arbitrary: fc.tuple(none, none) },
    { weight: 24, arbitrary: fc.tuple(none, bound) },
    { weight: 20, arbitrary: fc.tuple(declared, none) },
    { weight: 3, arbitrary: fc.tuple(declared, bound) },
  );
}

// The containers are made first, so 1 to 3 are children if there are any.
const inChild = fc.integer({ min: 1, max: 3 });
const tenantValue = record<Change>({
  do: just('bind'),
  at: inChild,
  token: fc.constantFrom(...LEAVES),
  provider: given('value'),
});

const mixed: fc.Arbitrary<Scenario> = fc
  .tuple(
    fc.tuple(...CLASSES.map(startOf)),
    fc.tuple(...[ANY_NAME, ...LEAVES].map((token) => fc.option(inRoot(token), { freq: 20 }))),
    upTo(3, child),
    rarely(3, middleware),
    upTo(6, mix<Step>([3, tenantValue], [3, anyChange(inChild)], [1, wrap(just(0))], [2, wrap(inChild)])),
    fc.array(scope, { minLength: 1, maxLength: 4 }),
    upTo(5, provide),
    upTo(40, step),
  )
  .map(([starts, ...steps]) => ({
    declared: starts.map(([declaration]) => declaration),
    steps: [...starts.map(([, bound]) => bound), ...steps.flat()].flatMap((it) => it ?? []),
  }));

/** Some cases need several providers to share a rare trait, so a few scenarios give it to all that can have it. */
const THEMES: Record<string, (it: Provider, token: string, isBound: boolean) => Partial<Provider>> = {
  'async resolvers in cycles': ({ deps }, token, isBound) => {
    const back: Edge[] = token === 'T3' || token === 'T4' ? [{ token: 'T2', how: 'one' }] : [];
    const traits = { kind: 'resolver', async: 'declared', hook: undefined, scope: 'singleton' } as const;
    return isBound ? { ...traits, deps: [...deps, ...back] } : {};
  },
  'singletons with hooks': () => ({ scope: 'singleton', starts: true, point: false, failures: 0 }),
  'resolvers between singletons and tenants': ({ deps }, token, isBound) => {
    if (rankOf(token) > 4) return { scope: 'container' };
    if (!isBound) return { scope: 'singleton', point: false };
    return { kind: 'resolver', scope: 'transient', deps: [...deps, { token: 'T4', how: 'one' }] };
  },
};

function themed({ declared, steps }: Scenario, theme: (typeof THEMES)[string]): Scenario {
  return {
    declared: declared.map((it, i) => it && { ...it, ...theme(it, CLASSES[i], false) }),
    steps: steps.map((it) =>
      'provider' in it && it.do !== 'wrap' && it.provider.scope && !LEAVES.includes(it.token)
        ? { ...it, provider: { ...it.provider, ...theme(it.provider, it.token, true) } }
        : it,
    ),
  };
}

export const scenarios: fc.Arbitrary<Scenario> = fc
  .tuple(mixed, rarely(5, fc.constantFrom(...Object.keys(THEMES))))
  .map(([scenario, theme]) => (theme ? themed(scenario, THEMES[theme]) : scenario));
