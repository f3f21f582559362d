import { createServer } from 'node:http';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';

const WIRING = `${WIRING_TYPES}
  import { BindingScope, Injectable, PostConstruct, PreDestroy } from 'tenon-di/decorators';

  /** Each instance tells the test of its life, and the test may delay or fail any step. */
  export type Probe = (event: string) => void | Promise<void>;
  class Probed {
    constructor(readonly probe: Probe) { void probe('new ' + this.constructor.name); }
    async [Symbol.asyncDispose]() { await this.probe('close ' + this.constructor.name); }
  }
  const opened = async <T extends Probed>(value: T) => (await value.probe('open ' + value.constructor.name), value);

  export interface User { name: string }
  export interface Mailer { probe: Probe }
  export class Smtp extends Probed {}
  export class Orders extends Probed { constructor(probe: Probe, readonly mailer: Mailer, readonly stamp: Stamp) { super(probe); } }
  export class Stamp extends Probed {}
  export class Cart extends Probed { constructor(probe: Probe, readonly user: User, readonly orders: Orders) { super(probe); } }
  export class Controller { constructor(readonly cart: Cart, readonly stamp: Stamp, readonly mailer: Mailer, readonly next: () => Stamp) {} }
  export interface Shop extends Wiring {
    inputs: { probe: Probe };
    scopeInputs: { user: User };
    providers: [Orders, Bind<Mailer, Smtp>, Transient<Stamp>, PerRequest<Cart>, PerRequest<Controller>];
    exports: { orders: Orders; mailer: Mailer; stamp: Stamp; cart: Cart; controller: Controller };
  }

  export class Database extends Probed {}
  export class Cache extends Probed {}
  export class Schema extends Probed { constructor(probe: Probe, readonly database: Database) { super(probe); } }
  export class Search extends Probed {}
  export class Transaction extends Probed {}
  export class Checkout { constructor(readonly transaction: Transaction) {} }
  export const connect = (probe: Probe) => opened(new Database(probe));
  export const warm = (probe: Probe): Cache | Promise<Cache> => opened(new Cache(probe));
  export const index = (probe: Probe, _schema: Schema) => opened(new Search(probe));
  export const begin = (probe: Probe, _database: Database) => opened(new Transaction(probe));
  export interface Slow extends Wiring {
    inputs: { probe: Probe };
    providers: [Factory<typeof connect>, Factory<typeof warm>, Schema, Factory<typeof index>, PerRequest<Factory<typeof begin>>, PerRequest<Checkout>];
    exports: { database: Database; checkout: Checkout };
  }

  export class Outbox extends Probed { constructor(probe: Probe, readonly journal: () => Journal, readonly stamp: () => Stamp) { super(probe); } }
  export class Journal extends Probed {}
  export class Hen { constructor(readonly egg: () => Egg) {} }
  export class Egg { constructor(readonly hen: Hen) {} }
  export class Audit extends Probed { constructor(probe: Probe, readonly trail: () => Trail) { super(probe); } }
  export class Trail extends Probed {}
  export interface Getters extends Wiring {
    inputs: { probe: Probe };
    providers: [Outbox, Journal, Transient<Stamp>, Hen, Egg, PerRequest<Audit>, PerRequest<Trail>];
    exports: { outbox: Outbox; hen: Hen; audit: Audit };
  }

  class Base {
    constructor(readonly probe: Probe) {}
    @PostConstruct() protected prepare() { void this.probe('prepare'); }
    @PreDestroy() protected release() { void this.probe('release'); }
  }
  @Injectable()
  export class Pool extends Base {
    @PostConstruct() async fill(journal: Journal) { await this.probe('fill ' + journal.constructor.name); }
    @PreDestroy() drain() { return this.probe('drain'); }
    [Symbol.dispose]() { void this.probe('never, as @PreDestroy comes first'); }
  }
  @Injectable({ scope: BindingScope.Request, deps: [Pool] })
  export class Session { constructor(readonly pool: Pool) {} }
  @Injectable({ scope: 'transient' })
  export class Ticket {}
  export interface Decorated extends Wiring {
    inputs: { probe: Probe };
    providers: [Journal];
    exports: { session: Session; ticket: Ticket };
  }

  export type Given = AsyncDisposable;
  export type Passed = object;
  export type PassedAgain = object;
  export type Hidden = object;
  export type Nothing = object | undefined;
  export interface Output { write(text: string): unknown }
  export interface Listener { listen(): unknown }
  export interface Outside { output: Output; listener: Listener }
  export const pass = (given: Given): Passed => given;
  export const passAgain = (journal: Journal): PassedAgain => journal;
  export const hide = (probe: Probe): Hidden => new Trail(probe);
  export const nothing = (probe: Probe): Nothing => void probe('nothing');
  export const output = (outside: Outside): Output => outside.output;
  export const listener = (outside: Outside): Listener => outside.listener;
  export interface Factories extends Wiring {
    inputs: { probe: Probe; given: Given; outside: Outside };
    providers: [
      Journal, Factory<typeof pass>, Factory<typeof hide>, Factory<typeof output>, Factory<typeof listener>,
      PerRequest<Factory<typeof passAgain>>, PerRequest<Factory<typeof nothing>>,
    ];
    exports: { again: PassedAgain; nothing: Nothing };
  }

  export class Form { constructor(probe: Probe) { void probe('new Form'); } }
  export class Preview { constructor(readonly form: Form, readonly trail: Trail) {} }
  export class Page { constructor(probe: Probe, readonly form: Form, readonly preview: Preview) { void probe('new Page'); } }
  export interface Pages extends Wiring {
    inputs: { probe: Probe };
    providers: [PerRequest<Page>, PerRequest<Preview>, PerRequest<Form>, PerRequest<Trail>];
    exports: { page: Page };
  }

  export interface Empty extends Wiring {}`;

