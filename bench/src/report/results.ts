import { contenders } from '../contender.js';
import { jobs, type Job } from '../job.js';

export interface Result {
  idiom: string;
  median: number;
}

/** The figures of one job, by contender. They were measured together, so they can be compared. */
export type Figures = Record<string, Result>;

export interface Row {
  job: string;
  /** The version of Node that the job ran under. */
  node: string;
  figures: Figures;
}

const SCALES: Record<Job['unit'], string[]> = {
  ns: [' ns', ' µs', ' ms', ' s'],
  bytes: [' B', ' kB', ' MB'],
  'requests/s': [''],
};

export const threeDigits = (value: number): string =>
  value.toLocaleString('en', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

export function format(value: number, unit: Job['unit']): string {
  const scale = SCALES[unit];
  let step = 0;
  for (; Math.abs(value) >= 999.5 && step < scale.length - 1; step++) value /= 1000;
  return threeDigits(value) + scale[step];
}

/** No two rows of the page have the same label. A server has a row for each major version of Node. */
export function labelOf({ job, node }: Pick<Row, 'job' | 'node'>): string {
  const { label, table } = jobs[job];
  return table === 'servers' ? `${label}, Node ${Number.parseInt(node)}` : label;
}

/** The name of the peer with the least figure, if any ran. */
export function fastestPeer(figures: Figures, { decorators = false } = {}): string | undefined {
  return Object.keys(figures)
    .filter((name) => contenders[name].kind === 'peer' && (!decorators || contenders[name].decorators))
    .sort((a, b) => figures[a].median - figures[b].median)[0];
}
