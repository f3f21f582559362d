import {
  Container,
  getter,
  Injectable,
  lazy,
  PostConstruct,
  PreloadError,
  type PreloadOptions,
  type PreloadResult,
} from 'tenon-di';
import { Link } from '../../support/graphs';
import { gate, rejectionOf, settle } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { isPending } from '../../support/promises';

let container: Container;
let journal: Journal;

beforeEach(() => {
  container = new Container();
  journal = new Journal();
});

afterEach(() => jest.useRealTimers());

const started = async (target: Container, options?: PreloadOptions) =>
  (await target.resolveSingletons(options)).map(({ name }) => name).sort();

const failureOf = (options?: PreloadOptions) =>
  rejectionOf<PreloadError>(container.resolveSingletons(options));

describe('resolveSingletons builds', () => {
  test('the bound singletons, and no transient, request-scoped class or value', async () => {
    journal.bind(container, 'singleton');
    journal.bind(container, 'transient').inTransientScope();
    journal.bind(container, 'request').inRequestScope();
    container.bind('value').toValue(1);
    container.bind('alias').toAlias('singleton');
    container.bind('user').toScopeValue();

    expect(await started(container)).toEqual(['singleton']);
    expect(journal.made).toEqual(['singleton']);
  });

  test('the unbound singletons that any binding reaches, lazily too', async () => {
    @Injectable()
    class Eager extends Link {}
    @Injectable()
    class Deferred extends Link {}
    @Injectable()
    class Fetched extends Link {}
    container
      .bind('controller')
      .toFactory([Eager, lazy(Deferred), getter(Fetched)], jest.fn())
      .inRequestScope();

    expect(await started(container)).toEqual(['Deferred', 'Eager', 'Fetched']);
  });

  test('each binding of a token that has several', async () => {
    container.append('plugin').toClass(journal.class('first'));
    container.append('plugin').toClass(journal.class('second'));

    await container.resolveSingletons();

    expect(journal.made).toEqual(['first', 'second']);
  });

  test('nothing twice', async () => {
    const factory = jest.fn(settle);
    container.bind('pool').toAsyncFactory(factory);

    await Promise.all([container.resolveAsync('pool'), started(container), started(container)]);
    await started(container);

    expect(factory).toHaveBeenCalledTimes(1);
  });

  test('concurrently where the graph allows, after which resolve works', async () => {
    const [cache, database] = [gate<string>(), gate<string>()];
    container.bind('schema').toAsyncFactory(['database'], async (name) => `schema of ${name}`);
    container.bind('database').toAsyncFactory(() => cache.promise.then(() => database.promise));
    container.bind('cache').toAsyncFactory(async () => cache.open('warm'));

    const startUp = container.resolveSingletons();
    await cache.promise;
    expect(await isPending(startUp)).toBe(true);
    database.open('shop');
    await startUp;

    expect(container.resolve('schema')).toBe('schema of shop');
  });

  test('nothing in an empty container', async () => {
    expect(await container.resolveSingletons()).toEqual([]);
  });
});

describe('in a child', () => {
  beforeEach(() => {
    journal.bind(container, 'needed');
    journal.bind(container, 'other');
  });

  test("it builds the parent's singletons only where the child's bindings reach them", async () => {
    const child = container.createChildContainer();
    journal.bind(child, 'own', 'needed');

    expect(await started(child)).toEqual(['needed', 'own']);
    expect(journal.made).toEqual(['needed', 'own']);
  });

  test('includeParents builds them all, for the parent', async () => {
    await container.createChildContainer().createChildContainer().resolveSingletons({ includeParents: true });
    expect(journal.made).toEqual(['needed', 'other']);

    container.resolve('other');
    expect(journal.made).toHaveLength(2);
  });

  test('it builds those that the child isolates', async () => {
    expect(await started(container.createChildContainer({ isolate: true }))).toEqual(['needed', 'other']);
    expect(await started(container.createChildContainer({ isolate: ['other'] }))).toEqual(['other']);
  });
});

test('asyncOnly keeps to the singletons that are declared async, and what they need', async () => {
  class Hooked {
    @PostConstruct() async start() {}
  }
  journal.bind(container, 'config');
  journal.bind(container, 'consumer', 'factory');
  container.bind('factory').toAsyncFactory(['config'], async () => 1);
  container.bind('function').toFactory(async () => 1);
  container.bind('hook').toClass(Hooked);
  container
    .bind('activation')
    .toClass(Link)
    .onActivation(async () => {});

  expect(await started(container, { asyncOnly: true })).toEqual([
    'activation',
    'factory',
    'function',
    'hook',
  ]);
  expect(journal.made).toEqual(['config']);
});

describe('progress', () => {
  test('gives the token, name and time of each singleton as it becomes ready', async () => {
    jest.useFakeTimers();
    const SLOW = Symbol('slow');
    container.bind(SLOW).toAsyncFactory(() => new Promise((done) => setTimeout(done, 250)));
    container.bind(Link).toSelf();
    const progress: PreloadResult[] = [];

    const startUp = container.resolveSingletons({ onProgress: (result) => progress.push(result) });
    await jest.advanceTimersByTimeAsync(100);
    expect(progress).toEqual([{ token: Link, name: 'Link', ms: 0 }]);
    await jest.advanceTimersByTimeAsync(150);

    expect(progress[1]).toEqual({ token: SLOW, name: expect.stringContaining('slow'), ms: 250 });
    expect(await startUp).toEqual(progress);
  });

  test('an error from the callback is not blamed on the provider', async () => {
    container.bind('cache').toAsyncFactory(async () => 'warm');
    const onProgress = () => {
      throw new Error('the terminal is gone');
    };

    await expect(container.resolveSingletons({ onProgress })).rejects.toThrow(
      /terminal is gone[^]*onProgress threw/,
    );
    expect(container.resolve('cache')).toBe('warm');
  });
});