let project: WiringProject;
let wiring: Loaded;
let events: string[];
let steps: Record<string, () => unknown>;
const probe = (event: string) => (events.push(event), steps[event]?.());
const closed = () => events.filter((event) => event.startsWith('close ')).map((event) => event.slice(6));
const user = { name: 'Ada' };

function fail(): never {
  throw new Error('refused');
}

/** Holds up a step until `open` is called. `reached` settles when the step has begun. */
function gate(event: string) {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  const reached = new Promise<void>((resolve) => (steps[event] = () => (resolve(), opened)));
  return { open, reached };
}

beforeAll(() => {
  project = new WiringProject({ 'wiring.ts': WIRING }, { ...STRICT, declaration: false });
  wiring = project.build();
});
beforeEach(() => {
  events = [];
  steps = {};
});

test('the output imports nothing from Tenon', () => {
  expect(project.read('wiring.gen.ts').match(/from '.*'/g)).toEqual(["from './wiring.js'"]);
});

test('a wiring may be empty', async () => {
  await using app = wiring.createEmpty();

  await expect(app.createScope().dispose()).resolves.toBeUndefined();
});

describe('lifetimes', () => {
  test('singletons are built at once, with no promise if none is async', () => {
    const shop = wiring.createShop({ probe });

    expect([...events].sort()).toEqual(['new Orders', 'new Smtp', 'new Stamp']);
    expect(shop.orders.mailer).toBe(shop.mailer);
  });

  test("a scope's exports are built on first use, once for each scope", () => {
    const shop = wiring.createShop({ probe });
    const [ada, bo] = [shop.createScope({ user }), shop.createScope({ user: { name: 'Bo' } })];
    expect(events).not.toContain('new Cart');

    expect(ada.controller.cart).toBe(ada.cart);
    expect([ada.cart.user.name, bo.cart.user.name]).toEqual(['Ada', 'Bo']);
    expect(bo.cart.orders).toBe(ada.orders);
    expect(shop.cart).toBeUndefined();
  });

  test('an export that failed is tried again, with the disposable instances that were already built', () => {
    const scope = wiring.createPages({ probe }).createScope();
    steps['new Page'] = fail;
    expect(() => scope.page).toThrow('refused');

    steps = {};
    expect(scope.page.preview.form).toBe(scope.page.form);
    expect(events.filter((event) => event === 'new Trail')).toHaveLength(1);
  });

  test('a transient is new at each use, and is disposed with what it was made for', async () => {
    const shop = wiring.createShop({ probe });
    const scope = shop.createScope({ user });
    const stamps = [
      shop.orders.stamp,
      shop.stamp,
      shop.stamp,
      scope.stamp,
      scope.controller.stamp,
      scope.controller.next(),
    ];
    expect(new Set(stamps).size).toBe(6);

    await scope.dispose();
    expect(closed().sort()).toEqual(['Cart', 'Stamp', 'Stamp', 'Stamp']);
    events = [];
    await shop.dispose();
    expect(closed().sort()).toEqual(['Orders', 'Smtp', 'Stamp']);
  });
});

