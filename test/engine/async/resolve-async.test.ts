import { runInNewContext } from 'node:vm';
import { all, Container, Inject, Injectable, lazy, optional, PostConstruct, type Token } from 'tenon-di';
import { Link } from '../../support/graphs';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { isPending } from '../../support/promises';
import { asyncAskers, syncAskers } from '../../support/askers';

let container: Container;

beforeEach(() => {
  container = new Container();
});

/** Binds an async factory that the test finishes. */
function slow(token: Token) {
  const result = gate<unknown>();
  const factory = jest.fn(() => result.promise);
  return { ...result, factory, options: container.bind(token).toAsyncFactory(factory) };
}

describe('resolveAsync', () => {
  test.each(asyncAskers)('awaits an async factory far down the graph, %s', async (_, asker) => {
    const database = slow('database');
    container.bind('repository').toFactory(['database'], (db) => `repository of ${db}`);
    container.bind('service').toClass(Link, ['repository']).inTransientScope();

    const service = asker(container, 'service')();
    expect(await isPending(service)).toBe(true);
    database.open('shop');

    expect(await service).toEqual({ parts: ['repository of shop'] });
  });

  test('awaits what goes to fields, methods, hooks, lists and optional parameters', async () => {
    @Injectable({ deps: [all('part'), optional('part')] })
    class Machine {
      readonly given: unknown[];
      @Inject('part') field: unknown;
      constructor(...given: unknown[]) {
        this.given = given;
      }
      @Inject('part') fit(part: unknown) {
        this.given.push(part);
      }
      @PostConstruct() start(@Inject('part') part: unknown) {
        this.given.push(part);
      }
    }
    container
      .bind('part')
      .toAsyncFactory(async () => 'cog')
      .inTransientScope();

    expect(await container.resolveAsync(Machine)).toEqual({
      field: 'cog',
      given: [['cog'], 'cog', 'cog', 'cog'],
    });
  });

  test('awaits each hook in turn before anyone gets the instance', async () => {
    const steps: string[] = [];
    const step = async (name: string) => {
      steps.push(`${name} starts`);
      await settle();
      steps.push(`${name} ends`);
    };
    class Base {
      @PostConstruct() connect() {
        return step('connect');
      }
    }
    class Database extends Base {
      @PostConstruct() async migrate() {
        await step('migrate');
      }
    }
    container
      .bind(Database)
      .toSelf()
      .onActivation(() => step('activate'));
    container.bind('consumer').toFactory([Database], () => steps.push('consumer'));

    await container.resolveAsync('consumer');

    expect(steps).toEqual([
      ...['connect', 'migrate', 'activate'].flatMap((name) => [`${name} starts`, `${name} ends`]),
      'consumer',
    ]);
  });

  test('starts independent branches together, and keeps their values in order', async () => {
    const branches = ['first', 'second', 'third'].map(slow);
    container.bind('indirect').toFactory(['first'], (value) => value);
    container.bind('all').toFactory(['indirect', 'second', 'third'], (...values) => values);

    const result = container.resolveAsync('all');
    await settle();
    for (const { factory } of branches) expect(factory).toHaveBeenCalledTimes(1);
    for (const i of [2, 1, 0]) branches[i].open(i);

    expect(await result).toEqual([0, 1, 2]);
  });

  test('does not hold one branch back for another', async () => {
    const [quick, stuck] = ['quick', 'stuck'].map(slow);
    const next = jest.fn();
    container.bind('next').toFactory(['quick'], next);
    container.bind('all').toFactory(['stuck', 'next'], () => 'done');
    const result = container.resolveAsync('all');

    quick.open('ready');
    await settle();
    expect(next).toHaveBeenCalledWith('ready');

    stuck.open('ready');
    expect(await result).toBe('done');
  });

  test('runs each constructor once, however many of its dependencies are async', async () => {
    const constructed: string[] = [];
    const counted = (name: string) =>
      class extends Link {
        readonly serial = constructed.push(name);
      };
    container = new Container({ defaultScope: 'transient' });
    container.bind('sync').toClass(counted('sync'));
    container.bind('async').toAsyncFactory(async () => new Link());
    container.bind('top').toClass(counted('top'), ['sync', 'async', 'async']);

    await container.resolveAsync('top');

    expect(constructed).toEqual(['sync', 'top']);
  });

  test('rejects, and never throws', async () => {
    expect((await rejectionOf(container.resolveAsync('unknown'))).code).toBe('MISSING_BINDING');
    expect((await rejectionOf(container.resolveAsync(undefined as never))).code).toBe('INVALID_BINDING');
  });

  test('has a plural that starts all together and keeps their order', async () => {
    const [first, second] = [gate<string>(), gate<string>()];
    container.append('plugin').toAsyncFactory(() => first.promise);
    container.append('plugin').toValue('value');
    container.append('plugin').toAsyncFactory(() => {
      first.open('first');
      return second.promise;
    });

    const plugins = container.resolveAllAsync('plugin');
    await first.promise;
    second.open('last');

    expect(await plugins).toEqual(['first', 'value', 'last']);
  });
});

