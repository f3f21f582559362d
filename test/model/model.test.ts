import fc from 'fast-check';
import { agreesWithLargeModel, agreesWithModel, Census, orderDoesNotMatter, settings } from './properties';

const parameters = settings(400);
const timeout = Math.max(120_000, parameters.numRuns * 100);

const CASES = [
  'a call that builds 4 or more instances',
  'a call that joins a creation in flight',
  'a call in flight across a change of bindings',
  'a call in flight across dispose',
  'a success after a failure',
  'an isolated singleton',
  'an @Injectable singleton moved by an override',
  'a replaced class that is bound',
  'a replaced @Injectable class in a request',
  'a creation under middleware',
  'several bindings of one token',
  'a provided value',
  'a lazy proxy used',
  'a kept resolver used',
  'a getter used',
  "a singleton's getter that reads a request",
  'a consumer disposed before what it uses',
  'a lazy edge that overrules the order of creation',
  'a disposer that uses a lazy proxy',
  'validate passes',
  'validate fails',
  'MISSING_BINDING',
  'AMBIGUOUS_BINDING',
  'CIRCULAR_DEPENDENCY',
  'CAPTIVE_DEPENDENCY',
  'NO_SCOPE',
  'ASYNC_DEPENDENCY',
  'CREATION_FAILED',
  'DISPOSED',
  'DISPOSAL_FAILED',
];

const LARGE_CASES = [
  'an injection point with a consumer and a name',
  'an injection point in props',
  'an instance kept for one name',
  "a tenant's own instance",
  "a singleton's getter that reads a tenant",
  'a wrapper around a wrapper',
  "a child's wrapper around its parent's instance",
  'a wrapper built by a factory call',
  'a factory call inside another',
  "a factory call that uses its holder's request",
  'a factory call that is pending across dispose',
  'an unbound singleton for one factory call',
  "a lazy proxy that needs a factory's argument",
  "a getter that needs a factory's argument",
  'an owned result disposed in order',
  'a replaced class as a wrapper',
  'a replaced class built by a factory call',
  "a replaced @Injectable class as a tenant's",
  'a creation under middleware',
  'middleware removed during a call',
  'a consumer disposed before what it uses',
  'validate passes',
  'validate fails',
  'MISSING_BINDING',
  'AMBIGUOUS_BINDING',
  'INVALID_BINDING',
  'CAPTIVE_DEPENDENCY',
  'NO_SCOPE',
  'ASYNC_DEPENDENCY',
  'CREATION_FAILED',
  'DISPOSED',
];

function expectToMeet(cases: string[], census: Census) {
  expect(cases.filter((name) => !census.cases.has(name))).toEqual([]);
  expect(census.calls.get('value')! / census.callCount).toBeGreaterThan(0.4);
}

describe('on random graphs under random sequences of steps', () => {
  test(
    'the engine agrees with the model, in scenarios that meet every case',
    async () => {
      const census = new Census();
      await fc.assert(agreesWithModel(census), parameters);

      expectToMeet(CASES, census);
    },
    timeout,
  );

  test(
    'the engine agrees with the model of the features for large applications',
    async () => {
      const census = new Census();
      await fc.assert(agreesWithLargeModel(census), parameters);

      expectToMeet(LARGE_CASES, census);
    },
    timeout,
  );

  test(
    'the order of calls does not change who gets what',
    () => fc.assert(orderDoesNotMatter, { ...parameters, numRuns: Math.ceil(parameters.numRuns / 8) }),
    timeout,
  );
});
