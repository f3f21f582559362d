import { Container } from 'tenon-di';
import { WIRING_TYPES, WiringProject, type Loaded } from './project';

const FILES = {
  'eu.ts': `
    export interface Tax { rate: number }
    export class Office implements Tax { rate = 19 }`,
  'us.ts': `
    export interface Tax { rate: number }
    export class Office implements Tax { rate = 7 }`,
  'barrel.ts': `
    export type { Tax as UsTax, Office as UsOffice } from './us.js';
    export type * from './eu.js';`,
  'clock.ts': 'export default class { now() { return 5; } }',
  'connect.ts': `
    export type Url = string;
    export interface Database { url: string }
    export default function connect(url: Url): Database { return { url }; }`,
  'billing.ts': `
    import type { Bind } from 'tenon-di/wiring';
    export interface Plugin { name: string }
    export class Invoices implements Plugin { name = 'invoices' }
    export class Refunds implements Plugin { name = 'refunds' }
    export type Billing = [Bind<Plugin, Invoices>, Bind<Plugin, Refunds>];
    export type Accounting = [...Billing];`,
  'wiring.ts': `${WIRING_TYPES}
    import type * as barrel from './barrel.js';
    import type { Accounting, Billing, Plugin } from './billing.js';
    import type Clock from './clock.js';
    import type connect from './connect.js';
    import type { Database, Url } from './connect.js';
    import type { Tax as Renamed } from './eu.js';
    import type { Tax } from './us.js';

    export class Taxes { constructor(readonly eu: Renamed, readonly us: Tax, readonly again: import('./us.js').Tax) {} }

    export interface User { id: 1 }
    export interface Order { id: 1 }
    export interface Table<T> { name: string; row?: T }
    export const users = (): Table<User> => ({ name: 'users' });
    export const orders = (): Table<Order> => ({ name: 'orders' });
    export class Repository<T> { constructor(readonly table: Table<T>) {} }
    abstract class Service<T> { constructor(readonly repository: Repository<T>) {} }
    abstract class Audited<U> extends Service<U> {}
    export class OrderService extends Audited<Order> {}
    export function describe<T>(table: Table<T>): Map<string, T[]> { return new Map([[table.name, []]]); }
    type Storage<T> = [Repository<T>, Factory<typeof describe<T>>];
    type Customer = User;
    type UserRepository = Repository<User>;
    export class Aliases { constructor(readonly outer: UserRepository, readonly inner: Repository<Customer>, readonly index: Map<string, Order[]>) {} }

    export type Port = number;
    export type Primary = Database;
    export class Pools {
      static url = 'primary';
      static primary(): Primary { return { url: this.url }; }
    }
    export class Server { constructor(readonly port: Port, readonly primary: Primary, readonly plain: Database, readonly clock: Clock) {} }

    export interface Unprovided { never: true }
    type Plugins = readonly Plugin[];
    export class Host {
      constructor(
        readonly plugins: Plugin[],
        readonly aliased: Plugins,
        readonly generic: ReadonlyArray<Plugin>,
        readonly none: Unprovided[],
        readonly later: () => Plugin[],
        readonly maybe: () => Unprovided | undefined,
      ) {}
    }
    export class Options {
      constructor(
        readonly union: Unprovided | undefined,
        readonly retries = 3,
        readonly clock?: Clock,
        readonly missing?: Unprovided,
        readonly label?: string,
      ) {}
    }

    export const createMetrics = () => ({ count: 0 });
    export const loadFlags = async () => ({ beta: true });
    export const createRegistry = () => new Set<Plugin>();
    export type Metrics = ReturnType<typeof createMetrics>;
    export class Inferred {
      constructor(readonly metrics: Metrics, readonly flags: Awaited<ReturnType<typeof loadFlags>>, readonly registry: Set<Plugin>) {}
    }

    interface Reader { read(): number }
    interface Writer { write(): void }
    export class Store implements Reader, Writer { read() { return 1; } write() {} }
    export namespace Mail { export class Outbox { constructor(readonly store: Store) {} } }

    const Stamped = <B extends new (...args: any[]) => object>(Base: B) => class extends Base { stamped = true; };
    export class Letter extends Stamped(Mail.Outbox) {}
    export class Cache extends Map<string, number> {}

    export class Queue<Name> { name?: Name }
    export class Workers {
      constructor(readonly mail: Queue<"mail">, readonly sms: Queue<'sms'>, readonly shaped: Queue<{ id: User, tags?: string[] }>) {}
    }

    export interface App extends Wiring {
      inputs: { url: Url; port: Port };
      providers: [
        Bind<barrel.Tax, barrel.Office>, Bind<barrel.UsTax, barrel.UsOffice>, Taxes,
        Factory<typeof users>, Factory<typeof orders>, ...Storage<User>, ...Storage<Order>, OrderService, Aliases,
        Factory<typeof connect>, Factory<typeof Pools.primary>, Clock, Server,
        ...Billing, ...Accounting, Host, Options,
        Factory<typeof createMetrics>, Factory<typeof loadFlags>, Factory<typeof createRegistry>, Inferred,
        Store, Bind<Reader, Store>, Bind<Writer, Store>, Mail.Outbox, Letter, Cache,
        Queue<'mail'>, Queue<'sms'>, Queue<{
          id: User // The layout does not count.
          tags?: string[]
        }>, Workers,
      ];
      exports: {
        taxes: Taxes; users: Repository<User>; orderService: OrderService; aliases: Aliases; server: Server;
        host: Host; plugins: Plugin[]; options: Options; inferred: Inferred; reader: Reader; writer: Writer;
        outbox: Mail.Outbox; letter: Letter; cache: Cache; workers: Workers; absent?: Unprovided;
      };
    }`,
};

