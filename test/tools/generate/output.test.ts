import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, runNode } from '../../support/scratch-project';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';

const WIRING = `${WIRING_TYPES}
  export type Log = string[];
  export interface Connection {}
  export interface Bus {}
  export interface Handler<T> { t?: T }
  export interface IClock {}
  export class Settings { constructor(log: Log) { log.push('settings'); } }
  export const connect = async (log: Log, _settings: Settings): Promise<Connection> => (log.push('connect'), {});
  export const warm = async (log: Log) => (log.push('warm'), { warm: true });
  export class Rabbit { constructor(_connection: Connection) {} }
  export class Cache { constructor(_settings: Settings, _warm: Awaited<ReturnType<typeof warm>>) {} }
  export class Monitor { constructor(log: Log, _bus: Bus, _clock: IClock) { log.push('monitor'); } }
  export class SystemClock {}
  export class Rules { constructor(log: Log) { log.push('rules'); } }
  export class PayHandler { constructor(_rules: Rules) {} }
  export const createHttp = () => ({ get: () => 200 });
  export type Http = ReturnType<typeof createHttp>;
  export class Api { constructor(readonly http: Http) {} }
  export interface App extends Wiring {
    inputs: { log: Log };
    providers: [
      Settings, Factory<typeof connect>, Bind<Bus, Rabbit>, Factory<typeof warm>, Cache, Monitor, Bind<IClock, SystemClock>,
      Rules, Bind<Handler<Date>, PayHandler>, Factory<typeof createHttp>, Api,
    ];
    exports: { bus: Bus; cache: Cache; handlers: Handler<Date>[] };
  }`;

describe('the output', () => {
  const project = new WiringProject({ 'wiring.ts': WIRING }, { ...STRICT, declaration: false });
  let code: Loaded;
  let text: string;

  beforeAll(() => {
    code = project.build();
    text = project.read('wiring.gen.ts');
  });
  afterEach(() => project.write('wiring.gen.ts', text));

  test.each([
    [[], 'connect monitor rules settings warm'],
    [['bus'], 'monitor rules settings warm'],
    [['cache'], 'connect monitor rules settings'],
    [['bus', 'cache', 'handlers'], 'monitor'],
  ])('skips what only the overridden %j needed', async (names, built) => {
    const log: string[] = [];
    await code.createApp({ log }, Object.fromEntries(names.map((name) => [name, []])));

    expect(log.sort().join(' ')).toBe(built);
  });

  test('names a variable after its class where the type has no plain name, and keeps the alias of an inferred type', () => {
    expect(text).toContain('payHandler = new PayHandler(rules)');
    expect(text).toContain('systemClock = new SystemClock()');
    expect(text).toContain('new Api(http)');
    expect(project.tenon('graph', 'wiring.ts', '--root', 'Api').stdout).toMatch(/└─ Http /);
  });

  test('tells ESLint to leave it alone', () => {
    expect(text.split('\n')[1]).toBe('/* eslint-disable */');
  });

  test('may be reformatted, and is then neither out of date nor written again', () => {
    const flags =
      '--no-config --parser typescript --no-semi --use-tabs --print-width 50 --trailing-comma none --arrow-parens avoid';
    const prettier = join(ROOT, 'node_modules/prettier/bin/prettier.cjs');
    const formatted = execFileSync(process.execPath, [prettier, ...flags.split(' ')], {
      input: text,
      encoding: 'utf8',
    });
    expect(formatted).not.toContain("'./wiring.js';");
    project.write('wiring.gen.ts', formatted);

    expect(project.attempt('wiring.ts', '--check').status).toBe(0);
    expect(project.generate()).toBe(formatted);
  });

  test.each([
    ['const app', 'let app'],
    ['new Api(http)', "new Api('http')"],
    ['if (!dispose)', 'if (+dispose)'],
    [/\}\n$/, ''],
  ])('is out of date when %s becomes "%s"', (old, changed) => {
    project.write('wiring.gen.ts', text.replace(old, changed));

    expect(project.attempt('wiring.ts', '--check').status).toBe(1);
  });

  test('keeps its form unless --as names another', () => {
    const module = project.generate('wiring.ts', '--as', 'module');

    expect(project.attempt('wiring.ts', '--check').status).toBe(0);
    expect(project.generate()).toBe(module);
    expect(project.generate('wiring.ts', '--as', 'app')).toBe(text);
  });
});

test('a wiring with nothing to dispose carries no code for that', () => {
  const wiring = `${WIRING_TYPES} export class Clock {} export interface App extends Wiring { providers: [Clock] }`;

  expect(new WiringProject({ 'wiring.ts': wiring }).generate()).not.toMatch(
    /disposer|owned|pending|adopt|getter|rank|DISPOSAL_FAILED/i,
  );
});

test('each class is imported by the specifier that the wiring or its tuple uses, in the order of the wiring', () => {
  const project = new WiringProject(
    {
      'package.json': {
        type: 'module',
        imports: { '#store': { node: './disk.js', default: './memory.js' } },
      },
      'disk.ts': "export class Store { kind = 'disk'; }",
      'memory.ts': "export class Store { kind = 'memory'; } export class Other {}",
      'storage.ts': "import type { Store } from '#store'; export type Storage = [Store];",
      'parts/index.ts':
        "export * from './base.js'; export * from './child.js'; export type * from './hidden.js';",
      'parts/base.ts': "import { LABEL } from './index.js'; export class Base { label = () => LABEL; }",
      'parts/child.ts':
        "import { Base } from './index.js'; export const LABEL = 'works'; export class Child extends Base {}",
      'parts/hidden.ts': 'export class Hidden {}',
      'screen.web.ts': 'export class Screen {}',
      'wiring.ts': `import type { Wiring } from 'tenon-di/wiring';
        import type { Base, Child, Hidden } from './parts/index.js';
        import type { Storage } from './storage.js';
        import type { Other } from './memory.js';
        import type { Screen } from './screen.js';
        export interface App extends Wiring { providers: [Base, Child, Hidden, ...Storage, Other, Screen]; exports: { child: Child } }`,
    },
    { ...STRICT, module: 'esnext', moduleResolution: 'bundler', moduleSuffixes: ['.web', ''] },
  );

  expect(project.generate().match(/^import .*/gm)).toEqual([
    "import { Store } from '#store';",
    "import { Base, Child } from './parts/index.js';",
    "import { Other } from './memory.js';",
    "import { Screen } from './screen.js';",
    "import { Hidden } from './parts/hidden.js';",
    "import type { App } from './wiring.js';",
  ]);
  project.tsc({ emit: true });
  project.write('screen.js', project.read('screen.web.js'));
  project.write(
    'main.js',
    "import { createApp } from './wiring.gen.js'; console.log(createApp().child.label());",
  );
  expect(runNode(['main.js'], project.dir)).toEqual({ status: 0, stdout: 'works\n', stderr: '' });
});
