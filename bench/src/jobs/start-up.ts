import assert from 'node:assert/strict';
import { load } from '../application.js';
import { Checker } from '../check.js';
import { tree } from '../graphs.js';
import type { Measure } from '../job.js';
import { nextTurn } from '../turns.js';

/** Once in a process, with no warm-up. The clock starts when the library and the classes are loaded. */
const cold =
  (size: number): Measure =>
  async ({ idiom }) => {
    const application = load(tree(size, 'singleton'), idiom);
    await nextTurn();
    const start = performance.now();
    const { tokenOf, resolve } = idiom.wire(application);
    const result = resolve(tokenOf(application.root));
    const elapsed = performance.now() - start;
    await nextTurn();

    new Checker(application.root).check(result);
    assert(resolve(tokenOf(application.root)) === result, 'The root was built twice');
    return elapsed * 1e6;
  };

export const cold1000 = cold(1000);
export const cold10000 = cold(10_000);
