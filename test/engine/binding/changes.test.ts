import { Container, Inject, Injectable, PreDestroy } from 'tenon-di';
import { errorOf, gate, rejectionOf } from '../../support/helpers';
import { routes } from '../../support/routes';

let container: Container;

beforeEach(() => {
  container = new Container();
});

@Injectable({ scope: 'transient' })
class Reader {
  constructor(@Inject('x') readonly x: unknown) {}
}

describe.each(['bind', 'rebind'] as const)('%s', (verb) => {
  test("replaces all of this container's bindings of the token", () => {
    container.append('x').toValue(1);
    container.append('x').toValue(2);
    container[verb]('x').toValue(3);

    expect([container.resolve('x'), container.resolveAll('x')]).toEqual([3, [3]]);
  });

  test('needs no earlier binding, and leaves the parent alone', () => {
    container.bind('x').toValue('parent');
    const child = container.createChildContainer();
    child[verb]('x').toValue('child');

    expect([child.resolve('x'), container.resolve('x')]).toEqual(['child', 'parent']);
  });

  test('keeps nothing of the old binding', () => {
    container
      .bind('x')
      .toFactory(() => 1)
      .inRequestScope()
      .onActivation(() => 'old hook');
    container[verb]('x').toFactory(() => 2);

    expect(container.resolve('x')).toBe(2);
  });
});

describe('a binding counts from its to… call', () => {
  test('and not before', () => {
    container.bind('old').toValue(1);
    const [replacing, adding] = [container.bind('old'), container.bind('new')];
    container.append('old');
    expect([container.resolve('old'), container.isBound('new')]).toEqual([1, false]);

    replacing.toValue(2);
    adding.toValue(3);
    expect([container.resolve('old'), container.resolve('new')]).toEqual([2, 3]);
  });

  test('which also sets its place in the order', () => {
    const startedFirst = container.append('x');
    container.append('x').toValue(1);
    startedFirst.toValue(2);

    expect(container.resolveAll('x')).toEqual([1, 2]);
  });

  test('and an option added after it was replaced does not bring it back', () => {
    const old = container.bind('x').toFactory(() => 'old');
    container.bind('x').toValue('new');
    old.inTransientScope();

    expect(container.resolve('x')).toBe('new');
  });
});

describe('unbind', () => {
  test("removes all of this container's bindings, and uncovers the parent's", () => {
    container.bind('x').toValue('parent');
    const child = container.createChildContainer();
    child.bind('x').toValue(1);
    child.append('x').toValue(2);
    child.unbind('x');

    expect(child.resolveAll('x')).toEqual(['parent']);
  });

  test('does nothing for a token that this container does not bind', () => {
    container.bind('x').toValue('parent');
    const child = container.createChildContainer();
    child.unbind('x');
    child.unbind('never bound');

    expect([child.resolve('x'), container.resolve('x')]).toEqual(['parent', 'parent']);
  });
});

describe('isBound and isBoundLocally', () => {
  test("report bindings, with and without the ancestors'", () => {
    const middle = container.createChildContainer();
    const leaf = middle.createChildContainer();
    const report = () =>
      [container, middle, leaf].map((each) => [each.isBound('x'), each.isBoundLocally('x')]);

    middle.append('x').toValue(undefined);
    expect(report()).toEqual([
      [false, false],
      [true, true],
      [true, false],
    ]);
    middle.unbind('x');
    expect(report().flat()).not.toContain(true);
  });

  test('are false for what is only @Injectable, even once it is built', () => {
    @Injectable('claimed')
    class Service {}
    container.resolve('claimed');

    for (const token of [Service, 'claimed']) {
      expect([container.isBound(token), container.isBoundLocally(token)]).toEqual([false, false]);
    }
  });

  test('are true for a binding that could not be resolved, and create nothing', () => {
    const create = jest.fn();
    container.bind('factory').toFactory(create);
    container.bind('alias').toAlias('missing');
    container.bind('user').toScopeValue();

    expect(['factory', 'alias', 'user'].map((token) => container.isBound(token))).toEqual([true, true, true]);
    expect(create).not.toHaveBeenCalled();
  });
});

