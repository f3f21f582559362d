import { mistakesIn, STRICT, WIRING_TYPES, WiringProject } from './project';

/** Each case: its declarations, its wiring, and the code, place and wording of each mistake that it must give. */
const CASES: Record<
  string,
  [declarations: string, members: string, ...mistakes: [string, string, RegExp][]]
> = {
  'a missing provider is reported at every parameter and export': [
    'export interface Mailer {} export class A { constructor(x: Mailer) {} } export class B { constructor(y: () => Mailer) {} }',
    'providers: [A, B]; exports: { mailer: Mailer }',
    [
      'MISSING_BINDING',
      'x: Mailer',
      /Nothing provides Mailer, which parameter x of A needs.*Bind<Mailer, Implementation>/s,
    ],
    ['MISSING_BINDING', 'y: () => Mailer', /parameter y of B/],
    ['MISSING_BINDING', 'mailer: Mailer', /export mailer/],
  ],
  'a type of the same shape does not match': [
    'export class Cat { name = "" } export class Dog { name = "" } export class Kennel { constructor(dog: Dog) {} }',
    'providers: [Cat, Kennel]',
    ['MISSING_BINDING', 'dog: Dog', /Add Dog to providers/],
  ],
  'a type of the same name does not match': [
    'export interface Config {} export class Api { constructor(config: Config) {} }',
    "inputs: { config: import('./other.js').Config }; providers: [Api]",
    ['MISSING_BINDING', 'config: Config', /The Config of other\.ts is provided, but it is another type/],
  ],
  'other type arguments do not match': [
    'export class Box<T> { t?: T } export class Shelf { constructor(box: Box<Date>) {} }',
    'providers: [Box<Error>, Shelf]',
    ['MISSING_BINDING', 'box: Box<Date>', /Nothing provides Box<Date>/],
  ],
  'the class of a Bind is not provided': [
    'export interface Log {} export class FileLog {} export class Job { constructor(log: FileLog) {} }',
    'providers: [Bind<Log, FileLog>, Job]',
    ['MISSING_BINDING', 'log: FileLog', /only provided as Log/],
  ],
  'an optional input cannot serve a required parameter': [
    'export class Tracer {} export class Traced { constructor(tracer: Tracer) {} }',
    'inputs: { tracer?: Tracer }; providers: [Traced]',
    ['MISSING_BINDING', 'tracer: Tracer', /tracer may be undefined/],
  ],
  'a promise needs a provider of its value': [
    'export interface Link {} export class Phone { constructor(link: Promise<Link>) {} }',
    'providers: [Phone]',
    ['MISSING_BINDING', 'link: Promise<Link>', /Nothing provides Link, which parameter link of Phone needs/],
  ],
  'a function must be enclosed in Factory': [
    'export const today = () => new Date();',
    'providers: [typeof today]',
    ['INVALID_BINDING', 'typeof today', /as Factory<typeof today>, and a class without typeof/],
  ],
  'two providers are ambiguous': [
    'export interface Pay {} export class Card {} export class Cash {} export class Till { constructor(all: Pay[], one: Pay) {} }',
    'providers: [Bind<Pay, Card>, Bind<Pay, Cash>, Till]',
    ['AMBIGUOUS_BINDING', 'one: Pay', /Pay has 2 providers.*Card, Cash/],
  ],
  'a cycle is reported once': [
    'export class Hen { constructor(egg: Egg) {} } export class Egg { constructor(hen: Hen) {} }',
    'providers: [Hen, Egg]',
    ['CIRCULAR_DEPENDENCY', 'hen: Hen', /Hen -> Egg -> Hen/],
  ],
  'a cycle may lead through an array': [
    'export interface Part {} export class Bolt {} export class Kit { constructor(parts: Part[]) {} } export class Van { constructor(cargo: Part[]) {} }',
    'providers: [Van, Bind<Part, Bolt>, Bind<Part, Kit>]',
    ['CIRCULAR_DEPENDENCY', 'parts: Part[]', /Kit -> Kit/],
  ],
  'a singleton may not hold request data, even through a transient': [
    'export interface User {} export class Greeter { constructor(user: User) {} } export class Mail { constructor(greeter: Greeter) {} }',
    'scopeInputs: { user: User }; providers: [Transient<Greeter>, Mail]',
    ['CAPTIVE_DEPENDENCY', 'greeter: Greeter', /Mail -> Greeter -> User/],
  ],
  "a singleton's getter has no ambient scope to read": [
    'export interface Tenant {} export class Logger { constructor(tenant: () => Tenant) {} }',
    'scopeInputs: { tenant: Tenant }; providers: [Logger]',
    ['NO_SCOPE', 'tenant: () => Tenant', /--as module/],
  ],
  'a getter cannot wait': [
    'export interface Lock {} export const lock = async (): Promise<Lock> => ({}); export class Door { constructor(get: () => Lock) {} }',
    'providers: [Transient<Factory<typeof lock>>, Door]',
    ['ASYNC_DEPENDENCY', 'get: () => Lock', /created asynchronously/],
  ],
  'a bare string or number needs an alias': [
    'export class Db { constructor(databaseUrl: string, ports: number[]) {} } export const secret = () => "s";',
    'inputs: { host: string }; providers: [Db, Factory<typeof secret>]',
    ['METADATA', 'databaseUrl: string', /bare string.*type DatabaseUrl = string/s],
    ['METADATA', 'ports: number[]', /bare number/],
    ['METADATA', 'host: string', /type Host = string/],
    ['METADATA', 'Factory<typeof secret>', /result of secret is a bare string/],
  ],
  'a type without a declaration cannot match': [
    'export class Loose { constructor(shape: { a: 1 }, untyped, lost: Lost, either: Date | Error) {} }',
    'providers: [Loose]',
    ['METADATA', 'shape:', /\{ a: 1; \}, which has no declaration/],
    ['METADATA', 'untyped', /Declare its type/],
    ['METADATA', 'lost: Lost', /Lost .* cannot be found/],
    ['METADATA', 'either:', /Date \| Error/],
  ],
  'what is not exported cannot be imported': [
    'class Secret {} function make() { return new Date(); } interface Row {} export class Rows<T> { t?: T }',
    'providers: [Secret, Factory<typeof make>, Rows<Row>]',
    ['INVALID_BINDING', 'Secret,', /Secret is not exported/],
    ['INVALID_BINDING', 'Factory<typeof make>', /make is not exported/],
    ['INVALID_BINDING', 'Rows<Row>', /Row is not exported/],
  ],
  'a class must have one public constructor, and its consumers are not blamed': [
    `export class Private { private constructor() {} } export abstract class Abstract {} export interface Plain {}
     export class Two { constructor(); constructor(a: Date); constructor(a?: Date) {} } export class Generic<T> { t?: T }
     export class Consumer { constructor(a: Private, b: Abstract) {} }`,
    'providers: [Private, Abstract, Plain, Two, Generic, Consumer]',
    ['INVALID_BINDING', 'Private,', /constructor of Private is private/],
    ['INVALID_BINDING', 'Abstract,', /is abstract/],
    ['INVALID_BINDING', 'Plain,', /Plain is not a class.*Bind<Plain, Implementation>/s],
    ['INVALID_BINDING', 'Two,', /several signatures/],
    ['INVALID_BINDING', 'Generic,', /needs its type arguments/],
  ],
  'Bind, Factory and the lifetimes must be used as they are meant': [
    'export interface Sender { send(): void } export class Mute {} type Loop = [Loop];',
    'providers: [Bind<Sender, Mute>, Factory<() => Date>, PerRequest<Transient<Mute>>, Loop]',
    ['TOO_DEEP', 'Loop];', /refers to itself/],
    ['INVALID_BINDING', 'Bind<Sender', /Mute is not assignable to Sender/],
    ['INVALID_BINDING', 'Factory<()', /needs a named function/],
    ['INVALID_BINDING', 'PerRequest<', /two lifetimes/],
  ],
  'the members of a wiring are checked': [
    'export class Thing {}',
    'providers: Thing[]; export: {}; exports: { dispose?: Thing }',
    ['INVALID_BINDING', 'providers:', /must be a tuple/],
    ['INVALID_BINDING', 'export:', /no member export\b/],
    ['INVALID_BINDING', 'dispose?', /already taken/],
  ],
  'any other Tenon decorator points to --as module': [
    `export class Root { @Intercept(() => 1) run() {} }
     @Injectable({ deps: ['url'] }) export class Listed { constructor(url: string) {} }
     export class Rich extends Root { @Inject('a') field = 1; constructor(@Inject('b') b: string) { super(); } }`,
    'providers: [Rich, Listed]',
    ['INVALID_BINDING', '@Intercept', /@Intercept needs a container.*--as module/s],
    ['INVALID_BINDING', "'url'", /--as module/],
    ['INVALID_BINDING', "@Inject('a')", /--as module/],
    ['INVALID_BINDING', "@Inject('b')", /--as module/],
  ],
  'a generic @Injectable class may not need ever larger types': [
    '@Injectable() export class Nest<T> { constructor(inner: Nest<[T, T]>) {} }',
    'exports: { nest: Nest<1> }',
    ['TOO_DEEP', 'inner:', /Nest refers to itself/],
  ],
  "a mistake in a package's constructor is shown where the class is listed": [
    '',
    "providers: [import('library').Client]",
    ['METADATA', "import('library')", /parameter key of Client is a bare string/],
  ],
  'the hint for a missing type names the nearest provider and the entry to write': [
    `export interface Mailer { send(): void } export class Smtp implements Mailer { send() {} }
     export class Client<O = object> { constructor(readonly options: O) {} } export const client = () => new Client({ log: true });
     export class Orders { constructor(mailer: Mailer, client: Client) {} }`,
    'providers: [Smtp, Factory<typeof client>, Orders]',
    [
      'MISSING_BINDING',
      'mailer: Mailer',
      /The nearest provider is Smtp\. Add Bind<Mailer, Smtp> to providers\.$/,
    ],
    [
      'MISSING_BINDING',
      'client: Client',
      /Factory<typeof client>.*Declare the return type of client as Client, or ask for ReturnType<typeof client>\.$/,
    ],
  ],
  'a type whose module cannot be resolved names the module': [
    `import type { Money } from '@shop/money'; import { Entity } from '@shop/orm';
     export class Prices { constructor(money: Money) {} } export class Offer extends Entity {}`,
    'providers: [Prices, Offer]',
    ['METADATA', 'money: Money', /from the module '@shop\/money', which cannot be resolved/],
    ['METADATA', 'Offer]', /Offer inherits its constructor from Entity.*'@shop\/orm'/s],
  ],
  'an alias that only the compiler could follow is never guessed': [
    `export class Db {} export type Replica = Db; export const replica = (): Replica => new Db();
     declare const connection: Replica; function repositoryOf<T>(_: T) { return class { constructor(db: T) {} }; }
     export class Reports extends repositoryOf(connection) {}`,
    'providers: [Db, Factory<typeof replica>, Reports]',
    ['AMBIGUOUS_BINDING', 'db: T', /cannot tell whether parameter db of Reports means Db or Replica/],
  ],
  'a constructor that spreads a tuple is refused': [
    'export class Relay { constructor(...args: [Date, Error]) {} }',
    'providers: [Relay]',
    ['INVALID_BINDING', '...args', /rest parameter args of Relay/],
  ],
  'a computed type needs exactly one factory that infers it': [
    `const defaults = { port: 80 }; export type Config = typeof defaults; export const one = () => defaults; export const other = () => defaults;
     export class Server { constructor(config?: Config) {} }`,
    'providers: [Factory<typeof one>, Factory<typeof other>, Server]',
    ['AMBIGUOUS_BINDING', 'config?', /Config, which .* is the inferred result of 2 factories: one, other/],
  ],
  'an options object names the property that is at fault': [
    `export class Db {} export class Clock {} export interface Deps { db: Db; clock: Clock }
     export class Named { constructor(deps: Deps) {} } export class Inline { constructor(deps: { db: Db; retries: number }) {} }
     export class Destructured { constructor({ db }: Deps) {} }`,
    'providers: [Db, Named, Inline, Destructured]',
    ['MISSING_BINDING', 'clock: Clock', /which property clock of parameter 1 of Destructured needs/],
    ['MISSING_BINDING', 'deps: Deps', /built from its properties, but nothing provides clock: Clock/],
    ['METADATA', 'retries: number', /property retries of parameter deps of Inline is a bare number/],
  ],
  'a singleton may not hold request data through an options object or a wrapper': [
    `export interface User {} export class Page { constructor(deps: { user: User }) {} }
     export class Log {} export class UserLog { constructor(log: Log, who: User) {} }`,
    'scopeInputs: { user: User }; providers: [Page, Log, Wrap<Log, UserLog>]',
    ['CAPTIVE_DEPENDENCY', 'deps:', /Page -> .* -> User/],
    ['CAPTIVE_DEPENDENCY', 'who: User', /UserLog -> User/],
  ],
  'a property needs a provider of its object, and a type that refers to itself is only missing': [
    `export interface Config { port: number } type Later = Promise<Later>;
     export class Server { constructor(port: Config['port'], later: Later) {} }`,
    'providers: [Server]',
    [
      'MISSING_BINDING',
      "port: Config['port']",
      /would be read from Config, but nothing provides that either/,
    ],
    ['MISSING_BINDING', 'later: Later', /Nothing provides Later/],
  ],
  'a provider that may give null cannot serve a required parameter': [
    'export class Cache {} export const cache = (): Cache | null => null; export class Api { constructor(c: Cache) {} }',
    'providers: [Factory<typeof cache>, Api]',
    ['MISSING_BINDING', 'c: Cache', /cache may be null/],
  ],
  'Hooks, Wrap and FromToken must be used as they are meant': [
    `export class A { go() {} } export class B { go() {} } export class C {} export class D {} export interface I {} export interface Lost {}
     export class Around { constructor(i: I) {} } export const KEY = Symbol();`,
    `providers: [Hooks<A, { dispose: 'end' }>, Hooks<B, { start: 'go' }>, Hooks<C, { close: 'go' }>, Hooks<Bind<I, B>, { init: 'go' }>,
      Wrap<I, D>, Transient<Wrap<I, Around>>, Wrap<Lost, Around>, FromToken<Date, typeof KEY>]`,
    ['INVALID_BINDING', 'Hooks<A', /A has no method end/],
    ['INVALID_BINDING', 'Hooks<B,', /start hook needs a container.*--as module/s],
    ['INVALID_BINDING', 'Hooks<C', /no member close/],
    ['INVALID_BINDING', 'Hooks<Bind', /Put the hooks on the provider of B/],
    ['INVALID_BINDING', 'Wrap<I, D>', /D has no parameter of type I/],
    ['INVALID_BINDING', 'Transient<', /no lifetime and no Hooks/],
    ['MISSING_BINDING', 'Wrap<Lost', /Nothing provides Lost, which this Wrap needs/],
    ['INVALID_BINDING', 'FromToken<', /FromToken needs a container/],
  ],
  'a chain may not be deeper than in a container': [
    `export class L0 {} ${Array.from({ length: 510 }, (_, i) => `@Injectable() export class L${i + 1} { constructor(l: L${i}) {} }`).join(' ')}`,
    'providers: [L0, L510]',
    ['TOO_DEEP', 'L510]', /starts at L510 is too deep/],
  ],
};

