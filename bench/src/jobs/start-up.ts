import assert from 'node:assert/strict';
import { load } from '../application.js';
import { Checker } from '../check.js';
import type { Wired } from '../contender.js';
import { tree } from '../graphs.js';
import type { Measure } from '../job.js';
import { nanosecondsOnce } from '../timing.js';

/** Once in a process, with no warm-up. The clock starts when the library and the classes are loaded. */
const cold =
  (size: number): Measure =>
  async ({ idiom }) => {
    const application = load(tree(size, 'singleton'), idiom);
    let wired!: Wired;
    let result: unknown;
    const resolveRoot = (): unknown => wired.resolve(wired.tokenOf(application.root));
    const nanoseconds = await nanosecondsOnce(() => {
      wired = idiom.wire(application);
      result = resolveRoot();
    });

    new Checker(application.root).check(result);
    assert(resolveRoot() === result, 'The root was built twice');
    return nanoseconds;
  };

export const cold1000 = cold(1000);
export const cold10000 = cold(10_000);
