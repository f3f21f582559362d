// Reads the command line's names and numbers.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { manifestOf, ROOT } from './build.js';
import { contenders } from './contender.js';
import { idiomsOf, type Job } from './job.js';

export const DEFAULT_MS = 100;

export function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

export function known(what: string, name: string | undefined, names: string[]): string {
  if (name !== undefined && names.includes(name)) return name;
  return refuse(`Unknown ${what} "${name ?? ''}". Choose from: ${names.join(', ')}.`);
}

export function wholeNumber(what: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  return refuse(`${what} must be a whole number, ${least} or more, not "${text}".`);
}

/** npm runs the benchmark in bench/, so a relative path starts from the repository, where the command is given. */
const fromRoot = (path: string): string => resolve(ROOT, path);

/** Asks a Node binary for its version. */
export function nodeAt(given: string): { execPath: string; node: string } {
  const execPath = basename(given) === given ? given : fromRoot(given);
  const output = execPath && spawnSync(execPath, ['--version'], { encoding: 'utf8' }).stdout;
  const node = /^v(\d+\.\d+\.\d+)/.exec(output ?? '')?.[1];
  if (node) return { execPath, node };
  return refuse(`--node needs the path or the command of a Node binary, not "${given}".`);
}

export function buildAt(given: string): string {
  const folder = fromRoot(given);
  const main = existsSync(join(folder, 'package.json')) && manifestOf(folder).exports?.['.']?.import;
  if (typeof main === 'string' && existsSync(join(folder, main))) return folder;
  return refuse(`--against needs the folder of a built tenon-di package, and ${folder} is not one.`);
}

/** The idioms that `contender` or `contender:idiom` stands for in a job. */
export function idiomsChosen(job: Job, choice: string): string[] {
  const [name, idiom] = choice.split(':');
  const contender = contenders[name];
  const idioms = idiomsOf(job, contender);
  if (idiom === undefined) return idioms;
  return idioms.includes(known('idiom', idiom, contender.idioms)) ? [idiom] : [];
}
