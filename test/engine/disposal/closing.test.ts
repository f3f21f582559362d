import { Container, ContainerModule, getter, lazy, type DisposalError, type Resolver } from 'tenon-di';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Journal, type Resource } from '../../support/journal';
import { isPending } from '../../support/promises';
import { allAskers, asyncAskers } from '../../support/askers';

let container: Container;
let journal: Journal;

beforeEach(() => {
  container = new Container();
  journal = new Journal();
});

describe('a creation in flight', () => {
  let opened: ReturnType<typeof gate<void>>;
  const bindSlow = (name: string, ...deps: string[]) =>
    journal.bind(container, name, ...deps).onActivation(() => opened.promise);

  beforeEach(() => {
    opened = gate();
  });

  test.each(asyncAskers)('is awaited and disposed, and its caller gets it, %s', async (_, asker) => {
    journal.bind(container, 'socket');
    bindSlow('pool', 'socket');
    journal.bind(container, 'repository', 'pool');
    const repository = asker<Resource>(container, 'repository')();

    const disposal = container.dispose();
    expect(await isPending(disposal)).toBe(true);
    expect(journal.closed).toEqual([]);
    opened.open();
    await disposal;

    expect(journal.closed).toEqual(['repository', 'pool', 'socket']);
    expect((await repository).name).toBe('repository');
  });

  test.each(['scope', 'container'] as const)('in a scope holds up the disposal of the %s', async (which) => {
    bindSlow('session').inRequestScope();
    const scope = container.createChildContainer().createScope();
    void scope.resolveAsync('session');

    const disposal = { scope, container }[which].dispose();
    expect(await isPending(disposal)).toBe(true);
    opened.open();
    await disposal;

    expect(journal.closed).toEqual(['session']);
  });

  test("that is the parent's does not hold up the scope or child that asked for it", async () => {
    journal.bind(container, 'socket');
    container
      .bind('pool')
      .toAsyncFactory((resolver) => opened.promise.then(() => resolver.resolve('socket')));
    const child = container.createChildContainer();
    const pool = child.createScope().resolveAsync<Resource>('pool');

    await child.dispose();
    opened.open();

    expect(await pool).toBe(container.resolve('socket'));
    expect(journal.closed).toEqual([]);
  });

  test('may still use its resolver, and what that makes is disposed too', async () => {
    journal.bind(container, 'pool').onActivation(settle);
    container
      .bind('session')
      .toAsyncFactory((resolver) => opened.promise.then(() => resolver.resolveAsync('pool')))
      .inRequestScope()
      .onDispose(() => journal.closed.push('session'));
    void container.createScope().resolveAsync('session');

    const disposal = container.dispose();
    await settle();
    opened.open();
    await disposal;

    expect(journal.closed).toEqual(['session', 'pool']);
  });

  test("that fails is its caller's failure, not the disposal's", async () => {
    journal.bind(container, 'socket');
    bindSlow('pool', 'socket');
    const pool = rejectionOf(container.resolveAsync('pool'));

    const disposal = container.dispose();
    opened.fail(new Error('refused'));
    await disposal;

    expect((await pool).code).toBe('CREATION_FAILED');
    expect(journal.closed).toEqual(['socket']);
  });

  test.each<[string, () => unknown]>([
    ['a sync caller gave up on it', () => errorOf(() => container.resolve('pool'))],
    ['its sibling failed', () => rejectionOf(container.resolveAsync('both'))],
    ['start-up timed out', () => rejectionOf(container.resolveSingletons({ timeoutMs: 0 }))],
    [
      'its binding was removed',
      () => {
        void container.resolveAsync('pool');
        container.unbind('pool');
      },
    ],
  ])('is disposed though %s', async (_, abandon) => {
    bindSlow('pool');
    container.bind('broken').toFactory(() => JSON.parse(''));
    journal.bind(container, 'both', 'pool', 'broken');
    await abandon();

    const disposal = container.dispose();
    await settle();
    opened.open();
    await disposal;

    expect(journal.closed).toEqual(['pool']);
  });

  test('is awaited when a disposer sets it off', async () => {
    bindSlow('audit');
    journal.bind(container, 'service', lazy('audit')).onDispose(({ uses }) => errorOf(() => uses[0].name));
    container.resolve('service');

    const disposal = container.dispose();
    expect(await isPending(disposal)).toBe(true);
    opened.open();
    await disposal;

    expect(journal.closed).toEqual(['audit']);
  });

  test('is a failure of disposeSync, and is disposed when it lands', async () => {
    bindSlow('pool');
    const pool = container.resolveAsync('pool');

    const error = errorOf<DisposalError>(() => container.disposeSync());
    opened.open();
    await pool;
    await settle();

    expect(error.errors).toMatchObject([{ code: 'ASYNC_DEPENDENCY' }]);
    expect(journal.closed).toEqual(['pool']);
  });
});

