import { effect, reactive } from '@vue/reactivity';
import { autorun, makeAutoObservable } from 'mobx';
import { Container, Injectable, Intercept, lazy, PostConstruct, type Interceptor } from 'tenon-di';
import ts from 'typescript';
import { compileFixture, STANDARD } from '../../support/compile-fixture';
import { errorOf } from '../../support/helpers';

const reflect = Reflect as unknown as Record<
  'defineMetadata' | 'getMetadata' | 'getOwnMetadata',
  (...args: unknown[]) => unknown
>;
const doubling: Interceptor = { intercept: (_, next) => 2 * (next() as number) };
const passing: Interceptor = { intercept: (_, next) => next() };

@Injectable({ scope: 'transient' })
class Counter {
  colour = '#fff';
  count = 0;
  @Intercept(doubling) add() {
    return ++this.count;
  }
  @Intercept(passing) self(): unknown {
    return this;
  }
}

let container: Container;
beforeEach(() => (container = new Container()));
afterEach(() => jest.restoreAllMocks());

describe('a method that another decorator made an accessor', () => {
  /** Binds on first use and keeps the result on the receiver, as autobind decorators do. */
  const bound = (_: object, key: string, { value }: PropertyDescriptor): PropertyDescriptor => ({
    configurable: true,
    get() {
      Object.defineProperty(this, key, { value: value.bind(this), configurable: true });
      return Reflect.get(this, key);
    },
  });

  test('is intercepted on every call, in either order of the decorators', () => {
    @Injectable()
    class Prices {
      price = 21;
      @bound @Intercept(doubling) above() {
        return this.price;
      }
      @Intercept(doubling) @bound below() {
        return this.price;
      }
    }
    const prices = container.resolve(Prices);
    const { above, below } = prices;

    expect([above(), below(), prices.above(), prices.below()]).toEqual([42, 42, 42, 42]);
  });

  test("is covered by the class's interceptors, which still leave real accessors unread", () => {
    const noted: MethodDecorator = () => {};
    @Injectable()
    @Intercept(doubling)
    class Prices {
      @bound total() {
        return 21;
      }
      @noted get unready(): () => void {
        throw new Error('read too early');
      }
    }

    expect(container.resolve(Prices).total()).toBe(42);
  });

  test('runs as a hook of each instance', () => {
    @Injectable({ scope: 'transient' })
    class Job {
      given?: Counter;
      @bound @PostConstruct() start(counter: Counter) {
        this.given = counter;
      }
    }

    expect(Object.entries(container.resolve(Job))).toEqual([['given', expect.any(Counter)]]);
  });
});

describe('a spy on the prototype', () => {
  test('is seen by an earlier instance, until it is restored', () => {
    const counter = container.resolve(Counter);
    const spy = jest.spyOn(Counter.prototype, 'add').mockReturnValue(10);
    expect(counter.add()).toBe(20);
    expect(spy.mock.contexts).toEqual([counter]);

    spy.mockRestore();
    expect(counter.add()).toBe(2);
  });

  test('is not kept by an instance that was made meanwhile', () => {
    const spy = jest.spyOn(Counter.prototype, 'add').mockReturnValue(10);
    const counter = container.resolve(Counter);
    spy.mockRestore();

    expect([counter.add(), container.resolve(Counter).add()]).toEqual([2, 2]);
  });
});

test('a spy on one instance calls through the interceptors, and leaves other instances alone', () => {
  const [counter, other] = [container.resolve(Counter), container.resolve(Counter)];
  const spy = jest.spyOn(counter, 'add');

  expect([counter.add(), other.add()]).toEqual([2, 2]);
  expect(spy).toHaveBeenCalledTimes(1);
});

describe('this', () => {
  test('is the proxy on which the method is called, and call.target stays the instance', () => {
    const targets: object[] = [];
    container
      .bind(Counter)
      .toSelf()
      .intercept({ intercept: (call, next) => (targets.push(call.target), next()) });
    const counter = container.resolve(Counter);
    const [first, second] = [new Proxy(counter, {}), new Proxy(new Proxy(counter, {}), {})];

    for (const receiver of [first, first, second, counter]) expect(receiver.self()).toBe(receiver);
    expect(targets.map((target) => target === counter)).toEqual([true, true, true, true]);
    expect(Object.getOwnPropertySymbols(counter)).toEqual([]);
  });

  test.each<[string, (counter: Counter) => unknown]>([
    ['nothing', () => undefined],
    ['an object that borrowed the method', ({ self }) => ({ self })],
    ['another instance', () => container.resolve(Counter)],
    ['a proxy of another instance', () => new Proxy(container.resolve(Counter), {})],
    ['an object that inherits from it', (counter) => Object.create(counter)],
    ['a clone', (counter) => Object.create(Counter.prototype, Object.getOwnPropertyDescriptors(counter))],
  ])('is the instance when the method is called on %s', (_, receiverFor) => {
    const counter = container.resolve(Counter);

    expect(counter.self.call(receiverFor(counter))).toBe(counter);
  });

  test('is the instance behind a lazy proxy', () => {
    container.bind(Counter).toSelf().inSingletonScope();
    container.bind('self').toFactory([lazy(Counter)], (counter) => counter.self());

    expect(container.resolve('self')).toBe(container.resolve(Counter));
  });

  test.each([ts.ScriptTarget.ES2022, ts.ScriptTarget.ES2020])(
    'is the instance if a base has #private members, for the target %p',
    (target) => {
      const { Vault } = compileFixture(
        `class Base { #secret = 21; read() { return this.#secret; } }
         @Injectable() @Intercept({ intercept: (_, next) => 2 * next() }) export class Vault extends Base {}`,
        { ...STANDARD, target },
      );

      expect(new Proxy(container.resolve<{ read(): number }>(Vault), {}).read()).toBe(42);
    },
  );

  test('is the instance if a base is built in', () => {
    @Injectable()
    class Stock extends Map<string, number> {
      @Intercept(doubling) count() {
        return this.size;
      }
    }

    expect(new Proxy(container.resolve(Stock).set('pen', 1), {}).count()).toBe(2);
  });
});

