import { mock } from 'node:test';
import { inspect } from 'node:util';
import { Injectable, InjectionToken, PreDestroy, type Token } from 'tenon-di';
import { testUnit } from 'tenon-di/testing';
import { errorOf } from '../support/helpers';
import { consumerOf, Database, fn, Mailer, Newsletter, NOW, Users } from './fixtures';

async function mockFor<T>(token: Token<T>) {
  return (await testUnit(consumerOf(token), { fn })).mockOf(token);
}

test('a unit gets a mock of each direct dependency, and nothing behind them is built', async () => {
  const { unit, mockOf } = await testUnit(Newsletter, { fn: jest.fn });
  mockOf(Users).emails.mockReturnValue(['ada']);
  mockOf(Mailer).send.mockResolvedValue('sent');

  expect(await unit.send()).toEqual(['sent']);
  expect(mockOf(Mailer).send.mock.calls).toEqual([['ada']]);
  expect(unit.users).toBeInstanceOf(Users);
});

test('a method is made once, on first use, and each test has its own', async () => {
  const counted = jest.fn(fn);
  const { unit, mockOf } = await testUnit(Newsletter, { fn: counted });
  expect(counted).not.toHaveBeenCalled();

  expect(mockOf(Mailer).send).toBe(unit.mailer.send);
  expect(counted.mock.calls).toEqual([[]]);
  expect((await mockFor(Mailer)).send).not.toBe(unit.mailer.send);
});

test('a property can be assigned, and the accessors of the class never run', async () => {
  class Settings {
    get port(): number {
      throw new Error('real getter');
    }
    set port(_) {
      throw new Error('real setter');
    }
  }
  const settings = await mockFor(Settings);
  settings.port = 80;

  expect(settings.port).toBe(80);
});

describe('a member of a mock', () => {
  interface Table {
    findMany(take?: number): string[];
    call(procedure: string): number;
    profile: { load(): string };
    name: string;
  }
  abstract class Client {
    abstract user: Table;
  }

  test.each<[string, Token<Client>]>([
    ['a class', Client],
    ['an InjectionToken', new InjectionToken('Client')],
  ])('of %s is a mock in turn, at any depth', async (_, token) => {
    const { unit, mockOf } = await testUnit(consumerOf(token), { fn });
    mockOf(token).user.findMany.mockReturnValue(['ada']);
    mockOf(token).user.profile.load.mockReturnValue('profile');
    mockOf(token).user.call.mockReturnValue(7);
    const { user } = unit.dependency;

    expect([user.findMany(1), user.profile.load(), user.call('sum')]).toEqual([['ada'], 'profile', 7]);
    expect(mockOf(token).user.findMany).toHaveBeenCalledWith(1);
    expect(mockOf(token).user).not.toHaveBeenCalled();
  });

  test('is stubbed in the way of node:test too', async () => {
    const { unit, mockOf } = await testUnit(consumerOf(Client), { fn: () => mock.fn() });
    mockOf(Client).user.findMany.mock.mockImplementation(() => ['ada']);

    expect(unit.dependency.user.findMany()).toEqual(['ada']);
    expect(mockOf(Client).user.findMany.mock.callCount()).toBe(1);
  });

  test('can be awaited and printed, and its properties can be assigned', async () => {
    const { user } = await mockFor(Client);
    expect(() => expect(user).toEqual(user.profile)).toThrow('deep equality');

    Object.assign(user, { name: 'users', profile: undefined });

    expect(await user).toBe(user);
    expect([user.name, user.profile]).toEqual(['users', undefined]);
  });

  test('is still a function, which call, apply and bind run', async () => {
    const { findMany } = (await mockFor(Client)).user;
    findMany.mockImplementation((take) => [String(take)]);

    const results = [findMany.call(null, 1), findMany.apply(null, [2]), findMany.bind(null, 3)()];

    expect(results).toEqual([['1'], ['2'], ['3']]);
    expect(findMany).toHaveBeenCalledTimes(3);
    expect(findMany).toBeInstanceOf(fn().constructor);
  });

  test("is Sinon's stub itself, which would take a member for its own state", async () => {
    const stub = Object.assign(() => {}, { isSinonProxy: true });
    const { mockOf } = await testUnit(consumerOf(Client), { fn: () => stub });

    expect(mockOf(Client).user).toBe(stub);
  });
});

