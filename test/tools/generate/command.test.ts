import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { blocksOf } from '../../support/markdown';
import { ROOT } from '../../support/scratch-project';
import { CLI, STRICT, WiringProject } from './project';

const orders = (parameters: string) => `
export interface Mailer {}
export class Smtp {}
export class Clock {}
export class Orders { constructor(${parameters}) {} }`;

const FILES = {
  'orders.ts': orders('readonly mailer: Mailer'),
  'wiring.ts': `
    import type { Bind, PerRequest, Wiring } from 'tenon-di/wiring';
    import type { Mailer, Orders, Smtp } from './orders.js';
    export interface Shop extends Wiring { providers: [Bind<Mailer, Smtp>, PerRequest<Orders>]; exports: { orders: Orders } }`,
};
const MISSING_CLOCK = /^orders\.ts\(5,35\): error MISSING_BINDING: Nothing provides Clock/;

describe('usage', () => {
  const project = new WiringProject({
    ...FILES,
    'plain.ts': 'export {};',
    'bad.json': '{ "extends": "./lost.json" }',
  });

  test('--help', () => {
    expect(project.tenon('generate', '--help')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('--as'),
    });
  });

  test.each([
    ['', /needs one file/],
    ['wiring.ts --fast', /--fast/],
    ['wiring.ts --as class', /use --as app or --as module/],
    ['wiring.ts --check --watch', /cannot be combined/],
    ['lost.ts', /lost\.ts does not exist/],
    ['package.json', /not a TypeScript source file/],
    ['plain.ts', /declares no wiring.*extends Wiring/s],
    ['wiring.ts --project lost.json', /lost\.json does not exist/],
    ['wiring.ts --project bad.json', /cannot read .*bad\.json.*lost\.json/s],
  ])('"generate %s" is refused with status 2', (args, pattern) => {
    const result = project.attempt(...args.split(' ').filter(Boolean));

    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(pattern) });
    expect(existsSync(join(project.dir, 'wiring.gen.ts'))).toBe(false);
  });
});

test('--check writes nothing, and fails only while the file is missing or out of date', () => {
  const project = new WiringProject(FILES);
  const check = () => project.attempt('wiring.ts', '--check');
  const stale = {
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/out of date.*Run: tenon generate wiring\.ts/s),
  };
  expect(check()).toEqual(stale);
  expect(readdirSync(project.dir)).not.toContain('wiring.gen.ts');

  const checkedOut = project.generate().replaceAll('\n', '\r\n');
  project.write('wiring.gen.ts', checkedOut);
  expect(check()).toEqual({ status: 0, stdout: 'wiring.gen.ts is up to date.\n', stderr: '' });

  project.write('orders.ts', orders(''));
  expect(check()).toEqual(stale);
  expect(project.read('wiring.gen.ts')).toBe(checkedOut);
});

test('an output that is up to date is not written again, and one that cannot be written is a clear error', () => {
  const project = new WiringProject(FILES);
  const output = join(project.dir, 'wiring.gen.ts');
  project.generate();
  const { ino, mtimeMs } = statSync(output);
  project.generate();
  expect(statSync(output)).toMatchObject({ ino, mtimeMs });

  rmSync(output);
  mkdirSync(output);
  expect(project.attempt('wiring.ts')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot update wiring.gen.ts'),
  });
});

test('--project names the tsconfig, and without any the error says so', () => {
  const project = new WiringProject({
    ...FILES,
    'wiring.ts': FILES['wiring.ts'].replace('./orders.js', '#orders'),
    'settings/build.json': { compilerOptions: { ...STRICT, paths: { '#orders': ['../orders.ts'] } } },
  });
  rmSync(join(project.dir, 'tsconfig.json'));

  expect(project.attempt('wiring.ts')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--project'),
  });
  expect(project.generate('wiring.ts', '--project', 'settings/build.json')).toContain('new Orders(mailer)');
});

test('without a compiler that has an API, the error says what to install', () => {
  const project = new WiringProject(FILES);
  rmSync(join(project.dir, '../node_modules'));
  const refused = (pattern: RegExp) => ({ status: 2, stdout: '', stderr: expect.stringMatching(pattern) });
  expect(project.tenon('generate', 'wiring.ts')).toEqual(refused(/npm install --save-dev typescript@6/));

  project.write('node_modules/typescript/package.json', '{ "version": "7.1.0" }');
  expect(project.tenon('generate', 'wiring.ts')).toEqual(
    refused(/has typescript 7\.1\.0.*--save-dev @typescript\/typescript6/s),
  );

  mkdirSync(join(project.dir, 'node_modules/@typescript'));
  symlinkSync(
    join(ROOT, 'node_modules/typescript'),
    join(project.dir, 'node_modules/@typescript/typescript6'),
    'junction',
  );
  expect(project.tenon('generate', 'wiring.ts').status).toBe(0);
  expect(project.read('wiring.gen.ts')).toContain('new Orders(mailer)');
});

test("--watch regenerates on a change, survives a mistake, and prints what the manual's problem matcher reads", async () => {
  const manual = blocksOf(readFileSync(join(ROOT, 'docs/generated-wiring.md'), 'utf8'));
  const { pattern, background } = JSON.parse(manual.find(({ code }) => code.includes('problemMatcher'))!.code)
    .tasks[0].problemMatcher;
  const project = new WiringProject(FILES);
  const child = spawn(process.execPath, [CLI, 'generate', 'wiring.ts', '--watch'], {
    cwd: project.dir,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  // A watcher may see one change twice, so rounds are read until the expected one.
  const roundWith = async (expected: RegExp) => {
    for (let round: string[] = []; ;) {
      const { value, done } = await lines.next();
      if (done) throw new Error('The command ended');
      if (new RegExp(background.beginsPattern).test(value)) round = [];
      else if (!new RegExp(background.endsPattern).test(value)) round.push(value);
      else if (expected.test(round[0])) return round;
    }
  };

  try {
    await roundWith(/^Wrote/);
    project.write('orders.ts', orders('clock: Clock'));
    const [mistake] = await roundWith(MISSING_CLOCK);
    const match = new RegExp(pattern.regexp).exec(mistake)!;
    expect(['file', 'line', 'column', 'severity', 'code'].map((field) => match[pattern[field]])).toEqual([
      'orders.ts',
      '5',
      '35',
      'error',
      'MISSING_BINDING',
    ]);
    expect(project.read('wiring.gen.ts')).toContain('new Orders(mailer)');

    project.write('orders.ts', orders('a: Mailer, b: Mailer'));
    await roundWith(/^Wrote/);
    expect(project.read('wiring.gen.ts')).toContain('new Orders(mailer, mailer)');
  } finally {
    child.kill();
    await exited;
  }
});

describe('a wiring file', () => {
  const sound = new WiringProject(FILES);
  const faulty = new WiringProject({ ...FILES, 'orders.ts': orders('clock: Clock') });

  test('can be given to tenon check, which writes nothing', () => {
    expect(sound.tenon('check', 'wiring.ts')).toEqual({
      status: 0,
      stdout: 'No problems in 2 providers.\n',
      stderr: '',
    });
    expect(faulty.tenon('check', 'wiring.ts')).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(MISSING_CLOCK),
    });
    expect(readdirSync(sound.dir)).not.toContain('wiring.gen.ts');
  });

  test('can be given to tenon graph, which marks its mistakes', () => {
    expect(sound.tenon('graph', 'wiring.ts')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Orders .*request.*\n└─ Mailer \[Smtp, singleton\]\n$/),
    });
    expect(faulty.tenon('graph', 'wiring.ts')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Clock.*missing binding/),
    });
  });
});