describe('an override', () => {
  test('replaces an export everywhere, and is neither built nor disposed', async () => {
    const mailer = { [Symbol.asyncDispose]: () => probe('close fake') };
    const shop = wiring.createShop({ probe }, { mailer });

    for (const each of [shop.mailer, shop.orders.mailer, shop.createScope({ user }).controller.mailer])
      expect(each).toBe(mailer);
    await shop.dispose();
    expect(events.join()).not.toMatch(/Smtp|fake/);
  });

  test('may replace a request-scoped, transient or async export', async () => {
    const [cart, stamp, database] = [{}, {}, {}];
    const { controller } = wiring.createShop({ probe }, { cart, stamp }).createScope({ user });
    const slow = await wiring.createSlow({ probe }, { database });

    expect([controller.cart === cart, controller.stamp === stamp, slow.database === database]).toEqual([
      true,
      true,
      true,
    ]);
    expect(events.join()).not.toMatch(/Cart|Stamp|Database/);
  });
});

describe('async providers', () => {
  test('start concurrently, each as soon as its own dependencies are ready', async () => {
    const [database, cache, search] = ['Database', 'Cache', 'Search'].map((name) => gate(`open ${name}`));
    const starting = wiring.createSlow({ probe });
    await Promise.all([database.reached, cache.reached]);
    expect(events).not.toContain('new Schema');

    database.open();
    await search.reached;
    search.open();
    cache.open();
    expect((await starting).database).toBeInstanceOf(wiring.Database);
  });

  test('that fail at start-up wait for the others, dispose what was built and give their own error', async () => {
    steps['open Cache'] = fail;
    const database = gate('open Database');
    const starting = wiring.createSlow({ probe });
    await database.reached;
    await new Promise(setImmediate);
    database.open();

    await expect(starting).rejects.toThrow('refused');
    expect(closed()).toEqual(['Search', 'Schema', 'Database']);
  });

  test('in a scope make the export a promise, which callers share and a failure does not spoil', async () => {
    const scope = (await wiring.createSlow({ probe })).createScope();
    steps['open Transaction'] = fail;
    await expect(scope.checkout).rejects.toThrow('refused');

    steps = {};
    const [first, second] = await Promise.all([scope.checkout, scope.checkout]);
    expect(first).toBe(second);
    expect(first.transaction).toBeInstanceOf(wiring.Transaction);
  });

  test('that are under way are waited for and disposed', async () => {
    const app = await wiring.createSlow({ probe });
    const transaction = gate('open Transaction');
    const checkout = app.createScope().checkout;
    const disposal = app.dispose();
    await new Promise(setImmediate);
    expect(closed()).toEqual([]);

    transaction.open();
    await Promise.all([checkout, disposal]);
    expect(closed()[0]).toBe('Transaction');
  });
});

