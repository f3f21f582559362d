// One sample in a process of its own: node sample.js <request | cold> <bundle> <milliseconds>
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';

type Instance = Record<string, unknown>;

interface App {
  root: Instance;
  createScope(inputs: { user: object }): { root: Instance; dispose(): unknown };
}

const BATCH = 20_000;
const KEPT = 8;

const [job, bundle, ms] = process.argv.slice(2);
const { createApp } = (await import(pathToFileURL(bundle).href)) as { createApp: () => App };

function instancesUnder(root: Instance): Instance[] {
  const found = new Set([root]);
  for (const each of found)
    for (const value of Object.values(each)) if (typeof value === 'object') found.add(value as Instance);
  return [...found];
}

/** The clock starts when the modules are loaded, as in the benchmark's other cold starts. */
function cold(): [nanoseconds: number, root: Instance] {
  const start = process.hrtime.bigint();
  const { root } = createApp();
  return [Number(process.hrtime.bigint() - start), root];
}

/** Warms up for `ms`, and gives the mean over as long again. */
async function request(): Promise<[nanoseconds: number, root: Instance]> {
  const app = createApp();
  const users = Array.from({ length: KEPT }, () => ({}));
  const kept = new Array<Instance>(KEPT);
  const batch = async (): Promise<void> => {
    for (let i = 0; i < BATCH; i++) {
      const scope = app.createScope({ user: users[i % KEPT] });
      kept[i % KEPT] = scope.root;
      await scope.dispose();
    }
  };
  const phase = async (): Promise<number> => {
    const start = performance.now();
    let done = 0;
    do await batch().then(() => (done += BATCH));
    while (performance.now() - start < Number(ms));
    return ((performance.now() - start) / done) * 1e6;
  };
  await phase();
  const nanoseconds = await phase();
  kept.forEach((root, i) => assert(instancesUnder(root).includes(users[i]), 'A request got the wrong user'));
  return [nanoseconds, kept[0]];
}

const [nanoseconds, root] = job === 'cold' ? cold() : await request();
const instances = instancesUnder(root);
const disposals = instances.reduce((sum, each) => sum + Number(each.disposals ?? 0), 0);
console.log(JSON.stringify({ nanoseconds, instances: instances.length, disposals }));
