// Every time is CPU time, which does not grow while another program has the processor.
import { setImmediate } from 'node:timers/promises';
import { nextTurn } from './turns.js';

/** How many of a batch's last results are kept. More would make the collector's work part of the job. */
export const KEPT = 8;

const BATCH_MS = 2;
const TURN_MS = 20;
/** A loop warms up for between these many times as long as it is measured, and within that until it has had its calls. */
const [LEAST_WARM_UP, MOST_WARM_UP] = [3, 15];
const WARM_UP_CALLS = 10_000;

/** The milliseconds that this process has used, in all its threads and in the kernel. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export interface Loop {
  /** Does the job `count` times, which is a multiple of `KEPT`. */
  run(count: number): unknown;
  /** Checks the results that the last batch kept. Not timed. */
  check(): void;
  /** How many calls of the container each job stands for, if not one. */
  calls?: number;
}

/** Warms up, then gives the mean nanoseconds over `ms`. A mean, so that collections count. */
export async function nanosecondsPer(loop: Loop, ms: number): Promise<number> {
  let count = KEPT;
  const phase = async (
    isOver: (elapsed: number, done: number) => boolean,
    pause: () => Promise<void>,
  ): Promise<number> => {
    let elapsed = 0;
    let done = 0;
    for (let until = TURN_MS; done === 0 || !isOver(elapsed, done); until += TURN_MS) {
      await pause();
      do {
        const start = cpuTime();
        await loop.run(count);
        const took = cpuTime() - start;
        elapsed += took;
        done += count;
        if (took < BATCH_MS) count *= 2;
      } while (elapsed < until && !isOver(elapsed, done));
      loop.check();
    }
    return (elapsed / done) * 1e6;
  };
  // V8 optimises by the number of calls, which a slow contender takes longer to make.
  const isWarm = (elapsed: number, done: number): boolean =>
    elapsed >= (done * (loop.calls ?? 1) < WARM_UP_CALLS ? MOST_WARM_UP : LEAST_WARM_UP) * ms;
  // The processes warm up side by side, since none of them is measured until all are warm.
  await phase(isWarm, () => setImmediate());
  const nanoseconds = await phase((elapsed) => elapsed >= ms, nextTurn);
  // Ending a process is work too, and must not fall in another's turn.
  await nextTurn();
  return nanoseconds;
}

/** The nanoseconds that one call takes, in a turn of its own and with no warm-up. */
export async function nanosecondsOnce(work: () => unknown): Promise<number> {
  await nextTurn();
  const start = cpuTime();
  work();
  const elapsed = cpuTime() - start;
  await nextTurn();
  return elapsed * 1e6;
}
