import { BindingScope, Container, Injectable, type BindingOptions, type Token } from 'tenon-di';

/** The scope that a token's instances show. */
async function scopeOf(container: Container, token: Token) {
  const [one, other] = [container.createScope(), container.createScope()];
  const first = await one.resolveAsync(token);
  if (first !== (await one.resolveAsync(token))) return 'transient';
  return first === (await other.resolveAsync(token)) ? 'singleton' : 'request';
}

const calls = [
  ['singleton', 'inSingletonScope'],
  ['transient', 'inTransientScope'],
  ['request', 'inRequestScope'],
] as const;
const scopes = calls.map(([scope]) => scope);

class Service {}

const providers: [string, (container: Container) => BindingOptions<Service>][] = [
  ['toSelf', (container) => container.bind(Service).toSelf()],
  ['toClass', (container) => container.bind(Service).toClass(class extends Service {})],
  ['toFactory', (container) => container.bind(Service).toFactory(() => new Service())],
  ['toAsyncFactory', (container) => container.bind(Service).toAsyncFactory([], async () => new Service())],
];

test('BindingScope names the four strings', () => {
  expect(BindingScope).toEqual({
    Singleton: 'singleton',
    Transient: 'transient',
    Request: 'request',
    Container: 'container',
  });
});

describe.each(providers)('the scope of %s', (_, bind) => {
  test('is singleton when nothing says otherwise', async () => {
    const container = new Container();
    bind(container);

    expect(await scopeOf(container, Service)).toBe('singleton');
  });

  test.each(scopes)("is the container's defaultScope: %s", async (defaultScope) => {
    const container = new Container({ defaultScope });
    bind(container);

    expect(await scopeOf(container, Service)).toBe(defaultScope);
  });

  test.each(calls)('is %s after %s(), whatever the default', async (scope, call) => {
    for (const defaultScope of scopes) {
      const container = new Container({ defaultScope });
      bind(container)[call]();
      expect(await scopeOf(container, Service)).toBe(scope);
    }
  });
});

describe.each(scopes)("a class's own scope, %s,", (scope) => {
  @Injectable({ scope })
  class Scoped {}

  test.each(scopes)('wins over the defaultScope %s, bound or not', async (defaultScope) => {
    const container = new Container({ defaultScope });
    container.bind('bound').toClass(Scoped);

    expect([await scopeOf(container, Scoped), await scopeOf(container, 'bound')]).toEqual([scope, scope]);
  });

  test.each(calls)("loses to the binding's %s", async (chosen, call) => {
    const container = new Container();
    container.bind(Scoped).toSelf()[call]();

    expect(await scopeOf(container, Scoped)).toBe(chosen);
  });

  test('does not reach another provider of its token', async () => {
    const container = new Container();
    container.bind(Scoped).toFactory(() => new Scoped());

    expect(await scopeOf(container, Scoped)).toBe('singleton');
  });
});

test.each(scopes)('the defaultScope %s reaches unbound classes, and never a value', async (defaultScope) => {
  @Injectable()
  class Unbound {}
  const container = new Container({ defaultScope });
  container.bind('value').toValue(1);

  expect(await scopeOf(container, Unbound)).toBe(defaultScope);
  expect(container.resolve('value')).toBe(1);
});

test("a child's defaultScope does not change its parent's bindings", async () => {
  const parent = new Container();
  parent.bind(Service).toSelf();

  expect(await scopeOf(new Container({ parent, defaultScope: 'transient' }), Service)).toBe('singleton');
});

test('a scope that is set after the first resolve holds at once, in children too', async () => {
  const container = new Container();
  const child = container.createChildContainer();
  const options = container.bind(Service).toSelf();

  for (const [scope, call] of [...calls, ...calls]) {
    options[call]();
    expect([await scopeOf(child, Service), await scopeOf(container, Service)]).toEqual([scope, scope]);
  }
});
