import { contenders } from '../contender.js';
import type { Job } from '../job.js';

export interface Result {
  idiom: string;
  median: number;
}

/** By job, then by contender. */
export type Results = Record<string, Record<string, Result>>;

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
  for (; value >= 999.5 && step < scale.length - 1; step++) value /= 1000;
  return threeDigits(value) + scale[step];
}

/** The name of the peer with the least figure, if any ran. */
export function fastestPeer(row: Record<string, Result>): string | undefined {
  const peers = Object.keys(row).filter((name) => contenders[name].kind === 'peer');
  return peers.sort((a, b) => row[a].median - row[b].median)[0];
}
