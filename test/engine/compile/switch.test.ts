import type { Container, ContainerOptions } from 'tenon-di';
import { heat, HOT, untunedTenon, watchCodeGeneration } from '../../support/generated';
import { bindChain, bindLink, depthOf, Link } from '../../support/graphs';

afterEach(() => jest.restoreAllMocks());

function chain(options?: ContainerOptions): Container {
  const { Container } = untunedTenon();
  return bindChain(new Container({ defaultScope: 'transient', ...options }), 5);
}

class Traced {
  readonly caller = new Error().stack!.split('\n').find((line) => !/Error|Traced/.test(line));
}

/** Checks that `work` gets compiled, and that doing it as often again generates no more code. */
async function expectCompiledOnce(work: () => unknown) {
  const sources = watchCodeGeneration();
  for (let i = 0; i < HOT; i++) await work();
  expect(sources.splice(0)).not.toEqual([]);

  for (let i = 0; i < HOT; i++) await work();
  expect(sources).toEqual([]);
}

describe('a graph is interpreted at first', () => {
  test('and compiled once, when it is hot', () => {
    const container = chain();

    return expectCompiledOnce(() => expect(depthOf(container.resolve('n0'))).toBe(5));
  });

  test('and then it is generated code that calls the constructors', () => {
    const container = chain();
    container.bind(Traced).toSelf();

    expect(container.resolve(Traced).caller).not.toContain('eval');
    expect(heat(() => container.resolve(Traced)).caller).toContain('eval');
  });

  test('so start-up generates nothing', async () => {
    const container = bindChain(chain({ defaultScope: 'singleton' }), HOT);
    const sources = watchCodeGeneration();

    await container.resolveSingletons();
    heat(() => container.resolve('n0'));

    expect(sources).toEqual([]);
  });

  test('so short-lived children with an override generate nothing', () => {
    const container = chain();
    const sources = watchCodeGeneration();

    heat(() => {
      const child = container.createChildContainer();
      child.bind('n5').toValue(new Link());
      return child.resolve('n0');
    });

    expect(sources).toEqual([]);
  });
});

describe('the same compiled code serves', () => {
  test('every scope, and every child that overrides nothing in it', () => {
    const container = chain({ defaultScope: 'request' });

    return expectCompiledOnce(() => container.createChildContainer().createScope().resolve('n0'));
  });

  test('resolveAsync too, once nothing in the graph is still async', () => {
    const container = chain({ defaultScope: 'request' });
    container
      .bind('n5')
      .toAsyncFactory(async () => new Link())
      .inSingletonScope();

    return expectCompiledOnce(async () =>
      expect(depthOf(await container.createScope().resolveAsync<Link>('n0'))).toBe(5),
    );
  });
});

test("a child's middleware and interceptors do not keep its parent from compiling", () => {
  const container = chain();
  container.bind('n5').toClass(Traced);
  const child = container.createChildContainer().use((_, next) => next());
  bindLink(child, 'n5', []).intercept({ intercept: (_, next) => next() });
  child.resolve('n0');

  let link = heat(() => container.resolve<Link>('n0'));
  for (let depth = 0; depth < 5; depth++) [link] = link.parts;

  expect(link).toEqual({ caller: expect.stringContaining('eval') });
});

describe('jit: false', () => {
  test('never generates code, in a scope, a child or a factory either', async () => {
    const container = chain({ jit: false });
    container.bind('factory').toFactory((resolver) => resolver.resolve('n0'));
    const sources = watchCodeGeneration();

    for (const resolver of [container, container.createScope(), container.createChildContainer()]) {
      expect(depthOf(heat(() => resolver.resolve('factory')))).toBe(5);
      expect(depthOf(await heat(() => resolver.resolveAsync<Link>('n0')))).toBe(5);
    }

    expect(sources).toEqual([]);
  });
});

test('where code generation is forbidden, it is tried once and the interpreter goes on', () => {
  const container = chain();
  const sources = watchCodeGeneration(true);

  expect(['n0', 'n1', 'n2'].map((token) => depthOf(heat(() => container.resolve(token))))).toEqual([5, 4, 3]);
  expect(sources).toHaveLength(1);
});
