import { all, Container, getter, lazy, type BindingScope, type Dependency } from 'tenon-di';
import { gate, settle } from '../../support/helpers';
import { Journal, type Resource } from '../../support/journal';
import { allAskers } from '../../support/askers';

let container: Container;
let journal: Journal;

beforeEach(() => {
  container = new Container();
  journal = new Journal();
});

async function closingOrder() {
  await container.dispose();
  return journal.closed;
}

describe('a container disposes', () => {
  test.each(['dispose', 'disposeSync'] as const)(
    'scopes and children before its instances, in %s',
    async (method) => {
      const child = container.createChildContainer();
      journal.bind(child, 'in the child');
      journal.bind(child, "in the child's scope").inRequestScope();
      journal.bind(container, 'in a scope').inRequestScope();
      journal.bind(container, 'newest');
      child.createScope().resolve("in the child's scope");
      child.resolve('in the child');
      container.createScope().resolve('in a scope');
      container.resolve('newest');

      await container[method]();

      expect(journal.closed).toEqual(['in a scope', "in the child's scope", 'in the child', 'newest']);
    },
  );

  test('a grandchild whose parent has nothing of its own', async () => {
    const grandchild = container.createChildContainer().createChildContainer();
    journal.bind(grandchild, 'deep');
    grandchild.resolve('deep');

    expect(await closingOrder()).toEqual(['deep']);
  });

  test('one instance after another, each awaited', async () => {
    const events: string[] = [];
    for (const name of ['older', 'newer']) {
      journal.bind(container, name).onDispose(async () => {
        events.push(`${name} starts`);
        await settle();
        events.push(`${name} ends`);
      });
      container.resolve(name);
    }

    await container.dispose();

    expect(events).toEqual(['newer starts', 'newer ends', 'older starts', 'older ends']);
  });

  test.each(allAskers)("a connection after a repository's last query, %s", async (_, asker) => {
    journal.bind(container, 'connection');
    journal.bind(container, 'repository', 'connection').onDispose(async () => {
      await settle();
      journal.closed.push('last query');
    });
    await asker(container, 'repository')();

    expect(await closingOrder()).toEqual(['last query', 'connection']);
  });

  test('a bound value after its consumer', async () => {
    journal.bind(container, 'consumer', lazy('server'));
    container.resolve('consumer');
    container
      .bind('server')
      .toValue({ name: 'server' })
      .onDispose(() => journal.closed.push('server'));
    expect(container.resolve<Resource>('consumer').uses[0].name).toBe('server');

    expect(await closingOrder()).toEqual(['consumer', 'server']);
  });

  test('what a replaced or removed binding built, in the same order', async () => {
    journal.bind(container, 'pool');
    journal.bind(container, 'repository', lazy('pool'));
    expect(container.resolve<Resource>('repository').uses[0].name).toBe('pool');

    container.rebind('pool').toValue('another');
    container.unbind('repository');

    expect(await closingOrder()).toEqual(['repository', 'pool']);
  });
});

