// The targets are printed on the console. The published page has only figures.
import { contenders, featureContenders } from '../contender.js';
import { jobs } from '../job.js';
import { fastestPeer, format, threeDigits, type Result, type Row } from './results.js';

export const BUNDLE_LIMIT = 37_000;

/** A build that is measured against itself can differ by this much, so such a ratio shows no loss. */
const NOISE = 1.05;

/** An equal build loses a few rounds running by chance. It rarely loses this many, or each by this much. */
const [CLEAR_ROUNDS, CLEAR_LOSS] = [5, 1.2];

export interface Verdict {
  outcome: 'met' | 'level' | 'unsure' | 'MISSED';
  text: string;
}

/** A contender may take at most `limit` times the figure of `rival`. */
interface Ratio {
  own: string;
  limit: number;
  rival: string;
}

/** As a rival, this stands for whichever peer was fastest in the row. */
const FASTEST_PEER = 'the fastest peer';

const atMost = (limit: number, rival: string, own = 'tenon'): Ratio => ({ own, limit, rival });

const RATIOS: Record<string, Ratio[]> = {
  service: [atMost(0.5, FASTEST_PEER)],
  'service-async': [atMost(0.85, FASTEST_PEER)],
  grown: [atMost(0.85, FASTEST_PEER)],
  // Middleware runs around each of the nine creations, so it is not one more part of the graph.
  features: featureContenders
    .filter((name) => name !== 'with-middleware')
    .map((name) => atMost(2, 'tenon', name)),
  express: [atMost(1.1, 'hand-scopes')],
  fastify: [atMost(1.1, 'hand-scopes')],
  hono: [atMost(1.1, 'hand-scopes')],
  koa: [atMost(1.1, 'hand-scopes')],
};

/** These rows are held to a number of bytes, and not to the other build. */
const BYTES: Record<string, number> = {
  size: BUNDLE_LIMIT,
  // The heap counts as flat at half a byte for each call. A leak would keep at least a pointer for each.
  'factory-of-heap': 500_000,
};

/** Whether a target of the job compares Tenon with this contender. */
export const isRival = (job: string, name: string): boolean =>
  (RATIOS[job] ?? []).some(
    ({ rival }) => rival === name || (rival === FASTEST_PEER && contenders[name].kind === 'peer'),
  );

/** The ratio in each round that both ran in. */
const ratiosOf = (own: Result, rival: Result): number[] =>
  own.rounds.slice(0, rival.rounds.length).map((figure, i) => figure / rival.rounds[i]);

function measured(own: Result, rival: Result): string {
  const ratios = ratiosOf(own, rival);
  const range = [Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2)).join(' to ');
  return `${threeDigits(own.value / rival.value)} ×${ratios.length > 1 ? ` (${range})` : ''}`;
}

function againstRivals({ job, figures }: Row): Verdict[] {
  return (RATIOS[job] ?? []).flatMap(({ own, limit, rival }) => {
    const name = rival === FASTEST_PEER ? fastestPeer(figures) : rival;
    if (!name || !figures[name] || !figures[own]) return [];
    return {
      outcome: figures[own].value <= limit * figures[name].value ? 'met' : 'MISSED',
      text: `${own} is ${measured(figures[own], figures[name])} ${name}; at most ${limit}`,
    };
  });
}

function outcomeBeside(job: string, own: Result, theirs: Result): Verdict['outcome'] {
  if (own.value <= theirs.value) return 'met';
  if (own.value <= NOISE * theirs.value) return 'level';
  const margin = jobs[job].unit === 'bytes' || own.rounds.length >= CLEAR_ROUNDS ? 1 : CLEAR_LOSS;
  return ratiosOf(own, theirs).every((ratio) => ratio > margin) ? 'MISSED' : 'unsure';
}

function againstOtherBuild({ job, figures, other = {} }: Row): Verdict[] {
  return Object.entries(other).map(([name, theirs]) => ({
    outcome: outcomeBeside(job, figures[name], theirs),
    text: `${name} is ${measured(figures[name], theirs)} the other build; at most 1`,
  }));
}

function againstLimit({ job, figures: { tenon } }: Row): Verdict[] {
  if (!tenon) return [];
  const [own, limit] = [tenon.value, BYTES[job]].map((bytes) => format(bytes, jobs[job].unit));
  return [
    { outcome: tenon.value <= BYTES[job] ? 'met' : 'MISSED', text: `tenon is ${own}; at most ${limit}` },
  ];
}

export const verdicts = (row: Row): Verdict[] =>
  row.job in BYTES ? againstLimit(row) : [...againstRivals(row), ...againstOtherBuild(row)];
