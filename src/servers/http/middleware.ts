import type { RequestScope } from '../../container/request-scope';
import { isThenable } from '../../support/promises';
import type { ScopedRequest } from './scoped-request';

/** Runs `setup` and then the later middleware of Hono or Koa, with the scope ambient. It never throws. */
export function setUpAndContinue<Context>(
  scoped: ScopedRequest,
  setup: ((scope: RequestScope, context: Context) => unknown) | undefined,
  context: Context,
  next: () => Promise<unknown>,
): Promise<unknown> {
  try {
    if (!setup) return scoped.enter(next);
    return scoped.enter(() => {
      const result = setup(scoped.scope, context);
      return isThenable(result) ? Promise.resolve(result).then(() => next()) : next();
    });
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is what was thrown
    return Promise.reject(error);
  }
}
