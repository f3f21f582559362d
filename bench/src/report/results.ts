import { contenders } from '../contender.js';
import { jobs, type Job } from '../job.js';

export interface Result {
  idiom: string;
  value: number;
  /** What each of its processes measured, from the first round on. */
  rounds: number[];
}

/** The figures of one job, by contender. They were measured together, so they can be compared. */
export type Figures = Record<string, Result>;

export interface Row {
  job: string;
  /** The version of Node that the job ran under. */
  node: string;
  figures: Figures;
  /** The other build's figures, which are never published. */
  other?: Figures;
}

const SCALES: Record<Job['unit'], string[]> = {
  ns: [' ns', ' µs', ' ms', ' s'],
  bytes: [' B', ' kB', ' MB'],
};

export const threeDigits = (value: number): string =>
  value.toLocaleString('en', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

export function format(value: number, unit: Job['unit']): string {
  const scale = SCALES[unit];
  let step = 0;
  for (; Math.abs(value) >= 999.5 && step < scale.length - 1; step++) value /= 1000;
  return threeDigits(value) + scale[step];
}

export const times = ({ figures }: Row, own: string, rival: string): string =>
  `${(figures[own].value / figures[rival].value).toFixed(2)}×`;

export const majorOf = ({ node }: Pick<Row, 'node'>): number => Number.parseInt(node);

export const rowsOf = (rows: Row[], table: Job['table']): Row[] =>
  rows.filter(({ job }) => jobs[job].table === table);

/** Each job's row from the newest version of Node that it ran on. */
export const newestOfEach = (rows: Row[]): Row[] =>
  rows.filter((row) => !rows.some((other) => other.job === row.job && majorOf(other) > majorOf(row)));

/** The name of the peer with the least figure, if any ran. */
export function fastestPeer(figures: Figures): string | undefined {
  return Object.keys(figures)
    .filter((name) => contenders[name].kind === 'peer')
    .sort((a, b) => figures[a].value - figures[b].value)[0];
}