describe('disposal', () => {
  test('closes open scopes first, the newest first, and then consumers before what they use', async () => {
    const shop = wiring.createShop({ probe });
    const scopes = ['a', 'b', 'c', 'd'].map((name) => shop.createScope({ user: { name } }));
    for (const { cart } of scopes) cart.probe = () => probe(`close ${cart.user.name}`);
    await scopes[1].dispose();
    await shop[Symbol.asyncDispose]();

    expect(closed().slice(0, 5)).toEqual(['b', 'd', 'c', 'a', 'Orders']);
  });

  test('awaits each disposer, and a second call waits for the first', async () => {
    const shop = wiring.createShop({ probe });
    const orders = gate('close Orders');
    const calls = [shop.dispose(), shop.dispose().then(() => events.push('second'))];
    await new Promise(setImmediate);
    expect(events.at(-1)).toBe('close Orders');

    orders.open();
    await Promise.all(calls);
    expect([closed().length, events.at(-1)]).toEqual([3, 'second']);
  });

  test('runs every disposer, and reports the failures together', async () => {
    steps = { 'close Cart': fail, 'close Orders': fail };
    const shop = wiring.createShop({ probe });
    void shop.createScope({ user }).cart;

    await expect(shop.dispose()).rejects.toMatchObject({
      code: 'DISPOSAL_FAILED',
      errors: [new Error('refused'), new Error('refused')],
    });
    expect(closed()).toHaveLength(4);
    await expect(shop.dispose()).resolves.toBeUndefined();
  });

  test('follows a sync start-up that fails half-way, whose own error is the one thrown', async () => {
    const logged = new Promise((resolve) => jest.spyOn(console, 'error').mockImplementationOnce(resolve));
    steps = { 'new Orders': fail, 'close Smtp': () => Promise.reject(new Error('stuck')) };

    expect(() => wiring.createShop({ probe })).toThrow('refused');
    expect(await logged).toMatchObject({ code: 'DISPOSAL_FAILED' });
    expect(closed().sort()).toEqual(['Smtp', 'Stamp']);
  });

  test('ends the use of scopes and getters', async () => {
    const shop = wiring.createShop({ probe });
    const [ended, open] = [shop.createScope({ user }), shop.createScope({ user })];
    const { next } = ended.controller;
    const disposed = expect.objectContaining({ code: 'DISPOSED' });
    await ended.dispose();
    expect(() => ended.cart).toThrow(disposed);
    expect(next).toThrow(disposed);

    await shop.dispose();
    expect(() => open.cart).toThrow(disposed);
    expect(() => shop.createScope({ user })).toThrow(disposed);
  });

  test('ends the use of a scope that owns nothing', async () => {
    const app = await wiring.createDecorated({ probe });
    const [ended, open] = [app.createScope(), app.createScope()];
    const disposed = expect.objectContaining({ code: 'DISPOSED' });
    await ended.dispose();
    expect(() => ended.session).toThrow(disposed);
    expect(open.session).toBeInstanceOf(wiring.Session);

    await app.dispose();
    expect(() => open.session).toThrow(disposed);
  });

  test("takes a factory's result as it is at run time, unless the factory only passed it on", async () => {
    const given = { [Symbol.asyncDispose]: () => probe('close given') };
    const stdout = jest
      .spyOn(process.stdout as unknown as AsyncDisposable, Symbol.asyncDispose)
      .mockResolvedValue();
    // Disposing a server that does not listen fails with ERR_SERVER_NOT_RUNNING.
    const app = wiring.createFactories({
      probe,
      given,
      outside: { output: process.stdout, listener: createServer() },
    });
    const scope = app.createScope();
    expect(scope.again).toBeInstanceOf(wiring.Journal);
    await scope.dispose();
    expect(closed()).toEqual([]);

    await app.dispose();
    expect(closed()).toEqual(['Trail', 'Journal']);
    expect(stdout).not.toHaveBeenCalled();
    stdout.mockRestore();
  });
});

test('a factory may give a proxy that refuses unknown keys, as validated settings often are', () => {
  const given = new Proxy({}, { get: fail });

  expect(() => wiring.createFactories({ probe, given, outside: {} })).not.toThrow();
});

test('a request-scoped factory that gives undefined runs once', () => {
  const scope = wiring.createFactories({ probe, given: {}, outside: {} }).createScope();

  expect([scope.nothing, scope.nothing]).toEqual([undefined, undefined]);
  expect(events.filter((event) => event === 'nothing')).toHaveLength(1);
});

describe('a getter', () => {
  test('breaks a cycle', () => {
    const { hen } = wiring.createGetters({ probe });

    expect(hen.egg().hen).toBe(hen);
  });

  test('keeps what it gives open until its consumer has closed, even if that is newer', async () => {
    const app = wiring.createGetters({ probe });
    app.createScope().audit.trail();
    expect(events.slice(-2)).toEqual(['new Audit', 'new Trail']);
    await app.dispose();

    expect(closed()).toEqual(['Audit', 'Trail', 'Outbox', 'Journal']);
  });

  test("of a singleton gives transients that are the caller's", async () => {
    const app = wiring.createGetters({ probe });

    expect(app.outbox.stamp()).not.toBe(app.outbox.stamp());
    await app.dispose();
    expect(closed()).not.toContain('Stamp');
  });
});

describe('an @Injectable class', () => {
  test('need not be listed, and keeps its scope', async () => {
    const app = await wiring.createDecorated({ probe });
    const [one, other] = [app.createScope(), app.createScope()];

    expect([one.session === one.session, one.session === other.session]).toEqual([true, false]);
    expect(one.session.pool).toBe(other.session.pool);
    expect(app.ticket).not.toBe(app.ticket);
  });

  test('runs its hooks: @PostConstruct base first, and @PreDestroy subclass first', async () => {
    await (await wiring.createDecorated({ probe })).dispose();

    expect(events).toEqual(['new Journal', 'prepare', 'fill Journal', 'drain', 'release', 'close Journal']);
  });

  test('whose hook fails is not disposed, but its dependencies are', async () => {
    steps['fill Journal'] = fail;

    await expect(wiring.createDecorated({ probe })).rejects.toThrow('refused');
    expect(events.slice(3)).toEqual(['close Journal']);
  });
});
