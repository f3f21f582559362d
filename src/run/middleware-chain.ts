import { displayName } from '../../decorators/tokens';
import { fault, type Fault } from '../errors/fault';
import { nextNotCalled } from '../errors/problems';
import { markHandled, ignore, isThenable } from '../support/promises';
import { failureOf } from '../plan/failure-path';
import { makeCurrent, type Flight, type Rest } from './pending-creation';
import { assertRoom, SAFE_LEVELS, stack } from './stack-guard';

/**
 * Runs a creation inside the caller's middleware. Middleware can refuse a creation, but cannot run it twice,
 * hide its failure or hand out an instance that is not finished.
 */
export function throughMiddleware(flight: Flight, create: (flight: Flight) => Rest): Rest {
  const { node, mode } = flight;
  if (stack.levels > SAFE_LEVELS) assertRoom(node, 1);
  const { token, scope } = node;
  const creation = { token, name: displayName(token), scope, instance: undefined as unknown };
  let started = false;
  let finished = false;
  let rest: Rest;
  let failure: Fault | undefined;
  let shown: unknown;
  let refusal: Fault | undefined;

  const finish = (): void => {
    finished = true;
    creation.instance = flight.value;
  };
  const fail = (error: unknown): never => {
    failure = failureOf(node, error);
    throw (shown = failure.toError());
  };
  const refuse = (error: unknown): void => {
    if (!failure || error !== shown) refusal = failureOf(node, error);
  };
  const conclude = (): Rest => {
    if (rest && !finished && !failure) return rest.catch(ignore).then(conclude);
    const outcome = refusal ?? failure ?? (finished ? undefined : fault(nextNotCalled(token), node));
    if (outcome) throw outcome;
    return undefined;
  };

  // One function for every step, and bound rather than wrapped: a chain of 500 has to fit the stack.
  const next = (i: number): Rest => {
    if (i < mode.middleware.length) {
      const result = mode.middleware[i](creation, next.bind(undefined, i + 1));
      return isThenable(result) ? markHandled(Promise.resolve(result).then(() => rest)) : rest;
    }
    if (failure) throw shown;
    if (started || flight.done) return rest;
    started = true;
    const outer = makeCurrent(flight);
    try {
      rest = create(flight);
    } catch (error) {
      fail(error);
    } finally {
      makeCurrent(outer);
    }
    if (rest) rest = markHandled(rest.then(finish, fail));
    else finish();
    return rest;
  };

  try {
    const outcome = next(0);
    if (!started) flight.asyncPart = 'a middleware';
    // An `async` middleware around a creation that is already over must not break `resolve`.
    if (outcome && (mode.waits || !(finished || failure))) return outcome.catch(refuse).then(conclude);
  } catch (error) {
    refuse(error);
  }
  return conclude();
}
