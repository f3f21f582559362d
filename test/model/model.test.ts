import fc from 'fast-check';
import { agreesWithModel, Census, orderDoesNotMatter, settings } from './properties';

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
    () => fc.assert(orderDoesNotMatter, { ...parameters, numRuns: Math.ceil(parameters.numRuns / 8) }),
    timeout,
  );
});
