import {
  all,
  Container,
  forwardRef,
  getter,
  Inject,
  Injectable,
  Intercept,
  lazy,
  named,
  optional,
  PostConstruct,
  PreDestroy,
  RequestScope,
  type MethodCall,
} from 'tenon-di';
import { ABORT_SIGNAL, REQUEST } from 'tenon-di/express';
import { testUnit } from 'tenon-di/testing';
import { consumerOf, Database, fn, Mailer, Users } from './fixtures';

test('fields, injected methods, hooks and inherited members get mocks', async () => {
  class Base {
    @Inject(Database) db!: Database;
  }
  @Injectable()
  class Report extends Base {
    users?: Users;
    mailer?: Mailer;
    @Inject() setUsers(users: Users) {
      this.users = users;
    }
    @PostConstruct() async open(@Inject(Mailer) mailer: Mailer) {
      await Promise.resolve();
      this.mailer = mailer;
    }
  }
  const { unit, mockOf } = await testUnit(Report, { fn });

  expect(unit.db).toBe(mockOf(Database));
  expect(unit.users).toBe(mockOf(Users));
  expect(unit.mailer).toBe(mockOf(Mailer));
});

test.each([
  ['optional', optional(Users), (given: Users) => given],
  ['forwardRef', forwardRef(() => Users), (given: Users) => given],
  ['lazy', lazy(Users), (given: Users) => given],
  ['getter', getter(Users), (get: () => Users) => get()],
  ['getter with a value for outside', getter(Users, { outside: null }), (get: () => Users) => get()],
  ['all', all(Users), (list: Users[]) => (expect(list).toHaveLength(1), list[0])],
  ['a getter of all', getter(all(Users)), (get: () => Users[]) => get()[0]],
])('a dependency through %s leads to the mock', async (_, marker, read) => {
  const { unit, mockOf } = await testUnit(consumerOf(marker), { fn });
  mockOf(Users).emails.mockReturnValue(['ada']);

  expect(read(unit.dependency as never).emails()).toEqual(['ada']);
  expect(mockOf(Users).emails).toHaveBeenCalledTimes(1);
});

test('each name has a mock of its own', async () => {
  const [read, write] = [named(Database, 'read'), named(Database, 'write')];
  @Injectable({ deps: [read, write] })
  class Store {
    constructor(
      readonly replica: Database,
      readonly primary: Database,
    ) {}
  }
  const { unit, mockOf } = await testUnit(Store, { fn });

  expect(unit.replica).toBe(mockOf(read));
  expect(unit.primary).toBe(mockOf(write));
  expect(unit.primary).not.toBe(unit.replica);
  expect(unit.primary).toBeInstanceOf(Database);
});

test('an optional dependency is absent if it is real and nothing provides it', async () => {
  const { unit } = await testUnit(consumerOf(optional('retries', 3)), { fn, real: ['retries'] });

  expect(unit.dependency).toBe(3);
});

test('a parameter with a default value and no token keeps its default', async () => {
  @Injectable()
  class Retry {
    constructor(readonly attempts: number = 3) {}
  }

  expect((await testUnit(Retry, { fn })).unit.attempts).toBe(3);
});

describe('an interceptor', () => {
  @Injectable()
  class Doubling {
    intercept(_: MethodCall, next: () => unknown) {
      return 2 * (next() as number);
    }
  }
  @Injectable()
  class Counter {
    count = 0;
    @Intercept(Doubling) add(n: number) {
      return (this.count += n);
    }
    @Intercept({ intercept: (_, next) => -(next() as number) }) negated() {
      return 1;
    }
  }

  test('is a mock that records each call and passes it on', async () => {
    const { unit, mockOf } = await testUnit(Counter, { fn });

    expect(unit.add(5)).toBe(5);
    expect(mockOf(Doubling).intercept).toHaveBeenCalledWith(
      expect.objectContaining({ methodName: 'add', args: [5] }),
      expect.any(Function),
    );
  });

  test('can be stubbed to answer for the method, or to run it once', async () => {
    const { unit, mockOf } = await testUnit(Counter, { fn });
    mockOf(Doubling)
      .intercept.mockReturnValueOnce(0)
      .mockImplementationOnce((_, next) => void next() as never);

    expect([unit.add(5), unit.count, unit.add(5), unit.count]).toEqual([0, 0, undefined, 5]);
  });

  test('runs if it is real, or is given as an object', async () => {
    const { unit } = await testUnit(Counter, { fn, real: [Doubling] });

    expect([unit.add(5), unit.negated()]).toEqual([10, -1]);
  });

  test("of a factory's result passes calls on too", async () => {
    const from = new Container();
    from
      .bind('math')
      .toFactory([], () => ({ one: () => 1 }))
      .intercept(Doubling);
    const { unit, mockOf } = await testUnit<{ one(): number }, typeof fn>('math', { fn, from });

    expect(unit.one()).toBe(1);
    expect(mockOf(Doubling).intercept).toHaveBeenCalledTimes(1);
  });
});

describe('built-in tokens and scope values', () => {
  test("the container and the scope are the test's own", async () => {
    @Injectable({ scope: 'request', deps: [Container, RequestScope] })
    class Locator {
      constructor(
        readonly container: Container,
        readonly scope: RequestScope,
      ) {}
    }
    const { unit, container, scope } = await testUnit(Locator, { fn, from: new Container() });

    expect(unit.container).toBe(container);
    expect(unit.scope).toBe(scope);
  });

  test.each([REQUEST, 'user'])('the scope value %s is mocked', async (token) => {
    const from = new Container();
    from.bind('user').toScopeValue();
    const { unit, mockOf } = await testUnit(consumerOf(getter(token)), { fn, from });

    expect(unit.dependency()).toBe(mockOf(token));
  });

  test('the abort signal is a real one that has not fired, unless setup binds another', async () => {
    const Job = consumerOf(ABORT_SIGNAL);
    const setup = (c: Container) => c.bind(ABORT_SIGNAL).toValue(AbortSignal.abort());

    expect((await testUnit(Job, { fn })).unit.dependency.aborted).toBe(false);
    expect((await testUnit(Job, { fn, setup })).unit.dependency.aborted).toBe(true);
  });
});

test.each(['singleton', 'transient', 'request'] as const)(
  'a %s unit is built, and is disposed with the container',
  async (scope) => {
    @Injectable({ scope })
    class Session {
      constructor(readonly db: Database) {}
      @PreDestroy() close() {
        this.db.query('commit');
      }
    }
    const tested = await testUnit(Session, { fn });
    const { query } = tested.mockOf(Database);
    {
      await using _ = tested;
      expect(_.unit.db.query).not.toHaveBeenCalled();
    }

    expect(query.mock.calls).toEqual([['commit']]);
  },
);
