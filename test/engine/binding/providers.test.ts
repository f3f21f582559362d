import { runInNewContext } from 'node:vm';
import { Container, Inject, Injectable, InjectionToken, PostConstruct } from 'tenon-di';
import { errorOf, rejectionOf } from '../../support/helpers';
import { routes } from '../../support/routes';

@Injectable()
class Database {}

abstract class Mailer {}

let container: Container;

beforeEach(() => {
  container = new Container();
});

describe('toSelf and toClass', () => {
  @Injectable()
  class SmtpMailer extends Mailer {
    @Inject() db!: Database;
    started = false;
    constructor(@Inject('host') readonly host: string) {
      super();
    }
    @PostConstruct() start() {
      this.started = true;
    }
  }
  const mailerAt = (host: string) => ({ host, db: expect.any(Database), started: true });

  beforeEach(() => {
    container.bind('host').toValue('smtp');
    container.bind('backup').toValue('backup smtp');
  });

  test.each(routes)('construct, inject and start the class, %s', async (_, ask) => {
    container.bind(Mailer).toClass(SmtpMailer);
    const { value } = await ask(container, Mailer);

    expect(value).toBeInstanceOf(SmtpMailer);
    expect(value).toEqual(mailerAt('smtp'));
  });

  test('make an instance for each binding of one class', () => {
    container.bind(Mailer).toClass(SmtpMailer);
    container.bind(SmtpMailer).toSelf();

    expect(container.resolve(Mailer)).not.toBe(container.resolve(SmtpMailer));
  });

  test("take deps as this binding's own choice, and still inject fields", () => {
    container.bind(Mailer).toClass(SmtpMailer, ['backup']);

    expect(container.resolve(Mailer)).toEqual(mailerAt('backup smtp'));
    expect(container.resolve(SmtpMailer)).toEqual(mailerAt('smtp'));
  });

  test('take deps for a foreign class', () => {
    container.bind('address').toValue('postgres://localhost/shop');
    container.bind(URL).toSelf(['address']);

    expect(container.resolve(URL).pathname).toBe('/shop');
  });

  test('take a deps list as it is, even an empty one', () => {
    container.bind(SmtpMailer).toSelf([] as never);

    expect(container.resolve(SmtpMailer).host).toBeUndefined();
  });

  test('do not see later changes to the deps array', () => {
    const deps: [string] = ['backup'];
    container.bind(SmtpMailer).toSelf(deps);
    deps[0] = 'host';

    expect(container.resolve(SmtpMailer).host).toBe('backup smtp');
  });

  test('accept a constructor function and a bound class', () => {
    function Legacy(this: { host: string }, host: string) {
      this.host = host;
    }
    container.bind('legacy').toClass(Legacy as never, ['host']);
    container.bind('bound').toClass(SmtpMailer.bind(null, 'bound smtp'));

    expect(container.resolve('legacy')).toEqual({ host: 'smtp' });
    expect(container.resolve('bound')).toMatchObject({ host: 'bound smtp' });
  });
});

describe('factories', () => {
  test('run when first needed, not when bound', () => {
    const create = jest.fn(() => 'made');
    container.bind('x').toFactory(create);
    expect(create).not.toHaveBeenCalled();

    expect(container.resolve('x')).toBe('made');
  });

  test('get a resolver when they have no deps', async () => {
    container.bind('sync').toFactory((resolver) => resolver.resolve(Database));
    container.bind('async').toAsyncFactory(async (resolver) => resolver.resolveAsync('sync'));

    expect(await container.resolveAsync('async')).toBe(container.resolve(Database));
  });

  test.each([0, 1, 5])(
    'get exactly the values of %i deps, from an array built at run time',
    async (length) => {
      const keys = Array.from({ length }, (_, i) => `key ${i}`);
      for (const key of keys) container.bind(key).toAsyncFactory(async () => key);
      container.bind('sync').toFactory(keys, (...values) => values);
      container.bind('async').toAsyncFactory(keys, async (...values) => values);

      expect(await container.resolveAsync('async')).toEqual(keys);
      expect(container.resolve('sync')).toEqual(keys);
    },
  );

  test.each(['toFactory', 'toAsyncFactory'] as const)(
    'give a result that gets no injection and no @PostConstruct: %s',
    async (to) => {
      const started = jest.fn();
      @Injectable()
      class Service {
        @Inject('unbound') field = 'untouched';
        @Inject() wire(_db: Database) {
          started();
        }
        @PostConstruct() start() {
          started();
        }
      }
      container.bind(Service)[to](() => new Service() as never);

      expect(await container.resolveAsync(Service)).toEqual({ field: 'untouched' });
      expect(started).not.toHaveBeenCalled();
    },
  );
});

describe('toAlias', () => {
  test("gives the target's instance, with the target's lifetime", () => {
    container.bind('first').toAlias('second');
    container.bind('second').toAlias(Database);
    expect(container.resolve('first')).toBe(container.resolve(Database));

    container.bind(Database).toSelf().inTransientScope();
    expect(container.resolve('first')).not.toBe(container.resolve('first'));

    container.bind(Database).toSelf().inRequestScope();
    const scope = container.createScope();
    expect(scope.resolve('first')).toBe(scope.resolve(Database));
    expect(scope.resolve('first')).not.toBe(container.createScope().resolve('first'));
  });

  test("follows a child's override of the target", () => {
    container.bind('alias').toAlias('target');
    container.bind('target').toValue('parent');
    const child = container.createChildContainer();
    child.bind('target').toValue('child');

    expect([child.resolve('alias'), container.resolve('alias')]).toEqual(['child', 'parent']);
  });

  test('names both tokens when the target is missing', () => {
    container.bind('alias').toAlias('target');

    expect(errorOf(() => container.resolve('alias'))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['alias', 'target'],
    });
  });

  test('is a cycle when it leads back to itself', () => {
    container.bind('self').toAlias('self');
    container.bind('a').toAlias('b');
    container.bind('b').toAlias('a');

    expect(errorOf(() => container.resolve('self')).code).toBe('CIRCULAR_DEPENDENCY');
    expect(errorOf(() => container.resolve('a')).path).toEqual(['a', 'b', 'a']);
  });
});

