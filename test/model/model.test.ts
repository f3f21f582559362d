import fc from 'fast-check';
import { agreesWithModel, Census, orderDoesNotMatter, settings } from './properties';

const parameters = settings(500);
const timeout = Math.max(300_000, parameters.numRuns * 100);

/** A change to the scenarios must not leave any of these untested. */
const CASES = [
  'a call that builds 4 or more instances',
  'a call that joins a creation in flight',
  'a call in flight across a change of bindings',
  'a call in flight across dispose',
  'a success after a failure',
  'an isolated singleton',
  'an @Injectable singleton moved by an override',
  "a tenant's own instance",
  'several bindings of one token',
  'a provided value',
  'an injection point with a consumer and a name',
  'an injection point in props',
  'an instance kept for one name',
  'a wrapper around a wrapper',
  "a child's wrapper around its parent's instance",
  'a wrapper built by a factory call',
  'a factory call inside another',
  "a factory call that uses its holder's request",
  'a resolver in a factory call',
  'an unbound singleton for one factory call',
  'a replaced @Injectable class in a request',
  'a replaced class as a wrapper',
  'a replaced class built by a factory call',
  'a creation under middleware',
  'a creation that middleware resumes',
  'middleware removed during a call',
  'a lazy proxy used',
  'a lazy proxy in the result of a factory call',
  'a kept resolver used',
  'a late call that is refused as captive',
  "a singleton's getter that reads a request",
  "a singleton's getter that reads a tenant",
  "a getter that needs a factory's argument",
  'a getter called after its scope has ended',
  "a getter that declines to stand in for an ended tenant's value",
  'a consumer disposed before what it uses',
  'a late use that overrules the order of creation',
  'an owned result disposed in order',
  'a disposer that uses a lazy proxy',
  "a failed singleton's transient disposed",
  'a service that starts',
  'a service that fails to start',
  'start hooks in the order of the dependencies',
  'stop hooks in the order of the dependencies',
  'validate passes',
  'validate fails',
  'MISSING_BINDING',
  'AMBIGUOUS_BINDING',
  'INVALID_BINDING',
  'CIRCULAR_DEPENDENCY',
  'CAPTIVE_DEPENDENCY',
  'NO_SCOPE',
  'ASYNC_DEPENDENCY',
  'CREATION_FAILED',
  'DISPOSED',
  'DISPOSAL_FAILED',
];

describe('on random graphs under random sequences of steps', () => {
  test(
    'the engine agrees with the model, in scenarios that meet every case',
    async () => {
      const census = new Census();
      await fc.assert(agreesWithModel(census), parameters);

      expect(CASES.filter((name) => !census.cases.has(name))).toEqual([]);
      expect(census.calls.get('value')! / census.callCount).toBeGreaterThan(0.4);
    },
    timeout,
  );

  test(
    'the order of calls does not change who gets what',
    () => fc.assert(orderDoesNotMatter, { ...parameters, numRuns: Math.ceil(parameters.numRuns / 10) }),
    timeout,
  );
});
