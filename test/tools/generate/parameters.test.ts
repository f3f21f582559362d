import { Container } from 'tenon-di';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';

const WIRING = `${WIRING_TYPES}
  import { z } from 'zod';

  export const closed: string[] = [];
  export class Db { constructor(readonly name = 'main') {} [Symbol.dispose]() { closed.push(this.name); } }
  export class Clock {}
  export interface Cache { size: number }
  export interface Tracer { on: boolean }
  export interface Absent { never: true }
  export interface Plugin { id: string }
  export const noCache = (): Cache | null => null;

  export class Nullable {
    constructor(
      readonly db: Db | null,
      readonly absent: Absent | null,
      readonly later: () => Absent | null,
      readonly cache: Cache | null,
      readonly tracer: Tracer | null,
      readonly either: Absent | null | undefined,
      readonly optionalCache?: Cache,
    ) {}
  }

  export interface Deps { db: Db; clock?: Clock; retries?: number; absent: Absent | null; plugins: Plugin[] }
  interface Has<T> { db: T }
  export type Replica = Db;
  export const replica = (): Replica => new Db('replica');
  export interface Settings { db: Db }
  export const settings = (): Settings => ({ db: new Db('settings') });
  export class Objects {
    destructured: object;
    constructor(
      { db, retries = 3 }: Deps,
      readonly named: Deps,
      readonly inline: { db: Db; tracer?: Tracer; nested: { clock: () => Clock }; 'two words': Clock },
      readonly generic: Readonly<Has<Replica>> & { clock: Clock },
      readonly provided: Settings,
      readonly untouched: { retries?: number } = { retries: 5 },
      readonly keepsValues: { clock?: Clock; retries?: number } = { retries: 5 },
      readonly filled: { clock?: Clock } = {},
    ) { this.destructured = { db, retries }; }
  }

  export const schema = z.object({ port: z.coerce.number(), db: z.object({ url: z.string().optional() }) });
  export type Config = z.infer<typeof schema>;
  export const load = async () => schema.parse({ port: '8080', db: { url: 'postgres://' } });
  export interface Outside { pool: Disposable; ready: Promise<string> }
  export type Port = Config['port'];
  export class Properties {
    constructor(
      readonly config: Config,
      readonly port: Config['port'],
      readonly alias: Port,
      readonly url: Config['db']['url'],
      readonly pool: Outside['pool'],
      readonly ready: Outside['ready'],
    ) {}
  }

  export class Client {}
  export class Transaction {}
  export const dial = async () => new Client();
  export const begin = async () => new Transaction();
  export class Promises { constructor(readonly client: Promise<Client>, readonly db: Promise<Db>) {} }
  export class Request { constructor(readonly deps: { transaction: Promise<Transaction>; same: Transaction; db: Db }) {} }

  export class Repository<T = Db> { constructor(readonly db: T) {} }
  const Timed = <B extends new (...args: any[]) => object>(Base: B) => class extends Base { timed = true; };
  const Base = Timed(Timed(Repository<Replica>));
  function repositoryOf<T>() { return class extends Repository<T> {}; }
  export class ViaCall extends Timed(Repository<Replica>) {}
  export class ViaVariable extends Base {}
  export class ViaOuterArguments extends Timed(Repository)<Replica> {}
  export class ViaFunction extends repositoryOf<Replica>() {}
  export interface Report { db: Db }
  type Make<T> = (db: T) => Report;
  export const report: Make<Replica> = (db) => ({ db });
  export class Mixins {
    all: { db: Db }[];
    constructor(a: ViaCall, b: ViaVariable, c: ViaOuterArguments, d: ViaFunction, e: Report) { this.all = [a, b, c, d, e]; }
  }

  export interface App extends Wiring {
    inputs: { tracer?: Tracer; outside: Outside };
    providers: [
      Db, Clock, Factory<typeof noCache>, Nullable, Factory<typeof replica>, Factory<typeof settings>, Objects,
      Factory<typeof load>, Properties, Factory<typeof dial>, Promises, PerRequest<Factory<typeof begin>>, PerRequest<Request>,
      ViaCall, ViaVariable, ViaOuterArguments, ViaFunction, Factory<typeof report>, Mixins,
    ];
    exports: {
      db: Db; clock: Clock; nullable: Nullable; objects: Objects; properties: Properties; promises: Promises;
      request: Request; mixins: Mixins; port: Port; absent: Absent | null;
    };
  }`;

