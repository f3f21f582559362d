import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Container, getter, Injectable, lazy, type RequestScope, type Resolver } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { heat } from '../support/generated';
import { bindLink, Link } from '../support/graphs';
import { errorOf, gate, settle } from '../support/helpers';

// A full collection of Jest's heap takes seconds on a busy machine.
jest.setTimeout(120_000);

setFlagsFromString('--expose-gc');
const collect: () => void = runInNewContext('gc');

/** Keeps only a weak reference to what `make` gives. */
async function weakly<T extends object>(make: () => T | Promise<T>): Promise<WeakRef<T>> {
  return new WeakRef(await make());
}

async function isHeld(reference: WeakRef<object>): Promise<boolean> {
  // A WeakRef keeps its target until the end of the turn in which it was last used.
  for (let i = 0; i < 3; i++) {
    await settle();
    collect();
    if (!reference.deref()) return false;
  }
  return true;
}

class Disposable {
  [Symbol.dispose]() {}
}

@Injectable({ deps: ['setting'] })
class Service extends Link {}

// The root outlives each test's check, so whatever it holds is still there to be seen.
let root: Container;

beforeEach(() => {
  root = new Container();
  root.bind('setting').toValue(new Link());
  root.bind('user').toScopeValue();
  root.bind('file').toClass(Disposable).inTransientScope();
});

type Owner = Container | RequestScope;

function childOf(parent: Container) {
  const child = parent.createChildContainer();
  child.bind('setting').toValue(new Link());
  child.bind('plain').toClass(Link, [Service]);
  child.bind('disposable').toClass(Disposable);
  child.bind('waiting').toAsyncFactory(['gate'], (opened) => opened.promise);
  return child;
}

function scopeOf(parent: Container) {
  bindLink(parent, 'plain', ['setting']).inRequestScope();
  parent.bind('disposable').toClass(Disposable).inRequestScope();
  parent
    .bind('waiting')
    .toAsyncFactory(['gate'], (opened) => opened.promise)
    .inRequestScope();
  return parent.createScope();
}

describe.each<[string, (parent: Container) => Owner]>([
  ['a child', childOf],
  ['a scope', scopeOf],
])('a parent', (name, open) => {
  const used = (use: (owner: Owner) => unknown, parent = root) =>
    weakly(async () => {
      const owner = open(parent);
      await use(owner);
      return owner;
    });

  test(`lets go of ${name} that has nothing to dispose, with no call to dispose()`, async () => {
    expect(await isHeld(await used((owner) => owner.resolve('plain')))).toBe(false);
  });

  test(`lets go of ${name} whose graph is hot`, async () => {
    expect(await isHeld(await used((owner) => heat(() => owner.resolve('plain'))))).toBe(false);
  });

  test(`lets go of ${name} in which a call failed`, async () => {
    expect(await isHeld(await used((owner) => errorOf(() => owner.resolve('waiting'))))).toBe(false);
  });

  test.each([
    ['', () => root],
    [', through an idle child', () => root.createChildContainer()],
  ])(`holds what ${name} has to dispose until that is disposed%s`, async (_, parent) => {
    const instance = await weakly(() => open(parent()).resolve<Disposable>('disposable'));
    expect(await isHeld(instance)).toBe(true);

    await root.dispose();

    expect(await isHeld(instance)).toBe(false);
  });

  test.each(['dispose', 'disposeSync'] as const)(`lets go of ${name} after its %s`, async (method) => {
    let instance!: WeakRef<object>;
    const owner = await used((each) => {
      instance = new WeakRef(each.resolve<Disposable>('disposable'));
      return each[method]();
    }, root.createChildContainer());

    expect([await isHeld(owner), await isHeld(instance)]).toEqual([false, false]);
  });

  test.each(['open', 'fail'] as const)(
    `lets go of ${name} once its creation in flight ends by %s`,
    async (end) => {
      const opened = gate<unknown>();
      root.bind('gate').toValue(opened);
      const owner = await used((each) => void each.resolveAsync('waiting').catch(() => {}));
      expect(await isHeld(owner)).toBe(true);

      opened[end]('over');

      expect(await isHeld(owner)).toBe(false);
    },
  );

  test(`lets go of ${name} that was first to ask for its singletons`, async () => {
    root.append('shared').toFactory((resolver) => ({ resolver }));
    root.append('shared').toAsyncFactory(async (resolver) => ({ resolver }));
    root.append('shared').toClass<unknown, unknown[]>(Array, [lazy('setting'), getter('user'), 'file']);

    expect(await isHeld(await used((owner) => owner.resolveAllAsync('shared')))).toBe(false);
  });
});

