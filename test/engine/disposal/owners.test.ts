import { Container, getter, lazy, RequestScope } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { errorOf } from '../../support/helpers';
import { Journal, type Resource } from '../../support/journal';
import { allAskers, askersWithNoScope } from '../../support/askers';

let root: Container;
let child: Container;
let journal: Journal;

beforeEach(() => {
  root = new Container();
  child = root.createChildContainer();
  journal = new Journal();
});

/** What disposing each owner in turn closes. */
async function closedBy(...owners: (Container | RequestScope)[]) {
  const closed: string[][] = [];
  for (const owner of owners) {
    await owner.dispose();
    closed.push(journal.closed.splice(0));
  }
  return closed;
}

describe("a scope or child never disposes its parent's", () => {
  test.each(allAskers)('singleton, though it asked first %s', async (_, asker) => {
    journal.bind(root, 'socket').inTransientScope();
    journal.bind(root, 'pool', 'socket');
    const pool = await asker(child, 'pool')();

    expect(await closedBy(child)).toEqual([[]]);
    expect(root.resolve('pool')).toBe(pool);
    expect(await closedBy(root)).toEqual([['pool', 'socket']]);
  });

  test('singleton, though its own factories pass it on', async () => {
    journal.bind(root, 'pool');
    child.bind('passed on').toFactory(['pool'], (pool) => pool);
    child
      .bind('per request')
      .toAsyncFactory((resolver) => resolver.resolveAsync('passed on'))
      .inRequestScope();
    const scope = child.createScope();
    await scope.resolveAsync('per request');

    expect(await closedBy(scope, child, root)).toEqual([[], [], ['pool']]);
  });

  test('singleton that onDispose closes', async () => {
    journal.bind(root, 'pool').onDispose(() => journal.closed.push('drained'));
    child.bind('passed on').toFactory(['pool'], (pool) => pool);
    child.resolve('passed on');

    expect(await closedBy(child, root)).toEqual([[], ['drained']]);
  });

  test('container, though a factory gives it', async () => {
    journal.bind(root, 'pool');
    root.resolve('pool');
    for (const owner of [() => root, () => child]) root.append('owner').toFactory(owner).inRequestScope();
    const scope = child.createScope();
    scope.resolveAll('owner');

    expect(await closedBy(scope)).toEqual([[]]);
    expect(child.isBound('pool') && child.resolve<Resource>('pool').name).toBe('pool');
  });
});

test('a scope or child leaves its siblings alone', async () => {
  journal.bind(root, 'session').inRequestScope();
  const [first, second] = [root.createScope(), root.createScope()];
  first.resolve('session');
  const session = second.resolve('session');

  expect(await closedBy(first, child)).toEqual([['session'], []]);
  expect(second.resolve('session')).toBe(session);
  expect(await closedBy(root)).toEqual([['session']]);
});

describe('an object that is given out more than once', () => {
  test('goes to onDispose once for each creation, as a pooled connection must', async () => {
    const connection = journal.resource('connection');
    const release = jest.fn();
    root
      .bind('connection')
      .toFactory(() => connection)
      .inRequestScope()
      .onDispose(release);

    for (let request = 1; request <= 3; request++) {
      await runInScope(root, (scope) => [scope.resolve('connection'), scope.resolve('connection')]);
      expect(release).toHaveBeenCalledTimes(request);
    }
    expect(await closedBy(root)).toEqual([[]]);
  });

  test('has its own disposer run once, by its first owner', async () => {
    const shared = journal.resource('shared');
    root
      .bind('shared')
      .toFactory(() => shared)
      .inRequestScope();
    const [first, second] = [root.createScope(), root.createScope()];
    first.resolve('shared');
    second.resolve('shared');

    expect(await closedBy(second, first, root)).toEqual([[], ['shared'], []]);
  });

  test('is disposed once, however many tokens lead to it', async () => {
    journal.bind(root, 'pool');
    root.bind('alias').toAlias('pool');
    root.bind('factory').toFactory(['alias'], (pool) => pool);
    await root.resolveSingletons();

    expect(await closedBy(root)).toEqual([['pool']]);
  });
});

describe('a transient', () => {
  beforeEach(() => {
    journal.bind(root, 'file').inTransientScope();
    journal.bind(root, 'reader', 'file').inTransientScope();
  });

  test('belongs to the singleton that it was made for, whoever asked', async () => {
    journal.bind(root, 'index', 'reader');
    const scope = child.createScope();
    scope.resolve('index');

    expect(await closedBy(scope, child, root)).toEqual([[], [], ['index', 'reader', 'file']]);
  });

  test('belongs to the scope that it was made for, each time', async () => {
    const scope = root.createScope();
    scope.resolve('reader');
    await scope.resolveAsync('reader');

    expect(await closedBy(scope, root)).toEqual([['reader', 'file', 'reader', 'file'], []]);
  });

  test.each(askersWithNoScope)(
    "is the caller's when it comes straight from a container, %s",
    async (_, asker) => {
      journal
        .bind(root, 'file')
        .inTransientScope()
        .onDispose(() => journal.closed.push('by onDispose'));
      await asker(root, 'reader')();

      expect(journal.made).toEqual(['file', 'reader']);
      expect(await closedBy(root)).toEqual([[]]);
    },
  );

  test("that is the caller's still leaves its singletons to the container", async () => {
    journal.bind(root, 'file');
    root.resolve('reader');

    expect(await closedBy(root)).toEqual([['file']]);
  });

  test("belongs to its holder's owner when a stand-in or kept resolver makes it during a request", async () => {
    root.bind('lazy').toFactory([lazy('file')], (file) => () => file.name);
    root.bind('kept').toFactory((resolver) => () => resolver.resolve('file'));

    await runInScope(root, (scope) => ['lazy', 'kept'].map((token) => scope.resolve<() => unknown>(token)()));

    expect(journal.closed).toEqual([]);
    expect(await closedBy(root)).toEqual([['file', 'file']]);
  });

  test("belongs to the ambient scope, or else to the caller, when a singleton's getter makes it", async () => {
    root.bind('open').toFactory([getter('file')], (open) => open);
    const open = root.resolve<() => Resource>('open');

    await runInScope(root, open);
    expect(journal.closed.splice(0)).toEqual(['file']);

    open();
    expect(await closedBy(root)).toEqual([[]]);
  });

  test('is disposed with its scope when its consumer could not be made', async () => {
    class Broken {
      constructor(_reader: unknown) {
        throw new Error('broken');
      }
    }
    root.bind(Broken).toSelf(['reader']).inRequestScope();
    const scope = root.createScope();
    errorOf(() => scope.resolve(Broken));

    expect(await closedBy(scope)).toEqual([['reader', 'file']]);
  });
});