const cases = Object.entries(CASES).map(([name, [declarations, members, ...expected]], i) => ({
  name,
  expected,
  file: `case${i}.ts`,
  source: `${WIRING_TYPES}\nimport { Inject, Injectable, Intercept } from 'tenon-di';\n${declarations}\nexport interface Case extends Wiring { ${members} }`,
}));

let project: WiringProject;
let result: ReturnType<WiringProject['tenon']>;

beforeAll(() => {
  // One wiring file that inherits every case needs only one run of the compiler.
  const wirings = cases.map(
    (_, i) =>
      `import type { Case as Base${i} } from './case${i}.js';\nexport interface Case${i} extends Base${i} {}`,
  );
  const files = {
    ...Object.fromEntries(cases.map(({ file, source }) => [file, source])),
    'other.ts': 'export interface Config {}',
    'node_modules/library/package.json': { name: 'library' },
    'node_modules/library/index.d.ts': 'export declare class Client { constructor(key: string); }',
    'wiring.ts': wirings.join('\n'),
    'wiring.gen.ts': '// The old output.',
  };
  project = new WiringProject(files, { ...STRICT, experimentalDecorators: true });
  result = project.attempt('wiring.ts');
});

test.each(cases)('$name', ({ file, expected }) => {
  const found = mistakesIn(project, result.stderr).filter((mistake) => mistake.file === file);

  expect(
    found.map(({ code, at, message }, i) => [code, at.slice(0, expected[i]?.[1].length), message]),
  ).toEqual(expected.map(([code, at, message]) => [code, at, expect.stringMatching(message)]));
});

