// Building a class with a value that is known only at run time: through factoryOf, or through a child container.
import assert from 'node:assert/strict';
import { decorate, load, valueOf, type Instance } from '../application.js';
import { importTenon } from '../build.js';
import { Checker } from '../check.js';
import { importJob } from '../graphs.js';
import type { Measure, Trial } from '../job.js';
import { heapUsed } from '../memory.js';
import { KEPT, nanosecondsPer, type Loop } from '../timing.js';

const { Container, factoryOf, Injectable, InjectionToken } = await importTenon('.');

type Create = (file: Instance) => unknown;

const CREATE = new InjectionToken<Create>('createJob');

function loopOf({ contender, idiom }: Trial): Loop {
  const application = load(importJob(), idiom);
  const Root = application.root.Class;
  const File = valueOf(application)!.Class;
  for (const service of application.services) {
    if (service.scope !== 'value') decorate(service, Injectable({ scope: service.scope }));
  }
  const container = new Container();
  container.bind(CREATE).toFactory([factoryOf(Root, [File])], (create) => create);
  const throughChild: Create = (file) => {
    const child = container.createChildContainer();
    child.bind(File).toValue(file);
    return child.resolve(Root);
  };
  const create = contender.options.throughChild ? throughChild : container.resolve(CREATE);

  const files = Array.from({ length: KEPT }, () => new File());
  const checker = new Checker(application.root);
  const kept = new Array<unknown>(KEPT).fill(null);
  return {
    run(count) {
      for (let i = 0; i < count; i++) {
        const result = create(files[i % KEPT]);
        if (!(result instanceof Root)) assert.fail('The result is not the root');
        kept[i % KEPT] = result;
      }
    },
    check: () => kept.forEach((result, i) => checker.check(result, files[i])),
  };
}

export const call: Measure = (trial) => nanosecondsPer(loopOf(trial), trial.ms);

export const heap: Measure = async (trial) => {
  const { run, check } = loopOf(trial);
  const calls = trial.ms > 0 ? 1_000_000 : 10 * KEPT;
  // The first calls pay for the plan and the compiled code.
  run(calls / 10);
  const before = await heapUsed();
  run(calls);
  const growth = (await heapUsed()) - before;
  // This keeps the container alive until the heap has been read.
  run(KEPT);
  check();
  return growth;
};
