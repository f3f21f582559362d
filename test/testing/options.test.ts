import { all, Container, Inject, Injectable, lazy, named, PostConstruct, PreDestroy } from 'tenon-di';
import { testUnit } from 'tenon-di/testing';
import { errorOf, rejectionOf } from '../support/helpers';
import { consumerOf, Database, fn, Mailer, Newsletter, Users } from './fixtures';

@Injectable()
class SmtpMailer extends Mailer {
  constructor(readonly db: Database) {
    super();
  }
  async send() {
    return 'smtp';
  }
}

describe('real', () => {
  test('keeps a dependency real, and mocks its dependencies in turn', async () => {
    const { unit, mockOf } = await testUnit(Newsletter, { fn, real: [Users] });
    mockOf(Database).query.mockReturnValue(['ada']);
    await unit.send();

    expect(mockOf(Mailer).send).toHaveBeenCalledWith('ada');
  });

  test('gives two consumers the same mock', async () => {
    const from = new Container();
    from.bind(Mailer).toClass(SmtpMailer);
    const { unit } = await testUnit(Newsletter, { fn, from, real: [Users, Mailer] });

    expect((unit.mailer as SmtpMailer).db).toBe(unit.users.db);
  });

  test.each([Mailer, SmtpMailer])('follows an alias, if it lists %p', async (listed) => {
    const from = new Container();
    from.bind(Mailer).toAlias(SmtpMailer);
    const { unit, mockOf } = await testUnit(Newsletter, { fn, from, real: [listed] });

    expect(await unit.mailer.send('ada')).toBe('smtp');
    expect((unit.mailer as SmtpMailer).db).toBe(mockOf(Database));
  });

  test('keeps every member of a collection, where a mock would replace them all', async () => {
    const from = new Container();
    from.append('plugin').toClass(SmtpMailer);
    from.append('plugin').toValue('plain');
    const Host = consumerOf(all('plugin'));
    const { unit, mockOf } = await testUnit(Host, { fn, from, real: ['plugin'] });

    expect(unit.dependency).toEqual([new SmtpMailer(mockOf(Database)), 'plain']);
    expect((await testUnit(Host, { fn, from })).unit.dependency).toHaveLength(1);
  });

  test('lets a dependency refer back to the unit', async () => {
    const from = new Container();
    from.bind('hen').toFactory(['egg'], (egg) => ({ egg, name: 'hen' }));
    from.bind('egg').toFactory([lazy('hen')], (hen) => ({ hen }));
    const { unit } = await testUnit('hen', { fn, from, real: ['egg'] });

    expect(unit).toHaveProperty('egg.hen.name', 'hen');
  });

  test("puts a request-scoped dependency in the unit's scope, and still refuses a captive one", async () => {
    @Injectable({ scope: 'request' })
    class Session {}
    @Injectable({ scope: 'request' })
    class Cart {
      constructor(readonly session: Session) {}
    }
    const { unit, scope } = await testUnit(Cart, { fn, real: [Session] });
    const error = await rejectionOf(testUnit(consumerOf(Session), { fn, real: [Session] }));

    expect(scope.resolve(Session)).toBe(unit.session);
    expect(error.code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('may list what the unit does not use, so that tests can share one list', async () => {
    const { unit, mockOf } = await testUnit(Users, { fn, real: [Mailer] });

    expect(unit.db).toBe(mockOf(Database));
  });

  test('fails for a token that nothing provides', async () => {
    const error = await rejectionOf(testUnit(Newsletter, { fn, real: [Mailer] }));

    expect([error.code, error.path]).toEqual(['MISSING_BINDING', ['Newsletter', 'Mailer']]);
  });
});

describe('from', () => {
  test('is not changed: it keeps its bindings and instances, and gains none', async () => {
    const log: string[] = [];
    const from = new Container();
    from.bind(Database).toValue({ query: () => ['real'] });
    from
      .bind(Users)
      .toSelf()
      .onDispose((users) => log.push(users === before ? 'original' : 'copy'));
    const before = from.resolve(Users);

    const { unit, mockOf, container } = await testUnit(Newsletter, { fn, from, real: [Users] });
    expect(unit.users.db).toBe(mockOf(Database));
    await container.dispose();

    expect(log).toEqual(['copy']);
    expect(from.resolve(Users)).toBe(before);
    expect(before.emails()).toEqual(['real']);
    expect(errorOf(() => from.resolve(Newsletter)).code).toBe('MISSING_BINDING');
  });

  test('supplies the binding of the unit, which may be an async factory', async () => {
    const from = new Container();
    from.bind(Mailer).toAsyncFactory([Database], async (db) => new SmtpMailer(db));
    const { unit, mockOf } = await testUnit(Mailer, { fn, from });

    expect((unit as SmtpMailer).db).toBe(mockOf(Database));
  });

  test('is not needed for a class with no @Injectable, and need not resolve classes itself', async () => {
    class Plain {
      constructor(@Inject(Users) readonly users: Users) {}
    }
    const plain = await testUnit(Plain, { fn });
    const strict = await testUnit(Users, { fn, from: new Container({ autoResolve: false }) });

    expect(plain.unit.users).toBe(plain.mockOf(Users));
    expect(strict.unit.db).toBe(strict.mockOf(Database));
  });
});

describe('setup', () => {
  test('is awaited, and binds plain values in place of mocks', async () => {
    const { unit } = await testUnit(consumerOf(named('port', 'http')), {
      fn,
      async setup(container) {
        await new Promise(setImmediate);
        container.bind(named('port', 'http')).toValue(80);
      },
    });

    expect(unit.dependency).toBe(80);
  });

  test('may bind a class, whose dependencies are mocked', async () => {
    const { unit, mockOf } = await testUnit(Newsletter, {
      fn,
      setup: (c) => c.bind(Mailer).toClass(SmtpMailer),
    });

    expect((unit.mailer as SmtpMailer).db).toBe(mockOf(Database));
  });

  test('may fill a collection', async () => {
    const { unit } = await testUnit(consumerOf(all('plugin')), {
      fn,
      setup: (c) => ['a', 'b'].map((name) => c.append('plugin').toValue(name)),
    });

    expect(unit.dependency).toEqual(['a', 'b']);
  });

  test('may stub what the unit calls while it is built', async () => {
    @Injectable()
    class Cache {
      emails: string[] = [];
      constructor(readonly users: Users) {}
      @PostConstruct() load() {
        this.emails = this.users.emails();
      }
    }
    const { unit, mockOf } = await testUnit(Cache, {
      fn,
      setup: (_, mockOf) => mockOf(Users).emails.mockReturnValue(['ada']),
    });

    expect(unit.emails).toEqual(['ada']);
    expect(mockOf(Users).emails).toHaveBeenCalledTimes(1);
  });

  test('may ask for a mock of what a factory with no deps resolves', async () => {
    const from = new Container();
    from.bind(Users).toFactory((resolver) => new Users(resolver.resolve(Database)));
    const { unit, mockOf } = await testUnit(Users, { fn, from, setup: (_, mockOf) => mockOf(Database) });

    expect(unit.db).toBe(mockOf(Database));
  });
});

describe('mistakes', () => {
  test('mockOf of a token that the unit does not use lists those that it does', async () => {
    const { mockOf } = await testUnit(Newsletter, { fn, real: [Users] });
    const error = errorOf(() => mockOf('clock\n'));

    expect(error.code).toBe('MISSING_BINDING');
    expect(error.message.split('\n')).toEqual([
      'Newsletter does not use clock\\u000a, so there is no mock of it',
      '  Mocked: Mailer, Database',
      '  Not mocked: Users',
    ]);
  });

  test('that is an error in setup too', async () => {
    const error = await rejectionOf(testUnit(Newsletter, { fn, setup: (_, mockOf) => mockOf(Database) }));

    expect(error.message).toMatch(/^Newsletter does not use Database.*\n {2}Mocked: Users, Mailer$/);
  });

  test('mockOf of something real says how to get it', async () => {
    const { mockOf } = await testUnit(Newsletter, { fn, real: [Users] });

    expect(errorOf(() => mockOf(Users)).message).toMatch(/^Users is not mocked.*\n.*scope\.resolve/);
  });

  test('a parameter of unknown type is reported as it is in production', async () => {
    @Injectable()
    class Client {
      constructor(readonly options: { url: string }) {}
    }

    expect((await rejectionOf(testUnit(Client, { fn }))).code).toBe('METADATA');
  });

  test('if the unit fails, what was built for it is disposed and that failure is reported', async () => {
    const close = jest.fn(() => Promise.reject(new Error('second')));
    @Injectable()
    class Pool {
      @PreDestroy() close() {
        return close();
      }
    }
    @Injectable()
    class Broken {
      constructor(_: Pool) {
        throw new Error('first');
      }
    }
    const error = await rejectionOf(testUnit(Broken, { fn, real: [Pool] }));

    expect(error).toMatchObject({ code: 'CREATION_FAILED', cause: { message: 'first' } });
    expect(close).toHaveBeenCalledTimes(1);
  });

  test('an unknown option gets a warning that names the nearest known one', async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await testUnit(Users, { fn, reals: [Database] } as never);

    expect(warn.mock.calls).toEqual([[expect.stringContaining('Did you mean "real"?'), 'TenonWarning']]);
    warn.mockRestore();
  });

  test.each([
    [undefined, { fn }, 'testUnit() needs a class'],
    [Users, undefined, 'is missing\n  Pass jest.fn'],
    [Users, {}, 'is missing\n  Pass jest.fn'],
    [Users, fn, 'needs options such as { fn }'],
    [Users, { fn: {} }, 'is not a function'],
    [Users, { fn, real: Database }, 'real needs an array of tokens'],
    [Users, { fn, real: [undefined] }, 'real needs a class'],
    [Users, { fn, from: {} }, 'from needs a Container'],
    [Users, { fn, setup: {} }, 'setup needs a function'],
  ])('testUnit(%p, %p) is refused', async (unit, options, message) => {
    const error = await rejectionOf(testUnit(unit as never, options as never));

    expect(error.code).toBe('INVALID_BINDING');
    expect(error.message).toContain(message);
  });
});

describe('a class that `from` binds under another token', () => {
  class Mailer {
    send() {}
  }
  class Orders {
    constructor(readonly mailer: Mailer) {}
  }

  test('is built with the deps of that binding', async () => {
    const from = new Container();
    from.bind(Symbol('Orders')).toClass(Orders, [Mailer]);

    const { unit, mockOf } = await testUnit(Orders, { fn: jest.fn, from });

    expect(unit.mailer).toBe(mockOf(Mailer));
  });

  test('is refused, with the tokens, if there are several', async () => {
    const from = new Container();
    for (const name of ['retail', 'trade']) from.bind(Symbol(name)).toClass(Orders, [Mailer]);

    await expect(testUnit(Orders, { fn: jest.fn, from })).rejects.toThrow('bound under retail, trade');
  });
});
