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
  'a consumer of an async factory asks for the value, not the promise': [
    'export interface Link {} export const dial = async (): Promise<Link> => ({}); export class Phone { constructor(link: Promise<Link>) {} }',
    'providers: [Factory<typeof dial>, Phone]',
    ['MISSING_BINDING', 'link: Promise<Link>', /Ask for Link itself/],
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
  result = project.tenon('generate', 'wiring.ts');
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
  const { status, stderr } = project.tenon('generate', 'broken.ts');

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
  const found = mistakesIn(project, project.tenon('generate', 'module.ts', '--as', 'module').stderr);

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
  const found = mistakesIn(project, project.tenon('generate', 'hooks.ts', '--as', 'module').stderr);

  expect(found.map(({ code, at, message }) => [code, at.slice(0, 10), message.split('\n')[0]])).toEqual([
    ['INVALID_BINDING', 'Timer { @O', "Timer has a start or stop hook, but its lifetime is 'transient'."],
    ['INVALID_BINDING', 'PerRequest', "Poller has a start or stop hook, but its lifetime is 'request'."],
  ]);
});
