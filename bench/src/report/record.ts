// bench/results.json keeps the rows of the page, so that a run of some jobs can replace only theirs.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { jobs } from '../job.js';
import { majorOf, type Row } from './results.js';

const BENCH = new URL('../../', import.meta.url);
const FILE = new URL('results.json', BENCH);

/** A row, with the conditions of the run that it came from. */
export interface RecordedRow extends Row {
  options: string;
  machine: string;
  packages: string;
}

const readJson = <T>(file: URL): T => JSON.parse(readFileSync(file, 'utf8')) as T;

function machine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${memory}, ${type()} ${process.arch}`;
}

function packages(): string {
  const manifestIn = (folder: string): { name: string; version: string; dependencies: object } =>
    readJson(new URL(`${folder}/package.json`, BENCH));
  const installed = Object.keys(manifestIn('.').dependencies).filter((name) => !name.startsWith('@types/'));
  return ['..', ...installed.map((name) => `node_modules/${name}`)]
    .map(manifestIn)
    .map(({ name, version }) => `${name} ${version}`)
    .join(', ');
}

/** Replaces the recorded row of this job and version of Node, and gives all the rows in the order of the jobs. */
export function record({ job, node, figures }: Row, options: string): RecordedRow[] {
  const row = { job, node, figures, options, machine: machine(), packages: packages() };
  const order = Object.keys(jobs);
  const before = existsSync(FILE) ? readJson<RecordedRow[]>(FILE) : [];
  const others = before.filter(
    (old) => order.includes(old.job) && (old.job !== job || majorOf(old) !== majorOf(row)),
  );
  const rows = [...others, row].sort(
    (a, b) => order.indexOf(a.job) - order.indexOf(b.job) || majorOf(b) - majorOf(a),
  );
  writeFileSync(FILE, `${JSON.stringify(rows, undefined, 2)}\n`);
  return rows;
}
