import { Container, Injectable, InjectionToken, type Resolver } from 'tenon-di';
import { errorOf, rejectionOf } from '../../support/helpers';

@Injectable()
class Database {}

function keptResolver(container: Container): Resolver {
  const KEPT = new InjectionToken<Resolver>('Kept');
  container.bind(KEPT).toFactory((resolver) => resolver);
  return container.resolve(KEPT);
}

let container: Container;

beforeEach(() => {
  container = new Container();
});

describe.each<[string, (container: Container) => Resolver]>([
  ['a container', (container) => container],
  ['a child', (container) => container.createChildContainer()],
  ['a scope', (container) => container.createScope()],
  ['the resolver that a factory kept', keptResolver],
])('%s', (_, resolverOf) => {
  let resolver: Resolver;

  beforeEach(() => {
    resolver = resolverOf(container);
  });

  test('has the six methods of a Resolver', async () => {
    container.bind('x').toValue(1);

    expect([resolver.resolve('x'), resolver.tryResolve('x'), await resolver.resolveAsync('x')]).toEqual([
      1, 1, 1,
    ]);
    expect([resolver.resolveAll('x'), await resolver.resolveAllAsync('x')]).toEqual([[1], [1]]);
    expect([resolver.isBound('x'), resolver.isBound(Database)]).toEqual([true, false]);
  });

  test('answers for a token that nothing provides', async () => {
    const missing = { code: 'MISSING_BINDING', path: ['x'] };

    expect(errorOf(() => resolver.resolve('x'))).toMatchObject(missing);
    expect(await rejectionOf(resolver.resolveAsync('x'))).toMatchObject(missing);
    expect(resolver.tryResolve('x')).toBeUndefined();
    expect([resolver.resolveAll('x'), await resolver.resolveAllAsync('x')]).toEqual([[], []]);
  });

  test('gives an @Injectable class from tryResolve and resolveAll', () => {
    expect(resolver.tryResolve(Database)).toBe(container.resolve(Database));
    expect(resolver.resolveAll(Database)).toEqual([expect.any(Database)]);
  });

  test.each([
    ['CREATION_FAILED', () => container.bind('x').toFactory(() => JSON.parse('{'))],
    ['MISSING_BINDING', () => container.bind('x').toFactory(['missing'], () => 1)],
    ['MISSING_BINDING', () => container.bind('x').toFactory((inner) => inner.resolve('missing'))],
    ['MISSING_BINDING', () => container.bind('x').toAlias('missing')],
    ['CIRCULAR_DEPENDENCY', () => container.bind('x').toAlias('x')],
    ['ASYNC_DEPENDENCY', () => container.bind('x').toAsyncFactory(async () => 1)],
    ['AMBIGUOUS_BINDING', () => [1, 2].map((value) => container.append('x').toValue(value))],
    ['METADATA', () => container.bind('x').toClass(URL)],
  ])('does not let tryResolve hide %s (%#)', (code, bind) => {
    bind();

    expect(errorOf(() => resolver.tryResolve('x')).code).toBe(code);
  });

  test('awaits with resolveAllAsync what resolveAll refuses', async () => {
    container.append('x').toAsyncFactory(async () => 1);
    container.append('x').toValue(2);
    expect(errorOf(() => resolver.resolveAll('x')).code).toBe('ASYNC_DEPENDENCY');

    expect(await resolver.resolveAllAsync('x')).toEqual([1, 2]);
    expect(resolver.resolveAll('x')).toEqual([1, 2]);
  });
});

test('tryResolve gives undefined for a scope value that was not provided, but needs a scope', () => {
  container.bind('user').toScopeValue();

  expect(container.createScope().tryResolve('user')).toBeUndefined();
  expect(errorOf(() => container.tryResolve('user')).code).toBe('NO_SCOPE');
});

describe('a resolver that a factory keeps', () => {
  test('may resolve the token of that very factory later, which is no cycle', () => {
    container.bind('singleton').toFactory((resolver) => () => resolver.resolve('singleton'));
    container
      .bind('transient')
      .toFactory((resolver) => () => resolver.resolve('transient'))
      .inTransientScope();
    const [singleton, transient] = ['singleton', 'transient'].map((key) =>
      container.resolve<() => unknown>(key),
    );

    expect(singleton()).toBe(singleton);
    expect(transient()).toBeInstanceOf(Function);
    expect(transient()).not.toBe(transient);
  });

  test('stays in the scope that it was made for', () => {
    container.bind('user').toScopeValue();
    container
      .bind('whoAmI')
      .toFactory((resolver) => () => resolver.resolve('user'))
      .inRequestScope();
    const asks = ['Ada', 'Bob'].map((user) =>
      container.createScope().provide('user', user).resolve<() => string>('whoAmI'),
    );

    expect(asks.map((ask) => ask())).toEqual(['Ada', 'Bob']);
  });

  test("of a singleton sees its own container, not the child's that first asked", () => {
    container.bind('x').toValue('parent');
    container.bind('kept').toFactory((resolver) => resolver);
    const child = container.createChildContainer();
    child.bind('x').toValue('child');
    child.bind('only below').toValue(1);
    const resolver = child.resolve<Resolver>('kept');

    expect([resolver.resolve('x'), resolver.isBound('only below')]).toEqual(['parent', false]);
  });

  test('of a singleton cannot take request data from the scope that first asked', () => {
    container.bind('user').toScopeValue();
    container.bind('kept').toFactory((resolver) => resolver);
    const resolver = container.createScope().provide('user', 'Ada').resolve<Resolver>('kept');

    expect(errorOf(() => resolver.resolve('user')).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('is DISPOSED with its owner', async () => {
    const resolver = keptResolver(container);
    await container.dispose();

    expect(errorOf(() => resolver.resolve(Database)).code).toBe('DISPOSED');
  });
});
