import { Container, lazy, PostConstruct, type BindingScope } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { bindChain, bindLink, depthOf, Link, type BindLink } from '../../support/graphs';
import { errorOf, rejectionOf } from '../../support/helpers';

// Some of these graphs take seconds on a busy machine.
jest.setTimeout(120_000);

const LIMIT = 500;

class Hooked extends Link {
  @PostConstruct() start() {}
}

const link = (...parts: Link[]) => new Link(...parts);
const scopes: BindingScope[] = ['singleton', 'request', 'transient'];
const providers: [string, BindLink][] = [
  ['classes', bindLink],
  ['classes with hooks', (container, token, deps) => container.bind(token).toClass(Hooked, deps)],
  ['factories', (container, token, deps) => container.bind(token).toFactory(deps, link)],
];
const asyncFactories: BindLink = (container, token, deps) =>
  container.bind(token).toAsyncFactory(deps, async (...parts) => new Link(...parts));

describe.each(scopes)('a chain of %s providers', (defaultScope) => {
  const chain = (depth: number, bind: BindLink) => bindChain(new Container({ defaultScope }), depth, bind);

  describe.each(providers)('that are %s', (_, bind) => {
    test('resolves with 500 dependencies', () => {
      expect(depthOf(chain(LIMIT, bind).createScope().resolve('n0'))).toBe(LIMIT);
    });

    test('resolves them asynchronously, in the ambient scope', async () => {
      const top = await runInScope(chain(LIMIT, bind), (scope) => scope.resolveAsync<Link>('n0'));

      expect(depthOf(top)).toBe(LIMIT);
    });

    test.each(['resolve', 'resolveAsync'] as const)(
      'resolves them under middleware by %s',
      async (method) => {
        let creations = 0;
        const container = chain(LIMIT, bind).use((_, next) => {
          creations++;
          return next();
        });

        expect(depthOf(await container.createScope()[method]<Link>('n0'))).toBe(LIMIT);
        expect(creations).toBe(LIMIT + 1);
      },
    );
  });

  test('resolves with 500 async dependencies', async () => {
    expect(depthOf(await chain(LIMIT, asyncFactories).createScope().resolveAsync<Link>('n0'))).toBe(LIMIT);
  });

  test('is TOO_DEEP with one more, and constructs nothing', async () => {
    const factory = jest.fn();
    const scope = chain(LIMIT + 1, (container, token, deps) =>
      container.bind(token).toFactory(deps, factory),
    ).createScope();

    expect(errorOf(() => scope.resolve('n0')).code).toBe('TOO_DEEP');
    expect((await rejectionOf(scope.resolveAsync('n0'))).code).toBe('TOO_DEEP');
    expect(factory).not.toHaveBeenCalled();
  });

  test('reports a failure at its far end with the whole path', () => {
    const cause = new Error('bottom');
    const container = chain(LIMIT, bindLink);
    container.bind(`n${LIMIT}`).toFactory(() => {
      throw cause;
    });

    const error = errorOf(() => container.createScope().resolve('n0'));

    expect(error.cause).toBe(cause);
    expect(error.path).toEqual(Array.from({ length: LIMIT + 1 }, (_, i) => `n${i}`));
  });
});

describe('a declared chain far beyond the limit', () => {
  test('is TOO_DEEP in a container and in a child that overrides its end, and its tail still resolves', () => {
    const container = bindChain(new Container({ defaultScope: 'transient' }), 20_000);
    const child = container.createChildContainer();
    child.bind('n20000').toValue(new Link());

    expect(errorOf(() => container.resolve('n0')).code).toBe('TOO_DEEP');
    expect(errorOf(() => child.resolve('n0')).code).toBe('TOO_DEEP');
    expect(depthOf(container.resolve('n19990'))).toBe(10);
  });

  test('is a cycle, if it closes', () => {
    const container = bindChain(new Container(), 20_000);
    container.bind('n20000').toAlias('n0');

    expect(errorOf(() => container.resolve('n0')).code).toBe('CIRCULAR_DEPENDENCY');
  });

  test('resolves and is disposed in order when its edges are lazy', async () => {
    const closed: string[] = [];
    const container = bindChain(new Container(), 20_000, (target, token, deps) =>
      target
        .bind(token)
        .toFactory(deps.map(lazy), link)
        .onDispose(() => closed.push(token)),
    );

    expect(depthOf(container.resolve('n0'))).toBe(20_000);
    await container.dispose();
    expect(closed).toEqual(Array.from({ length: 20_001 }, (_, i) => `n${i}`));
  });
});

describe.each(scopes)("a chain of %s providers through factories' resolvers", (defaultScope) => {
  const chain = (depth: number, method: 'resolve' | 'resolveAsync') =>
    bindChain(new Container({ defaultScope }), depth, (container, token, [next]) =>
      container.bind(token).toFactory((resolver) => (next ? resolver[method](next) : 'bottom')),
    );

  test.each(['resolve', 'resolveAsync'] as const)('works while the stack has room, by %s', async (method) => {
    expect(await chain(200, method).createScope()[method]('n0')).toBe('bottom');
  });

  test('is TOO_DEEP where it would overflow, and leaves the container usable', () => {
    const scope = chain(5000, 'resolve').createScope();

    expect(errorOf(() => scope.resolve('n0')).code).toBe('TOO_DEEP');
    expect(errorOf(() => scope.resolve('n0')).code).toBe('TOO_DEEP');
    expect(scope.resolve('n4900')).toBe('bottom');
  });

  test('is TOO_DEEP by resolveAsync and under middleware too', async () => {
    const plain = chain(5000, 'resolveAsync').createScope();
    const wrapped = chain(5000, 'resolve')
      .use((_, next) => next())
      .createScope();

    expect((await rejectionOf(plain.resolveAsync('n0'))).code).toBe('TOO_DEEP');
    expect(errorOf(() => wrapped.resolve('n0')).code).toBe('TOO_DEEP');
  });

  test('has no limit when each factory awaits first', async () => {
    const container = bindChain(new Container({ defaultScope }), 2000, (target, token, [next]) =>
      target.bind(token).toAsyncFactory(async (resolver) => {
        await undefined;
        return next ? resolver.resolveAsync(next) : 'bottom';
      }),
    );

    expect(await container.createScope().resolveAsync('n0')).toBe('bottom');
  });
});

describe('what would overflow the stack in other ways is TOO_DEEP', () => {
  test('long declared chains, joined by resolvers', () => {
    const container = bindChain(new Container(), 8000, (target, token, deps) =>
      token.endsWith('00')
        ? target.bind(token).toFactory((resolver) => deps.map((next) => resolver.resolve(next)))
        : bindLink(target, token, deps),
    );

    expect(errorOf(() => container.resolve('n0')).code).toBe('TOO_DEEP');
  });

  test('a constructor that opens a new scope and resolves itself', () => {
    class Nested {
      readonly inner: unknown = container.createScope().resolve(Nested);
    }
    const container = new Container();
    container.bind(Nested).toSelf().inRequestScope();

    expect(errorOf(() => container.createScope().resolve(Nested)).code).toBe('TOO_DEEP');
  });

  test('a long chain under many layers of middleware', () => {
    const container = bindChain(new Container(), LIMIT);
    for (let i = 0; i < 50; i++) container.use((_, next) => next());

    expect(errorOf(() => container.resolve('n0')).code).toBe('TOO_DEEP');
  });
});
