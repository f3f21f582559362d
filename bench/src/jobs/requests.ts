// The jobs on the request graph.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { load, valueOf, type Application, type Instance } from '../application.js';
import { Checker } from '../check.js';
import type { Wired } from '../contender.js';
import { request } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT, nanosecondsPer } from '../timing.js';

function usersOf(application: Application): Instance[] {
  const User = valueOf(application)!.Class;
  return Array.from({ length: KEPT }, () => new User());
}

/** What makes it a scope: two can be open at once, and each keeps its instances from call to call. */
async function checkScopes(
  { open, close }: Wired,
  resolve: (scope: unknown) => unknown,
  users: Instance[],
  checker: Checker,
): Promise<void> {
  const scopes = users.map((user) => open(user));
  const roots = await Promise.all(scopes.map((scope) => resolve(scope)));
  for (const [i, scope] of scopes.entries()) {
    checker.check(roots[i], users[i]);
    assert((await resolve(scope)) === roots[i], 'The scope did not keep its root');
    await close(scope);
  }
}

const requestJob =
  (awaiting: boolean, graph?: Parameters<typeof request>[0]): Measure =>
  async ({ idiom, ms }) => {
    const application = load(request(graph), idiom);
    const wired = idiom.wire(application);
    const { open, close } = wired;
    const resolve = awaiting ? wired.resolveAsyncIn! : wired.resolveIn;
    const Root = application.root.Class;
    const users = usersOf(application);
    const checker = new Checker(application.root);
    const kept = new Array<unknown>(KEPT).fill(null);
    await checkScopes(wired, resolve, users, checker);

    const run = async (count: number): Promise<void> => {
      for (let i = 0; i < count; i++) {
        const scope = open(users[i % KEPT]);
        const result = awaiting ? await resolve(scope) : resolve(scope);
        if (!(result instanceof Root)) assert.fail('The result is not the root');
        kept[i % KEPT] = result;
        await close(scope);
      }
    };
    const check = (): void => kept.forEach((result, i) => checker.check(result, users[i], 1));
    return nanosecondsPer({ run, check }, ms);
  };

export const plain = requestJob(false);
export const withDisposer = requestJob(false, { disposable: true });
export const awaited = requestJob(true);
export const withAsyncFactory = requestJob(true, { async: true });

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
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  const used = async (): Promise<number> => {
    await setImmediate();
    collect();
    collect();
    return process.memoryUsage().heapUsed;
  };
  const application = load(request(), idiom);
  const { open, resolveIn } = idiom.wire(application);
  const [user] = usersOf(application);
  const scopes = new Array<unknown>(ms > 0 ? 2000 : KEPT).fill(null);
  const half = scopes.length / 2;
  const fill = (from: number): void => {
    for (let i = from; i < from + half; i++) resolveIn((scopes[i] = open(user)));
  };

  // The first half pays for plans and compiled code, so that the second shows the scopes alone.
  fill(0);
  const before = await used();
  fill(half);
  const bytes = ((await used()) - before) / half;

  const checker = new Checker(application.root);
  for (const scope of scopes) checker.check(resolveIn(scope), user);
  return bytes;
};
