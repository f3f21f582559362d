import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';

/** Options for a suite whose cells each keep a core busy. */
export const parallel = { concurrency: availableParallelism() };

const TEN_MINUTES = 600_000;

/** Runs a program to its end. `output` is all that it printed. */
export function attempt(cwd, command, ...args) {
  return new Promise((resolve) => {
    execFile(command, args, { cwd, timeout: TEN_MINUTES, maxBuffer: Infinity }, (error, stdout, stderr) =>
      resolve({ ok: !error, stdout, output: stdout + stderr || String(error ?? '') }),
    );
  });
}

/** Runs a program that must succeed, and gives its standard output. */
export async function run(cwd, ...command) {
  const { ok, stdout, output } = await attempt(cwd, ...command);
  assert.ok(ok, `${command.join(' ')} failed:\n${output}`);
  return stdout;
}

/** Runs a program that prints what it saw as JSON. */
export async function observe(cwd, ...command) {
  return JSON.parse(await run(cwd, ...command));
}
