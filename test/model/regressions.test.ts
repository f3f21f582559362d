/** What the model found, each cut down to the smallest program that shows it. */
import { asyncFactoryOf, Container, factoryOf, getter, Injectable, lazy, type FactoryOf } from 'tenon-di';
import { start } from 'tenon-di/node';
import { errorOf, gate, rejectionOf, settle } from '../support/helpers';

describe('a request instance that exists needs nothing of its provider', () => {
  class Database {}
  class Work {
    constructor(readonly database: Database) {}
  }

  test('a provided one is given though its dependencies were never bound', () => {
    const container = new Container();
    container.bind(Work).toSelf([Database]).inRequestScope();
    const fake = new Work(new Database());

    expect(container.createScope().provide(Work, fake).resolve(Work)).toBe(fake);
  });

  test('a built one is still given after its dependency is unbound', () => {
    const container = new Container();
    container.bind(Database).toSelf();
    container.bind(Work).toSelf([Database]).inRequestScope();
    const scope = container.createScope();
    const work = scope.resolve(Work);

    container.unbind(Database);

    expect(scope.resolve(Work)).toBe(work);
  });
});

test("a cycle that a sync factory's resolver closes on an async creation is reported as a cycle", async () => {
  const container = new Container();
  container.bind('a').toAsyncFactory(async (resolver) => {
    await Promise.resolve();
    return resolver.resolveAsync('b');
  });
  container.bind('b').toFactory((resolver) => resolver.resolve('a'));

  expect((await rejectionOf(container.resolveAsync('a'))).code).toBe('CIRCULAR_DEPENDENCY');
});

test('a consumer is disposed before the target of its lazy edge, also one that was bound later', async () => {
  const events: string[] = [];
  const container = new Container();
  container.bind('repository').toFactory([lazy('database')], (database) => ({
    [Symbol.dispose]: () => database.query(),
  }));
  container.resolve('repository');
  container.bind('database').toFactory(() => ({
    query: () => events.push('last query'),
    [Symbol.dispose]: () => events.push('closed'),
  }));
  container.resolve('database');

  await container.dispose();

  expect(events).toEqual(['last query', 'closed']);
});

test.each(['singleton', 'request'] as const)(
  'a %s instance still leads to what it was given, after that is rebound',
  async (defaultScope) => {
    const events: string[] = [];
    const closing = (name: string) => ({ [Symbol.dispose]: () => events.push(name) });
    class Channel {
      constructor(readonly bus: unknown) {}
    }
    const container = new Container({ defaultScope });
    const scope = container.createScope();
    container.bind('bus').toFactory([lazy('listener')], () => closing('bus'));
    container.bind(Channel).toSelf(['bus']);
    scope.resolve(Channel);
    container.rebind('bus').toValue('another');
    container.bind('listener').toFactory([Channel], () => closing('listener'));
    scope.resolve('listener');

    await container.dispose();

    expect(events).toEqual(['listener', 'bus']);
  },
);

test('a lazy proxy keeps its target open, though a getter has since given its replacement', async () => {
  const events: string[] = [];
  const container = new Container();
  container.bind('repository').toFactory([lazy('database'), getter('database')], (first, current) => ({
    use: () => [first.name, current()],
    [Symbol.dispose]: () => events.push('repository'),
  }));
  const repository = container.resolve<{ use(): void }>('repository');
  container.bind('database').toFactory(() => ({ [Symbol.dispose]: () => events.push('database') }));
  repository.use();
  container.rebind('database').toFactory(() => ({}));
  repository.use();

  await container.dispose();

  expect(events).toEqual(['repository', 'database']);
});

test('an async transient that a sync call gave up on does not go round a cycle for ever', async () => {
  const codes: string[] = [];
  const container = new Container();
  container.bind('service').toFactory((resolver) => resolver.resolve('connection'));
  container
    .bind('connection')
    .toFactory((resolver) =>
      Promise.resolve().then(() => {
        if (codes.length < 10) codes.push(errorOf(() => resolver.resolve('service')).code);
      }),
    )
    .inTransientScope();
  expect(errorOf(() => container.resolve('service')).code).toBe('ASYNC_DEPENDENCY');

  await container.dispose();

  expect(codes).toEqual(['CIRCULAR_DEPENDENCY']);
});

class Holder<T = unknown> {
  constructor(readonly held: T) {}
}