describe('concurrent callers', () => {
  test.each(asyncAskers)('share one factory run, one hook run and one instance, %s', async (_, asker) => {
    const pool = slow('pool');
    const activate = jest.fn(settle);
    pool.options.onActivation(activate);

    const callers = [asker(container, 'pool')(), asker(container, 'pool')(), container.resolveAsync('pool')];
    pool.open({});

    expect(new Set(await Promise.all(callers)).size).toBe(1);
    expect(pool.factory).toHaveBeenCalledTimes(1);
    expect(activate).toHaveBeenCalledTimes(1);
  });

  test('share a plain class that waits for its dependency', async () => {
    const pool = slow('pool');
    container.bind('repository').toClass(Link, ['pool']);

    const callers = [container, container.createScope()].map((each) => each.resolveAsync('repository'));
    pool.open({});

    expect(new Set(await Promise.all(callers)).size).toBe(1);
  });

  test('do not get an instance whose hook is still running', async () => {
    const connected = gate();
    @Injectable()
    class Database {
      @PostConstruct() connect() {
        return connected.promise;
      }
    }
    const first = container.resolveAsync(Database);
    await settle();

    const second = container.resolveAsync(Database);
    expect(await isPending(second)).toBe(true);
    connected.open();

    expect(await second).toBe(await first);
  });

  test('share a request-scoped creation within a scope, and not across scopes', async () => {
    let sessions = 0;
    container
      .bind('session')
      .toAsyncFactory(async () => ++sessions)
      .inRequestScope();
    const [one, other] = [container.createScope(), container.createScope()];

    expect(await Promise.all([one, other, one].map((scope) => scope.resolveAsync('session')))).toEqual([
      1, 2, 1,
    ]);
  });

  test('share a creation across changes to other bindings', async () => {
    const pool = slow('pool');
    container.bind('flag').toValue(1);
    container.resolve('flag');
    const before = container.resolveAsync('pool');

    container.rebind('flag').toValue(2);
    const after = container.resolveAsync('pool');
    pool.open({});

    expect(await after).toBe(await before);
    expect(pool.factory).toHaveBeenCalledTimes(1);
  });

  test('do not share a transient', async () => {
    container
      .bind('job')
      .toAsyncFactory(async () => ({}))
      .inTransientScope();

    expect(new Set(await Promise.all(['job', 'job'].map((job) => container.resolveAsync(job)))).size).toBe(2);
  });
});

describe('what counts as async', () => {
  const promises: [string, (value: string) => Promise<string>][] = [
    ['a native promise', (value) => Promise.resolve(value)],
    ['a promise of another realm', (value) => runInNewContext('Promise.resolve(value)', { value })],
    ['a subclass of Promise', (value) => class extends Promise<string> {}.resolve(value)],
  ];

  describe.each(promises)('%s', (_, promiseOf) => {
    test('from toFactory does', async () => {
      container.bind('made').toFactory(() => promiseOf('ready'));
      container.bind('consumer').toClass(Link, ['made']);

      expect(errorOf(() => container.resolve('consumer')).code).toBe('ASYNC_DEPENDENCY');
      expect(await container.resolveAsync('consumer')).toEqual({ parts: ['ready'] });
    });

    test('from onActivation does', async () => {
      container
        .bind('made')
        .toFactory(() => 'raw')
        .onActivation(() => promiseOf('ready'));

      expect(errorOf(() => container.resolve('made')).code).toBe('ASYNC_DEPENDENCY');
      await settle();
      expect(container.resolve('made')).toBe('ready');
    });
  });

  test('another thenable from toFactory or onActivation does not, and is delivered untouched', async () => {
    const query = { then: jest.fn() };
    container.bind('wait').toAsyncFactory(settle);
    container.bind('made').toFactory(['wait'], () => query);
    container
      .bind('activated')
      .toFactory(() => ({}))
      .onActivation(() => query);
    container.bind('consumer').toClass(Link, ['made', 'activated']);

    expect(container.resolve('activated')).toBe(query);
    expect(await container.resolveAsync('consumer')).toEqual({ parts: [query, query] });
    expect(query.then).not.toHaveBeenCalled();
  });

  test('any thenable from @PostConstruct does', async () => {
    const migrated = gate();
    @Injectable()
    class Schema {
      @PostConstruct() migrate() {
        return { then: (done: () => void) => void migrated.promise.then(done) };
      }
    }

    expect(errorOf(() => container.resolve(Schema)).code).toBe('ASYNC_DEPENDENCY');
    const schema = container.resolveAsync(Schema);
    expect(await isPending(schema)).toBe(true);
    migrated.open();
    expect(await schema).toBeInstanceOf(Schema);
  });

  test('a promise that is a value does not, even beside an async dependency', async () => {
    const never = new Promise(() => {});
    container.bind('value').toValue(never);
    container.bind('wait').toAsyncFactory(settle);
    container.bind('consumer').toClass(Link, ['value', 'wait']);

    expect((await container.resolveAsync<Link>('consumer')).parts[0]).toBe(never);
  });
});

