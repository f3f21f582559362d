import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { mistakesIn, WIRING_TYPES, WiringProject } from './project';

const PLUGIN = 'export interface Plugin { run(): void } export class Audit implements Plugin { run() {} }';
const HANDLER = `export interface Command { id: string } export interface Pay extends Command { sum: number }
  export interface Handler<C> { handle(command: C): void } export class PayHandler implements Handler<Pay> { handle(_: Pay) {} }`;
const STORE = 'export interface Reader {} export interface Writer {} export class Store {}';

/** Each case: its declarations, its wiring, and the place and wording of each warning that it must give. */
const CASES: Record<string, [declarations: string, members: string, ...warnings: [string, RegExp][]]> = {
  'an empty list that an unused class would fit': [
    `${PLUGIN} export class Host { constructor(plugins: Plugin[]) {} }`,
    'providers: [Audit, Host]',
    [
      'Audit, Host',
      /Nothing uses Audit, which would fit parameter plugins of Host.*empty list.*Add Bind<Plugin, Audit>/s,
    ],
  ],
  'an optional parameter that it would fit': [
    `${PLUGIN} export class Host { constructor(plugin?: Plugin) {} }`,
    'providers: [Audit, Host]',
    ['Audit, Host', /gets no Plugin.*Add Bind<Plugin, Audit>/s],
  ],
  'a property that may be null, and a factory of the right shape': [
    `${PLUGIN} export const trace = () => ({ run() {} }); export class Host { constructor(deps: { plugin: Plugin | null }) {} }`,
    'providers: [Factory<typeof trace>, Host]',
    [
      'Factory<typeof trace>',
      /property plugin of parameter deps.*Add Bind<Plugin, ReturnType<typeof trace>>/s,
    ],
  ],
  'a list of a wider generic type': [
    `${HANDLER} export class Bus { constructor(handlers: Handler<Command>[]) {} }`,
    'providers: [Bind<Handler<Pay>, PayHandler>, Bus]',
    [
      'Bind<Handler<Pay>',
      /Write Bind<Handler<Command>, PayHandler> in place of Bind<Handler<Pay>, PayHandler>/,
    ],
  ],
  'a list with any as its argument': [
    `${HANDLER} export class Bus { constructor(handlers: Handler<any>[]) {} }`,
    'providers: [Bind<Handler<Pay>, PayHandler>, Bus]',
    ['Bind<Handler<Pay>', /Bind<Handler<any>, PayHandler>/],
  ],
  'a list that has other members, if the class declares the type': [
    `${PLUGIN} export class Trace implements Plugin { run() {} } export class Job { run() {} } export class Host { constructor(plugins: Plugin[]) {} }`,
    'providers: [Bind<Plugin, Trace>, Audit, Job, Host]',
    ['Audit, Job', /a list of Plugin without it/],
  ],
  'an object that stands in for an implementation': [
    'export class Db {} export interface Users { db: Db } export class SqlUsers implements Users { constructor(public db: Db) {} } export class Api { constructor(users: Users) {} }',
    'providers: [Db, SqlUsers, Api]',
    ['SqlUsers, Api', /built from its properties.*Add Bind<Users, SqlUsers>/s],
  ],
  'two Binds of one singleton': [
    STORE,
    'providers: [Bind<Reader, Store>, Bind<Writer, Store>]',
    ['Bind<Writer', /Store is constructed 2 times: for Reader and for Writer.*Add Store to providers/s],
  ],
  'nothing, once the class is listed': [
    STORE,
    'providers: [Store, Bind<Reader, Store>, Bind<Writer, Store>]',
  ],
  'nothing for two transients': [
    STORE,
    'providers: [Transient<Bind<Reader, Store>>, Transient<Bind<Writer, Store>>]',
  ],
  'nothing for a provider that is used': [
    `${PLUGIN} export class Host { constructor(plugins: Plugin[]) {} }`,
    'providers: [Audit, Host]; exports: { audit: Audit }',
  ],
  'nothing for a type that everything fits, or for unrelated type arguments': [
    `${HANDLER} export interface Options { fast?: boolean } export class Host { constructor(handlers: Handler<Date>[], options?: Options) {} }`,
    'providers: [Bind<Handler<Pay>, PayHandler>, Host]',
  ],
};

const cases = Object.entries(CASES).map(([name, [declarations, members, ...expected]], i) => ({
  name,
  expected,
  file: `case${i}.ts`,
  source: `${WIRING_TYPES}\n${declarations}\nexport interface Case extends Wiring { ${members} }`,
}));
const total = cases.flatMap(({ expected }) => expected).length;

const project = new WiringProject({
  ...Object.fromEntries(cases.map(({ file, source }) => [file, source])),
  'wiring.ts': cases
    .map(
      (_, i) =>
        `import type { Case as Base${i} } from './case${i}.js';\nexport interface Case${i} extends Base${i} {}`,
    )
    .join('\n'),
});
const hasOutput = () => existsSync(join(project.dir, 'wiring.gen.ts'));

test('--strict makes the warnings errors, and writes nothing', () => {
  const { status, stderr } = project.attempt('wiring.ts', '--strict');

  expect([status, stderr.match(/\): error /g)?.length, hasOutput()]).toEqual([1, total, false]);
});

describe('without it', () => {
  let result: ReturnType<WiringProject['attempt']>;
  beforeAll(() => void (result = project.attempt('wiring.ts')));

  test('the file is written all the same', () => {
    expect([result.status, result.stderr.match(/\): warning /g)?.length, hasOutput()]).toEqual([
      0,
      total,
      true,
    ]);
    expect(result.stderr).toContain(`Found ${total} warnings.`);
  });

  test.each(cases)('the command warns of $name', ({ file, expected }) => {
    const found = mistakesIn(project, result.stderr).filter((warning) => warning.file === file);

    expect(found.map(({ at, message }, i) => [at.slice(0, expected[i]?.[0].length), message])).toEqual(
      expected.map(([at, message]) => [at, expect.stringMatching(message)]),
    );
  });
});

test('tenon check shows them too, and fails with --strict', () => {
  const { status, stdout, stderr } = project.tenon('check', 'case0.ts', '--strict');

  expect([status, stdout + stderr]).toEqual([
    1,
    expect.stringMatching(/case0\.ts\(4,\d+\).*Nothing uses Audit/),
  ]);
});
