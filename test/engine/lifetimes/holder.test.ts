/** Whatever is resolved for a singleton, however late, is held to the captive rule and runs in no request. */
import { anyNamed, Container, factoryOf, getter, Injectable, lazy, named } from 'tenon-di';
import { currentScope, runInScope } from 'tenon-di/node';
import { errorOf, gate } from '../../support/helpers';
import type { Untyped } from '../../support/untyped';

let root: Container;

beforeEach(() => {
  root = new Container();
  root
    .bind('cache')
    .toFactory([], () => new Map())
    .inContainerScope();
  root
    .bind('job')
    .toFactory((resolver) => ({ cache: resolver.resolve('cache') }))
    .inTransientScope();
});

describe("a tenant's instance that only a resolver asks for", () => {
  test('is refused to an unbound singleton, with the advice to give the factory deps', () => {
    @Injectable({ deps: ['job'] })
    class Reports {
      constructor(readonly job: Untyped) {}
    }

    const error = errorOf(() => root.createChildContainer().resolve(Reports));

    expect(error).toMatchObject({ code: 'CAPTIVE_DEPENDENCY', path: ['Reports', 'job', 'cache'] });
    expect(error.message).toContain('Give the factory that asks for it deps');
  });

  test('is given to an unbound singleton of which each tenant has its own anyway', () => {
    @Injectable({ deps: ['job', 'cache'] })
    class Reports {
      constructor(
        readonly job: Untyped,
        readonly cache: unknown,
      ) {}
    }
    const tenant = root.createChildContainer();

    expect(tenant.resolve(Reports).job.cache).toBe(tenant.resolve('cache'));
  });

  test("is refused to a bound singleton's factory", () => {
    root.bind('importer').toFactory([factoryOf('job')], (create) => create);

    expect(errorOf(root.createChildContainer().resolve<() => unknown>('importer')).code).toBe(
      'CAPTIVE_DEPENDENCY',
    );
  });
});

test("a lazy proxy in a factory's earlier result is refused what has since become a tenant's", () => {
  root.bind('part').toValue({ size: 0 });
  root
    .bind('page')
    .toFactory([lazy('part')], (part) => ({ part }))
    .inTransientScope();
  root.bind('site').toFactory([factoryOf('page')], (create) => create());
  const { part } = root.resolve<Untyped>('site');

  root.rebind('part').toAlias('cache');

  expect(errorOf(() => part.size).code).toBe('CAPTIVE_DEPENDENCY');
});

describe("a getter that is called from a tenant's ended scope", () => {
  async function afterRequest(dependency: ReturnType<typeof getter>) {
    root.bind('db').toValue('main');
    root.bind('region').toValue('eu');
    root
      .bind('repository')
      .toFactory((resolver) => resolver.resolve('db'))
      .inTransientScope();
    root.bind('audit').toFactory([dependency], (read) => read);
    const tenant = root.createChildContainer();
    tenant.bind('db').toValue('acme');
    root.bind(anyNamed('queue')).toFactory([], () => 'main');
    root.wrap(anyNamed('queue')).toClass(Map, []);
    tenant.bind(anyNamed('queue')).toFactory([], () => 'acme');
    const ended = gate();
    let late!: Promise<unknown>;
    await runInScope(tenant, () => void (late = ended.promise.then(root.resolve<() => unknown>('audit'))));
    ended.open();
    return late.catch((error) => error.code);
  }

  test.each([
    ['fails for what the tenant overrides', getter('db'), 'DISPOSED'],
    ['fails for what a resolver would take from the override', getter('repository'), 'DISPOSED'],
    ['fails for a wrapped name that the tenant overrides', getter(named('queue', 'mail')), 'DISPOSED'],
    ['gives outside for what the tenant overrides', getter('db', { outside: 'none' }), 'none'],
    ['gives what the tenant shares', getter('region'), 'eu'],
  ])('%s', async (_, dependency, expected) => {
    expect(await afterRequest(dependency)).toBe(expected);
  });
});

describe('the ambient scope', () => {
  test('of a creation that middleware resumes from another request is its own', async () => {
    const waiting: (() => void)[] = [];
    root.use((_, next) => new Promise((resolve) => waiting.push(() => resolve(next()))));
    root.bind('seen').toFactory([], currentScope).inRequestScope();

    const first = runInScope(root, async (scope) => (await scope.resolveAsync('seen')) === scope);
    await runInScope(root, () => waiting.pop()!());

    expect(await first).toBe(true);
  });

  test('of a disposer is its own scope, or none for a singleton, whoever began the disposal', async () => {
    const seen: unknown[] = [];
    const tenant = root.createChildContainer();
    const addResource = () =>
      tenant
        .append('resource')
        .toFactory([], () => ({}))
        .onDispose(() => seen.push(currentScope()));
    addResource().inRequestScope();
    addResource().inSingletonScope();
    const scope = tenant.createScope();
    scope.resolveAll('resource');

    await runInScope(root, () => tenant.dispose());

    expect([seen[0] === scope, seen[1]]).toEqual([true, undefined]);
  });
});
