import { Container, Inject, Injectable, InjectionToken, type ValidationError } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { layer } from 'tenon-di/typed';
import { errorOf, rejectionOf } from '../support/helpers';

class Db {
  constructor(readonly url: string) {}
}
class Orders {
  constructor(readonly db: Db) {}
}

const at = (url: string) => layer().value('url', url);
const database = layer<{ url: string }>().class('db', Db, ['url']);
const data = database.class('orders', Orders, ['db']);
const userOfDb = <K extends string>(key: K) => layer<{ db: Db }>().class(key, Orders, ['db']);

describe('a layer', () => {
  test('builds a real container from values, classes and factories', () => {
    const app = at('pg://a')
      .value('port', 5)
      .class('db', Db, ['url'])
      .factory('address', ['db', 'port'], (db, port) => `${db.url}:${port}`)
      .build();

    expect(app).toBeInstanceOf(Container);
    expect(app.resolve('db')).toBeInstanceOf(Db);
    expect(app.resolve('db')).toBe(app.resolve('db'));
    expect(app.resolve('address')).toBe('pg://a:5');
  });

  test('is immutable', () => {
    const base = at('a');
    base.value('url', 'b');
    base.value('extra', 1);
    base.merge(at('c'));
    data.provide(base);
    data.provideMerge(base);

    expect(base.build().resolve('url')).toBe('a');
    expect(base.build().isBound('extra')).toBe(false);
    expect(data.provide(at('z')).build().resolve('db').url).toBe('z');
  });

  test('keeps its own copy of deps and options', () => {
    const deps: ['url'] = ['url'];
    const options: { scope?: 'transient' } = {};
    const made = at('a').class('db', Db, deps, options);
    deps.pop();
    options.scope = 'transient';

    const app = made.build();
    expect(app.resolve('db').url).toBe('a');
    expect(app.resolve('db')).toBe(app.resolve('db'));
  });

  test('constructs nothing until asked, and gives each container its own instances', () => {
    let made = 0;
    const counter = layer().factory('n', [], () => ++made);
    const [one, two] = [counter.build(), counter.build()];

    expect(made).toBe(0);
    expect([one.resolve('n'), two.resolve('n'), one.resolve('n')]).toEqual([1, 2, 1]);
  });

  test.each(['__proto__', 'constructor', 'then', ''])('takes %j as a key like any other', (key) => {
    const app = layer<Record<string, number>>()
      .factory('out', [key], (n) => n + 1)
      .provideMerge(layer().value(key, 1))
      .toModule();
    const container = new Container();
    container.loadModule(app);

    expect([container.resolve(key), container.resolve('out')]).toEqual([1, 2]);
  });

  test("takes a key's scope from its options, else from the class, else from build()", () => {
    @Injectable({ scope: 'singleton' })
    class Own {}
    const app = layer()
      .class('option', Own, [], { scope: 'transient' })
      .class('class', Own)
      .factory('container', [], () => ({}))
      .factory('pinned', [], () => ({}), { scope: 'singleton' })
      .build({ defaultScope: 'transient' });

    const keys = ['option', 'class', 'container', 'pinned'] as const;
    expect(keys.filter((key) => app.resolve(key) === app.resolve(key))).toEqual(['class', 'pinned']);
  });
});