describe('when singletons fail', () => {
  const [refused, invalid] = [new Error('refused'), new Error('invalid')];

  beforeEach(() => {
    container.bind('database').toAsyncFactory(() => Promise.reject(refused));
    container.bind('config').toFactory(() => {
      throw invalid;
    });
  });

  test('it lets the others settle first', async () => {
    const cache = gate<string>();
    container.bind('cache').toAsyncFactory(() => cache.promise);
    const onProgress = jest.fn();

    const failure = failureOf({ onProgress });
    expect(await isPending(failure)).toBe(true);
    cache.open('warm');
    await failure;

    expect(container.resolve('cache')).toBe('warm');
    expect(onProgress.mock.calls).toEqual([[expect.objectContaining({ token: 'cache' })]]);
  });

  test('a PreloadError maps each failed token to its error', async () => {
    container.bind('orders').toClass(Link, ['database']);
    container.bind('mailer').toClass(Link, ['config']);
    container.bind('unwired').toClass(Link, ['unknown']);

    const error = await failureOf();

    expect(error).toBeInstanceOf(PreloadError);
    expect(error.code).toBe('PRELOAD_FAILED');
    expect(
      Object.fromEntries([...error.failures].map(([token, { path, cause }]) => [token, [path, cause]])),
    ).toEqual({
      database: [['database'], refused],
      orders: [['orders', 'database'], refused],
      config: [['config'], invalid],
      mailer: [['mailer', 'config'], invalid],
      unwired: [['unwired', 'unknown'], undefined],
    });
  });

  test('a second start-up tries those again, and no others', async () => {
    const flaky = jest.fn(settle).mockRejectedValueOnce(refused);
    container.bind('database').toAsyncFactory(flaky);
    container.unbind('config');
    journal.bind(container, 'cache');

    await failureOf();

    expect(await started(container)).toEqual(['cache', 'database']);
    expect(journal.made).toEqual(['cache']);
  });

  test('what did start is still disposed', async () => {
    journal.bind(container, 'cache');
    await failureOf();

    await container.dispose();

    expect(journal.closed).toEqual(['cache']);
  });
});

describe('timeoutMs', () => {
  test('gives up with what still runs, beside what has failed', async () => {
    jest.useFakeTimers();
    container.bind('stuck').toAsyncFactory(() => gate().promise);
    container.bind('waiting').toClass(Link, ['stuck']);
    container.bind('broken').toAsyncFactory(() => Promise.reject(new Error('refused')));
    container.bind('ready').toAsyncFactory(async () => 1);

    const failure = failureOf({ timeoutMs: 5000 });
    await jest.advanceTimersByTimeAsync(5000);
    const { failures } = await failure;

    expect([...failures.keys()].sort()).toEqual(['broken', 'stuck', 'waiting']);
    expect(failures.get('stuck')!.message).toContain('stuck was still starting after 5000 ms');
  });

  test('leaves the creation running for the next caller, with no more progress', async () => {
    const pool = gate<string>();
    const onProgress = jest.fn();
    container.bind('pool').toAsyncFactory(() => pool.promise);
    await failureOf({ timeoutMs: 0, onProgress });

    pool.open('late');
    await settle();

    expect(container.resolve('pool')).toBe('late');
    expect(onProgress).not.toHaveBeenCalled();
  });

  test.each([60_000, Infinity])('of %d lets start-up finish, and leaves no timer', async (timeoutMs) => {
    jest.useFakeTimers();
    container.bind('pool').toAsyncFactory(() => new Promise((done) => setTimeout(done, 59_999)));

    const names = started(container, { timeoutMs });
    await jest.advanceTimersByTimeAsync(59_999);

    expect(await names).toEqual(['pool']);
    expect(jest.getTimerCount()).toBe(0);
  });
});

test.each([{ timeoutMs: -1 }, { timeoutMs: NaN }, { onProgress: 'log' }])(
  'resolveSingletons refuses %p before it builds anything',
  async (options) => {
    journal.bind(container, 'pool');

    expect((await failureOf(options as PreloadOptions)).code).toBe('INVALID_BINDING');
    expect(journal.made).toEqual([]);
  },
);

test('each member of a collection that fails is reported', async () => {
  const container = new Container();
  for (const name of ['search', 'mail'])
    container.append('plugin').toAsyncFactory([], () => Promise.reject(new Error(`${name} is down`)));

  await expect(container.resolveSingletons()).rejects.toThrow(
    /2 singletons[^]*search is down[^]*mail is down/,
  );
});

test("a tenant starts its own, the container-scoped and the wrapped, and none of the root's other singletons", async () => {
  const root = new Container();
  for (const token of ['shared', 'wrapped']) root.bind(token).toFactory([], () => ({}));
  root
    .bind('cache')
    .toFactory([], () => ({}))
    .inContainerScope();
  const tenant = root.createChildContainer();
  tenant.bind('own').toFactory([], () => ({}));
  tenant.wrap('wrapped').toFactory((inner) => ({ inner }));

  const names = (await tenant.resolveSingletons()).map(({ name }) => name);

  expect(names.sort()).toEqual(['cache', 'own', 'wrapped', 'wrapped']);
});
