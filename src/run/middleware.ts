import { displayName } from '../../decorators/tokens';
import { fault, type Fault } from '../errors/fault';
import { nextNotCalled } from '../errors/problems';
import { abandon, ignore, isThenable } from '../support/promises';
import type { Flight, Steps } from './flight';
import { failureOf } from './stack';

/**
 * Runs a creation inside the caller's middleware. Middleware can refuse a creation, but cannot run it twice,
 * hide its failure or hand out an instance that is not finished.
 */
export function* throughMiddleware(flight: Flight, begin: () => Steps): Steps {
  const { node, mode } = flight;
  const creation = {
    token: node.token,
    name: displayName(node.token),
    scope: node.scope,
    instance: undefined as unknown,
  };
  // Written by the callbacks below, which the type checker cannot see.
  const inner: { started?: true; finished?: true; rest?: Promise<void>; failure?: Fault; shown?: unknown } =
    {};

  const finish = (): void => {
    inner.finished = true;
    creation.instance = flight.value;
  };
  const fail = (error: unknown): never => {
    inner.failure = failureOf(node, error);
    throw (inner.shown = inner.failure.toError());
  };
  const create = (): void | Promise<void> => {
    if (inner.failure) throw inner.shown;
    if (inner.started || flight.done) return inner.rest;
    inner.started = true;
    try {
      inner.rest = flight.drive(flight.during(begin))?.then(finish, fail);
    } catch (error) {
      fail(error);
    }
    if (inner.rest) abandon(inner.rest);
    else finish();
    return inner.rest;
  };
  const from = (i: number): void | Promise<void> => {
    if (i === mode.middleware.length) return create();
    const result = mode.middleware[i](creation, () => from(i + 1));
    if (!isThenable(result)) return inner.rest;
    const settled = Promise.resolve(result).then(() => inner.rest);
    abandon(settled);
    return settled;
  };

  let refusal: Fault | undefined;
  try {
    const outcome = from(0);
    // An `async` middleware around a creation that is already over must not break `resolve`.
    const over = inner.finished ?? inner.failure;
    flight.asyncPart = inner.started ? flight.asyncPart : 'a middleware';
    if (outcome && (mode.waits || !over)) yield outcome;
  } catch (error) {
    if (!inner.failure || error !== inner.shown) refusal = failureOf(node, error);
  }
  if (inner.rest && !inner.finished && !inner.failure) yield inner.rest.catch(ignore);

  const failure =
    refusal ?? inner.failure ?? (inner.finished ? undefined : fault(nextNotCalled(node.token), node));
  if (failure) throw failure;
}
