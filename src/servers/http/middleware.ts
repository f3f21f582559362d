import type { RequestScope } from '../../container/request-scope';
import { isThenable } from '../../support/promises';
import type { ScopedRequest } from './scoped-request';

/** Calls `next` once the result of `setup` has settled, which is at once if it is no promise. */
export function continueAfter<R>(result: unknown, next: () => R): R | Promise<R> {
  return isThenable(result) ? Promise.resolve(result).then(() => next()) : next();
}

/** Runs `setup` and then the later middleware of Hono or Koa, with the scope ambient. It never throws. */
export function runMiddleware<Context>(
  scoped: ScopedRequest,
  setup: ((scope: RequestScope, context: Context) => unknown) | undefined,
  context: Context,
  next: () => Promise<unknown>,
): Promise<unknown> {
  try {
    return scoped.enter(setup ? () => continueAfter(setup(scoped.scope, context), next) : next);
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is what was thrown
    return Promise.reject(error);
  }
}