describe('a change of bindings', () => {
  test.each(routes)('holds at once %s', async (_, ask) => {
    const read = async () => (await ask(container, Reader)).value;
    expect((await rejectionOf(read())).code).toBe('MISSING_BINDING');

    container.bind('x').toValue(1);
    expect(await read()).toEqual({ x: 1 });
    container.bind('x').toFactory(() => 2);
    expect(await read()).toEqual({ x: 2 });
    container.append('x').toValue(3);
    expect((await rejectionOf(read())).code).toBe('AMBIGUOUS_BINDING');
    container.unbind('x');
    expect((await rejectionOf(read())).code).toBe('MISSING_BINDING');
  });

  test('holds at once in descendants and open scopes that have resolved the token', () => {
    const middle = container.createChildContainer();
    const leaf = middle.createChildContainer({ isolate: true });
    const askers = [leaf.createScope(), leaf, middle, container];
    const seen = () => askers.map((asker) => asker.resolve(Reader).x);

    container.bind('x').toValue(1);
    expect(seen()).toEqual([1, 1, 1, 1]);
    container.bind('x').toValue(2);
    expect(seen()).toEqual([2, 2, 2, 2]);
    middle.bind('x').toValue(3);
    expect(seen()).toEqual([3, 3, 3, 2]);
    middle.unbind('x');
    expect(seen()).toEqual([2, 2, 2, 2]);
  });

  test('holds in a child whose parent has never been asked', () => {
    const child = container.createChildContainer();
    child.append('x').toValue('child');
    expect(child.resolveAll('x')).toEqual(['child']);

    container.append('x').toValue('parent');
    expect(child.resolveAll('x')).toEqual(['parent', 'child']);
  });

  test('holds when a factory makes it in the middle of a resolve', () => {
    container.bind('x').toValue('old');
    container.bind('changer').toFactory((resolver) => {
      const before = resolver.resolve(Reader).x;
      container.bind('x').toValue('new');
      return [before, resolver.resolve(Reader).x];
    });

    expect(container.resolve('changer')).toEqual(['old', 'new']);
  });

  test('leaves other singletons as they are', () => {
    container.append('x').toFactory(() => ({}));
    const first = container.resolve('x');
    container.append('x').toFactory(() => ({}));
    container.bind('other').toValue(1);

    expect(container.resolveAll('x')[0]).toBe(first);
  });

  test.each(['singleton', 'request'] as const)(
    'leaves a built %s instance with what it was given',
    (scope) => {
      @Injectable({ scope })
      class Holder {
        constructor(@Inject('x') readonly x: unknown) {}
      }
      container.bind('x').toValue('old');
      const request = container.createScope();
      const holder = request.resolve(Holder);

      container.bind('x').toValue('new');
      expect(request.resolve(Holder)).toBe(holder);
      container.unbind('x');
      expect(request.resolve(Holder)).toBe(holder);
      expect(holder.x).toBe('old');
    },
  );

  test('leaves what was built to be disposed, and not before its container', async () => {
    const closed: number[] = [];
    let opened = 0;
    class Connection {
      readonly id = ++opened;
      @PreDestroy() close() {
        closed.push(this.id);
      }
    }
    for (let i = 0; i < 2; i++) {
      container.bind(Connection).toSelf();
      container.resolve(Connection);
    }
    container.unbind(Connection);
    expect(closed).toEqual([]);

    await container.dispose();
    expect(closed).toEqual([2, 1]);
  });
});

describe.each(['inSingletonScope', 'inRequestScope'] as const)('a creation in flight, %s,', (inScope) => {
  function startCreation() {
    const [made, dispose] = [gate<string>(), jest.fn()];
    const binding = container.bind('x').toAsyncFactory(() => made.promise);
    binding[inScope]().onDispose(dispose);
    const scope = container.createScope();
    const resolved = scope.resolveAsync('x');
    const finish = () => (made.open('old'), resolved);
    return { scope, finish, dispose };
  }

  test('does not bring back a binding that was removed, and is still disposed', async () => {
    const { scope, finish, dispose } = startCreation();
    container.unbind('x');

    expect(await finish()).toBe('old');
    expect(container.isBound('x')).toBe(false);
    expect(errorOf(() => scope.resolve('x')).code).toBe('MISSING_BINDING');
    await container.dispose();
    expect(dispose.mock.calls).toEqual([['old']]);
  });

  test('does not overwrite the binding that replaced it', async () => {
    const { scope, finish } = startCreation();
    const binding = container.bind('x').toAsyncFactory(async () => 'new');
    binding[inScope]();

    expect([await scope.resolveAsync('x'), await finish(), scope.resolve('x')]).toEqual([
      'new',
      'old',
      'new',
    ]);
  });
});

test('a factory that unbinds its own token does not bring it back', () => {
  container.bind('once').toFactory(() => (container.unbind('once'), 'made'));

  expect([container.resolve('once'), container.tryResolve('once')]).toEqual(['made', undefined]);
});
