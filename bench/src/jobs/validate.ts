import assert from 'node:assert/strict';
import { load } from '../application.js';
import { containerOf } from '../contenders/tenon.js';
import { tree } from '../graphs.js';
import type { Measure } from '../job.js';

export const validate: Measure = ({ idiom, idiomName }) => {
  const application = load(tree(10_000, 'singleton'), idiom);
  const container = containerOf(application, idiomName);
  const start = performance.now();
  const { unchecked } = container.validate();
  const elapsed = performance.now() - start;

  assert.deepEqual(unchecked, []);
  container.bind(application.services[0].Class).toAlias('unbound');
  assert.throws(() => container.validate(), { code: 'VALIDATION_FAILED' });
  return elapsed * 1e6;
};
