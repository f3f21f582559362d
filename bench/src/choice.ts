// Reads the command line's names and numbers.
import { spawnSync } from 'node:child_process';
import { contenders } from './contender.js';
import { idiomsOf, type Job } from './job.js';

export const DEFAULT_MS = 200;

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

/** Asks a Node binary for its version. */
export function nodeAt(execPath: string): { execPath: string; version: string } {
  const output = execPath && spawnSync(execPath, ['--version'], { encoding: 'utf8' }).stdout;
  const version = /^v(\d+\.\d+\.\d+)/.exec(output ?? '')?.[1];
  if (version) return { execPath, version };
  return refuse(`--node needs the absolute path or the command of a Node binary, not "${execPath}".`);
}

/** The idioms that `contender` or `contender:idiom` stands for in a job. */
export function idiomsChosen(job: Job, choice: string): string[] {
  const [name, idiom] = choice.split(':');
  const contender = contenders[name];
  const idioms = idiomsOf(job, contender);
  if (idiom === undefined) return idioms;
  return idioms.includes(known('idiom', idiom, contender.idioms)) ? [idiom] : [];
}