test("a factory call keeps its one wrapper of an unbound singleton when the child's wrappers change", () => {
  @Injectable({ deps: ['file'] })
  class Parser extends Holder {}
  const root = new Container();
  root.bind('job').toClass(Holder, [getter(Parser)]);
  root.wrap(Parser).toFactory((inner) => new Holder(inner));
  const child = root.createChildContainer();
  const job = child.resolve(factoryOf('job', ['file']))('users.csv') as Holder<() => unknown>;
  const parser = job.held();

  child.wrap('file').toFactory((inner) => inner);

  expect(job.held()).toBe(parser);
});

test('validate leaves alone a bound class that a factory builds through an alias', () => {
  const container = new Container();
  container.bind('parser').toClass(Holder, ['file']);
  container.bind('alias').toAlias('parser');
  container.bind('importer').toClass(Holder, [factoryOf('alias', ['file'])]);

  expect(container.validate()).toEqual({ unchecked: [] });
});

test("a start hook waits for what its instance's transient got from a resolver", async () => {
  const events: string[] = [];
  const container = new Container();
  container
    .bind('queue')
    .toFactory([], () => ({}))
    .onStart(() => settle().then(() => events.push('queue')));
  container
    .bind('channel')
    .toFactory((resolver) => new Holder(resolver.resolve('queue')))
    .inTransientScope();
  container
    .bind('consumer')
    .toClass(Holder, ['channel'])
    .onStart(() => events.push('consumer'));
  // The resolver has asked once before, for a transient that is nobody's.
  container.resolve('channel');

  await (await start(container, { signals: [] })).stop();

  expect(events).toEqual(['queue', 'consumer']);
});

test("a factory's holder is disposed before what an owned result got from a resolver", async () => {
  const events: string[] = [];
  const container = new Container({ defaultScope: 'request' });
  container
    .bind('transaction')
    .toFactory([], () => ({}))
    .onDispose(() => events.push('transaction'));
  container.bind('job').toFactory((resolver) => new Holder(resolver.resolve('transaction')));
  container
    .bind('importer')
    .toClass(Holder, [factoryOf('job')])
    .onDispose(() => events.push('importer'));
  const scope = container.createScope();
  scope.resolve<Holder<FactoryOf<unknown>>>('importer').held.owned();

  await scope.dispose();

  expect(events).toEqual(['importer', 'transaction']);
});

test("a getter that needs a factory's argument gives its outside value once the scope has ended", () => {
  const container = new Container();
  container.bind('job').toClass(Holder, [getter('file', { outside: 'none' })]);
  const scope = container.createScope();
  const job = scope.resolve(factoryOf('job', ['file']))('users.csv') as Holder<() => unknown>;
  expect(job.held()).toBe('users.csv');

  scope.disposeSync();

  expect(job.held()).toBe('none');
});

test('an owned call that middleware resumes after the disposal builds no singleton', async () => {
  const turn = gate();
  const connect = jest.fn(() => ({}));
  const container = new Container().use((_, next) => turn.promise.then(next));
  container.bind('database').toFactory([], connect);
  container.bind('job').toClass(Holder, ['database']);
  const job = container.resolve(asyncFactoryOf('job')).owned();

  await container.dispose();
  turn.open();

  expect((await rejectionOf(job)).code).toBe('DISPOSED');
  expect(connect).not.toHaveBeenCalled();
});

test('a start hook waits for what its resolver gave, though that has a lazy link back', async () => {
  const events: string[] = [];
  const container = new Container();
  container
    .bind('consumer')
    .toFactory((resolver) => new Holder(resolver.resolve('queue')))
    .onStart(() => events.push('consumer'));
  container
    .bind('queue')
    .toClass(Holder, [lazy('consumer')])
    .onStart(() => settle().then(() => events.push('queue')));

  await (await start(container, { signals: [] })).stop();

  expect(events).toEqual(['queue', 'consumer']);
});

test('a start hook waits for what its resolver gave, though that has since asked a kept resolver for it', async () => {
  const events: string[] = [];
  const container = new Container();
  container
    .bind('queue')
    .toFactory((resolver) => new Holder(() => resolver.resolve('consumer')))
    .onStart(() => settle().then(() => events.push('queue')));
  container
    .bind('consumer')
    .toFactory((resolver) => new Holder(resolver.resolve('queue')))
    .onStart(() => events.push('consumer'));
  container.resolve<Holder<() => unknown>>('queue').held();

  await (await start(container, { signals: [] })).stop();

  expect(events).toEqual(['queue', 'consumer']);
});