describe('provide', () => {
  test("keeps the provider's keys private at run time", () => {
    const app: Container = data.provide(at('a')).build();

    expect(app.resolve<Db>('db').url).toBe('a');
    expect(app.isBound('url')).toBe(false);
    expect(errorOf(() => app.resolve('url')).code).toBe('MISSING_BINDING');
  });

  test('lets two layers each have their own key of one name, beside a public one', () => {
    const cache = layer<{ url: string }>().class('cache', Db, ['url']);
    const app = data
      .provide(at('pg'))
      .merge(cache.provide(at('redis')))
      .merge(at('public'))
      .build();

    expect([app.resolve('db').url, app.resolve('cache').url, app.resolve('url')]).toEqual([
      'pg',
      'redis',
      'public',
    ]);
  });

  test('puts a private key out of reach of a later binding', () => {
    const child: Container = data.provide(at('a')).build().createChildContainer({ isolate: true });
    child.bind('url').toValue('b');

    expect(child.resolve<Db>('db').url).toBe('a');
  });

  test('names a private key in errors', () => {
    const broken = layer().factory('url', [], (): string => {
      throw new Error('no settings');
    });

    expect(errorOf(() => data.provide(broken).build().resolve('orders'))).toMatchObject({
      code: 'CREATION_FAILED',
      path: ['orders', 'db', 'url'],
    });
  });

  test("passes the provider's requirements, and those it does not meet, to the next provider", () => {
    const fromHost = layer<{ host: string }>().factory('url', ['host'], (host) => `pg://${host}`);
    const app = layer<{ url: string; port: number }>()
      .factory('address', ['url', 'port'], (url, port) => `${url}:${port}`)
      .provide(fromHost)
      .provide(at('too late').value('host', 'h').value('port', 1))
      .build();

    expect(app.resolve('address')).toBe('pg://h:1');
  });

  test("does not replace the layer's own key", () => {
    expect(at('own').class('db', Db, ['url']).provide(at('other')).build().resolve('db').url).toBe('own');
  });

  test('lets a layer wrap the key that it requires', () => {
    const exclaim = layer<{ url: string }>().factory('url', ['url'], (url) => `${url}!`);

    expect(exclaim.provide(exclaim).provide(at('a')).build().resolve('url')).toBe('a!!');
    expect(exclaim.provideMerge(exclaim).provideMerge(at('a')).build().resolve('url')).toBe('a!!');
  });

  test('leaves out a private key that nothing uses', async () => {
    const app = database.provide(at('a').class('unused', Db, ['url'])).build();

    expect((await app.resolveSingletons()).map(({ name }) => name)).toEqual(['db']);
  });
});

describe('provideMerge', () => {
  test("exposes the provider's keys, with the instances that the layer was given", () => {
    const app = userOfDb('orders')
      .provideMerge(database.provide(at('a')))
      .build();

    expect(app.resolve('orders').db).toBe(app.resolve('db'));
    expect(app.isBound('url')).toBe(false);
  });

  test('leaves the exposed keys open to a later key', () => {
    expect(data.provideMerge(at('a')).merge(at('b')).build().resolve('db').url).toBe('b');
  });

  test("keeps the provider's key private where the layer has one of that name", () => {
    const app = layer()
      .value('url', 7)
      .provideMerge(at('a').class('db', Db, ['url']))
      .build();

    expect([app.resolve('url'), app.resolve('db').url]).toEqual([7, 'a']);
  });
});

describe('merge', () => {
  test('joins two layers and their requirements', () => {
    const server = layer<{ port: number }>().factory('address', ['port'], (port) => `:${port}`);
    const app = data.merge(server).provide(at('a').value('port', 1)).build();

    expect([app.resolve('db').url, app.resolve('address')]).toEqual(['a', ':1']);
  });

  test("does not meet one side's requirement with the other's key", () => {
    expect(data.merge(at('merged')).provide(at('provided')).build().resolve('db').url).toBe('provided');
  });

  test('lets the later key win, for earlier consumers too, and never builds the earlier one', async () => {
    const fake = new Db('fake');
    const real = data.provide(at('real'));

    for (const app of [real.merge(layer().value('db', fake)).build(), real.value('db', fake).build()]) {
      expect((await app.resolveSingletons()).map(({ name }) => name)).toEqual(['orders']);
      expect(app.resolve('orders').db).toBe(fake);
      expect(app.resolveAll('db')).toEqual([fake]);
    }
  });

  test('reports a later key that depends on itself as a cycle, also when it is private', () => {
    const loop = at('a').factory('url', ['url'], (url) => url);

    expect(errorOf(() => loop.build().resolve('url')).code).toBe('CIRCULAR_DEPENDENCY');
    expect(errorOf(() => database.provide(loop).build().resolve('db'))).toMatchObject({
      code: 'CIRCULAR_DEPENDENCY',
      path: ['db', 'url', 'url'],
    });
  });
});

