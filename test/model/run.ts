/**
 * The long run: `npm run model -- interpreted` or `compiled`, with MODEL_RUNS and MODEL_SEED.
 * Without a seed it draws one. `switching` compiles each graph at its third call.
 * It stops at the first disagreement, and prints the trace of the smallest scenario that shows it.
 */
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { tuning } from '../../src/engine/run/compile';
import { agreesWithModel, Census, orderDoesNotMatter, settings } from './properties';

const COMPILE_AFTER = new Map([
  ['interpreted', Infinity],
  ['compiled', 0],
  ['switching', 2],
]);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  // Every run has the features for large applications, so `--large` changes nothing.
  options: { large: { type: 'boolean' }, 'no-shrink': { type: 'boolean' } },
});
const [engine] = positionals;
if (!COMPILE_AFTER.has(engine)) {
  console.error('Usage: npm run model -- interpreted|compiled|switching [--no-shrink]');
  process.exit(2);
}
tuning.compileAfter = COMPILE_AFTER.get(engine)!;
// Most of an error's cost is its stack, and the trace says more.
Error.stackTraceLimit = 0;

async function check<T>(property: fc.IAsyncProperty<T>, numRuns: number): Promise<void> {
  const result = await fc.check(property, { ...parameters, numRuns, endOnFailure: values['no-shrink'] });
  if (!result.failed) return;
  console.log(
    `Failed at sequence ${result.numRuns} of seed ${result.seed}: ${(result.errorInstance as Error).message}`,
  );
  process.exit(1);
}

function printShares(title: string, counts: Map<string, number>, total: number): void {
  console.log(`\n${title}`);
  for (const [name, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    console.log(`${((100 * count) / total).toFixed(1).padStart(6)}%  ${name}`);
  }
}

const parameters = settings(10_000, randomInt(2 ** 31));
console.error(`Seed ${parameters.seed}`);
const census = new Census();
const reordered = Math.ceil(parameters.numRuns / 50);
await check(agreesWithModel(census), parameters.numRuns);
await check(orderDoesNotMatter, reordered);

console.log(
  `The ${engine} engine agrees with the model on ${census.sequences} sequences of seed ${parameters.seed}:`,
);
console.log(`${census.steps} steps, ${census.callCount} calls, ${census.instances} instances.`);
console.log(`${reordered} more sequences give the same instances with their calls shuffled.`);
printShares('Calls that end in', census.calls, census.callCount);
printShares('Sequences that meet', census.cases, census.sequences);
