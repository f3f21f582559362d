import { join } from 'node:path';
import { runNode, TSC } from '../../support/scratch-project';
import { CLI, STRICT, STRICTEST, WiringProject } from './project';

const IMPORT = "import type { Bind, Factory, Wiring } from 'tenon-di/wiring';";
const importsOf = (text: string) => text.split('\n').filter((line) => line.startsWith('import '));

/** Compiles the project with tsc, and gives what its program prints under plain Node. */
function run(project: WiringProject, main: string) {
  project.tsc({ emit: true });
  const { stdout, stderr } = runNode([main], project.dir);
  return stderr || stdout.trim();
}

const PRINT = 'declare const console: { log(...values: unknown[]): void };';

/** Packages as they come: ES modules with an exports map, and CommonJS whose names Node cannot see. */
const PACKAGES = {
  'node_modules/queue/package.json': { name: 'queue', type: 'module', exports: './index.js' },
  'node_modules/queue/index.js': "export { Queue as JobQueue } from './internal.js';",
  'node_modules/queue/index.d.ts': "export { Queue as JobQueue, type Settings } from './internal.js';",
  'node_modules/queue/internal.js':
    'export class Queue { constructor(settings) { this.size = settings.size; } }',
  'node_modules/queue/internal.d.ts':
    'export interface Settings { size: number } export declare class Queue { size: number; constructor(settings: Settings); }',
  'node_modules/driver/package.json': { name: 'driver' },
  'node_modules/driver/index.js':
    "module.exports = Object.fromEntries([['Pool', class { kind = 'pool'; }]]);",
  'node_modules/driver/index.d.ts': 'export declare class Pool { kind: string }',
  'node_modules/whole/package.json': { name: 'whole' },
  'node_modules/whole/index.js': "module.exports = class { kind = 'whole'; };",
  'node_modules/whole/index.d.ts': 'declare class Whole { kind: string } export = Whole;',
};

test('paths, extends and the types of other packages', () => {
  const project = new WiringProject({
    ...PACKAGES,
    'settings/base.json': { compilerOptions: { ...STRICTEST, paths: { '@app/*': ['../src/*'] } } },
    'tsconfig.json': {
      extends: './settings/base.json',
      compilerOptions: { rootDir: 'src', outDir: 'out' },
      include: ['src'],
    },
    'src/mail/smtp.ts':
      "export interface Mailer { kind: string } export default class Smtp { kind = 'smtp'; }",
    'src/mail/index.ts': "export type { default as Smtp, Mailer } from './smtp.js';",
    'src/setup/wiring.ts': `${IMPORT}
      import type { Mailer, Smtp } from '@app/mail/index.js';
      import type driver from 'driver';
      import type { JobQueue, Settings } from 'queue';
      import type Whole from 'whole';
      export const abort = () => new Map<string, Mailer>();
      export interface App extends Wiring {
        inputs: { settings: Settings };
        providers: [Bind<Mailer, Smtp>, JobQueue, driver.Pool, Whole, Factory<typeof abort>];
        exports: { mailer: Mailer; queue: JobQueue; pool: driver.Pool; whole: Whole };
      }`,
    'src/main.ts': `${PRINT}
      import { createApp } from './setup/wiring.gen.js';
      const { mailer, queue, pool, whole } = createApp({ settings: { size: 4 } });
      console.log(mailer.kind, queue.size, pool.kind, whole.kind);`,
  });

  expect(importsOf(project.generate('src/setup/wiring.ts'))).toEqual([
    "import driver from 'driver';",
    "import { JobQueue } from 'queue';",
    "import Whole from 'whole';",
    "import Smtp from '../mail/smtp.js';",
    "import { type App, abort } from './wiring.js';",
  ]);
  expect(run(project, 'out/main.js')).toBe('smtp 4 pool whole');
});

