import { Container } from 'tenon-di';
import { runInScope, start, STOP_SIGNAL } from 'tenon-di/node';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';

const WIRING = `${WIRING_TYPES}
  import { PreDestroy } from 'tenon-di/decorators';

  export type Log = string[];
  export class Pool {
    constructor(readonly log: Log) {}
    async connect() { await null; this.log.push('connect'); return 'not the pool'; }
    warm() { this.log.push('warm'); }
    end(): Promise<void>;
    end(done: () => void): void;
    end() { this.log.push('end'); return Promise.resolve(); }
    flush() { this.log.push('flush'); }
    [Symbol.dispose]() { this.log.push('never, as Hooks comes first'); }
  }
  export const pool = (log: Log) => new Pool(log);
  export interface Lease { release(): void }
  export const lease = (log: Log, _pool: Pool): Lease | undefined => ({ release: () => void log.push('release') });

  export interface Db {}
  class Connection { constructor(readonly log: Log) {} @PreDestroy() close() { this.log.push('close base'); } }
  class Postgres extends Connection { @PreDestroy() #drain() { this.log.push('drain'); } keep = () => this.#drain; }
  export const connect = (log: Log): Db => new Postgres(log);

  export interface Owned extends Wiring {
    inputs: { log: Log };
    providers: [
      Hooks<Hooks<Factory<typeof pool>, { init: 'connect'; dispose: 'flush' }>, { init: 'warm'; dispose: 'end' }>,
      Hooks<PerRequest<Factory<typeof lease>>, { dispose: 'release' }>,
      Factory<typeof connect>,
    ];
    exports: { pool: Pool; lease?: Lease };
  }

  export interface Mailer { send(): string }
  export interface User { name: string }
  export class Smtp { constructor(readonly log: Log) {} send() { return 'smtp'; } [Symbol.dispose]() { this.log.push('close smtp'); } }
  export class Retry { constructor(readonly inner: Mailer) {} send() { return 'retry ' + this.inner.send(); } }
  export class Sign { constructor(readonly deps: { log: Log; inner: Mailer }) {} send() { return 'sign ' + this.deps.inner.send(); } }
  export const spy = (_log: Log, inner: Mailer): Mailer => new Proxy(inner, {});
  export interface Step { name: string }
  export class First { name = 'first' }
  export class Second { name = 'second' }
  export const timed = async (step: Step, user: User): Promise<Step> => ({ name: step.name + ' of ' + user.name });

  export class Channel { constructor(readonly log: Log, readonly name = 'inner') {} [Symbol.dispose]() { this.log.push(this.name); } }
  export const tunnel = (inner: Channel) => new Channel(inner.log, 'outer');
  export const copy = (inner: Channel): Channel => Object.assign(Object.create(Channel.prototype), inner);
  export interface Tunnels extends Wiring {
    inputs: { log: Log };
    providers: [Channel, Wrap<Channel, Factory<typeof copy>>, Wrap<Channel, Factory<typeof tunnel>>];
  }

  export interface Wrapped extends Wiring {
    inputs: { log: Log };
    scopeInputs: { user: User };
    providers: [
      Wrap<Mailer, Factory<typeof spy>>, Wrap<Mailer, Retry>, Bind<Mailer, Smtp>, Wrap<Mailer, Sign>,
      PerRequest<Bind<Step, First>>, PerRequest<Bind<Step, Second>>, Wrap<Step, Factory<typeof timed>>,
    ];
    exports: { mailer: Mailer; steps: Step[] };
  }`;

const project = new WiringProject({ 'wiring.ts': WIRING }, { ...STRICT, declaration: false });

describe.each(['app', 'module'])('--as %s', (output) => {
  let code: Loaded;
  let log: string[];

  /** Either form behind one interface. */
  async function create(name: string, overrides: object = {}) {
    log = [];
    if (output === 'app') {
      const app = await code[`create${name}`]({ log }, overrides);
      return {
        open: (user?: object) =>
          (
            (scope) => async (key: string) =>
              scope[key]
          )(app.createScope({ user })),
        dispose: app.dispose,
      };
    }
    const container = new Container();
    const tokens = code[`${name.toLowerCase()}Tokens`];
    container.loadModule(code[`${name.toLowerCase()}Module`]({ log }));
    for (const [key, value] of Object.entries(overrides)) container.rebind(tokens[key]).toValue(value);
    container.validate();
    await container.resolveSingletons();
    const open = (user?: object) => {
      const scope = container.createScope();
      if (user) scope.provide(tokens.user, user);
      return (key: string): Promise<Loaded> => scope.resolveAsync(tokens[key]);
    };
    return { open, dispose: () => container.dispose() };
  }

  beforeAll(() => void (code = project.build('--as', output)));

  test('Hooks runs init before anyone gets the instance, and dispose in place of its disposer, in the order written', async () => {
    const app = await create('Owned');
    expect(log).toEqual(['connect', 'warm']);
    const get = app.open();
    expect(await get('pool')).toBeInstanceOf(code.Pool);
    await get('lease');

    await app.dispose();
    expect(log.slice(2, 5)).toEqual(['release', 'flush', 'end']);
  });

  test("a factory's result is examined at run time for @PreDestroy methods, which run subclass first", async () => {
    await (await create('Owned')).dispose();

    expect(log.slice(4)).toEqual(['drain', 'close base']);
  });

  test('the wrapper that is listed last is the outermost, and what is wrapped is disposed once', async () => {
    const app = await create('Wrapped');

    expect((await app.open()('mailer')).send()).toBe('sign retry smtp');
    await app.dispose();
    expect(log).toEqual(['close smtp']);
  });

  test('a wrapper of the same class is disposed too, unless it is only a copy', async () => {
    await (await create('Tunnels')).dispose();

    expect(log).toEqual(['outer', 'inner']);
  });

  test('a wrapper wraps each member of a list, and has its lifetime', async () => {
    const app = await create('Wrapped');
    const [ada, bo] = [app.open({ name: 'Ada' }), app.open({ name: 'Bo' })];

    expect(await ada('steps')).toEqual([{ name: 'first of Ada' }, { name: 'second of Ada' }]);
    expect((await ada('steps'))[0]).toBe((await ada('steps'))[0]);
    expect((await bo('steps'))[0].name).toBe('first of Bo');
  });

  test('an override replaces what is wrapped', async () => {
    const app = await create('Wrapped', { mailer: { send: () => 'fake' } });

    expect((await app.open()('mailer')).send()).toBe('sign retry fake');
  });
});

