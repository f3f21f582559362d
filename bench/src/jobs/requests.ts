// The jobs on the plain request's graph.
import assert from 'node:assert/strict';
import { load } from '../application.js';
import { Checker } from '../check.js';
import { request } from '../graphs.js';
import type { Measure } from '../job.js';
import { heapUsed } from '../memory.js';
import { KEPT, nanosecondsPer } from '../timing.js';
import { checkScopes, usersOf } from './scopes.js';

export const plain: Measure = async ({ idiom, ms }) => {
  const application = load(request(), idiom);
  const { open, resolveIn, close } = idiom.wire(application);
  const Root = application.root.Class;
  const users = usersOf(application);
  const checker = new Checker(application.root);
  const kept = new Array<unknown>(KEPT).fill(null);
  await checkScopes(application, { open, resolve: resolveIn, close });

  const run = async (count: number): Promise<void> => {
    for (let i = 0; i < count; i++) {
      const scope = open(users[i % KEPT]);
      const result = resolveIn(scope);
      if (!(result instanceof Root)) assert.fail('The result is not the root');
      kept[i % KEPT] = result;
      await close(scope);
    }
  };
  const check = (): void => kept.forEach((result, i) => checker.check(result, users[i]));
  return nanosecondsPer({ run, check }, ms);
};

export const perCall: Measure = ({ idiom, ms }) => {
  const application = load(request(), idiom);
  const build = idiom.wirePerCall!(application);
  const users = usersOf(application);
  const checker = new Checker(application.root);
  const kept = new Array<unknown>(KEPT).fill(null);
  const run = (count: number): void => {
    for (let i = 0; i < count; i++) {
      const result = build(users[i % KEPT]);
      if (!(result instanceof application.root.Class)) assert.fail('The result is not the root');
      kept[i % KEPT] = result;
    }
  };
  return nanosecondsPer(
    { run, check: () => kept.forEach((result, i) => checker.check(result, users[i])) },
    ms,
  );
};

export const heap: Measure = async ({ idiom, ms }) => {
  const application = load(request(), idiom);
  const { open, resolveIn } = idiom.wire(application);
  const [user] = usersOf(application);
  const scopes = new Array<unknown>(ms > 0 ? 4000 : KEPT).fill(null);
  const half = scopes.length / 2;
  const fill = (from: number): void => {
    for (let i = from; i < from + half; i++) resolveIn((scopes[i] = open(user)));
  };

  // The first half pays for plans and compiled code, so that the second shows the scopes alone.
  fill(0);
  const before = await heapUsed();
  fill(half);
  const bytes = ((await heapUsed()) - before) / half;

  const checker = new Checker(application.root);
  for (const scope of scopes) checker.check(resolveIn(scope), user);
  return bytes;
};
