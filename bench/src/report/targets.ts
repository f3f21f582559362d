// The targets are printed on the console. The published page has only figures.
import { contenders } from '../contender.js';
import { jobs } from '../job.js';
import { fastestPeer, format, threeDigits, type Figures, type Row } from './results.js';

export interface Verdict {
  target: string;
  measured: string;
  met: boolean;
}

/** Gives nothing when a figure that it needs was not measured. */
type Target = (row: Row) => Verdict | undefined;

interface Rival {
  words: string;
  find(figures: Figures): string | undefined;
}

const HAND: Rival = { words: 'hand-written code', find: () => 'hand' };
const PEER: Rival = { words: 'the fastest peer', find: (figures) => fastestPeer(figures) };
const DECORATED_PEER: Rival = {
  words: 'the fastest peer that uses decorators',
  find: (figures) => fastestPeer(figures, { decorators: true }),
};
const CHILD: Rival = { words: 'a child container', find: () => 'tenon-through-child' };
const FEW_TENANTS: Rival = { words: 'one tenant of 100', find: () => 'tenon-100-tenants' };
const WIRING_BY_HAND: Rival = { words: 'hand-written code', find: () => 'wiring-by-hand' };
const TYPE_CHECK: Rival = { words: 'tsc --noEmit', find: () => 'type-check' };

const ratio =
  (side: 'at most' | 'at least', limit: number, rival: Rival, own: string): Target =>
  ({ figures }) => {
    const name = rival.find(figures);
    if (!name || !figures[name] || !figures[own]) return undefined;
    const times = figures[own].median / figures[name].median;
    const { kind, label } = contenders[name];
    return {
      target: `${contenders[own].label}: ${side} ${Number(limit.toFixed(3))} × ${rival.words}`,
      measured: `${threeDigits(times)} ×${kind === 'peer' ? ` (${label})` : ''}`,
      met: side === 'at most' ? times <= limit : times >= limit,
    };
  };

const atMost = (limit: number, rival: Rival, own = 'tenon'): Target => ratio('at most', limit, rival, own);
const atLeast = (limit: number, rival: Rival, own = 'tenon'): Target => ratio('at least', limit, rival, own);

const noMoreThan =
  (limit: number): Target =>
  ({ job, figures: { tenon } }) =>
    tenon && {
      target: `Tenon: at most ${format(limit, jobs[job].unit)}`,
      measured: format(tenon.median, jobs[job].unit),
      met: tenon.median <= limit,
    };

/** Takes one contender's figure off all the others, so that a target sees only what they add to it. */
const beyond =
  (base: string, target: Target): Target =>
  (row) => {
    if (!row.figures[base]) return undefined;
    const entries = Object.entries(row.figures).map(([name, figure]): [string, Figures[string]] => [
      name,
      { ...figure, median: figure.median - row.figures[base].median },
    ]);
    const verdict = target({ ...row, figures: Object.fromEntries(entries) });
    return verdict && { ...verdict, target: `${verdict.target}, beyond "${contenders[base].label}"` };
  };

const TARGETS: Record<string, Target[]> = {
  service: [atMost(4, HAND), atMost(0.5, PEER), atMost(1, PEER, 'tenon-middleware')],
  'service-async': [atMost(5, HAND), atMost(0.75, PEER)],
  request: [atMost(1 / 3, PEER)],
  singleton: [atMost(1, PEER)],
  tree: [atMost(1.25, HAND)],
  child: [atMost(1, PEER)],
  'child-varied': [atMost(1, PEER)],
  'cold-1000': [atMost(1.25, DECORATED_PEER)],
  'cold-10000': [atMost(1.25, DECORATED_PEER)],
  size: [noMoreThan(30_000)],
  express: [atLeast(0.9, HAND)],
  fastify: [atLeast(0.9, HAND)],
  hono: [atLeast(0.9, HAND)],
  koa: [atLeast(0.9, HAND)],
  'factory-of': [atMost(1 / 5, CHILD)],
  // The heap counts as flat at half a byte for each call. A leak would keep at least a pointer for each.
  'factory-of-heap': [noMoreThan(500_000)],
  // A cost in proportion to the tenants gives 1, and a cost that grows with their square gives 10.
  tenants: [atMost(1.5, FEW_TENANTS)],
  'tenants-heap': [atMost(1.1, FEW_TENANTS)],
  'generated-request': [atMost(1.1, WIRING_BY_HAND)],
  'generated-disposer': [atMost(1.1, WIRING_BY_HAND)],
  'generated-cold': [atMost(1.1, WIRING_BY_HAND)],
  'generated-size': [beyond('wiring-by-hand', noMoreThan(1000))],
  // Starting the compiler costs the same at every size, and would hide a curve.
  generate: [
    atMost(2, TYPE_CHECK),
    beyond('1-provider', atMost(10, { words: '1,000 providers', find: () => 'tenon' }, '10000-providers')),
  ],
};

export const verdicts = (row: Row): Verdict[] =>
  (TARGETS[row.job] ?? []).flatMap((target) => target(row) ?? []);