describe('resolve on a graph with unfinished async work', () => {
  test.each(syncAskers)('is ASYNC_DEPENDENCY until the singleton has settled, %s', async (_, asker) => {
    const database = slow('database');
    container.bind('service').toClass(Link, ['database']).inTransientScope();
    const ask = asker(container, 'service');

    const before = await rejectionOf(ask());
    expect(database.factory).not.toHaveBeenCalled();
    const started = container.resolveAsync('database');
    const during = await rejectionOf(ask());
    database.open('open');
    await started;

    for (const error of [before, during]) {
      expect(error.code).toBe('ASYNC_DEPENDENCY');
      expect(error.path.slice(-2)).toEqual(['service', 'database']);
    }
    expect(await ask()).toEqual({ parts: ['open'] });
  });

  test('starts nothing that is declared async, not even its constructor', () => {
    const started = jest.fn();
    class Hooked {
      readonly constructed = started();
      @PostConstruct() async connect() {}
    }
    container.bind('hook').toClass(Hooked);
    container.bind('async factory').toAsyncFactory(started);
    container.bind('async function').toFactory(async () => started());
    container
      .bind('activation')
      .toFactory(started)
      .onActivation(async () => {});

    for (const token of ['hook', 'async factory', 'async function', 'activation']) {
      expect(errorOf(() => container.resolve(token))).toMatchObject({
        code: 'ASYNC_DEPENDENCY',
        path: [token],
      });
    }
    expect(started).not.toHaveBeenCalled();
  });

  test('names the provider that is waited for, behind those that only wait', () => {
    slow('database');
    container.bind('repository').toClass(Link, ['database']);
    container.bind('service').toClass(Link, ['repository']);
    void container.resolveAsync('service');

    expect(errorOf(() => container.resolve('service')).path).toEqual(['service', 'repository', 'database']);
  });

  test.each(['singleton', 'request'] as const)(
    'keeps %s work already begun for the next caller',
    async (scope) => {
      const opened = gate<string>();
      const open = jest.fn(() => opened.promise);
      const sibling = jest.fn(() => 'sync');
      container = new Container({ defaultScope: scope });
      container.bind('sibling').toFactory(sibling);
      container.bind('undeclared').toFactory(open);
      container.bind('service').toClass(Link, ['sibling', 'undeclared']).inTransientScope();
      const request = container.createScope();

      errorOf(() => request.resolve('service'));
      errorOf(() => request.resolve('service'));
      const service = request.resolveAsync('service');
      opened.open('async');

      expect(await service).toEqual({ parts: ['sync', 'async'] });
      expect(request.resolve('service')).toEqual(await service);
      expect([sibling, open].map(({ mock }) => mock.calls.length)).toEqual([1, 1]);
    },
  );

  test('is no reason for tryResolve or an optional parameter to give undefined', () => {
    slow('database');
    container.bind('service').toClass(Link, [optional('database')]);

    expect(errorOf(() => container.tryResolve('database')).code).toBe('ASYNC_DEPENDENCY');
    expect(errorOf(() => container.resolve('service')).code).toBe('ASYNC_DEPENDENCY');
  });

  test('never works for an async transient', async () => {
    container.bind('job').toAsyncFactory(settle).inTransientScope();
    await container.resolveAsync('job');

    expect(errorOf(() => container.resolve('job')).code).toBe('ASYNC_DEPENDENCY');
  });

  test('is what a lazy stand-in gives until its singleton has settled', async () => {
    container.bind('database').toAsyncFactory(async () => ({ name: 'shop' }));
    container.bind('name').toFactory([lazy('database')], (database) => () => database.name);
    const name = await container.resolveAsync<() => string>('name');

    expect(errorOf(name).code).toBe('ASYNC_DEPENDENCY');
    await container.resolveAsync('database');
    expect(name()).toBe('shop');
  });

  test('works once an async singleton has settled with undefined', async () => {
    container.bind('migration').toAsyncFactory(settle);
    await container.resolveAsync('migration');

    expect(container.resolve('migration')).toBeUndefined();
  });
});