const project = new WiringProject({ 'wiring.ts': WIRING }, { ...STRICT, declaration: false });

describe.each(['app', 'module'])('--as %s', (output) => {
  const pool = { [Symbol.dispose]: jest.fn() };
  const ready = Promise.resolve('ready');
  let code: Loaded;
  let app: Loaded;
  let dispose: () => Promise<void>;

  beforeAll(async () => {
    code = project.build('--as', output);
    const inputs = { outside: { pool, ready } };
    const container = new Container();
    const owner = output === 'app' ? await code.createApp(inputs) : container;
    if (output === 'module') {
      container.loadModule(code.appModule(inputs));
      container.validate();
      await container.resolveSingletons();
    }
    const scope = owner.createScope();
    app = {};
    for (const name of 'db clock nullable objects properties promises request mixins port absent'.split(' '))
      app[name] = await (output === 'app' ? scope[name] : scope.resolveAsync(code.appTokens[name]));
    dispose = () => owner.dispose();
  });

  test('T | null gets the provider, or else null', () => {
    expect(app.nullable.db).toBe(app.db);
    expect([app.nullable.absent, app.nullable.later(), app.absent]).toEqual([null, null, null]);
    expect(app.nullable.either).toBeUndefined();
  });

  test('a provider that may give no value gives each consumer the absence that it accepts', () => {
    const { cache, tracer, optionalCache } = app.nullable;

    expect([cache, tracer, optionalCache]).toStrictEqual([null, null, undefined]);
  });

  test('a destructured parameter, a named type and an inline type get a dependency for each property', () => {
    const { destructured, named, inline } = app.objects;

    expect(destructured).toEqual({ db: app.db, retries: 3 });
    expect({ ...named }).toStrictEqual({
      db: app.db,
      clock: app.clock,
      absent: null,
      plugins: named.plugins,
    });
    expect(named.plugins).toEqual([]);
    expect([inline.db, inline.tracer, inline.nested.clock(), inline['two words']]).toEqual([
      app.db,
      undefined,
      app.clock,
      app.clock,
    ]);
  });

  test("a property keeps its alias through generics, intersections and the library's mapped types", () => {
    expect(app.objects.generic.db.name).toBe('replica');
  });

  test('a type that is provided itself is not built from its properties', () => {
    expect(app.objects.provided.db.name).toBe('settings');
  });

  test('a default value is only replaced if that loses nothing', () => {
    const { untouched, keepsValues, filled } = app.objects;

    expect([untouched, keepsValues]).toEqual([{ retries: 5 }, { retries: 5 }]);
    expect(filled.clock).toBe(app.clock);
  });

  test("a schema's inferred type is provided by the factory that gives that very type", () => {
    expect(app.properties.config).toEqual({ port: 8080, db: { url: 'postgres://' } });
  });

  test('an indexed type gets that property, as it is', () => {
    expect(app.properties).toMatchObject({ port: 8080, alias: 8080, url: 'postgres://' });
    expect([app.port, app.properties.pool === pool, app.properties.ready === ready]).toEqual([
      8080,
      true,
      true,
    ]);
  });

  test('Promise<T> gets a promise of the provided T', async () => {
    const { transaction, same } = app.request.deps;

    await expect(app.promises.client).resolves.toBeInstanceOf(code.Client);
    await expect(app.promises.db).resolves.toBe(app.db);
    await expect(transaction).resolves.toBe(same);
  });

  test('a type argument keeps its alias behind mixins, and in the type of a function', () => {
    expect(app.mixins.all.map(({ db }: Loaded) => db.name)).toEqual(Array(5).fill('replica'));
  });

  test('what is passed on as a property is not disposed, and the rest only once', async () => {
    await dispose();

    expect(pool[Symbol.dispose]).not.toHaveBeenCalled();
    expect(code.closed).toEqual(['replica', 'main']);
  });
});
