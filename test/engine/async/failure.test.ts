import { Container, PostConstruct, PreDestroy, type BindingScope } from 'tenon-di';
import { Link } from '../../support/graphs';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { unhandledDuring } from '../../support/promises';
import { allAskers, asyncAskers } from '../../support/askers';

const cause = new Error('connection refused');
const refuse = () => Promise.reject(cause);
const crash = () => {
  throw cause;
};

let container: Container;

beforeEach(() => {
  container = new Container();
});

describe('a failure is never cached', () => {
  test.each(allAskers)('when a factory throws, %s', async (_, asker) => {
    container.bind('pool').toFactory(jest.fn(() => 'open').mockImplementationOnce(crash));
    container.bind('service').toClass(Link, ['pool']);
    const ask = asker(container, 'service');

    expect((await rejectionOf(ask())).cause).toBe(cause);
    expect(await ask()).toEqual({ parts: ['open'] });
  });

  test.each(asyncAskers)('when a factory rejects, %s', async (_, asker) => {
    container.bind('pool').toAsyncFactory(jest.fn(async () => 'open').mockImplementationOnce(refuse));
    container.bind('service').toClass(Link, ['pool']);
    const ask = asker(container, 'service');

    expect((await rejectionOf(ask())).cause).toBe(cause);
    expect(await ask()).toEqual({ parts: ['open'] });
  });

  test.each<BindingScope>(['singleton', 'request'])("when a %s's hook rejects", async (defaultScope) => {
    const connect = jest.fn(settle).mockImplementationOnce(refuse);
    const attempts: object[] = [];
    class Database {
      @PostConstruct() connect() {
        attempts.push(this);
        return connect();
      }
    }
    container = new Container({ defaultScope });
    container.bind(Database).toSelf();
    const scope = container.createScope();

    await rejectionOf(scope.resolveAsync(Database));
    const database = await scope.resolveAsync(Database);

    expect(attempts.indexOf(database)).toBe(1);
  });

  test('when nobody was waiting for it', async () => {
    container.bind('pool').toFactory(jest.fn<unknown, []>(() => 'open').mockImplementationOnce(refuse));
    errorOf(() => container.resolve('pool'));

    await settle();

    expect(container.resolve('pool')).toBe('open');
  });

  test('and a retry keeps the siblings that succeeded or still run', async () => {
    const slow = gate<string>();
    const factories = {
      slow: jest.fn(() => slow.promise),
      quick: jest.fn(async () => 'quick'),
      flaky: jest.fn(async () => 'flaky').mockImplementationOnce(refuse),
    };
    for (const [token, factory] of Object.entries(factories)) container.bind(token).toAsyncFactory(factory);
    container.bind('service').toClass(Link, Object.keys(factories));

    await rejectionOf(container.resolveAsync('service'));
    const retry = container.resolveAsync('service');
    slow.open('slow');

    expect(await retry).toEqual({ parts: ['slow', 'quick', 'flaky'] });
    expect(Object.values(factories).map(({ mock }) => mock.calls.length)).toEqual([1, 1, 2]);
  });
});

test('callers that share a failed creation each get the cause with their own path', async () => {
  const factory = jest.fn(refuse);
  container.bind('pool').toAsyncFactory(factory);
  container.bind('orders').toClass(Link, ['pool']);
  container.bind('users').toAsyncFactory((resolver) => resolver.resolveAsync('pool'));

  const errors = await Promise.all(
    ['pool', 'orders', 'users'].map((token) => rejectionOf(container.resolveAsync(token))),
  );

  expect(errors.map(({ path }) => path)).toEqual([['pool'], ['orders', 'pool'], ['users', 'pool']]);
  for (const error of errors) expect(error.cause).toBe(cause);
  expect(factory).toHaveBeenCalledTimes(1);
});

test.each([
  ['beside', []],
  ['after', ['pool']],
])('what a constructor throws %s async work is the cause', async (_, deps) => {
  class Broken extends Link {
    readonly state = crash();
  }
  container.bind('pool').toAsyncFactory(async () => new Link());
  container.bind('broken').toClass(Broken, deps);
  container.bind('service').toClass(Link, ['pool', 'broken']);

  const error = await rejectionOf(container.resolveAsync('service'));

  expect(error.path).toEqual(['service', 'broken']);
  expect(error.cause).toBe(cause);
});