describe('a layer that is used twice', () => {
  const config = at('a');
  const [left, right] = [userOfDb('left'), userOfDb('right')];

  test('gives both sides of a diamond one instance, however it got to them', () => {
    const app = left
      .provide(database.provide(config))
      .merge(right.provide(database.value('extra', 1)).provide(config))
      .build();

    expect(app.resolve('left').db).toBe(app.resolve('right').db);
  });

  test('gives each side its own instance when their dependencies differ', () => {
    const app = left
      .provide(database.provide(config))
      .merge(right.provide(database.provide(at('b'))))
      .build();

    expect([app.resolve('left').db.url, app.resolve('right').db.url]).toEqual(['a', 'b']);
  });

  test('is one binding when it is both provided and public', () => {
    const shared = data.provide(config);
    const app = layer<{ orders: Orders }>()
      .factory('seen', ['orders'], (orders) => orders)
      .provide(shared)
      .merge(shared)
      .build();

    expect(app.resolve('seen')).toBe(app.resolve('orders'));
  });

  test('stays with the side that it was provided to when a later key replaces the public one', () => {
    const shared = database.provide(config);
    const app = left.provide(shared).merge(shared).value('db', new Db('later')).build();

    expect([app.resolve('left').db.url, app.resolve('db').url]).toEqual(['a', 'later']);
  });

  test('makes each binding once in a stack of 60 diamonds', async () => {
    const side = <K extends string>(key: K) => layer<{ n: number }>().factory(key, ['n'], (n) => n);
    let stack = layer().value('n', 1);
    for (let i = 0; i < 60; i++) {
      stack = layer<{ a: number; b: number }>()
        .factory('n', ['a', 'b'], (a, b) => a + b)
        .provide(side('a').provide(stack).merge(side('b').provide(stack)));
    }
    const app = stack.build();

    expect(await app.resolveSingletons()).toHaveLength(180);
    expect(app.resolve('n')).toBe(2 ** 60);
  });
});

describe('the container that a layer builds', () => {
  test('awaits async factories, private ones too', async () => {
    const app = data.provide(layer().asyncFactory('url', [], async () => 'late')).build();

    expect(errorOf(() => app.resolve('orders')).code).toBe('ASYNC_DEPENDENCY');
    expect((await app.resolveAsync('orders')).db.url).toBe('late');
    expect(app.resolve('db').url).toBe('late');
  });

  test('disposes consumers before what they use, private keys and values included', async () => {
    const closed: string[] = [];
    const app = layer<{ url: string }>()
      .asyncFactory('db', ['url'], async (url) => new Db(url), {
        dispose: (db) => closed.push(`db ${db.url}`),
      })
      .class('orders', Orders, ['db'], { dispose: async () => closed.push('orders') })
      .provide(layer().value('url', 'a', { dispose: (url) => closed.push(url) }))
      .build();
    await app.resolveAsync('orders');
    await app.dispose();

    expect(closed).toEqual(['orders', 'db a', 'a']);
    expect((await rejectionOf(app.resolveAsync('db'))).code).toBe('DISPOSED');
  });

  test('has children that override a key and leave the parent alone', () => {
    const app = data.provideMerge(at('real')).build();
    const child = app.createChildContainer({ isolate: ['db', 'orders'] });
    child.bind('url').toValue('fake');

    expect([child.resolve('orders').db.url, app.resolve('orders').db.url]).toEqual(['fake', 'real']);
  });

  test('can have a parent, and other tokens beside its keys', () => {
    const LIMIT = new InjectionToken<number>('Limit');
    const parent = new Container();
    parent.bind(LIMIT).toValue(3);

    expect(at('a').build({ parent }).resolve(LIMIT)).toBe(3);
  });

  describe('with request-scoped keys', () => {
    const session = layer().scopeValue<'url', string>('url');

    test('gives each scope its own value and instances, and disposes them with it', async () => {
      const closed: string[] = [];
      const app = layer<{ url: string }>()
        .class('db', Db, ['url'], { scope: 'request', dispose: (db) => closed.push(db.url) })
        .provideMerge(session)
        .build();
      const scope = app.createScope().provide('url', 'one');

      expect(scope.resolve('db')).toBe(scope.resolve('db'));
      await runInScope(app, (job) => job.provide('url', 'two').resolve('db'));
      await scope.dispose();
      expect(closed).toEqual(['two', 'one']);
      expect(errorOf(() => app.resolve('db')).code).toBe('NO_SCOPE');
    });

    test('fails validation when a singleton would keep one', () => {
      const { problems } = errorOf<ValidationError>(() => database.provideMerge(session).build().validate());

      expect(problems).toMatchObject([{ code: 'CAPTIVE_DEPENDENCY', path: ['db', 'url'] }]);
    });

    test('is refused when a scope value is private, since nothing could fill it', () => {
      expect(errorOf(() => database.provide(session).build())).toMatchObject({
        code: 'INVALID_BINDING',
        message: expect.stringMatching(/url is private.*provideMerge/s),
      });
    });
  });

  test('leaves no factory unchecked by validate', () => {
    const app = data.provide(layer().factory('url', [], () => 'a')).build();

    expect(app.validate()).toEqual({ unchecked: [] });
  });
});

