// Measures generated wiring against its targets: node dist/generated/main.js [--smoke] [run | size | generate]...
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { request, tree, type Spec } from '../graphs.js';
import { median } from '../timing.js';
import { GENERATE, node, TYPE_CHECK, writeProject } from './project.js';

const { values, positionals } = parseArgs({
  options: { smoke: { type: 'boolean' } },
  allowPositionals: true,
});
const SAMPLE = fileURLToPath(new URL('sample.js', import.meta.url));
const [SMALL, LARGE] = values.smoke ? [20, 40] : [1000, 10_000];
const withDisposer = request().map((spec) => ({ ...spec, disposable: spec.name === 'Transaction' }));
const scratch = mkdtempSync(join(tmpdir(), 'tenon-bench-'));

function report(figure: string, detail: string, value: number, limit: number, unit: string): void {
  const shown = unit === '×' ? value.toFixed(2) : value;
  const verdict = values.smoke ? 'a smoke run, not a measurement' : value <= limit ? 'met' : 'missed';
  console.log(`${figure}: ${shown} ${unit} (${detail}); target ${limit} ${unit}: ${verdict}`);
}

/** The medians of the measures, which take turns so that a change in the machine's load reaches them all. */
function inTurns(rounds: number, ...measures: (() => number)[]): number[] {
  const samples = Array.from({ length: values.smoke ? 1 : rounds }, () =>
    measures.map((measure) => measure()),
  );
  return measures.map((_, i) => median(samples.map((round) => round[i])));
}

/** The generated and the hand-written program, each bundled with the classes. */
function bundles(specs: Spec[], minify = false): string[] {
  const folder = writeProject(scratch, specs);
  node(folder, GENERATE);
  return ['wiring.gen', 'hand'].map((name) => {
    const outfile = join(folder, `out/${name}.js`);
    buildSync({
      entryPoints: [join(folder, `${name}.ts`)],
      outfile,
      bundle: true,
      format: 'esm',
      target: 'es2022',
      minify,
    });
    return outfile;
  });
}

function compareRuns(figure: string, job: 'request' | 'cold', specs: Spec[], rounds: number): void {
  const sample = (bundle: string) => (): number => {
    const { nanoseconds, ...built } = JSON.parse(
      node(scratch, [SAMPLE, job, bundle, values.smoke ? '0' : '200']),
    ) as { nanoseconds: number };
    assert.deepEqual(built, {
      instances: specs.length,
      disposals: specs.filter((spec) => spec.disposable).length,
    });
    return nanoseconds;
  };
  const [generated, hand] = inTurns(rounds, ...bundles(specs).map(sample));
  report(
    figure,
    `${generated.toFixed(0)} ns against ${hand.toFixed(0)} ns by hand`,
    generated / hand,
    1.1,
    '×',
  );
}

function timed(folder: string, args: string[]): () => number {
  return () => {
    if (args === GENERATE) rmSync(join(folder, 'wiring.gen.ts'), { force: true });
    const start = performance.now();
    node(folder, args);
    return performance.now() - start;
  };
}

const PARTS: Record<string, () => void> = {
  run() {
    compareRuns('A request', 'request', request(), 11);
    compareRuns('A request with a disposer', 'request', withDisposer, 11);
    compareRuns(`A cold start of ${SMALL} singletons`, 'cold', tree(SMALL, 'singleton'), 41);
  },
  size() {
    const [generated, hand] = bundles(withDisposer, true).map(
      (file) => gzipSync(readFileSync(file), { level: 9 }).length,
    );
    report(
      'Added to the request program',
      `${generated} bytes gzipped against ${hand} by hand`,
      generated - hand,
      1000,
      'bytes',
    );
  },
  generate() {
    const [one, small, large] = [1, SMALL, LARGE].map((size) =>
      writeProject(scratch, tree(size, 'singleton')),
    );
    const [base, generating, checking, many] = inTurns(
      3,
      timed(one, GENERATE),
      timed(small, GENERATE),
      timed(small, TYPE_CHECK),
      timed(large, GENERATE),
    );
    const ms = (time: number): string => `${time.toFixed(0)} ms`;
    report(
      `Generating ${SMALL} providers`,
      `${ms(generating)} against ${ms(checking)} for tsc --noEmit`,
      generating / checking,
      2,
      '×',
    );
    // Starting the compiler costs the same at every size, and would hide a curve.
    const growth = (many - base) / (generating - base);
    report(
      `Generating ${LARGE} providers`,
      `${ms(many)} against ${ms(generating)}, each less ${ms(base)} for one provider`,
      growth,
      LARGE / SMALL,
      '×',
    );
  },
};

try {
  for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    assert(Object.hasOwn(PARTS, part), `The parts are ${Object.keys(PARTS).join(', ')}`);
    PARTS[part]();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
