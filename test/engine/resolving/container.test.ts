import {
  Container,
  container as ready,
  ContainerModule,
  DIContainer,
  Injectable,
  InjectionToken,
  Optional,
  RequestScope,
} from 'tenon-di';
import { errorOf, rejectionOf } from '../../support/helpers';
import { routes } from '../../support/routes';

const CLOCK = new InjectionToken('Clock');

@Injectable(CLOCK)
class SystemClock {}

test('DIContainer is another name for Container', () => {
  expect(DIContainer).toBe(Container);
});

test('container is a ready root, and no parent of other containers', () => {
  ready.bind('x').toValue(1);

  expect([ready.resolve('x'), ready.getParent()]).toEqual([1, null]);
  expect(new Container().isBound('x')).toBe(false);
});

test('the parent option makes a child', () => {
  const parent = new Container();
  parent.bind('x').toValue(1);
  const child = new Container({ parent });

  expect(child.getParent()).toBe(parent);
  expect(child.resolve('x')).toBe(1);
});

test('options that are undefined take their defaults', () => {
  const container = new Container({ parent: undefined, defaultScope: undefined, autoResolve: undefined });

  expect(container.resolve(SystemClock)).toBe(container.resolve(SystemClock));
});

test('a subclass may use any name that the types leave free', () => {
  class Application extends Container {
    readonly modules = [new ContainerModule((container) => container.bind('x').toValue(1))];
    readonly target = 'production';
    load() {
      this.loadModules(this.modules);
    }
    start() {
      this.load();
      return this.resolve('x');
    }
  }

  expect(new Application().start()).toBe(1);
});

describe('autoResolve: false', () => {
  test.each(routes)('turns off unbound @Injectable classes and their tokens, %s', async (_, ask) => {
    for (const token of [SystemClock, CLOCK]) {
      expect(await rejectionOf(ask(new Container({ autoResolve: false }), token))).toMatchObject({
        code: 'MISSING_BINDING',
        message: expect.stringContaining('autoResolve'),
      });
    }
  });

  test('leaves bound classes their decorators', () => {
    @Injectable({ scope: 'transient' })
    class Job {
      constructor(readonly clock: SystemClock) {}
    }
    const container = new Container({ autoResolve: false });
    container.bind(Job).toSelf();
    expect([container.tryResolve(SystemClock), container.resolveAll(CLOCK)]).toEqual([undefined, []]);
    expect(errorOf(() => container.resolve(Job)).path).toEqual(['Job', 'SystemClock']);

    container.bind(SystemClock).toSelf();
    expect(container.resolve(Job).clock).toBeInstanceOf(SystemClock);
    expect(container.resolve(Job)).not.toBe(container.resolve(Job));
  });
});

describe.each([
  ['createChildContainer()', (parent: Container) => parent.createChildContainer()],
  ['new Container({ parent })', (parent: Container) => new Container({ parent })],
])('a descendant made by %s', (_, childOf) => {
  test('inherits defaultScope and autoResolve', () => {
    const leaf = childOf(childOf(new Container({ defaultScope: 'transient', autoResolve: false })));
    leaf.bind('x').toFactory(() => ({}));

    expect(leaf.resolve('x')).not.toBe(leaf.resolve('x'));
    expect(leaf.tryResolve(SystemClock)).toBeUndefined();
  });

  test('inherits jit: false, and so generates no code however hot a graph gets', () => {
    @Injectable({ scope: 'transient' })
    class Job {
      constructor(readonly clock: SystemClock) {}
    }
    const generate = jest.spyOn(globalThis, 'Function');
    const leaf = childOf(childOf(new Container({ jit: false })));
    try {
      for (let i = 0; i < 2000; i++) leaf.resolve(Job);
      expect(generate).not.toHaveBeenCalled();
    } finally {
      generate.mockRestore();
    }
  });
});

test.each([true, false])('a child may set autoResolve: %s against its parent', (autoResolve) => {
  const parent = new Container({ autoResolve: !autoResolve });
  const child = new Container({ parent, autoResolve });
  const resolves = (container: Container) => container.tryResolve(CLOCK) !== undefined;

  expect([parent, child, parent].map(resolves)).toEqual([!autoResolve, autoResolve, !autoResolve]);
});

describe('the token Container', () => {
  @Injectable()
  class Locator {
    constructor(readonly container: Container) {}
  }
  let root: Container;
  let child: Container;

  beforeEach(() => {
    root = new Container();
    child = root.createChildContainer();
  });

  test('gives the container that is asked, with autoResolve off too', () => {
    const strict = new Container({ autoResolve: false });

    expect(strict.resolve(Container)).toBe(strict);
    expect(child.resolve(Container)).toBe(child);
    expect(child.createScope().resolve(Container)).toBe(child);
  });

  test('gives a singleton its owner, whoever asks first', () => {
    const leaf = child.createChildContainer();
    child.bind('bound').toClass(Locator);
    child.bind('factory').toFactory((resolver) => resolver.resolve(Container));

    expect(leaf.createScope().resolve(Locator).container).toBe(root);
    expect(leaf.resolve<Locator>('bound').container).toBe(child);
    expect(leaf.resolve('factory')).toBe(child);
  });

  test('gives an isolated singleton the child that owns it', () => {
    const isolated = root.createChildContainer({ isolate: true });

    expect(isolated.resolve(Locator).container).toBe(isolated);
  });

  test.each(['inTransientScope', 'inRequestScope'] as const)('gives a consumer %s the asker', (inScope) => {
    root.bind(Locator).toSelf()[inScope]();

    expect(root.createScope().resolve(Locator).container).toBe(root);
    expect(child.createScope().resolve(Locator).container).toBe(child);
  });

  test('gives a transient the owner of the singleton that it is made for', async () => {
    root.bind(Locator).toSelf().inTransientScope();
    root.bind('singleton').toAsyncFactory([Locator], async (locator) => locator.container);

    expect(await child.resolveAsync('singleton')).toBe(root);
  });
});

describe('the token RequestScope', () => {
  @Injectable({ scope: 'transient' })
  class Unit {
    constructor(readonly scope: RequestScope) {}
  }

  test('gives the current scope', async () => {
    const container = new Container();
    container.bind('alias').toAlias(RequestScope);
    container
      .bind('factory')
      .toAsyncFactory(async (resolver) => resolver.resolve(RequestScope))
      .inRequestScope();

    for (const scope of [container.createScope(), container.createChildContainer().createScope()]) {
      expect(scope.resolve(RequestScope)).toBe(scope);
      expect(scope.resolve(Unit).scope).toBe(scope);
      expect(scope.resolve('alias')).toBe(scope);
      expect(await scope.resolveAsync('factory')).toBe(scope);
    }
  });

  test('is NO_SCOPE outside one, even as @Optional', () => {
    @Injectable({ scope: 'transient' })
    class Hopeful {
      constructor(@Optional() readonly scope?: RequestScope) {}
    }

    expect(errorOf(() => new Container().resolve(Unit)).code).toBe('NO_SCOPE');
    expect(errorOf(() => new Container().resolve(Hopeful)).code).toBe('NO_SCOPE');
  });

  test('cannot be held by a singleton', () => {
    const container = new Container();
    container.bind(Unit).toSelf().inSingletonScope();

    expect(errorOf(() => container.createScope().resolve(Unit)).code).toBe('CAPTIVE_DEPENDENCY');
  });
});