const INPUTS = { url: 'postgres://', port: 80 };

describe.each(['app', 'module'])('--as %s', (output) => {
  let app: Loaded;

  beforeAll(async () => {
    const project = new WiringProject(FILES);
    project.write('tsconfig.json', project.read('tsconfig.json').replace('"declaration":true,', ''));
    const { createApp, appModule, appTokens } = project.build('--as', output);
    if (output === 'app') return void (app = await createApp(INPUTS));
    const container = new Container({ defaultScope: 'transient' });
    container.loadModule(appModule(INPUTS));
    container.validate();
    await container.resolveSingletons();
    app = Object.fromEntries(
      Object.keys(appTokens).map((name) => [name, container.resolve(appTokens[name])]),
    );
  });

  test('two interfaces or classes with one name differ, and a re-export or renamed import is the same type', () => {
    expect([app.taxes.eu.rate, app.taxes.us.rate]).toEqual([19, 7]);
    expect(app.taxes.again).toBe(app.taxes.us);
  });

  test('type arguments tell providers apart, also through inherited constructors and generic tuples', () => {
    expect(app.users.table.name).toBe('users');
    expect(app.orderService.repository.table.name).toBe('orders');
    expect([...app.aliases.index.keys()]).toEqual(['orders']);
  });

  test('literals and object types can be type arguments', () => {
    expect(new Set(Object.values(app.workers)).size).toBe(3);
  });

  test('an alias that is provided is a type of its own', () => {
    expect(app.server).toMatchObject({
      port: 80,
      primary: { url: 'primary' },
      plain: { url: 'postgres://' },
    });
  });

  test('an alias that is not provided stands for its type', () => {
    expect(app.aliases.outer).toBe(app.users);
    expect(app.aliases.inner).toBe(app.users);
  });

  test('a default export needs no name', () => {
    expect(app.server.clock.now()).toBe(5);
  });

  test('an array gets every provider in order, and a tuple that is spread twice counts once', () => {
    const { plugins, aliased, generic, later, none } = app.host;

    expect(plugins).toMatchObject([{ name: 'invoices' }, { name: 'refunds' }]);
    for (const other of [aliased, generic, later(), app.plugins])
      expect(other.map((plugin: unknown) => plugins.indexOf(plugin))).toEqual([0, 1]);
    expect(none).toEqual([]);
  });

  test('an optional dependency may go unprovided, and keeps its default', () => {
    expect({ ...app.options }).toEqual({ retries: 3, clock: app.server.clock });
    expect([app.host.maybe(), app.absent]).toEqual([undefined, undefined]);
  });

  test('a factory with no return type provides what the compiler infers', () => {
    expect({ ...app.inferred }).toEqual({
      metrics: { count: 0 },
      flags: { beta: true },
      registry: new Set(),
    });
  });

  test('a Bind shares the instance of a class that is listed too', () => {
    expect(app.reader).toBe(app.outbox.store);
    expect(app.writer).toBe(app.outbox.store);
  });

  test('a constructor may come from a mixin or from the standard library', () => {
    expect(app.letter.store).toBe(app.outbox.store);
    expect([app.letter.stamped, app.cache.size]).toEqual([true, 0]);
  });
});