test('all mistakes are reported at once, and the old output is left untouched', () => {
  expect(result).toMatchObject({ status: 1, stdout: '' });
  expect(result.stderr).toContain(`Found ${cases.flatMap(({ expected }) => expected).length} mistakes.`);
  expect(project.read('wiring.gen.ts')).toBe('// The old output.');
});

test('a syntax error is reported in place of what the compiler guessed', () => {
  project.write(
    'broken.ts',
    `${WIRING_TYPES}\nexport interface Broken extends Wiring { providers: [Lost,, }`,
  );
  const { status, stderr } = project.attempt('broken.ts');

  expect(status).toBe(1);
  expect(stderr).toMatch(/^broken\.ts\(3,\d+\): error TS1\d+: /);
  expect(stderr).not.toContain('Lost');
});

test('--as module refuses what a container could not read or would refuse', () => {
  project.write(
    'module.ts',
    `${WIRING_TYPES}
    import { Inject, Injectable, InjectionToken, PostConstruct } from 'tenon-di';
    const HIDDEN = new InjectionToken<string>('Hidden');
    export interface Clock {}
    export class Service {
      constructor(@Inject(HIDDEN) a: string, @Inject('a' + 'b') b: string) {}
      @PostConstruct() start(clock: Clock) {}
    }
    @Injectable({ scope: 'container' }) export class Tenant {}
    export class Shared { constructor(tenant: Tenant) {} }
    export interface App extends Wiring { inputs: { clock: Clock }; providers: [Service, Shared] }`,
  );
  const found = mistakesIn(project, project.attempt('module.ts', '--as', 'module').stderr);

  expect(found.map(({ message }) => message.split('\n')[0])).toEqual([
    'HIDDEN is not exported, so the generated file cannot import it.',
    'This argument cannot be read without running the program.',
    'A container cannot tell the type of parameter clock of Service.start.',
    'The singleton Shared would keep the shorter-lived Tenant for good: Shared -> Tenant.',
  ]);
});

