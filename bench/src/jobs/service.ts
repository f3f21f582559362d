// The headline job: a request with a factory, a disposer, a hook, an interceptor, a field and a getter.
import assert from 'node:assert/strict';
import { asyncOf, load, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { service, type Controller } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT, nanosecondsPer } from '../timing.js';
import { checkScopes, usersOf } from './scopes.js';

const serviceJob =
  (async: boolean): Measure =>
  async ({ idiom, ms }) => {
    const application = load(service({ async }), idiom);
    const wired = idiom.wire(application);
    const { open, close, resolveIn, resolveAsyncIn } = wired;
    const Root = application.root.Class;
    const users = usersOf(application);
    const checker = new Checker(application.root);
    const kept = new Array<unknown>(KEPT).fill(null);

    // A peer that cannot resolve asynchronously awaits the factory first, and hands the value in.
    const awaits = async && resolveAsyncIn !== undefined;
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
        kept[i % KEPT] = result;
        await close(scope);
      }
      served += count;
    };
    const scoped = application.services.filter(({ scope }) => scope === 'request').length;
    const check = (): void => {
      kept.forEach((result, i) => checker.check(result, users[i], { calls: 1, disposals: 1 }));
      if (wired.creations) assert(wired.creations() >= served * scoped, 'The middleware missed a creation');
    };
    return nanosecondsPer({ run, check }, ms);
  };

export const sync = serviceJob(false);
export const withAsyncFactory = serviceJob(true);