describe.each<BindingScope>(['singleton', 'request'])('%s instances close', (defaultScope) => {
  let resolve: <T = Resource>(token: string) => T;
  let resolveAsync: <T = Resource>(token: string) => Promise<T>;

  beforeEach(() => {
    container = new Container({ defaultScope });
    const scope = container.createScope();
    resolve = (token) => scope.resolve(token);
    resolveAsync = (token) => scope.resolveAsync(token) as never;
  });

  test('in reverse order of creation where nothing links them', async () => {
    for (const name of ['a', 'b', 'c']) journal.bind(container, name);
    for (const name of ['b', 'c', 'a']) resolve(name);

    expect(await closingOrder()).toEqual(['a', 'c', 'b']);
  });

  test('in reverse order of creation when lazy edges do not link them either', async () => {
    journal.bind(container, 'unused');
    for (const name of ['a', 'b', 'c']) journal.bind(container, name, lazy('unused'));
    for (const name of ['b', 'c', 'a']) resolve(name);

    expect(await closingOrder()).toEqual(['a', 'c', 'b']);
  });

  test('consumers first, though they were asked for first', async () => {
    const opened = gate();
    journal.bind(container, 'pool').onActivation(() => opened.promise);
    journal.bind(container, 'repository', 'pool');
    journal.bind(container, 'unrelated');
    const repository = resolveAsync('repository');
    resolve('unrelated');
    opened.open();
    await repository;

    expect(await closingOrder()).toEqual(['repository', 'pool', 'unrelated']);
  });

  test.each<[string, Dependency, (given: never) => unknown]>([
    ['a lazy edge', lazy('pool'), (pool: Resource) => pool.name],
    ['a getter', getter('pool'), (pool: () => Resource) => pool()],
    ['a getter of a factory', getter('opaque'), (pool: () => Resource) => pool()],
    ['a lazy alias', lazy('alias'), (pool: Resource) => pool.name],
    ['a lazy list', lazy(all('pool')), (pools: Resource[]) => pools.length],
    ['a lazy edge of something with no disposer', 'middle', ([pool]: Resource[]) => pool.name],
    ["a factory's kept resolver", 'keeper', (pool: () => Resource) => pool()],
  ])('consumers first, though %s made what they use later', async (_, dependency, use) => {
    journal.bind(container, 'socket');
    journal.bind(container, 'pool', 'socket');
    journal.bind(container, 'repository', dependency);
    journal.bind(container, 'service', 'repository');
    container.bind('alias').toAlias('pool');
    container.bind('middle').toFactory([lazy('pool')], Array.of);
    container
      .bind('opaque')
      .toFactory((resolver) => resolver.resolve('pool'))
      .inTransientScope();
    container.bind('keeper').toFactory((resolver) => () => resolver.resolve('pool'));

    use(resolve('service').uses[0].uses[0] as never);

    expect(await closingOrder()).toEqual(['service', 'repository', 'pool', 'socket']);
  });

  test('consumers first, though a factory did not wait for what it asked for', async () => {
    journal.bind(container, 'pool').onActivation(settle);
    container
      .bind('repository')
      .toFactory((resolver) => ({ pool: resolver.resolveAsync('pool') }))
      .onDispose(() => journal.closed.push('repository'));

    await resolve<{ pool: Promise<Resource> }>('repository').pool;

    expect(await closingOrder()).toEqual(['repository', 'pool']);
  });

  test('newest first inside a lazy cycle, and still consumers first around it', async () => {
    journal.bind(container, 'user', lazy('older'));
    journal.bind(container, 'older', lazy('newer'), lazy('used'));
    journal.bind(container, 'newer', 'older');
    journal.bind(container, 'used');
    for (const name of ['user', 'older', 'newer', 'used']) resolve(name);

    expect(await closingOrder()).toEqual(['user', 'newer', 'older', 'used']);
  });

  test('without constructing what a stand-in stands for', async () => {
    journal.bind(container, 'pool');
    journal.bind(container, 'repository', lazy('pool'));
    container.bind('passed on').toFactory([lazy('pool')], (pool) => pool);
    resolve('repository');
    resolve('passed on');

    await container.dispose();

    expect(journal).toMatchObject({ made: ['repository'], closed: ['repository'] });
  });

  test('with what a disposer sets off through a stand-in, before what that needs', async () => {
    journal.bind(container, 'pool');
    journal.bind(container, 'audit', 'pool');
    journal.bind(container, 'service', lazy('audit')).onDispose(async ({ uses: [audit] }) => {
      await settle();
      journal.closed.push(`service writes to ${audit.name}`);
    });
    resolve('service');
    resolve('pool');

    expect(await closingOrder()).toEqual(['service writes to audit', 'audit', 'pool']);
  });
});

test.each(['dispose', 'disposeSync'] as const)(
  "%s also closes a singleton that a scope's disposer sets off",
  async (method) => {
    journal.bind(container, 'audit');
    journal
      .bind(container, 'session', lazy('audit'))
      .inRequestScope()
      .onDispose(({ uses: [audit] }) => journal.closed.push(`session writes to ${audit.name}`));
    container.createScope().resolve('session');

    await container[method]();

    expect(journal.closed).toEqual(['session writes to audit', 'audit']);
  },
);

test('what a disposer creates goes before the older instances of that transient which it uses', async () => {
  journal
    .bind(container, 'socket', lazy('audit'))
    .inTransientScope()
    .onDispose(({ uses: [audit] }) => journal.closed.push(`socket tells ${audit.name}`));
  journal.bind(container, 'audit', 'pool');
  container.bind('pool').toFactory(['socket', 'socket'], Array.of);
  container.resolve('pool');

  expect(await closingOrder()).toEqual(['socket tells audit', 'audit', 'socket tells audit']);
});