describe('a second dispose()', () => {
  function slowToClose(owner: Container) {
    const closed = gate();
    const dispose = jest.fn(() => closed.promise);
    owner.bind('pool').toValue({}).onDispose(dispose);
    return { ...closed, dispose };
  }

  test('waits for the first, and runs nothing again', async () => {
    const { open, dispose } = slowToClose(container);
    void container.dispose();
    await settle();

    const second = container.dispose();
    expect(await isPending(second)).toBe(true);
    open();
    await second;
    await container.dispose();
    container.disposeSync();

    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test("shares the first's failure while that runs, and succeeds afterwards", async () => {
    const cause = new Error('stuck');
    const { fail } = slowToClose(container);
    const both = [container.dispose(), container.dispose()].map((each) => rejectionOf<DisposalError>(each));
    await settle();
    fail(cause);

    expect((await Promise.all(both)).map(({ errors }) => errors)).toEqual([[cause], [cause]]);
    await expect(container.dispose()).resolves.toBeUndefined();
  });

  test("by the parent waits for a child's own, whose failure goes to the child's caller", async () => {
    journal.bind(container, 'socket');
    container.resolve('socket');
    const child = container.createChildContainer();
    const { fail } = slowToClose(child);
    const first = rejectionOf(child.dispose());

    const second = container.dispose();
    expect(await isPending(second)).toBe(true);
    expect(journal.closed).toEqual([]);
    fail(new Error('stuck'));
    await second;

    expect((await first).code).toBe('DISPOSAL_FAILED');
    expect(journal.closed).toEqual(['socket']);
  });

  test("by a child waits for its parent's to reach it", async () => {
    const child = container.createChildContainer();
    const { open, dispose } = slowToClose(child);
    void container.dispose();

    const second = child.dispose();
    expect(await isPending(second)).toBe(true);
    open();
    await second;

    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test("is more than a parent's disposeSync can wait for", async () => {
    const child = container.createChildContainer();
    const { open, dispose } = slowToClose(child);
    const first = child.dispose();

    const error = errorOf<DisposalError>(() => container.disposeSync());
    open();
    await first;

    expect(error.errors).toMatchObject([{ code: 'ASYNC_DEPENDENCY' }]);
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  test('by a disposer does not wait for itself', async () => {
    journal.bind(container, 'pool');
    journal
      .bind(container, 'session', 'pool')
      .inRequestScope()
      .onDispose(() => container.dispose());
    container.createScope().resolve('session');

    await container.dispose();

    expect(journal.closed).toEqual(['pool']);
  });
});

describe('later use is DISPOSED', () => {
  test.each(allAskers)('for a singleton that was built, %s', async (_, asker) => {
    journal.bind(container, 'pool');
    const ask = asker(container, 'pool');
    await ask();

    await container.dispose();

    expect((await rejectionOf(ask())).code).toBe('DISPOSED');
  });

  test.each<[string, () => unknown]>([
    ['tryResolve', () => container.tryResolve('unknown')],
    ['resolveAll', () => container.resolveAll('unknown')],
    ['resolveAllAsync', () => container.resolveAllAsync('unknown')],
    ['resolveSingletons', () => container.resolveSingletons()],
    ['bind', () => container.bind('late')],
    ['append', () => container.append('late')],
    ['unbind', () => container.unbind('late')],
    ['use', () => container.use((_, next) => next())],
    ['validate', () => container.validate()],
    ['createScope', () => container.createScope()],
    ['createChildContainer', () => container.createChildContainer()],
    ['loadModule', () => container.loadModule(new ContainerModule(() => {}))],
  ])('for %s', async (_, use) => {
    container.disposeSync();

    expect((await rejectionOf((async () => use())())).code).toBe('DISPOSED');
  });

  test('for a scope, while its container goes on', async () => {
    container.bind('user').toScopeValue();
    const scope = container.createScope().provide('user', 'ann');
    scope.resolve('user');

    await scope.dispose();

    expect(errorOf(() => scope.resolve('user')).code).toBe('DISPOSED');
    expect(errorOf(() => scope.provide('user', 'bob')).code).toBe('DISPOSED');
    expect(container.createScope().provide('user', 'bob').resolve('user')).toBe('bob');
  });

  test('from the moment that dispose() is called', async () => {
    journal.bind(container, 'pool');
    container.resolve('pool');

    const disposal = container.dispose();

    expect(errorOf(() => container.resolve('pool')).code).toBe('DISPOSED');
    await disposal;
  });

  test.each(['singleton', 'request'] as const)(
    "for a %s's stand-in, getter and kept resolver",
    async (defaultScope) => {
      container = new Container({ defaultScope });
      journal.bind(container, 'pool');
      container.append('use').toFactory([lazy('pool')], (pool) => () => pool.name);
      container.append('use').toFactory([getter('pool')], (pool) => pool);
      container.append('use').toFactory((resolver: Resolver) => () => resolver.resolve('pool'));
      const scope = container.createScope();
      const uses = scope.resolveAll<() => unknown>('use');

      await (defaultScope === 'request' ? scope : container).dispose();

      expect(uses.map((use) => errorOf(use).code)).toEqual(['DISPOSED', 'DISPOSED', 'DISPOSED']);
      expect(journal.made).toEqual([]);
    },
  );
});

test('an instance whose own creation disposes the container is disposed too', async () => {
  journal.bind(container, 'pool').onActivation(() => void container.dispose());

  container.resolve('pool');
  await settle();

  expect(journal.closed).toEqual(['pool']);
});