test('--as module allows start and stop hooks only on singletons, as a container does', () => {
  project.write(
    'hooks.ts',
    `${WIRING_TYPES}
    import { Injectable, OnStart, OnStop } from 'tenon-di';
    export class Server { @OnStart() listen() {} }
    export class Poller extends Server {}
    @Injectable({ scope: 'transient' }) export class Timer { @OnStop() cancel() {} }
    export class Jobs { constructor(timer: Timer, poller: () => Poller) {} }
    export interface App extends Wiring { providers: [Jobs, Server, PerRequest<Poller>] }`,
  );
  const found = mistakesIn(project, project.attempt('hooks.ts', '--as', 'module').stderr);

  expect(found.map(({ code, at, message }) => [code, at.slice(0, 10), message.split('\n')[0]])).toEqual([
    ['INVALID_BINDING', 'Timer { @O', "Timer has a start or stop hook, but its lifetime is 'transient'."],
    ['INVALID_BINDING', 'PerRequest', "Poller has a start or stop hook, but its lifetime is 'request'."],
  ]);
});

test("--as module knows that a server's tokens belong to a request, and that Hooks can only start a singleton", () => {
  project.write(
    'tokens.ts',
    `${WIRING_TYPES}
    import type { ABORT_SIGNAL } from 'tenon-di/node';
    export interface Signal {}
    export class Poller { constructor(signal: Signal) {} }
    export class Timer { run() {} }
    export interface App extends Wiring {
      providers: [FromToken<Signal, typeof ABORT_SIGNAL>, Poller, Transient<Hooks<Timer, { start: 'run' }>>];
    }`,
  );
  const found = mistakesIn(project, project.attempt('tokens.ts', '--as', 'module').stderr);

  expect(found.map(({ message }) => message.split('\n')[0])).toEqual([
    'The singleton Poller would keep the shorter-lived Signal for good: Poller -> Signal.',
    "Timer has a start or stop hook, but its lifetime is 'transient'.",
  ]);
});