describe.each([
  ['a class', () => container.resolve(Counter)],
  [
    'a factory',
    () => {
      container
        .bind<Counter>('counter')
        .toFactory(() => new Counter())
        .intercept(doubling);
      return container.resolve<Counter>('counter');
    },
  ],
])('an intercepted method of %s', (_, make) => {
  test("runs Vue's effects again", () => {
    const store = reactive(make());
    const seen: number[] = [];
    effect(() => seen.push(store.count));

    expect([store.add(), store.add()]).toEqual([2, 4]);
    expect(seen).toEqual([0, 1, 2]);
  });

  test('keeps the metadata and properties of its function', () => {
    reflect.defineMetadata('path', '/add', Counter.prototype.add);
    Object.assign(Counter.prototype.add, { isPublic: true });
    const { add } = make();

    expect([reflect.getMetadata('path', add), reflect.getOwnMetadata('path', add)]).toEqual(['/add', '/add']);
    expect(add).toHaveProperty('isPublic', true);
  });
});

describe('a MobX store', () => {
  const storeWith = (options: { autoBind: boolean }, overrides = {}) => {
    @Injectable({ scope: 'transient' })
    class Store {
      count = 0;
      constructor() {
        makeAutoObservable(this, overrides, options);
      }
      @Intercept(doubling) addTwo() {
        this.count++;
        return ++this.count;
      }
    }
    return Store;
  };

  test('has methods that are both actions and intercepted', () => {
    const Store = storeWith({ autoBind: false });
    for (const store of [container.resolve(Store), container.resolve(Store)]) {
      const seen: number[] = [];
      const stop = autorun(() => seen.push(store.count));

      expect(store.addTwo()).toBe(4);
      expect(seen).toEqual([0, 2]);
      stop();
    }
  });

  test('with autoBind is an error that says why, and its advice works', () => {
    expect(errorOf(() => container.resolve(storeWith({ autoBind: true })))).toMatchObject({
      code: 'INVALID_BINDING',
      path: ['Store'],
      message: expect.stringMatching(/Cannot intercept the method addTwo.*read-only.*autoBind/s),
    });
    expect(container.resolve(storeWith({ autoBind: true }, { addTwo: false })).addTwo()).toBe(4);
  });
});

describe('an instance that locks itself', () => {
  test.each<(it: object) => unknown>([Object.freeze, Object.seal, Object.preventExtensions])(
    'with %p in its constructor is an error that says why',
    (lock) => {
      @Injectable()
      class Prices {
        constructor() {
          lock(this);
        }
        @Intercept(doubling) total() {}
      }

      expect(errorOf(() => container.resolve(Prices))).toMatchObject({
        code: 'INVALID_BINDING',
        path: ['Prices'],
        message: expect.stringMatching(/Cannot intercept the method total.*frozen.*@PostConstruct/s),
      });
    },
  );

  test('in a hook is intercepted', () => {
    @Injectable()
    class Prices {
      @PostConstruct() lock() {
        Object.freeze(this);
      }
      @Intercept(doubling) total() {
        return 21;
      }
    }
    const prices = container.resolve(Prices);

    expect([prices.total(), new Proxy(prices, {}).total()]).toEqual([42, 42]);
  });
});

test("a class's prototype is read once, however many instances are made", () => {
  const ownKeys = jest.fn(Reflect.ownKeys);
  class Job {
    run() {
      return 1;
    }
  }
  Object.setPrototypeOf(Job.prototype, new Proxy({}, { ownKeys }));
  container.bind(Job).toSelf().inTransientScope().intercept(doubling);

  expect([1, 2, 3].map(() => container.resolve(Job).run())).toEqual([2, 2, 2]);
  expect(ownKeys).toHaveBeenCalledTimes(1);
});