describe.each([
  ['throws', crash],
  ['rejects', refuse],
])('an instance whose own hook %s', (_, fail) => {
  function failingRepository() {
    const journal = new Journal();
    class Repository {
      @PostConstruct() start() {
        return fail();
      }
      @PreDestroy() stop() {
        journal.closed.push('repository');
      }
    }
    journal.bind(container, 'pool');
    journal.bind(container, 'statement').inTransientScope();
    const options = container
      .bind<object>('repository')
      .toClass<object, unknown[]>(Repository, ['pool', 'statement']);
    return { journal, Repository, options };
  }

  test('is not disposed, but its dependencies are', async () => {
    const { journal } = failingRepository();

    await rejectionOf(container.resolveAsync('repository'));
    await container.dispose();

    expect(journal.closed).toEqual(['statement', 'pool']);
  });

  test('goes to onError, whose substitute is kept and disposed in its place', async () => {
    const { journal, Repository, options } = failingRepository();
    const substitute = journal.resource('substitute');
    const recover = jest.fn(async () => substitute);
    options.onError(recover);

    expect(await container.resolveAsync('repository')).toBe(substitute);
    expect(container.resolve('repository')).toBe(substitute);
    await container.dispose();

    expect(recover.mock.calls).toEqual([[cause, expect.any(Repository)]]);
    expect(journal.closed).toEqual(['substitute', 'statement', 'pool']);
  });

  test('is disposed after all if onError gives it back', async () => {
    const { journal, options } = failingRepository();
    options.onError((_, instance) => instance!);

    await container.resolveAsync('repository');
    await container.dispose();

    expect(journal.closed).toEqual(['repository', 'statement', 'pool']);
  });

  test('is not given to onDispose when that hook is onActivation', async () => {
    const dispose = jest.fn();
    container.bind('link').toClass(Link).onActivation(fail).onDispose(dispose);

    await rejectionOf(container.resolveAsync('link'));
    await container.dispose();

    expect(dispose).not.toHaveBeenCalled();
  });
});

describe('no rejection goes unhandled', () => {
  test('(one that does would be noticed)', async () => {
    expect(await unhandledDuring(() => void refuse())).toEqual([cause]);
  });

  test.each<BindingScope>(['singleton', 'request', 'transient'])(
    'when resolve leaves %s work behind that then fails',
    async (defaultScope) => {
      class Hooked {
        @PostConstruct() start() {
          return refuse();
        }
      }
      container = new Container({ defaultScope });
      container.bind('factory').toFactory(refuse);
      container.bind('hook').toClass(Hooked);
      container.bind('activation').toClass(Link).onActivation(refuse);
      container.bind('recovery').toFactory(crash).onError(refuse);
      const wrapped = container.createChildContainer({ isolate: true }).use(async (_, next) => await next());

      const unhandled = await unhandledDuring(() => {
        for (const scope of [container.createScope(), wrapped.createScope()]) {
          for (const token of ['factory', 'hook', 'activation', 'recovery']) {
            expect(errorOf(() => scope.resolve(token)).code).toBe('ASYNC_DEPENDENCY');
          }
        }
      });

      expect(unhandled).toEqual([]);
    },
  );

  test.each([
    ['rejects', refuse],
    ['throws', crash],
  ])('when a branch fails after its sibling %s', async (_, fail) => {
    container.bind('late').toAsyncFactory(() => settle().then(() => Promise.reject(new Error('late'))));
    container.bind('waiting').toClass(Link, ['late']);
    container.bind('early').toFactory(fail);
    container.bind('both').toClass(Link, ['waiting', 'early']);

    const unhandled = await unhandledDuring(async () => {
      expect((await rejectionOf(container.resolveAsync('both'))).cause).toBe(cause);
    });

    expect(unhandled).toEqual([]);
  });

  test('when a singleton fails after start-up has timed out', async () => {
    const pool = gate();
    container.bind('pool').toAsyncFactory(() => pool.promise);
    await rejectionOf(container.resolveSingletons({ timeoutMs: 0 }));

    expect(await unhandledDuring(() => pool.fail(cause))).toEqual([]);
  });

  test('when a disposer that disposeSync could not wait for fails', async () => {
    container.bind('pool').toValue({}).onDispose(refuse);

    expect(await unhandledDuring(() => errorOf(() => container.disposeSync()))).toEqual([]);
  });

  test('when the disposer of a creation that lands after disposeSync fails', async () => {
    const dispose = jest.fn(refuse);
    container.bind('pool').toAsyncFactory(settle).onDispose(dispose);
    const pool = container.resolveAsync('pool');
    errorOf(() => container.disposeSync());

    expect(await unhandledDuring(() => pool)).toEqual([]);
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test('when middleware drops the promise of next()', async () => {
    container.use((_, next) => void next());
    container.bind('pool').toAsyncFactory(refuse);

    const unhandled = await unhandledDuring(async () => {
      expect((await rejectionOf(container.resolveAsync('pool'))).cause).toBe(cause);
    });

    expect(unhandled).toEqual([]);
  });
});