test('project references need no build first, and a tsconfig may only refer to others', () => {
  const compilerOptions = { ...STRICT, composite: true };
  const project = new WiringProject({
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': { compilerOptions, include: ['app'], references: [{ path: './core' }] },
    'core/tsconfig.json': { compilerOptions },
    'core/index.ts': "export * from './prices.js';",
    'core/prices.ts': `${IMPORT}
      export type Rate = number;
      export interface Prices { gross(net: number): number }
      export class Taxed { constructor(private rate: Rate) {} gross(net: number) { return net * this.rate; } }
      export type Core = [Bind<Prices, Taxed>];
      export type Used = [Wiring, Factory<() => 1>];`,
    'app/wiring.ts': `import type { Wiring } from 'tenon-di/wiring';
      import type { Core, Prices, Rate } from '../core/index.js';
      export interface App extends Wiring { inputs: { rate: Rate }; providers: Core; exports: { prices: Prices } }`,
    'app/main.ts': `${PRINT} import { createApp } from './wiring.gen.js'; console.log(createApp({ rate: 2 }).prices.gross(21));`,
  });

  expect(importsOf(project.generate('app/wiring.ts'))).toContain("import { Taxed } from '../core/index.js';");
  expect(runNode([TSC, '--build'], project.dir)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(runNode(['app/main.js'], project.dir).stdout).toBe('42\n');
  expect(project.attempt('app/wiring.ts', '--check').status).toBe(0);
});

describe('CommonJS', () => {
  const wiring = `
    import type { Wiring } from 'tenon-di/wiring';
    import type { Pool } from 'driver';
    import type Whole = require('whole');
    import type Service = require('./service');
    export interface App extends Wiring { providers: [Pool, Whole, Service]; exports: { service: Service } }`;
  const files = {
    ...PACKAGES,
    'package.json': { type: 'commonjs' },
    'service.ts': `
      import type { Pool } from 'driver';
      import type Whole = require('whole');
      class Service { constructor(readonly pool: Pool, readonly whole: Whole) {} }
      export = Service;`,
    'wiring.ts': wiring,
    'main.ts': `${PRINT} import generated = require('./wiring.gen');
      const { service } = generated.createApp();
      console.log(service.pool.kind, service.whole.kind);`,
  };

  test('with import statements, and a lib that knows nothing of disposal', () => {
    const project = new WiringProject(files, {
      ...STRICT,
      verbatimModuleSyntax: false,
      target: 'ES2017',
      lib: ['ES2017'],
    });

    expect(importsOf(project.generate())).toContain("import Service from './service';");
    expect(run(project, 'main.js')).toBe('pool whole');
  });

  test('under verbatimModuleSyntax, which forbids import statements', () => {
    const project = new WiringProject(files);
    project.write('second.ts', wiring);

    expect(importsOf(project.generate())).toContain("import Service = require('./service');");
    expect(importsOf(project.generate('second.ts', '--as', 'module'))).toContain(
      "import type tenonDi = require('tenon-di');",
    );
    expect(run(project, 'main.js')).toBe('pool whole');
  });
});

test.each([
  ['a bundler', { module: 'preserve' }, 'wiring.ts', './orders', './orders'],
  [
    'a project that runs its TypeScript',
    { rewriteRelativeImportExtensions: true },
    'wiring.ts',
    './orders.js',
    './orders.ts',
  ],
  ['an .mts file', {}, 'wiring.mts', './orders.js', './orders.js'],
])('imports are written as %s needs them', (_, options, file, written, expected) => {
  const project = new WiringProject(
    {
      'orders.ts': 'export class Orders {}',
      [file]: `import type { Wiring } from 'tenon-di/wiring'; import type { Orders } from '${written}';
        export interface App extends Wiring { providers: [Orders] }`,
    },
    { ...STRICTEST, ...options },
  );

  expect(importsOf(project.generate(file))).toEqual([`import { Orders } from '${expected}';`]);
});

describe("users' names", () => {
  const TEXT = 'it\'s "odd" \\ `${1}` */ \n \u2028 $& \u001b[2J';
  const literal = JSON.stringify(TEXT);
  const files = {
    "it's $&.ts": `
      export class Promise { kind = 'user promise'; }
      export class Lifetime {}
      export class Default {}
      export class App {}
      export class Größe {}
      export class Scope { constructor(readonly app: App, readonly lifetime: Lifetime, readonly keyword: Default) {} }
      export class Topic<T> { t?: T }
      export const inputs = async (promise: Promise) => new Date(promise.kind.length);
      class Renamed {}
      export { Renamed as "not a name" };`,
    'wiring.ts': `${IMPORT}
      import type * as odd from "./it's $&.js";
      import type { "not a name" as Renamed } from "./it's $&.js";
      export type Text = string;
      export interface Shop extends Wiring {
        inputs: { ${literal}: Text };
        providers: [odd.Promise, odd.Lifetime, odd.Default, odd.App, odd.Größe, odd.Scope, Bind<odd.Topic<${literal}>, odd.Topic<${literal}>>, Factory<typeof odd.inputs>, Renamed];
        exports: { ${literal}: Text; class: odd.Scope; overrides: Date; 0: odd.Topic<${literal}>; größe: odd.Größe; renamed: Renamed };
      }`,
  };

  test('stay text, and never clash with the names of the generated code', async () => {
    const project = new WiringProject(files);
    const app = await project.build().createShop({ [TEXT]: 'value' });

    expect([app[TEXT], app.overrides.getTime()]).toEqual(['value', 12]);
    expect(
      [app.class, app[0], app.größe, app.createScope().renamed].map((each) => each.constructor.name),
    ).toEqual(['Scope', 'Topic', 'Größe', 'Renamed']);
    expect(project.read('wiring.gen.ts').replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u2028]/u);
  });

  test('stay text in a module too', () => {
    const { shopTokens } = new WiringProject(files).build('--as', 'module');

    expect(shopTokens[TEXT].description).toBe('Text');
  });

  test('give the same output in another folder, from another directory and under another locale', () => {
    const [first, second] = [new WiringProject(files), new WiringProject(files)];
    second.write('wiring.ts', files['wiring.ts'].replaceAll('\n', '\r\n'));
    runNode([CLI, 'generate', join(second.dir, 'wiring.ts')], join(second.dir, '..'), {
      LC_ALL: 'tr_TR.UTF-8',
    });

    expect(second.read('wiring.gen.ts')).toBe(first.generate());
  });
});
