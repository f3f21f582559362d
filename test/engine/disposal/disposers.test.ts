import { Container, DisposalError, Injectable, PreDestroy } from 'tenon-di';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { isPending } from '../../support/promises';

let container: Container;
let calls: string[];

beforeEach(() => {
  container = new Container();
  calls = [];
});

class WithDispose {
  [Symbol.dispose]() {
    calls.push('Symbol.dispose');
  }
}

class WithBothSymbols extends WithDispose {
  async [Symbol.asyncDispose]() {
    calls.push('Symbol.asyncDispose');
  }
}

class WithHook extends WithBothSymbols {
  @PreDestroy() stop() {
    calls.push('@PreDestroy');
  }
}

describe("an instance's disposer", () => {
  describe.each([
    ['@PreDestroy', WithHook],
    ['Symbol.asyncDispose', WithBothSymbols],
    ['Symbol.dispose', WithDispose],
  ])('with %s first', (first, Resource) => {
    test('is that one alone, whether a class or a factory made it', async () => {
      container.bind('class').toClass(Resource).inRequestScope();
      container.bind('factory').toFactory(() => new Resource());
      container.bind('async factory').toAsyncFactory(async () => new Resource());
      container.createScope().resolve('class');
      await container.resolveSingletons();

      await container.dispose();

      expect(calls).toEqual([first, first, first]);
    });

    test('gives way to onDispose, which gets the instance', async () => {
      const dispose = jest.fn();
      container.bind('resource').toClass(Resource).inRequestScope().onDispose(dispose);
      const instance = container.createScope().resolve('resource');

      await container.dispose();

      expect(dispose.mock.calls).toEqual([[instance]]);
      expect(calls).toEqual([]);
    });
  });

  test('is each of its @PreDestroy methods, subclass first and each awaited', async () => {
    @Injectable()
    class Flushing extends WithHook {
      @PreDestroy() async flush() {
        await settle();
        calls.push('flush');
      }
    }
    container.resolve(Flushing);

    await container.dispose();

    expect(calls).toEqual(['flush', '@PreDestroy']);
  });

  test('is called on the instance, and may be a field', async () => {
    @Injectable({ scope: 'request' })
    class Socket {
      #name = 'socket';
      [Symbol.dispose] = function (this: Socket) {
        calls.push(this.#name);
      };
    }
    container.createScope().resolve(Socket);

    await container.dispose();

    expect(calls).toEqual(['socket']);
  });

  test('is never guessed from a method called dispose or close', async () => {
    const method = jest.fn();
    container.bind('client').toFactory(() => ({ dispose: method, close: method }));
    container.resolve('client');

    await container.dispose();

    expect(method).not.toHaveBeenCalled();
  });

  test('is awaited when it returns any thenable', async () => {
    const closed = gate();
    container
      .bind('pool')
      .toValue({})
      .onDispose(() => ({ then: (done: () => void) => void closed.promise.then(done) }));

    const disposal = container.dispose();
    expect(await isPending(disposal)).toBe(true);
    closed.open();

    await expect(disposal).resolves.toBeUndefined();
  });

  test.each<[string, (made: object, journal: Journal) => object, string[]]>([
    ['another disposable object', (_, journal) => journal.resource('wrapper'), ['wrapper', 'original']],
    ['an object with no disposer', (made) => ({ made }), ['original']],
    ['a proxy of it', (made) => new Proxy(made, {}), ['original']],
  ])('runs once when onActivation replaces it with %s', async (_, replace, closed) => {
    const journal = new Journal();
    container
      .bind<object>('pool')
      .toClass(journal.class('original'))
      .onActivation((made) => replace(made, journal));
    container.resolve('pool');

    await container.dispose();

    expect(journal.closed).toEqual(closed);
  });
});

describe('a value from outside', () => {
  test("stays the caller's, bound or provided, even when a factory passes it on", async () => {
    container.bind('bound').toValue(new WithHook());
    container.bind('provided').toScopeValue();
    container.bind('replaced').toClass(WithHook).inRequestScope();
    const scope = container
      .createScope()
      .provide('provided', new WithHook())
      .provide('replaced', new WithHook());
    for (const token of ['bound', 'provided', 'replaced']) {
      container
        .append('passed on')
        .toFactory([token], (value) => value)
        .inRequestScope();
    }
    expect(scope.resolveAll('passed on')).toHaveLength(3);

    await container.dispose();

    expect(calls).toEqual([]);
  });

  test('goes to its onDispose once, resolved or not, when its own container is disposed', async () => {
    container
      .bind<string>('server')
      .toValue('listening')
      .onDispose((value) => calls.push(value));
    const child = container.createChildContainer({ isolate: true });
    child.resolve('server');

    await child.dispose();
    expect(calls).toEqual([]);
    await container.dispose();
    expect(calls).toEqual(['listening']);
  });

  test('goes to its onDispose with each scope that was given one', async () => {
    container
      .bind<string>('upload')
      .toScopeValue()
      .onDispose((value) => calls.push(value));

    await container.createScope().dispose();
    await container.createScope().provide('upload', 'first').provide('upload', 'second').dispose();

    expect(calls).toEqual(['second', 'first']);
  });
});

describe('when disposers fail', () => {
  const [thrown, rejected] = [new Error('thrown'), new Error('rejected')];

  test('every one runs, and the failures come together in a DisposalError', async () => {
    container.bind('healthy').toClass(WithHook);
    container.resolve('healthy');
    container
      .bind('cache')
      .toValue(1)
      .onDispose(() => {
        throw thrown;
      });
    const child = container.createChildContainer();
    child
      .bind('upload')
      .toScopeValue()
      .onDispose(() => Promise.reject(rejected));
    child.createScope().provide('upload', 1);

    const error = await rejectionOf<DisposalError>(container.dispose());

    expect(error).toBeInstanceOf(DisposalError);
    expect(error.code).toBe('DISPOSAL_FAILED');
    expect(error.errors).toEqual([rejected, thrown]);
    expect(error.message).toMatch(/upload: rejected[^]*cache: thrown/);
    expect(calls).toEqual(['@PreDestroy']);
    expect(errorOf(() => container.resolve('healthy')).code).toBe('DISPOSED');
  });

  test.each(['singleton', 'request'] as const)(
    "a %s's second hook runs though its first rejects",
    async (scope) => {
      @Injectable({ scope })
      class Failing extends WithHook {
        @PreDestroy() flush() {
          return Promise.reject(rejected);
        }
      }
      container.createScope().resolve(Failing);

      expect((await rejectionOf<DisposalError>(container.dispose())).errors).toEqual([rejected]);
      expect(calls).toEqual(['@PreDestroy']);
    },
  );

  test('a rejection with no reason is still a failure', async () => {
    container
      .bind('pool')
      .toValue(1)
      .onDispose(() => Promise.reject());

    expect((await rejectionOf<DisposalError>(container.dispose())).errors).toEqual([undefined]);
  });

  test('disposeSync goes on too', () => {
    container.bind('healthy').toClass(WithHook);
    container
      .bind('failing')
      .toFactory(['healthy'], () => 1)
      .onDispose(() => {
        throw thrown;
      });
    container.resolve('failing');

    expect(errorOf<DisposalError>(() => container.disposeSync()).errors).toEqual([thrown]);
    expect(calls).toEqual(['@PreDestroy']);
  });
});

describe('disposeSync', () => {
  test('takes Symbol.dispose when there are both symbols', () => {
    container.bind(WithBothSymbols).toSelf();
    container.resolve(WithBothSymbols);

    container.disposeSync();

    expect(calls).toEqual(['Symbol.dispose']);
  });

  test.each([
    ['an async function', async () => {}],
    ['a thenable', () => ({ then() {} })],
  ])('reports a disposer that is %s as a failure, and runs the rest', (_, dispose) => {
    container.bind('sync').toClass(WithDispose);
    container
      .bind('async')
      .toFactory(['sync'], () => 1)
      .inRequestScope()
      .onDispose(dispose);
    container.createScope().resolve('async');

    const error = errorOf<DisposalError>(() => container.disposeSync());

    expect(error.errors).toMatchObject([{ code: 'ASYNC_DEPENDENCY' }]);
    expect(error.message).toContain('async: disposeSync() cannot wait');
    expect(calls).toEqual(['Symbol.dispose']);
  });
});

describe.each([
  ['a container', () => container],
  ['a scope', () => container.createScope()],
])('%s', (name, open) => {
  beforeEach(() => {
    const options = container.bind(WithBothSymbols).toSelf();
    if (name === 'a scope') options.inRequestScope();
  });

  test('is disposed by await using', async () => {
    {
      await using owner = open();
      owner.resolve(WithBothSymbols);
    }

    expect(calls).toEqual(['Symbol.asyncDispose']);
  });

  test('is disposed by using', () => {
    {
      using owner = open();
      owner.resolve(WithBothSymbols);
    }

    expect(calls).toEqual(['Symbol.dispose']);
  });
});

test("a value's onDispose functions run in the order written", async () => {
  const container = new Container();
  const steps: string[] = [];
  const options = container.bind('log').toValue({});
  for (const step of ['flush', 'close']) options.onDispose(() => steps.push(step));

  await container.dispose();

  expect(steps).toEqual(['flush', 'close']);
});

test('a failure that suppressed another names both', async () => {
  const container = new Container();
  const both = {
    name: 'SuppressedError',
    error: new Error('disk full'),
    suppressed: new Error('socket reset'),
  };
  container
    .bind('stack')
    .toValue({})
    .onDispose(() => Promise.reject(both));

  await expect(container.dispose()).rejects.toThrow('socket reset; and then: disk full');
});

test("every instance of a class with a polyfill's disposal symbol is disposed", async () => {
  const container = new Container();
  let closed = 0;
  class Lease {
    [Symbol.for('Symbol.dispose')]() {
      closed++;
    }
  }
  container.bind(Lease).toSelf().inTransientScope();
  const scope = container.createScope();
  for (let i = 0; i < 3; i++) scope.resolve(Lease);

  await scope.dispose();

  expect(closed).toBe(3);
});