describe('toModule', () => {
  test('lets decorated classes inject the keys', () => {
    @Injectable()
    class Report {
      constructor(@Inject('db') readonly db: Db) {}
    }
    const container = new Container();
    container.loadModule(data.provide(at('a')).toModule());

    expect(container.resolve(Report).db).toBe(container.resolve('db'));
  });

  test('takes what is still required from the container, where validate looks for it', () => {
    const container = new Container();
    container.loadModule(userOfDb('orders').provide(database).toModule());

    expect(errorOf<ValidationError>(() => container.validate()).problems).toMatchObject([
      { code: 'MISSING_BINDING', path: ['orders', 'db', 'url'] },
    ]);
    container.bind('url').toValue('outside');
    expect(container.resolve<Orders>('orders').db.url).toBe('outside');
  });

  test('is loaded once per container', () => {
    const whole = data.provide(at('a'));
    const container = new Container();
    container.loadModule(whole.toModule());
    const db = container.resolve('db');
    container.loadModule(whole.toModule());

    expect(container.resolve('db')).toBe(db);
  });

  test('keeps the private keys of two modules apart', () => {
    const shared = database.provide(at('a'));
    const container = new Container();
    container.loadModules(['left', 'right'].map((key) => userOfDb(key).provide(shared).toModule()));

    expect(container.resolve<Orders>('left').db).not.toBe(container.resolve<Orders>('right').db);
  });
});

describe('misuse from JavaScript', () => {
  const bad = (value: unknown) => value as never;

  test.each([
    ['a string as the key', () => layer().value(bad(Symbol()), 1)],
    ['a class', () => layer().class('a', bad(undefined))],
    [
      'a class',
      () =>
        layer()
          .class(
            'a',
            bad(async () => {}),
          )
          .build(),
    ],
    ['a function', () => layer().factory('a', [], bad(1))],
    [
      'an array of keys',
      () =>
        layer().asyncFactory(
          'a',
          bad(async () => {}),
          bad(undefined),
        ),
    ],
    ['Entry 2 of deps', () => at('a').class('db', Db, bad(['url', Db]))],
    ['an object as options', () => layer().class('a', Object, [], bad('transient'))],
    ["must be 'singleton'", () => layer().class('a', Object, [], { scope: bad('forever') })],
    ['dispose option', () => layer().value('a', 1, { dispose: bad('close') })],
    [
      'creates nothing',
      () =>
        layer()
          .value('a', 1, bad({ scope: 'transient' }))
          .build(),
    ],
    ['merge() needs a layer', () => layer().merge(bad(undefined))],
    ['provide() needs a layer', () => layer().provide(bad(at('a').toModule()))],
    ['provideMerge() needs a layer', () => layer().provideMerge(bad(at('a').build()))],
  ])('is refused: %s', (words, misuse) => {
    expect(errorOf(misuse)).toMatchObject({
      code: 'INVALID_BINDING',
      message: expect.stringContaining(words),
    });
  });
});
