import { nextTurn } from './turns.js';

/** How many of a batch's last results are kept. More would make the collector's work part of the job. */
export const KEPT = 8;

const BATCH_MS = 2;
const TURN_MS = 20;

export interface Loop {
  /** Does the job `count` times, which is a multiple of `KEPT`. */
  run(count: number): unknown;
  /** Checks the results that the last batch kept. Not timed. */
  check(): void;
}

/** Warms up for `ms`, then gives the mean nanoseconds over as long again. A mean, so that collections count. */
export async function nanosecondsPer(loop: Loop, ms: number): Promise<number> {
  let count = KEPT;
  const phase = async (): Promise<number> => {
    let elapsed = 0;
    let done = 0;
    for (let until = TURN_MS; done === 0 || until <= ms; until += TURN_MS) {
      await nextTurn();
      do {
        const start = performance.now();
        await loop.run(count);
        const took = performance.now() - start;
        elapsed += took;
        done += count;
        if (took < BATCH_MS) count *= 2;
      } while (elapsed < Math.min(until, ms));
      loop.check();
    }
    return (elapsed / done) * 1e6;
  };
  await phase();
  return phase();
}

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