describe('a service with no decorators', () => {
  let code: Loaded;

  beforeAll(() => {
    const wiring = `${WIRING_TYPES}
      import { InjectionToken } from 'tenon-di';
      import type { ABORT_SIGNAL, STOP_SIGNAL } from 'tenon-di/node';
      export type Log = string[];
      export type Region = string;
      export type Stopping = AbortSignal;
      export type Leaving = AbortSignal;
      export const REGION = new InjectionToken<string>('Region');
      export interface User { name: string }
      export class Stamp {}
      export class Worker {
        constructor(
          readonly log: Log,
          readonly stopping: Stopping,
          readonly regions: Region[],
          readonly user: () => User | undefined,
          readonly deps: { leaving: () => Leaving | null },
          readonly stamp: () => Stamp | undefined,
        ) {}
        begin() { this.log.push('begin'); }
        halt() { this.log.push('halt ' + this.stopping.aborted); }
      }
      export interface App extends Wiring {
        inputs: { log: Log };
        scopeInputs: { user: User };
        providers: [
          FromToken<Stopping, typeof STOP_SIGNAL>, FromToken<Leaving, typeof ABORT_SIGNAL>, FromToken<Region, typeof REGION>,
          Transient<Stamp>, Hooks<Worker, { start: 'begin'; stop: 'halt' }>,
        ];
        exports: { stopping: Stopping };
      }`;
    code = new WiringProject({ 'wiring.ts': wiring }, { ...STRICT, types: ['node'] }).build('--as', 'module');
  });

  function load() {
    const container = new Container();
    const log: string[] = [];
    container.loadModule(code.appModule({ log }));
    container.bind(code.REGION).toValue('eu');
    return { container, log, worker: container.resolve(code.Worker) as Loaded };
  }

  test('has start and stop hooks, and takes values from tokens', async () => {
    const { container, log, worker } = load();
    await (await start(container, { signals: [] })).stop();

    expect(log).toEqual(['begin', 'halt true']);
    expect(worker.regions).toEqual(['eu']);
    expect(code.appTokens.stopping).toBe(STOP_SIGNAL);
  });

  test("has getters that give their type's absence outside a request, unless they need no request", async () => {
    const { container, worker } = load();
    expect([worker.user(), worker.deps.leaving()]).toStrictEqual([undefined, null]);
    expect(worker.stamp()).toBeInstanceOf(code.Stamp);

    await runInScope(container, (scope) => {
      scope.provide(code.appTokens.user, 'Ada');
      expect([worker.user(), worker.deps.leaving().aborted]).toEqual(['Ada', false]);
    });
  });
});

test('the compiler checks the names in Hooks, the wrapper in Wrap and the token in FromToken', () => {
  const lines = [
    "Hooks<Factory<() => Promise<Pool | undefined>>, { dispose: 'end' }>",
    "Hooks<PerRequest<Bind<object, Pool>>, { dispose: 'end' }>",
    "// @ts-expect-error\nHooks<Pool, { dispose: 'close' }>",
    "// @ts-expect-error\nHooks<Pool, { init: 'size' }>",
    "// @ts-expect-error\nHooks<Transient<Pool>, { init: 'query' }>",
    '// @ts-expect-error\nWrap<Pool, Date>',
    '// @ts-expect-error\nWrap<Pool, Factory<() => Date>>',
    '// @ts-expect-error\nFromToken<Pool, typeof PORT>',
  ];
  const text = `${WIRING_TYPES}
    import { InjectionToken } from 'tenon-di';
    export const PORT = new InjectionToken<number>('Port');
    export class Pool { size = 1; end() {} query(_text: string) {} }
    export type Cases = [Wiring,\n${lines.join(',\n')}\n];`;

  new WiringProject({ 'cases.ts': text }).tsc();
});