describe.each([
  ['a class', Mailer],
  ['an InjectionToken', new InjectionToken('Mailer')],
  ['a string', 'Mailer'],
  ['a symbol', Symbol('Mailer')],
] as [string, Token<object>][])('the mock of %s', (_, token) => {
  test('has no then and no disposal symbols', async () => {
    const made = await mockFor(token);

    for (const key of ['then', Symbol.dispose, Symbol.asyncDispose])
      expect([key in made, Reflect.get(made, key)]).toEqual([false, undefined]);
  });

  test('equals only itself, also as the argument of a call', async () => {
    const [made, other] = [await mockFor(token), await mockFor(Users)];
    const spy = jest.fn();
    spy(made);

    expect(spy).toHaveBeenCalledWith(made);
    expect(spy).not.toHaveBeenCalledWith(other);
    expect(made).not.toEqual(await mockFor(Database));
  });

  test('can be printed, which adds no methods to it', async () => {
    const made = await mockFor(token);

    expect(`${made}`).toBe('[object mock of Mailer]');
    expect(inspect(made)).toContain('Mailer');
    expect(() => expect(made).toBe(1)).toThrow('Object.is equality');
    JSON.stringify(made);
    expect(Object.keys(made)).toEqual([]);
  });
});

test('a class keeps a method that runners probe for, but never its then or its disposers', async () => {
  const real = jest.fn();
  @Injectable()
  class Query {
    toJSON() {
      return 'real';
    }
    then() {
      real();
    }
    @PreDestroy() close() {
      real();
    }
    [Symbol.dispose]() {
      real();
    }
  }
  const { mockOf, container } = await testUnit(consumerOf(Query), { fn });
  const query = mockOf(Query);
  query.toJSON.mockReturnValue('mocked');
  await container.dispose();

  expect(JSON.stringify(await query)).toBe('"mocked"');
  expect(Symbol.dispose in query).toBe(false);
  expect(query.close).not.toHaveBeenCalled();
  expect(real).not.toHaveBeenCalled();
});

describe('a dependency that is a function', () => {
  test('is itself a mock function', async () => {
    const { unit, mockOf } = await testUnit(consumerOf(NOW), { fn });
    mockOf(NOW).mockReturnValueOnce(1).mockReturnValue(2);

    expect([unit.dependency('a'), unit.dependency()]).toEqual([1, 2]);
    expect(mockOf(NOW)).toHaveBeenCalledTimes(2);
    expect(mockOf(NOW)).toHaveBeenNthCalledWith(1, 'a');
  });

  test('can be run through call, apply, bind and new', async () => {
    const { unit, mockOf } = await testUnit(consumerOf('make'), { fn });
    mockOf('make').mockImplementation((n: number) => ({ n }));
    const make = unit.dependency;

    const results = [make.call(null, 1), make.apply(null, [2]), make.bind(null, 3)(), new make(4)];
    expect(results).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }, { n: 4 }]);
  });
});

test('an interface may have methods named call and apply', async () => {
  const rpc = await mockFor(
    new InjectionToken<{ call(name: string): number; apply(name: string, n: number): void }>('Rpc'),
  );
  rpc.call.mockReturnValue(7);

  expect([rpc.call('sum'), rpc.apply('add', 1)]).toEqual([7, undefined]);
  expect(rpc.apply).toHaveBeenCalledWith('add', 1);
});

test.each([
  ['throws, as that of node:test does without its object', mock.fn, 'failed: '],
  ['gives no function', () => 1, 'did not return a function'],
])('an fn that %s is an error that shows what to pass', async (_, broken, problem) => {
  const { mockOf } = await testUnit(Newsletter, { fn: broken as typeof fn });
  const error = errorOf(() => mockOf(Mailer).send);

  expect(error.code).toBe('INVALID_BINDING');
  expect(error.message).toContain(problem);
  expect(error.message).toContain('() => mock.fn()');
});
