import { contenders } from '../contender.js';
import { fastestPeer, format, threeDigits, type Results } from './results.js';

export interface Verdict {
  job: string;
  target: string;
  measured: string;
  met: boolean;
}

/** Gives nothing when a figure that it needs was not measured. */
type Target = (results: Results) => Verdict | undefined;

const FASTEST = 'the fastest peer';

interface Bound {
  words(rival: string): string;
  ratio(own: number, rival: number): number;
  holds(ratio: number): boolean;
  print?(ratio: number): string;
}

const within = (limit: number): Bound => ({
  words: (rival) => `at most ${limit} × the time of ${rival}`,
  ratio: (own, rival) => own / rival,
  holds: (ratio) => ratio <= limit,
});

const faster = (limit: number): Bound => ({
  words: (rival) => `at least ${limit} × as fast as ${rival}`,
  ratio: (own, rival) => rival / own,
  holds: (ratio) => ratio >= limit,
});

const share = (percent: number): Bound => ({
  words: (rival) => `at least ${percent}% of ${rival}`,
  ratio: (own, rival) => (100 * own) / rival,
  holds: (ratio) => ratio >= percent,
  print: (ratio) => `${threeDigits(ratio)}%`,
});

const times = (ratio: number): string => `${threeDigits(ratio)} ×`;

const against =
  (job: string, own: string, bound: Bound, rival: string): Target =>
  ({ [job]: row = {} }) => {
    const name = rival === FASTEST ? fastestPeer(row) : rival;
    if (!name || !row[name] || !row[own]) return undefined;
    const ratio = bound.ratio(row[own].median, row[name].median);
    const words =
      rival === FASTEST ? rival : rival === 'hand' ? 'hand-written code' : contenders[rival].label;
    return {
      job,
      target: `${contenders[own].label}: ${bound.words(words)}`,
      measured: (bound.print ?? times)(ratio) + (rival === FASTEST ? ` (${contenders[name].label})` : ''),
      met: bound.holds(ratio),
    };
  };

const linear: Target = (results) => {
  const [small, large] = [results['cold-1000']?.tenon, results['cold-10000']?.tenon];
  if (!small || !large) return undefined;
  const ratio = large.median / small.median;
  const target = 'Tenon: linear, at most 10 × the time of 1,000';
  return { job: 'cold-10000', target, measured: times(ratio), met: ratio <= 10 };
};

const small: Target = (results) => {
  const bytes = results.size?.tenon?.median;
  if (bytes === undefined) return undefined;
  return { job: 'size', target: 'Tenon: under 15 kB', measured: format(bytes, 'bytes'), met: bytes < 15_000 };
};

const TARGETS: Target[] = [
  against('singleton', 'tenon', within(1.1), FASTEST),
  against('tree', 'tenon', faster(5), FASTEST),
  against('tree', 'tenon', within(2), 'hand'),
  against('tree', 'tenon-no-jit', faster(1.5), 'inversify'),
  against('request', 'tenon', faster(3), FASTEST),
  against('request', 'tenon-no-jit', faster(1.5), FASTEST),
  against('child', 'tenon', within(1), FASTEST),
  against('cold-1000', 'tenon', within(1.25), FASTEST),
  against('cold-10000', 'tenon', within(1.25), FASTEST),
  linear,
  against('http', 'tenon', share(90), 'hand'),
  against('http', 'tenon-no-ambient', share(90), 'hand'),
  small,
];

export const verdicts = (results: Results): Verdict[] => TARGETS.flatMap((target) => target(results) ?? []);
