import assert from 'node:assert/strict';
import { load } from '../application.js';
import { containerOf } from '../contenders/tenon.js';
import { tree } from '../graphs.js';
import type { Measure } from '../job.js';
import { nanosecondsOnce } from '../timing.js';

export const validate: Measure = async ({ idiom, idiomName }) => {
  const application = load(tree(10_000, 'singleton'), idiom);
  const container = containerOf(application, idiomName);
  let unchecked: unknown;
  const nanoseconds = await nanosecondsOnce(() => ({ unchecked } = container.validate()));

  assert.deepEqual(unchecked, []);
  container.bind(application.services[0].Class).toAlias('unbound');
  assert.throws(() => container.validate(), { code: 'VALIDATION_FAILED' });
  return nanoseconds;
};
