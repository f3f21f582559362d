/** A factory, a getter or a lazy proxy outlives the bindings that it was made with, and follows the new ones. */
import { Container, factoryOf, getter, INJECTION_POINT, lazy, props } from 'tenon-di';
import type { Dependency } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import type { Untyped } from '../../support/untyped';

let container: Container;

beforeEach(() => {
  container = new Container();
});

const bindHolder = (token: string, dependency: Dependency) =>
  container.bind(token).toFactory([dependency], (held) => ({ held }));

const resolve = (dependency: Dependency): Untyped => container.resolve(dependency as string);

test.each<[string, () => Dependency, (held: Untyped) => Untyped]>([
  ['a factory', () => factoryOf('log'), (held) => held()],
  ['a getter in props', () => props({ log: getter('log') }), (held) => held.log()],
  ['a lazy proxy in props', () => props({ log: lazy('log') }), (held) => held.log],
])('%s names its holder to a target that comes to read the injection point', (_, dependency, use) => {
  container.bind('log').toFactory([], () => ({}));
  bindHolder('orders', dependency());
  const { held } = resolve('orders');

  container
    .rebind('log')
    .toFactory([INJECTION_POINT], (at) => ({ ...at }))
    .inTransientScope();

  expect(use(held).consumer).toBe('orders');
});

describe('a holder is disposed before what its factory used, though that binding has come and gone', () => {
  let disposed: string[];
  const disposable = (name: string) => ({ [Symbol.dispose]: () => void disposed.push(name) });
  const bindImporter = () =>
    container
      .bind('importer')
      .toFactory([factoryOf('job')], (createJob) => ({ createJob, ...disposable('importer') }));

  beforeEach(() => {
    disposed = [];
  });

  test.each(['in a scope', 'in an owned result'])('%s', async (where) => {
    bindImporter().inRequestScope();
    const scope: Untyped = where === 'in a scope' ? container.createScope() : undefined;
    const owner = scope ?? resolve(factoryOf('importer')).owned();
    const { createJob } = scope ? scope.resolve('importer') : owner.value;

    for (const name of ['first job', 'second job']) {
      container.rebind('job').toFactory([], () => disposable(name));
      createJob();
    }
    container.unbind('job');
    await owner.dispose();

    expect(disposed).toEqual(['importer', 'second job', 'first job']);
  });

  test('in a container', async () => {
    bindImporter();
    const { createJob } = resolve('importer');

    container.bind('pool').toFactory([], () => disposable('pool'));
    bindHolder('job', 'pool');
    createJob();
    container.unbind('job');
    await container.dispose();

    expect(disposed).toEqual(['importer', 'pool']);
  });
});

describe('inside a factory call', () => {
  beforeEach(() => {
    container.bind('file').toValue('the default');
    container.bind('parser').toFactory([], () => ({}));
  });

  test.each<[string, Dependency]>([
    ['an inner factory', factoryOf('parser')],
    ['a getter', getter('parser')],
  ])('%s passes on an argument that its target comes to need', (_, dependency) => {
    bindHolder('job', dependency);
    const job = resolve(factoryOf('job', ['file']))('a.csv');

    container.unbind('parser');
    bindHolder('parser', 'file').inTransientScope();

    expect(job.held()).toEqual({ held: 'a.csv' });
  });

  test('a getter refuses a container-scoped target that comes to need an argument', () => {
    bindHolder('job', getter('parser'));
    const job = resolve(factoryOf('job', ['file']))('a.csv');

    container.unbind('parser');
    bindHolder('parser', 'file').inContainerScope();

    expect(errorOf(job.held).code).toBe('CAPTIVE_DEPENDENCY');
  });
});

test.each(['inContainerScope', 'inRequestScope'] as const)(
  "a singleton's factory refuses a dependency that is rebound with %s",
  (scope) => {
    container.bind('cache').toFactory([], () => ({}));
    bindHolder('job', 'cache').inTransientScope();
    bindHolder('importer', factoryOf('job'));
    const createJob = resolve('importer').held;
    expect(createJob()).toEqual({ held: {} });

    const rebound = container.rebind('cache').toFactory([], () => ({}));
    rebound[scope]();

    expect([errorOf(createJob).code, errorOf(createJob).code]).toEqual(Array(2).fill('CAPTIVE_DEPENDENCY'));
  },
);

test('a singleton is disposed before what its factory used between two rebinds', async () => {
  const closed: string[] = [];
  const closing = (name: string) => ({ [Symbol.dispose]: () => void closed.push(name) });
  container.bind('job').toFactory([], () => ({}));
  container.bind('pool').toFactory([], () => closing('pool'));
  container.bind('importer').toFactory([factoryOf('job')], (create) => ({ create, ...closing('importer') }));
  const { create } = resolve('importer');

  for (const deps of [['pool'], []]) {
    container.rebind('job').toFactory(deps, () => ({}));
    create();
  }
  await container.dispose();

  expect(closed).toEqual(['importer', 'pool']);
});
