import { Container, forwardRef, Injectable, named, optional, type Token } from 'tenon-di';
import { describeGraph } from 'tenon-di/inspect';
import { bindLink, Link } from '../../support/graphs';
import { errorOf } from '../../support/helpers';

describe('a change of one binding', () => {
  let planned: string[];

  /** Binds a transient whose `forwardRef` tells each time that it is planned. */
  function bindWatched(container: Container, name: string, dependency: Token) {
    const watched = forwardRef(() => (planned.push(name), dependency));
    container
      .bind(name)
      .toFactory([watched], (value) => `${name}(${value})`)
      .inTransientScope();
  }

  beforeEach(() => (planned = []));

  test.each([
    ['root', () => new Container()],
    ['child', () => new Container().createChildContainer()],
  ])('in a %s plans again only what depends on it', (_, create) => {
    const container = create();
    container.bind('changing').toValue(0);
    container.bind('steady').toValue('s');
    bindWatched(container, 'near', 'changing');
    bindWatched(container, 'far', 'near');
    bindWatched(container, 'other', 'steady');
    const resolveBoth = () => [container.resolve('far'), container.resolve('other')];
    resolveBoth();

    for (let i = 1; i <= 10; i++) {
      planned = [];
      container.rebind('changing').toValue(i);

      expect(resolveBoth()).toEqual([`far(near(${i}))`, 'other(s)']);
      expect(planned).toEqual(['far', 'near']);
    }
  });

  test('reaches a consumer through the string that a named token falls back on', () => {
    const container = new Container();
    container
      .bind('top')
      .toFactory([optional(named('queue', 'mail'), 'none')], (queue) => queue)
      .inTransientScope();
    expect(container.resolve('top')).toBe('none');

    container.bind('queue:mail').toValue('spelled');

    expect(container.resolve('top')).toBe('spelled');
  });

  test('reaches an unbound class that only a child has asked for', () => {
    @Injectable({ scope: 'transient', deps: [optional('late', 'none')] })
    class Reader {
      constructor(readonly value: unknown) {}
    }
    const root = new Container();
    const child = root.createChildContainer();
    expect(child.resolve(Reader).value).toBe('none');
    expect(root.resolve(Reader).value).toBe('none');

    root.bind('unrelated').toValue(1);
    root.bind('late').toValue('bound');

    expect([child.resolve(Reader).value, root.resolve(Reader).value]).toEqual(['bound', 'bound']);
  });

  test('leaves one node for each provider in the picture of a child', () => {
    @Injectable({ deps: ['absent'] })
    class Shared extends Link {}
    const root = new Container();
    root.bind('first').toClass(Link, [Shared]);
    root.bind('second').toClass(Link, [Shared]);
    const child = root.createChildContainer();
    bindLink(child, 'own', ['absent']);
    errorOf(() => child.resolve(Shared));
    errorOf(() => child.resolve('first'));

    root.bind('unrelated').toValue(1);

    const ids = describeGraph(child).nodes.map(({ id }) => id);
    expect(ids.sort()).toEqual(['Shared', 'absent', 'first', 'own', 'second', 'unrelated']);
  });
});

test("tenants' request-scoped bindings stay apart from each other's and from the root's later ones", () => {
  const root = new Container({ defaultScope: 'request' });
  const tenants = ['a', 'b'].map((name) => {
    const child = root.createChildContainer();
    child.bind('own').toFactory([], () => name);
    child.createScope().resolve('own');
    return child;
  });
  root.bind('late').toFactory([], () => 'late');

  const seen = tenants.map((tenant) => {
    const scope = tenant.createScope();
    return [scope.resolve('own'), scope.resolve('late'), scope.resolve('own')];
  });

  expect(seen).toEqual([
    ['a', 'late', 'a'],
    ['b', 'late', 'b'],
  ]);
});

describe('a missing binding in a large container', () => {
  function failure() {
    let namesRead = 0;
    const container = new Container();
    const watched = Object.defineProperty(class {}, 'name', { get: () => (namesRead++, 'Watched') });
    container.bind(watched).toSelf();
    for (let i = 0; i < 1000; i++) container.bind(`setting ${i}`).toValue(i);
    container.bind('mailer').toValue(1);
    return { error: errorOf(() => container.resolve('mailor')), namesRead: () => namesRead };
  }

  test('searches for a near match only when its message is read', () => {
    const { error, namesRead } = failure();
    expect([error.code, namesRead()]).toEqual(['MISSING_BINDING', 0]);

    expect(error.message).toContain('Did you mean mailer?');
    expect(namesRead()).toBeGreaterThan(0);
  });

  test('has the hint in its stack too, and a message that can be replaced', () => {
    const { error } = failure();
    expect(error.stack).toContain('Did you mean mailer?');

    error.message = 'replaced';

    expect(error.message).toBe('replaced');
  });
});

test('children nest 2,000 deep, and one more is TOO_DEEP', async () => {
  const root = new Container();
  const dispose = jest.fn();
  root
    .bind('file')
    .toFactory([], () => 'open')
    .inRequestScope()
    .onDispose(dispose);
  let child = root;
  for (let i = 0; i < 2000; i++) child = child.createChildContainer();

  expect(errorOf(() => child.createChildContainer()).code).toBe('TOO_DEEP');
  expect(child.createScope().resolve('file')).toBe('open');
  expect(errorOf(() => child.resolve('absent')).code).toBe('MISSING_BINDING');
  child.validate();
  await root.dispose();
  expect(dispose).toHaveBeenCalledTimes(1);
});
