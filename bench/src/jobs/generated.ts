// The application that `tenon generate` writes, beside the same wiring by hand, and the time that generating takes.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import type { Instance } from '../application.js';
import { request, tree, type Spec } from '../graphs.js';
import type { Measure, Trial } from '../job.js';
import { GENERATE, nanosecondsOfNode, node, TYPE_CHECK, writeProject } from '../project.js';
import { KEPT, nanosecondsOnce, nanosecondsPer } from '../timing.js';
import { nextTurn } from '../turns.js';

interface App {
  root: Instance;
  createScope(inputs: { user: object }): { root: Instance; dispose(): unknown };
}

const withDisposer = request().map((spec) => ({ ...spec, disposable: spec.name === 'Transaction' }));

const scratch = mkdtempSync(join(tmpdir(), 'tenon-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A run that only checks the results needs no large project. */
const singletons = (size: number, { ms }: Trial): Spec[] =>
  tree(ms > 0 ? size : Math.min(size, 20), 'singleton');

/** Gives the file of the contender's program, bundled with the classes. */
function bundle(specs: Spec[], { contender }: Trial, minify = false): string {
  const folder = writeProject(scratch, specs);
  const { byHand } = contender.options;
  if (!byHand) node(folder, GENERATE);
  const outfile = join(folder, 'out/main.js');
  const entryPoints = [join(folder, byHand ? 'hand.ts' : 'wiring.gen.ts')];
  buildSync({ entryPoints, outfile, bundle: true, format: 'esm', target: 'es2022', minify });
  return outfile;
}

async function load(file: string): Promise<() => App> {
  return ((await import(pathToFileURL(file).href)) as { createApp: () => App }).createApp;
}

/** Checks that there is one instance for each spec, and that each disposer ran once. It gives the instances. */
function checked(root: Instance, specs: Spec[]): Set<unknown> {
  const found = new Set([root]);
  for (const each of found)
    for (const value of Object.values(each)) if (typeof value === 'object') found.add(value as Instance);
  assert.equal(found.size, specs.length, 'The number of instances is wrong');
  assert.deepEqual(
    [...found].flatMap(({ disposals }) => disposals ?? []),
    specs.flatMap(({ disposable }) => (disposable ? 1 : [])),
  );
  return found;
}

const requests =
  (specs: Spec[]): Measure =>
  async (trial) => {
    const app = (await load(bundle(specs, trial)))();
    const users = Array.from({ length: KEPT }, () => ({}));
    const kept = new Array<Instance>(KEPT);
    const run = async (count: number): Promise<void> => {
      for (let i = 0; i < count; i++) {
        const scope = app.createScope({ user: users[i % KEPT] });
        kept[i % KEPT] = scope.root;
        await scope.dispose();
      }
    };
    const check = (): void =>
      kept.forEach((root, i) => assert(checked(root, specs).has(users[i]), 'A request got the wrong user'));
    return nanosecondsPer({ run, check }, trial.ms);
  };

export const plainRequest = requests(request());
export const requestWithDisposer = requests(withDisposer);

/** The clock starts when the modules are loaded, as in the other cold starts. */
export const cold: Measure = async (trial) => {
  const specs = singletons(1000, trial);
  const createApp = await load(bundle(specs, trial));
  let app: App | undefined;
  const elapsed = await nanosecondsOnce(() => (app = createApp()));
  checked(app!.root, specs);
  return elapsed;
};

export const size: Measure = (trial) =>
  gzipSync(readFileSync(bundle(withDisposer, trial, true)), { level: 9 }).length;

/** The whole command is timed, from the start of its process. */
export const generating: Measure = async (trial) => {
  const { providers = 1000, typeCheck = false } = trial.contender.options;
  const folder = writeProject(scratch, singletons(providers, trial));
  await nextTurn();
  const elapsed = nanosecondsOfNode(folder, typeCheck ? TYPE_CHECK : GENERATE);
  await nextTurn();
  assert.equal(existsSync(join(folder, 'wiring.gen.ts')), !typeCheck);
  return elapsed;
};
