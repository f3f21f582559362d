import {
  Container,
  Inject,
  Injectable,
  InjectionToken,
  Intercept,
  lazy,
  PostConstruct,
  PreDestroy,
  type Interceptor,
  type MethodCall,
} from 'tenon-di';
import { allAskers } from '../../support/askers';
import { errorOf, settle } from '../../support/helpers';

let container: Container;
let log: string[];

beforeEach(() => {
  container = new Container();
  log = [];
});

/** Notes each call on its way in. */
const noting = (label?: string): Interceptor => ({
  intercept(call, next) {
    log.push(label ?? call.methodName);
    return next();
  },
});

class Account {
  #balance = 0;

  get balance() {
    return this.#balance;
  }

  deposit(amount: number) {
    return (this.#balance += amount);
  }

  depositTwice(amount: number) {
    this.deposit(amount);
    return this.deposit(amount);
  }

  async statement() {
    await settle();
    return `balance: ${this.#balance}`;
  }
}

describe.each([
  ['a class', () => container.bind(Account).toSelf()],
  ['a factory', () => container.bind(Account).toFactory(() => new Account())],
])('an interceptor on the binding of %s', (_, bind) => {
  function accountWith(...intercepts: Interceptor['intercept'][]) {
    bind().intercept(...intercepts.map((intercept) => ({ intercept })));
    return container.resolve(Account);
  }

  test('is told the target, the method and the arguments', () => {
    const calls: MethodCall[] = [];
    const account = accountWith((call, next) => (calls.push(call), next()));

    account.deposit(5);

    expect(calls).toEqual([{ target: expect.any(Account), methodName: 'deposit', args: [5] }]);
    expect((calls[0].target as Account).balance).toBe(5);
  });

  test('may change or replace the arguments, and change the result', () => {
    const account = accountWith(
      (call, next) => ((call.args[0] = 20), `${next()} euros`),
      (call, next) => ((call.args = [Number(call.args[0]) + 1]), next()),
    );

    expect(account.deposit(5)).toBe('21 euros');
  });

  test('may call next again, which runs the inner interceptors again', () => {
    const account = accountWith((_, next) => [next(), next()], noting().intercept);

    expect(account.deposit(5)).toEqual([5, 10]);
    expect(log).toEqual(['deposit', 'deposit']);
  });

  test('may never call next', () => {
    const account = accountWith(() => 'cached', noting().intercept);

    expect(account.deposit(5)).toBe('cached');
    expect([account.balance, log]).toEqual([0, []]);
  });

  test('keeps overlapping async calls apart', async () => {
    const account = accountWith(async (_, next) => (await settle(), next()), noting().intercept);

    const results = await Promise.all([account.deposit(1), account.deposit(10), account.statement()]);

    expect(results).toEqual([1, 11, 'balance: 11']);
    expect(log).toEqual(['deposit', 'deposit', 'statement']);
  });

  test("lets a method's error through as it was thrown", () => {
    const account = accountWith(noting().intercept);

    expect(() => account.deposit(1n as never)).toThrow(TypeError);
  });

  test('leaves a sync method sync, and #private members, accessors and instanceof intact', () => {
    const account = accountWith(noting().intercept);

    expect(account.deposit(5)).toBe(5);
    expect(account.balance).toBe(5);
    expect(account).toBeInstanceOf(Account);
    expect(account.constructor).toBe(Account);
    expect(Object.keys(account)).toEqual([]);
    expect(String(account)).toBe('[object Object]');
    expect(log).toEqual(['deposit']);
  });

  test('gives one function for a method, with its name and length', () => {
    const account = accountWith(noting().intercept);

    expect(account.deposit).toBe(account.deposit);
    expect([account.deposit.name, account.deposit.length]).toEqual(['deposit', 1]);
  });

  test.each(allAskers)('holds %s', async (_, asker) => {
    bind().inTransientScope().intercept(noting());

    (await asker(container, Account)()).deposit(1);

    expect(log).toEqual(['deposit']);
  });
});

describe('order', () => {
  test("is the binding's, the class's, then the method's, each with the first listed outermost", () => {
    @Intercept(noting('class 1'), noting('class 2'))
    @Intercept(noting('class 3'))
    class Job {
      @Intercept(noting('method 1'))
      @Intercept(noting('method 2'), noting('method 3'))
      run() {
        log.push('run');
      }
    }
    container
      .bind(Job)
      .toSelf()
      .intercept(noting('binding 1'), noting('binding 2'))
      .intercept(noting('binding 3'));

    container.resolve(Job).run();

    expect(log).toEqual([
      ...['binding', 'class', 'method'].flatMap((place) => [1, 2, 3].map((n) => `${place} ${n}`)),
      'run',
    ]);
  });
});

describe('@Intercept', () => {
  test('on a method leaves the other methods as they are', () => {
    @Injectable()
    class Audited extends Account {
      @Intercept(noting()) close() {}
    }
    const account = container.resolve(Audited);

    account.close();

    expect(log).toEqual(['close']);
    expect(account.deposit).toBe(Account.prototype.deposit);
  });

  test('on a class covers inherited methods and calls through this', () => {
    @Injectable()
    @Intercept(noting())
    class Audited extends Account {}

    expect(container.resolve(Audited).depositTwice(1)).toBe(2);
    expect(log).toEqual(['depositTwice', 'deposit', 'deposit']);
  });

  test('keeps this the instance itself', () => {
    @Injectable()
    class Builder {
      @Intercept({ intercept: (call, next) => [call.target, next()] }) self(): unknown {
        return this;
      }
    }
    const builder = container.resolve(Builder);

    expect(new Set([builder, ...(builder.self() as unknown[])]).size).toBe(1);
  });

  test('is inherited, and wraps an override that calls super once', () => {
    @Intercept(noting('class'))
    class Base {
      @Intercept(noting('method')) save() {
        return 'base';
      }
    }
    @Injectable()
    class Derived extends Base {
      override save() {
        return `derived, ${super.save()}`;
      }
    }

    expect(container.resolve(Derived).save()).toBe('derived, base');
    expect(log).toEqual(['class', 'method']);
  });

  test('wraps a method that the constructor has bound', () => {
    @Injectable()
    class Controller {
      constructor() {
        this.show = this.show.bind(this);
      }
      @Intercept(noting()) show() {
        return this;
      }
    }
    const { show } = container.resolve(Controller);

    expect(show()).toBe(container.resolve(Controller));
    expect(log).toEqual(['show']);
  });

  test("on a class skips the container's own calls, but not what those call", async () => {
    @Injectable()
    @Intercept(noting())
    class Managed extends Account {
      @Inject(Container) attach(_container: Container) {}
      @PostConstruct() open() {
        this.deposit(1);
      }
      @PreDestroy() close() {}
    }

    container.resolve(Managed);
    await container.dispose();

    expect(log).toEqual(['deposit']);
  });

  test('on a hook wraps it, and may make the creation async', async () => {
    const retry: Interceptor = { intercept: (_, next) => (next() as Promise<void>).catch(next) };
    @Injectable()
    class Database {
      attempts = 0;
      @PostConstruct() @Intercept(retry) async connect() {
        if (++this.attempts === 1) throw new Error('not yet');
      }
    }

    expect((await container.resolveAsync(Database)).attempts).toBe(2);
  });
});

describe('only instances that a container makes are intercepted', () => {
  test('so one made with new is not, nor one bound as a value', () => {
    @Injectable()
    class Audited {
      @Intercept(noting()) run() {}
    }
    const { run } = Audited.prototype;
    container.resolve(Audited);
    container.bind('value').toValue(new Audited());

    new Audited().run();
    container.resolve<Audited>('value').run();

    expect(log).toEqual([]);
    expect(Audited.prototype.run).toBe(run);
  });

  test("so two containers never share a binding's interceptor", () => {
    const other = new Container();
    container.bind(Account).toSelf().intercept(noting('first'));
    other.bind(Account).toSelf().intercept(noting('second'));
    const accounts = [container, other].map((each) => each.resolve(Account));

    for (const account of accounts) account.deposit(1);

    expect(log).toEqual(['first', 'second']);
  });

  test("so a factory's result is wrapped for its binding, and is itself unchanged", () => {
    const shared = new Account();
    container
      .bind(Account)
      .toFactory(() => shared)
      .intercept(noting());

    container.resolve(Account).depositTwice(1);
    shared.deposit(1);

    expect([shared.balance, log]).toEqual([3, ['depositTwice']]);
  });
});

describe("an intercepted factory's result", () => {
  test('may be a built-in, an object literal or no object at all', async () => {
    const results = { map: new Map([['key', 1]]), literal: { double: (n: number) => 2 * n }, number: 7 };
    for (const [token, result] of Object.entries(results)) {
      container
        .bind(token)
        .toAsyncFactory(async () => result)
        .intercept(noting());
    }
    await container.resolveSingletons();

    expect(container.resolve<Map<string, number>>('map').get('key')).toBe(1);
    expect(container.resolve<typeof results.literal>('literal').double(2)).toBe(4);
    expect(container.resolve('number')).toBe(7);
    expect(log).toEqual(['get', 'double']);
  });

  test('is still disposed, once', async () => {
    container
      .bind('pool')
      .toFactory(() => ({ [Symbol.dispose]: () => log.push('closed') }))
      .intercept(noting());
    container.resolve('pool');

    await container.dispose();

    expect(log).toEqual(['closed']);
  });
});

describe('an interceptor given as a token', () => {
  const LABEL = new InjectionToken<string>('Label');

  @Injectable({ scope: 'transient' })
  class Labelling implements Interceptor {
    constructor(@Inject(LABEL) private readonly label: string) {}
    intercept(_: MethodCall, next: () => unknown) {
      return `${this.label}: ${next()}`;
    }
  }

  @Injectable()
  class Greeter {
    @Intercept(Labelling) greet() {
      return 'hello';
    }
  }

  test("is injected, so a child's override reaches it", () => {
    container.bind(LABEL).toValue('root');
    const child = container.createChildContainer();
    child.bind(LABEL).toValue('child');

    expect([container, child].map((each) => each.resolve(Greeter).greet())).toEqual([
      'root: hello',
      'child: hello',
    ]);
  });

  test('may have async dependencies', async () => {
    container.bind(LABEL).toAsyncFactory(async () => 'loaded');

    expect((await container.resolveAsync(Greeter)).greet()).toBe('loaded: hello');
  });

  test('may be request-scoped, but not on a singleton', () => {
    container.bind(LABEL).toScopeValue();
    container.bind('per request').toClass(Greeter).inRequestScope();
    const scopes = ['ann', 'bob'].map((user) => container.createScope().provide(LABEL, user));

    expect(scopes.map((scope) => scope.resolve<Greeter>('per request').greet())).toEqual([
      'ann: hello',
      'bob: hello',
    ]);
    expect(errorOf(() => scopes[0].resolve(Greeter)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('is a dependency like any other when something is missing', () => {
    const missing = { code: 'MISSING_BINDING', path: ['Greeter', 'Labelling', 'Label'] };

    expect(errorOf(() => container.resolve(Greeter))).toMatchObject(missing);
    expect(errorOf(() => container.validate(Greeter))).toMatchObject({ problems: [missing] });
  });

  test('may be lazy, and then may use what it intercepts', () => {
    container.bind('limit').toFactory([Account], (account) => ({
      intercept: (_: MethodCall, next: () => unknown) => (account.balance < 10 ? next() : 'full'),
    }));
    container.bind(Account).toSelf().intercept(lazy('limit'));
    const account = container.resolve(Account);

    expect([account.deposit(10), account.deposit(10)]).toEqual([10, 'full']);
  });

  test('is not passed to a factory among its deps', () => {
    container.bind(LABEL).toValue('root');
    container
      .bind<{ given(): unknown }>('made')
      .toFactory([LABEL], (...given) => ({ given: () => given.length }))
      .intercept(Labelling);

    expect(container.resolve<{ given(): unknown }>('made').given()).toBe('root: 1');
  });
});

describe('misuse is INVALID_BINDING', () => {
  test.each([[{}], [null], [42]])('an interceptor that is %p', (interceptor) => {
    const options = container.bind(Account).toSelf();

    expect(errorOf(() => options.intercept(interceptor as never)).code).toBe('INVALID_BINDING');
    expect(errorOf(() => Intercept(interceptor as never)).code).toBe('INVALID_BINDING');
  });

  test('a token that gives no interceptor', () => {
    container.bind('timing').toValue({});
    container.bind(Account).toSelf().intercept('timing');

    expect(errorOf(() => container.resolve(Account))).toMatchObject({
      code: 'INVALID_BINDING',
      path: ['Account', 'timing'],
    });
  });

  test('a method with a symbol for its name', () => {
    const declare = () => {
      class Resource {
        @Intercept(noting()) [Symbol.dispose]() {}
      }
      return Resource;
    };

    expect(errorOf(declare).code).toBe('INVALID_BINDING');
  });
});
