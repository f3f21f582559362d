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
};

export const verdicts = (row: Row): Verdict[] =>
  (TARGETS[row.job] ?? []).flatMap((target) => target(row) ?? []);
