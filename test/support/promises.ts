import { runInThisContext } from 'node:vm';
import { settle } from './helpers';

// Jest hands each test file a copy of `process`, on which no event ever fires.
const realProcess: NodeJS.Process = runInThisContext('process');

/** The reasons of the rejections that nobody handled while `work` ran. */
export async function unhandledDuring(work: () => unknown): Promise<unknown[]> {
  const reasons: unknown[] = [];
  const jests = realProcess.listeners('unhandledRejection');
  realProcess.removeAllListeners('unhandledRejection').on('unhandledRejection', (why) => reasons.push(why));
  try {
    await work();
    await settle();
    await settle();
    return reasons;
  } finally {
    realProcess.removeAllListeners('unhandledRejection');
    for (const listener of jests) realProcess.on('unhandledRejection', listener);
  }
}

/** Whether the promise is still pending once everything that is ready has run. */
export async function isPending(promise: Promise<unknown>): Promise<boolean> {
  const done = () => false;
  return Promise.race([promise.then(done, done), settle().then(() => true)]);
}
