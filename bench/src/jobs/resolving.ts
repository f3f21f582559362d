// The jobs that need no scope.
import assert from 'node:assert/strict';
import { load, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { flat, tree } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT, nanosecondsPer } from '../timing.js';

export const singleton: Measure = ({ idiom, ms }) => {
  const application = load(flat(128), idiom);
  const { tokenOf, resolve } = idiom.wire(application);
  const tokens = application.services.map(tokenOf);
  const instances = tokens.map((token) => resolve(token));
  application.services.forEach((service, i) => new Checker(service).check(instances[i]));
  let wrong = 0;
  const run = (count: number): void => {
    for (let i = 0; i < count; i++) if (resolve(tokens[i & 127]) !== instances[i & 127]) wrong++;
  };
  return nanosecondsPer({ run, check: () => assert.equal(wrong, 0, 'A singleton was built twice') }, ms);
};

/** `turns` is how many leaves take turns to be overridden. */
const treeJob =
  (turns: number): Measure =>
  async ({ idiom, ms }) => {
    const application = load(tree(31, 'transient'), idiom);
    const { tokenOf, resolve, override } = idiom.wire(application);
    const { root, services } = application;
    const overriding = turns > 0;
    const all = services.filter(({ deps }) => deps.length === 0);
    const leaves = Array.from({ length: overriding ? KEPT : 0 }, (_, i) => all[i % turns]);
    const Root = root.Class;
    const token = tokenOf(root);
    const checker = new Checker(root);
    const fakes: Instance[] = leaves.map((leaf) => new leaf.Class());
    const kept = new Array<unknown>(KEPT).fill(null);

    const run = (count: number): void => {
      for (let i = 0; i < count; i++) {
        const result = overriding ? override(leaves[i % KEPT], fakes[i % KEPT]) : resolve(token);
        if (!(result instanceof Root)) assert.fail('The result is not the root');
        kept[i % KEPT] = result;
      }
    };
    const check = (): void => kept.forEach((result, i) => checker.check(result, fakes[i]));
    const nanoseconds = await nanosecondsPer({ run, check }, ms);

    // No override may have reached the parent, where it would count as reused.
    checker.check(resolve(token));
    return nanoseconds;
  };

export const transients = treeJob(0);
export const child = treeJob(1);
export const variedChild = treeJob(KEPT);
