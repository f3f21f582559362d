import { inspect } from 'node:util';
import {
  all,
  Container,
  forwardRef,
  Injectable,
  InjectionToken,
  Lazy,
  lazy,
  type Dependency,
} from 'tenon-di';
import { errorOf } from '../support/helpers';
import { routes } from '../support/routes';

let built: number;
let container: Container;

beforeEach(() => {
  built = 0;
  container = new Container();
});

@Injectable()
class Account {
  owner = 'Ada';
  #balance = 10;
  constructor() {
    built++;
  }
  get balance() {
    return this.#balance;
  }
  set balance(balance: number) {
    this.#balance = balance;
  }
  deposit(amount: number) {
    return (this.#balance += amount);
  }
}

function standInFor<T>(token: Dependency<T>): T {
  const holder = new InjectionToken<[unknown]>('Holder');
  container.bind(holder).toFactory([lazy(token)], (standIn) => [standIn]);
  return container.resolve(holder)[0] as T;
}

function standInOf<T>(value: T): T {
  const token = new InjectionToken<T>('Value');
  container.bind(token).toFactory(() => value);
  return standInFor(token);
}

describe('@Lazy', () => {
  @Injectable()
  class Teller {
    @Lazy() field!: Account;
    constructor(@Lazy(Account) readonly parameter: Account) {}
  }

  test.each(routes)('resolves on first use and not before, %s', async (_, ask) => {
    const { field, parameter } = (await ask(container, Teller)).value as Teller;
    expect(built).toBe(0);

    field.deposit(5);
    expect([parameter.balance, container.resolve(Account).balance, built]).toEqual([15, 15, 1]);
  });

  test('resolves once, even a transient', () => {
    container.bind(Account).toSelf().inTransientScope();
    const { field } = container.resolve(Teller);

    expect([field.deposit(1), field.deposit(1), built]).toEqual([11, 12, 1]);
  });

  test('takes the binding that holds at first use, and keeps what it got', () => {
    const { field } = container.resolve(Teller);
    container.bind(Account).toValue({ owner: 'first' } as Account);
    expect(field.owner).toBe('first');

    container.bind(Account).toValue({ owner: 'second' } as Account);
    expect(field.owner).toBe('first');
  });

  test('throws a failure at the use, and tries again at the next', () => {
    const cause = new Error('down');
    const create = jest.fn(() => new Account());
    create.mockImplementationOnce(() => {
      throw cause;
    });
    container.bind(Account).toFactory(create);
    const { field } = container.resolve(Teller);

    expect(errorOf(() => field.owner)).toMatchObject({ code: 'CREATION_FAILED', cause });
    expect(field.owner).toBe('Ada');
  });

  test('of an async singleton works once that has settled', async () => {
    container.bind(Account).toAsyncFactory(async () => new Account());
    const { field } = container.resolve(Teller);
    expect(errorOf(() => field.owner).code).toBe('ASYNC_DEPENDENCY');

    await container.resolveAsync(Account);
    expect(field.owner).toBe('Ada');
  });

  describe.each(['singleton', 'request'] as const)('in a cycle of %s classes', (scope) => {
    @Injectable({ scope })
    class Hen {
      constructor(@Lazy(forwardRef(() => Egg)) readonly egg: { hen: object }) {}
    }
    @Injectable({ scope })
    class Egg {
      constructor(readonly hen: Hen) {}
    }

    test.each([Hen, Egg])('breaks it when entered at %p', (first) => {
      const request = container.createScope();
      request.resolve<unknown>(first);

      expect(request.resolve(Hen).egg.hen).toBe(request.resolve(Hen));
    });
  });

  test('reports the cycle when a constructor uses the lazy proxy', () => {
    @Injectable()
    class Hen {
      constructor(@Lazy(forwardRef(() => Egg)) egg: { hatch(): void }) {
        egg.hatch();
      }
    }
    @Injectable()
    class Egg {
      constructor(readonly hen: Hen) {}
      hatch() {}
    }

    expect(errorOf(() => container.resolve(Hen))).toMatchObject({
      code: 'CIRCULAR_DEPENDENCY',
      path: ['Hen', 'Egg', 'Hen'],
    });
  });
});

describe('a lazy proxy', () => {
  test('answers instanceof and constructor', () => {
    expect(standInFor(Account) instanceof Account).toBe(true);
    expect(standInFor(Account) instanceof Map).toBe(false);
    expect(standInFor(Account).constructor).toBe(Account);
  });

  test('answers in', () => {
    const account = standInFor(Account);

    expect(['owner' in account, 'deposit' in account, 'other' in account]).toEqual([true, true, false]);
  });

  test.each([
    ['a class', () => standInFor(Account)],
    ['a factory', () => standInOf(new Account())],
    ['a frozen object', () => standInOf(Object.freeze({ owner: 'Ada' }))],
  ])('has the keys of what %s gives', (_, make) => {
    expect(Reflect.ownKeys(make())).toEqual(['owner']);
    expect({ ...make() }).toEqual({ owner: 'Ada' });
    expect(JSON.stringify(make())).toBe('{"owner":"Ada"}');
  });

  test('reaches #private members through methods and accessors', () => {
    const account = standInFor(Account);
    account.balance = 100;

    expect([account.deposit(1), account.balance]).toEqual([101, 101]);
    expect(container.resolve(Account).balance).toBe(101);
  });

  test('writes, defines and deletes on the real object', () => {
    const real: Record<string, number> = { gone: 0 };
    const standIn = standInOf(real);
    standIn.set = 1;
    Object.defineProperty(standIn, 'defined', { value: 2, enumerable: true });
    delete standIn.gone;

    expect(real).toEqual({ set: 1, defined: 2 });
  });

  test('gives the same function for a method each time, and sees it replaced', () => {
    const account = standInFor(Account);
    expect(account.deposit).toBe(account.deposit);

    container.resolve(Account).deposit = () => -1;
    expect(account.deposit(1)).toBe(-1);
  });

  test('lends a method to another object', () => {
    const other = new Account();
    standInFor(Account).deposit.call(other, 5);

    expect([other.balance, container.resolve(Account).balance]).toEqual([15, 10]);
  });

  test('stands for built-ins that keep internal slots', () => {
    const map = standInOf(new Map([['a', 1]]));

    expect([map.get('a'), map.size, [...map]]).toEqual([1, 1, [['a', 1]]]);
    expect(standInOf(new Date(5)).getTime()).toBe(5);
  });

  test('stands for all bindings of a token', () => {
    container.append(Account).toSelf();
    container.append(Account).toSelf();
    const accounts = standInFor(all(Account));
    expect(built).toBe(0);

    expect([accounts.length, accounts.map(({ owner }) => owner)]).toEqual([2, ['Ada', 'Ada']]);
  });

  test('is an object when it stands for a class', () => {
    expect(typeof standInFor(Account)).toBe('object');
  });

  test.each([
    ['a value', (add: unknown) => container.bind('add').toValue(add)],
    ['a factory', (add: unknown) => container.bind('add').toFactory(() => add)],
    [
      'an alias',
      (add: unknown) => {
        container.bind('add').toAlias('sum');
        container.bind('sum').toValue(add);
      },
    ],
  ])('can be called when %s gives a function', (_, bind) => {
    bind(function (this: { base?: number } | undefined, a: number, b: number) {
      return (this?.base ?? 0) + a + b;
    });
    const add = standInFor<(a: number, b: number) => number>('add');

    expect([add(1, 2), add.call({ base: 10 }, 1, 2), add.length]).toEqual([3, 13, 2]);
  });

  test('can be constructed when it stands for a class as a value', () => {
    expect(new (standInOf(Account))().deposit(1)).toBe(11);
  });

  test('shows the real object in a log once it has resolved', () => {
    const account = standInFor(Account);
    account.deposit(1);

    expect(inspect(account)).toContain("owner: 'Ada'");
  });

  test('constructs nothing when it is awaited', async () => {
    const account = standInFor(Account);

    expect((await account) === account).toBe(true);
    expect(built).toBe(0);
  });

  test.each([
    ['a factory', () => container.bind('passed').toFactory([lazy(Account)], (account) => account)],
    [
      'an async factory',
      () => container.bind('passed').toAsyncFactory([lazy(Account)], async (account) => account),
    ],
    ['a value', () => container.bind('passed').toValue(standInFor(Account))],
  ])('constructs nothing when %s passes it on and the container is disposed', async (_, bind) => {
    bind();
    await container.resolveAsync('passed');
    await container.dispose();

    expect(built).toBe(0);
  });
});
