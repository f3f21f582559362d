/**
 * Shows that the models find faults: `npm run model:faults` plants each fault in a temporary copy of the
 * engine, and fails unless the model catches it. An argument picks the faults whose names contain it.
 */
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

interface Fault {
  name: string;
  file: string;
  /** Must occur exactly once in the file. */
  right: string;
  wrong: string;
  /** Only generated code has it. */
  compiled?: boolean;
  /** Only the model of the features for large applications meets it. */
  large?: boolean;
}

const FAULTS: Fault[] = [
  {
    name: 'ownership: a singleton is made for whoever asks first',
    file: 'src/engine/resolve/context-impl.ts',
    right: 'context.planner.depth > node.ownerDepth',
    wrong: 'false',
  },
  {
    name: "ownership: a child's override does not reach @Injectable classes",
    file: 'src/engine/plan/overrides.ts',
    right: 'if (node.ignoresOverrides) return false;',
    wrong: 'if (node.ignoresOverrides || !node.isBound) return false;',
  },
  {
    name: 'captive check: a lazy edge hides request data',
    file: 'src/engine/validate/captive.ts',
    right: "'transient' && edge.dependency.defer !== 'getter'",
    wrong: "'transient' && edge.dependency.defer === undefined",
  },
  {
    name: 'shared creation: a second caller starts its own',
    file: 'src/engine/run/pending-creation.ts',
    right: 'this.node.slot, this)',
    wrong: 'this.node.slot, undefined)',
  },
  {
    name: 'failure: an async one is cached',
    file: 'src/engine/run/pending-creation.ts',
    right: 'if (store && failure)',
    wrong: 'if (false)',
  },
  {
    name: 'failure: an abandoned creation leaves an unhandled rejection',
    file: 'src/engine/run/pending-creation.ts',
    right: 'this.end();',
    wrong: 'this.end(); if (failure && listeners.length === 0) void Promise.reject(failure);',
  },
  {
    name: 'hang: a cycle of async factories goes unnoticed',
    file: 'src/engine/resolve/context-impl.ts',
    right: 'result.recordRequest()',
    wrong: 'void 0',
  },
  {
    name: 'stale plan: a child misses a change in its parent',
    file: 'src/engine/plan/plan.ts',
    right: 'parent?.version === this.parentVersion',
    wrong: 'true',
  },
  {
    name: 'disposal order: the oldest goes first',
    file: 'src/engine/dispose/disposal-list.ts',
    right: 'entries.pop()',
    wrong: 'entries.shift()',
  },
  {
    name: 'disposal order: lazy edges are ignored',
    file: 'src/engine/dispose/disposal-list.ts',
    right: 'this.needsSorting && ',
    wrong: 'false && ',
  },
  {
    name: 'double disposal: each disposer is registered twice',
    file: 'src/engine/dispose/owner.ts',
    right: 'add(binding, node, disposers)',
    wrong: 'add(binding, node, [...disposers, ...disposers])',
  },
  {
    name: 'leak: dispose does not wait for a pending creation',
    file: 'src/engine/dispose/owner.ts',
    right: 'this.pendingCreations > 0 ||',
    wrong: '',
  },
  {
    name: 'compiled code: all requests share the first store',
    file: 'src/engine/run/node-writer.ts',
    right: 'store = context.scopeStore',
    wrong: 'store = (constants.store ??= context.scopeStore)',
    compiled: true,
  },
  {
    name: 'compiled code: a failure leaves a request instance marked as being made',
    file: 'src/engine/run/node-writer.ts',
    right: 'node.slot, undefined',
    wrong: 'node.slot, CREATING',
    compiled: true,
  },
  {
    name: 'replaced class: it loses the scope of the original',
    file: 'decorators/metadata.ts',
    right: 'inherited?.injectable ? inherited : own',
    wrong: 'inherited?.injectable ? { ...inherited, scope: undefined } : own',
  },
  {
    name: 'middleware: it stays after its signal has fired',
    file: 'src/container.ts',
    right: "'abort', remove,",
    wrong: "'abort', () => {},",
  },
  {
    name: "container scope: a tenant shares its parent's instance",
    file: 'src/engine/plan/overrides.ts',
    right: "node.lifetime === 'container' || ",
    wrong: '',
    large: true,
  },
  {
    name: "container scope: a bound singleton may hold a tenant's data",
    file: 'src/engine/validate/captive.ts',
    right: 'holderDepth !== undefined && isForDescendants',
    wrong: 'false && isForDescendants',
    large: true,
  },
  {
    name: "injection point: all consumers share the first one's copy",
    file: 'src/engine/inject/specialiser.ts',
    right: 'copies.at(node, named, consumer,',
    wrong: 'copies.at(node, named,',
    large: true,
  },
  {
    name: 'names: all share the singleton of anyNamed',
    file: 'src/engine/inject/names.ts',
    right: '  if (store)\n',
    wrong: '  if (store) return { binding };\n  if (store)\n',
    large: true,
  },
  {
    name: 'factory: a request-scoped instance keeps an argument',
    file: 'src/engine/inject/specialiser.ts',
    right: "args.length > 0 && (lifetime === 'request' || lifetime === 'container')",
    wrong: 'false',
    large: true,
  },
  {
    name: "factory: an owned result disposes the instances of its holder's request",
    file: 'src/engine/inject/copies.ts',
    right: 'enter(node, call.holder, mode)',
    wrong: 'enter(node, call, mode)',
    large: true,
  },
  {
    name: "wrapper: an ancestor's does not apply to what a child binds",
    file: 'src/engine/plan/plan.ts',
    right: 'this.wrappers = parent?.wrappers ?? NONE',
    wrong: 'this.wrappers = NONE',
    large: true,
  },
  {
    name: "props: the properties get each other's values",
    file: 'src/engine/inject/props.ts',
    right: '= values[i]',
    wrong: '= values[keys.length - 1 - i]',
    large: true,
  },
];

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

/** Gives the arguments of the run that must catch a fault. */
const modeOf = ({ compiled, large }: Fault) =>
  `${compiled ? 'compiled' : 'interpreted'}${large ? ' --large' : ''}`;

function runModel(mode: string, runs: number) {
  return spawnSync(
    process.execPath,
    ['--import', 'tsx', 'test/model/run.ts', ...mode.split(' '), '--no-shrink'],
    {
      cwd: copy,
      env: { ...process.env, MODEL_RUNS: String(runs), TSX_TSCONFIG_PATH: 'test/tsconfig.json' },
      encoding: 'utf8',
      timeout: 600_000,
    },
  );
}

/** Gives the sequence that caught the fault and what the model said, or throws. */
function plant(fault: Fault): { sequence: number; complaint: string } {
  const { file, right, wrong } = fault;
  const path = join(copy, file);
  const source = readFileSync(path, 'utf8');
  const parts = source.split(right);
  if (parts.length !== 2) {
    throw new Error(
      `no longer applies: ${file} has "${right}" ${parts.length - 1} times. Update it in faults.ts.`,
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
  const chosen = FAULTS.filter(({ name }) => name.includes(process.argv[2] ?? ''));
  if (chosen.length === 0) throw new Error(`No fault has "${process.argv[2]}" in its name`);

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