describe('a singleton does not hold', () => {
  test('the data of a request in which it was made or its getter was called', async () => {
    root.bind('logger').toAsyncFactory([getter('user')], async (user) => ({ user, started: settle() }));

    const user = await weakly(() =>
      runInScope(root, async (scope) => {
        const logger = await scope.provide('user', {}).resolveAsync<{ user(): object }>('logger');
        return logger.user();
      }),
    );

    expect(await isHeld(user)).toBe(false);
  });

  test('what its getter gave, once that is rebound', async () => {
    root.bind('reader').toFactory([getter('setting')], (read) => read);
    const read = root.resolve<() => Link>('reader');
    const old = await weakly(read);

    root.rebind('setting').toValue(new Link());
    read();

    expect(await isHeld(old)).toBe(false);
  });

  test('an unbound token that its kept resolver asked about', async () => {
    root.bind('keeper').toFactory((resolver) => resolver);

    const token = await weakly(() => {
      class Listener {}
      root.resolve<Resolver>('keeper').resolveAll(Listener);
      return Listener;
    });

    expect(await isHeld(token)).toBe(false);
  });

  test('a child whose middleware wrapped its creation', async () => {
    root.bind('keeper').toFactory((resolver) => ({ resolver }));

    const child = await weakly(() => {
      const asker = root.createChildContainer();
      asker.use((_, next) => (asker.isBound('tracing') ? undefined : next())).resolve('keeper');
      return asker;
    });

    expect(await isHeld(child)).toBe(false);
  });
});

describe('a container does not hold', () => {
  test.each([
    ['cold', (work: () => object) => work()],
    ['hot', heat<object>],
  ])('a disposable transient that was resolved straight from it, %s', async (_, run) => {
    expect(await isHeld(await weakly(() => run(() => root.resolve('file'))))).toBe(false);
  });

  test("the last request's instances in a hot graph", async () => {
    bindLink(root, 'session', ['user']).inRequestScope();

    const user = await weakly(
      () => heat(() => root.createScope().provide('user', {}).resolve<Link>('session')).parts[0],
    );

    expect(await isHeld(user)).toBe(false);
  });

  test('the singleton of a replaced binding, if it has no disposer', async () => {
    bindLink(root, 'cache', []);
    bindLink(root, 'handler', ['cache']).inTransientScope();
    const old = await weakly(() => heat(() => root.resolve<Link>('handler')).parts[0]);

    bindLink(root, 'cache', []);

    expect(await isHeld(old)).toBe(false);
  });

  test.each(['transient', 'request'] as const)(
    'an unbound %s class that only a child resolved',
    async (scope) => {
      const type = await weakly(() => {
        @Injectable({ scope })
        class Part {}
        @Injectable({ scope, deps: [Part, 'setting'] })
        class Whole extends Link {}
        root.createChildContainer().createScope().resolve(Whole);
        return Part;
      });

      expect(await isHeld(type)).toBe(false);
    },
  );

  test('a token that it was only asked about', async () => {
    const token = await weakly(() => {
      class Unknown {}
      root.createChildContainer().tryResolve(Unknown);
      root.resolveAll(Unknown);
      return Unknown;
    });

    expect(await isHeld(token)).toBe(false);
  });
});
