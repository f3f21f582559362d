import { Container, getter, Injectable, lazy, type Dependency, type PreloadError } from 'tenon-di';
import { bindLadder, bindLink, Link, linksOf } from '../../support/graphs';
import { errorOf, gate, rejectionOf } from '../../support/helpers';

// No test here reads a clock. Each ladder has 2 ** 100 ways down, so it either takes no time or never ends.
const RUNGS = 100;
const SIZE = 2 * RUNGS + 2;

function ladder(options?: ConstructorParameters<typeof Container>[0]) {
  const container = bindLadder(new Container(options), RUNGS);
  bindLink(container, 'ground', []);
  return container;
}

describe('a graph in which many classes share dependencies', () => {
  test.each([
    ['singleton', 'resolve'],
    ['singleton', 'resolveAsync'],
    ['request', 'resolve'],
    ['request', 'resolveAsync'],
  ] as const)('builds each %s once by %s', async (defaultScope, method) => {
    const top = await ladder({ defaultScope }).createScope()[method]<Link>('top');

    expect(linksOf(top).size).toBe(SIZE);
  });

  test.each(['singleton', 'request', 'transient'] as const)('is validated when all is %s', (defaultScope) => {
    const container = ladder({ defaultScope });

    expect(container.validate()).toEqual({ unchecked: [] });
    expect(container.createChildContainer().createChildContainer().validate()).toEqual({ unchecked: [] });
  });

  test('is planned anew for a child that overrides its ground', () => {
    const ground = new Link();
    const child = ladder({ defaultScope: 'request' }).createChildContainer();
    child.bind('ground').toValue(ground);

    expect(linksOf(child.createScope().resolve('top')).has(ground)).toBe(true);
  });

  test('is rebuilt by an isolated child', () => {
    const root = ladder();
    const both = [root, root.createChildContainer({ isolate: true })].map((each) =>
      each.resolve<Link>('top'),
    );

    expect(linksOf(new Link(...both)).size).toBe(2 * SIZE + 1);
  });

  test('finds the owner of each class that is only @Injectable', () => {
    let rung: Dependency<Link>[] = ['ground'];
    for (let i = 0; i < RUNGS; i++) {
      const deps = rung;
      rung = ['left', 'right'].map(() => {
        @Injectable({ deps })
        class Step extends Link {}
        return Step;
      });
    }
    const root = new Container();
    bindLink(root, 'ground', []);
    root.bind('top').toClass(Link, rung).inTransientScope();
    const [bystander, overrider] = [root.createChildContainer(), root.createChildContainer()];
    bindLink(overrider, 'ground', []);

    const top = root.resolve<Link>('top');

    expect(linksOf(new Link(top, bystander.resolve('top'))).size).toBe(SIZE + 2);
    expect(linksOf(new Link(top, overrider.resolve('top'))).size).toBe(2 * SIZE + 1);
  });

  test('is searched for request data below a singleton', () => {
    const container = ladder({ defaultScope: 'transient' });
    container
      .bind('holder')
      .toClass(Link, [lazy('top')])
      .inSingletonScope();
    expect(container.validate()).toEqual({ unchecked: [] });

    container.bind('ground').toScopeValue();
    const error = errorOf(() => container.resolve('holder'));

    expect(error.code).toBe('CAPTIVE_DEPENDENCY');
    expect(error.path).toHaveLength(RUNGS + 3);
  });

  test('reports a missing ground once', () => {
    const container = bindLadder(new Container(), RUNGS);

    expect(errorOf(() => container.resolve('top')).path).toHaveLength(RUNGS + 2);
    expect(errorOf(() => container.validate())).toMatchObject({ problems: [{ code: 'MISSING_BINDING' }] });
  });

  test('waits for an async ground, and says so to a sync caller meanwhile', async () => {
    const ground = gate<Link>();
    const container = ladder();
    container.bind('ground').toAsyncFactory(() => ground.promise);
    container.bind('watcher').toAsyncFactory((resolver) => resolver.resolveAsync('top'));

    const top = container.resolveAsync<Link>('watcher');
    expect(errorOf(() => container.resolve('top')).code).toBe('ASYNC_DEPENDENCY');
    ground.open(new Link());

    expect(linksOf(await top).size).toBe(SIZE);
  });

  test.each([
    ['throws', () => JSON.parse('')],
    ['rejects', () => Promise.reject(new Error('no ground'))],
  ])('tries a ground that %s once for each call', async (_, fail) => {
    const factory = jest.fn(fail);
    const container = ladder();
    container.bind('ground').toFactory(factory);

    expect((await rejectionOf(container.resolveAsync('top'))).code).toBe('CREATION_FAILED');
    expect(factory).toHaveBeenCalledTimes(1);
  });

  test('tries a failing ground once at start-up', async () => {
    const factory = jest.fn(() => JSON.parse(''));
    const container = ladder();
    container.bind('ground').toFactory(factory);

    expect((await rejectionOf<PreloadError>(container.resolveSingletons())).failures.size).toBe(SIZE);
    expect(factory).toHaveBeenCalledTimes(1);
  });

  test('is put in order for disposal', async () => {
    const closed: string[] = [];
    const container = bindLadder(new Container(), RUNGS, (target, token, deps) =>
      bindLink(target, token, deps).onDispose(() => closed.push(token)),
    );
    bindLink(container, 'ground', []);
    container
      .bind('user')
      .toFactory([getter('top')], (top) => top)
      .onDispose(() => closed.push('user'));
    container.resolve<() => Link>('user')();

    await container.dispose();

    expect(closed).toHaveLength(SIZE);
    expect(closed.slice(0, 2)).toEqual(['user', 'top']);
  });
});