test('toScopeValue gives each scope what it was provided with', () => {
  container.bind('user').toScopeValue();
  const scopes = ['Ada', null].map((user) => container.createScope().provide('user', user));

  expect(scopes.map((scope) => scope.resolve('user'))).toEqual(['Ada', null]);
});

describe('a value is delivered untouched', () => {
  const then = jest.fn();
  const thenable = { then };
  const hostile = new Proxy({}, { get: (_, key) => (key === 'then' ? then : undefined) });
  const plain = [undefined, null, 0, -0, NaN, false, '', 0n, thenable, hostile, () => 1, Database, [1]];
  const promises = [Promise.resolve(1), new Promise(() => {})];
  beforeEach(() => then.mockClear());

  describe.each(routes)('%s', (_, ask) => {
    test('from toValue, a promise too', async () => {
      for (const value of [...plain, ...promises]) {
        container.bind('x').toValue(value);
        expect(Object.is((await ask(container, 'x')).value, value)).toBe(true);
      }
      expect(then).not.toHaveBeenCalled();
    });

    test('from a factory, which runs once', async () => {
      for (const value of plain) {
        const create = jest.fn(() => value);
        container.bind('x').toFactory(create);
        expect(Object.is((await ask(container, 'x')).value, value)).toBe(true);
        expect(Object.is(container.resolve('x'), value)).toBe(true);
        expect(create).toHaveBeenCalledTimes(1);
      }
      expect(then).not.toHaveBeenCalled();
    });

    test('from a class with a then method, or one that extends Promise', async () => {
      @Injectable()
      class Query {
        then = then;
        @PostConstruct() start() {}
      }
      @Injectable({ deps: [] })
      class Deferred extends Promise<void> {
        constructor(executor = () => {}) {
          super(executor);
        }
      }

      expect((await ask(container, Query)).value).toBeInstanceOf(Query);
      expect((await ask(container, Deferred)).value).toBeInstanceOf(Deferred);
      expect(then).not.toHaveBeenCalled();
    });
  });

  test('from a scope', async () => {
    container.bind('x').toScopeValue();
    container
      .bind('box')
      .toAsyncFactory(['x'], async (value) => ({ value }))
      .inRequestScope();
    for (const value of [...plain, ...promises]) {
      const scope = container.createScope().provide('x', value);
      expect(Object.is(scope.resolve('x'), value)).toBe(true);
      expect(Object.is((await scope.resolveAsync<{ value: unknown }>('box')).value, value)).toBe(true);
    }
    expect(then).not.toHaveBeenCalled();
  });

  test('from a class with a then method and an async hook', async () => {
    @Injectable()
    class Query {
      then = then;
      @PostConstruct() async start() {}
    }
    container.bind('alias').toAlias(Query);
    container.bind('box').toFactory(['alias'], (value) => [value]);

    expect(await container.resolveAsync('box')).toEqual([expect.any(Query)]);
    expect(then).not.toHaveBeenCalled();
  });

  test('from an async factory that gives undefined, which runs once', async () => {
    const create = jest.fn(async () => undefined);
    container.bind('x').toAsyncFactory(create);

    expect([await container.resolveAsync('x'), container.resolve('x')]).toEqual([undefined, undefined]);
    expect(create).toHaveBeenCalledTimes(1);
  });

  test('among the members of resolveAllAsync', async () => {
    container.append('x').toValue(promises[1]);
    container.append('x').toAsyncFactory(async () => 'awaited');
    const [promise, awaited] = await container.resolveAllAsync('x');

    expect(promise).toBe(promises[1]);
    expect(awaited).toBe('awaited');
  });

  test('but for the final result of resolveAsync, which is unwrapped', async () => {
    const cause = new Error('its own rejection');
    const foreign = runInNewContext('Promise.resolve(2)');
    container.bind('foreign').toValue(foreign);
    container.bind('thenable').toValue({ then: (resolve: (value: number) => void) => resolve(3) });
    container
      .bind('rejected')
      .toValue({ then: (_: unknown, reject: (error: Error) => void) => reject(cause) });

    expect([await container.resolveAsync('foreign'), await container.resolveAsync('thenable')]).toEqual([
      2, 3,
    ]);
    await expect(container.resolveAsync('rejected')).rejects.toBe(cause);
    expect(container.resolve('foreign')).toBe(foreign);
  });

  test.each(routes)('so that null, as the current user, is injected %s', async (_, ask) => {
    const USER = new InjectionToken<string | null>('User');
    @Injectable()
    class Page {
      @Inject(USER) field: unknown = 'initialiser';
      constructor(@Inject(USER) readonly parameter: unknown = 'default') {}
    }
    container.bind(USER).toValue(null);

    expect((await ask(container, Page)).value).toEqual({ field: null, parameter: null });
  });
});

test.each(routes)('what a nested constructor throws is the very cause, %s', async (_, ask) => {
  class QuotaError extends Error {
    readonly limit = 5;
  }
  const cause = new QuotaError('over quota');
  @Injectable()
  class Inner {
    constructor() {
      throw cause;
    }
  }
  @Injectable()
  class Outer {
    constructor(_inner: Inner) {}
  }
  const error = await rejectionOf(ask(container, Outer));

  expect(error.code).toBe('CREATION_FAILED');
  expect(error.cause).toBe(cause);
});
