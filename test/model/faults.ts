/**
 * Shows that the model finds faults: `npm run model:faults` plants each fault in a temporary copy of the
 * engine, and fails unless the model catches it. Arguments pick the faults whose names contain one.
 */
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FAULTS, type Fault } from './planted-faults';

const SOURCES = [
  'decorators',
  'src',
  'test/model',
  'test/support',
  'test/tsconfig.json',
  'tsconfig.json',
  'package.json',
];
const root = join(import.meta.dirname, '../..');
const copy = mkdtempSync(join(tmpdir(), 'tenon-faults-'));

const modeOf = ({ compiled }: Fault) => (compiled ? 'compiled' : 'interpreted');

function runModel(mode: string, runs: number) {
  return spawnSync(process.execPath, ['--import', 'tsx', 'test/model/run.ts', mode, '--no-shrink'], {
    cwd: copy,
    env: {
      MODEL_SEED: '1',
      ...process.env,
      MODEL_RUNS: String(runs),
      TSX_TSCONFIG_PATH: 'test/tsconfig.json',
    },
    encoding: 'utf8',
    timeout: 600_000,
  });
}

/** Gives the sequence that caught the fault and what the model said, or throws. */
function plant(fault: Fault): { sequence: number; complaint: string } {
  const { file, right, wrong } = fault;
  const path = join(copy, file);
  const source = readFileSync(path, 'utf8');
  const parts = source.split(right);
  if (parts.length !== 2) {
    throw new Error(
      `no longer applies: ${file} has "${right}" ${parts.length - 1} times. Update planted-faults.ts.`,
    );
  }
  writeFileSync(path, parts.join(wrong));
  const { status, stdout, stderr, error } = runModel(modeOf(fault), 10_000);
  writeFileSync(path, source);

  const caught = /^Failed at sequence (\d+) of seed \S+: (.*)/.exec(stdout);
  if (caught) return { sequence: Number(caught[1]), complaint: caught[2] };
  throw new Error(status === 0 ? 'was not caught' : `gave no verdict: ${error ?? stderr}`);
}

try {
  for (const source of SOURCES) cpSync(join(root, source), join(copy, source), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const words = process.argv.slice(2);
  const chosen = FAULTS.filter(({ name }) => words.length === 0 || words.some((it) => name.includes(it)));
  if (chosen.length === 0) throw new Error(`No fault has "${words.join('" or "')}" in its name`);

  const needed = new Map<string, number>();
  for (const fault of chosen) {
    try {
      const { sequence, complaint } = plant(fault);
      const mode = modeOf(fault);
      needed.set(mode, Math.max(sequence, needed.get(mode) ?? 0));
      console.log(`caught  ${fault.name}\n        at sequence ${sequence}: ${complaint}`);
    } catch (error) {
      console.log(`FAILED  ${fault.name}\n        ${(error as Error).message}`);
      process.exitCode = 1;
    }
  }
  // A catch means nothing if the same sequences fail with no fault.
  for (const [mode, runs] of needed) {
    const { status, stdout, stderr } = runModel(mode, runs);
    console.log(`${status === 0 ? 'passed ' : 'FAILED '} the first ${runs} sequences with no fault, ${mode}`);
    if (status === 0) continue;
    console.log(stdout + stderr);
    process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}
