// `npm run size`: holds the bundle to its limit. It needs a build, and none of the benchmark's own packages.
import { bundleSize } from './jobs/size.js';
import { BUNDLE_LIMIT } from './report/targets.js';

const bytes = await bundleSize('tenon');
const over = bytes > BUNDLE_LIMIT;
const [size, gap, limit] = [bytes, Math.abs(BUNDLE_LIMIT - bytes), BUNDLE_LIMIT].map((each) =>
  each.toLocaleString('en'),
);
console.log(`The bundle is ${size} bytes, gzipped: ${gap} ${over ? 'over' : 'under'} the limit of ${limit}.`);
if (over) process.exitCode = 1;
