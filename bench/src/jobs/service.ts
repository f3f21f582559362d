// The headline jobs: a request with a factory, a disposer, a hook, an interceptor, a field and a getter.
import assert from 'node:assert/strict';
import { asyncOf, load, type Application, type Instance } from '../application.js';
import { Checker } from '../check.js';
import type { Wired } from '../contender.js';
import { changed, RESOLVER_FACTORY, SECOND_DISPOSER, service } from '../graphs.js';
import type { Changes, Controller } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT, nanosecondsPer } from '../timing.js';
import { checkScopes, usersOf } from './scopes.js';

interface More {
  /** More work for each request, which tells whether its result was right. */
  use?(root: unknown): boolean;
  /** One more check, which is given the number of requests so far. */
  check?(requests: number): void;
}

export async function timeRequests(
  application: Application,
  wired: Wired,
  ms: number,
  { use, check: checkMore }: More = {},
): Promise<number> {
  const { open, close, resolveIn, resolveAsyncIn } = wired;
  const Root = application.root.Class;
  const users = usersOf(application);
  const checker = new Checker(application.root);
  const kept = new Array<unknown>(KEPT).fill(null);

  // A peer that cannot resolve asynchronously awaits the factory first, and hands the value in.
  const awaits = application.root.waits && resolveAsyncIn !== undefined;
  const handedIn = awaits ? undefined : asyncOf(application);
  const begin = handedIn?.factory;
  const database = handedIn && wired.resolve(wired.tokenOf(handedIn.deps[0]));
  await checkScopes(application, {
    open: async (user: Instance) => open(user, await begin?.(database)),
    resolve: awaits ? resolveAsyncIn : resolveIn,
    close,
  });

  let served = KEPT;
  const run = async (count: number): Promise<void> => {
    for (let i = 0; i < count; i++) {
      const user = users[i % KEPT];
      const scope = begin ? open(user, await begin(database)) : open(user);
      const result = awaits ? await resolveAsyncIn(scope) : resolveIn(scope);
      if (!(result instanceof Root)) assert.fail('The result is not the root');
      if ((result as unknown as Controller).checkout.place(1) !== user)
        assert.fail('The getter gave another user');
      if (use && !use(result)) assert.fail('The added feature gave a wrong result');
      kept[i % KEPT] = result;
      await close(scope);
    }
    served += count;
  };
  const check = (): void => {
    kept.forEach((result, i) => checker.check(result, users[i], { calls: 1, disposals: 1 }));
    checkMore?.(served);
  };
  return nanosecondsPer({ run, check }, ms);
}

const serviceJob =
  (changes: Changes): Measure =>
  ({ idiom, ms }) => {
    const application = load(changed(service(), changes), idiom);
    return timeRequests(application, idiom.wire(application), ms);
  };

export const sync = serviceJob({});
export const withAsyncFactory = serviceJob({ Transaction: { async: true } });
export const grown = serviceJob({ ...SECOND_DISPOSER, ...RESOLVER_FACTORY });
