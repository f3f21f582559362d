import { Container, getter, lazy, type Creation, type Middleware } from 'tenon-di';
import { allAskers, asyncAskers } from '../../support/askers';
import { bindLink, Link } from '../../support/graphs';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Journal } from '../../support/journal';
import { isPending } from '../../support/promises';

let container: Container;

beforeEach(() => {
  container = new Container();
});

/** The names of the creations that the container's new middleware sees. */
function watch(target: Container): string[] {
  const names: string[] = [];
  target.use(({ name }, next) => (names.push(name), next()));
  return names;
}

describe('middleware wraps', () => {
  test.each(allAskers)('a creation, and no cache hit, %s', async (_, asker) => {
    bindLink(container, 'pool', []);
    const names = watch(container);
    const ask = asker(container, 'pool');

    await ask();
    await ask();

    expect(names.filter((name) => name === 'pool')).toEqual(['pool']);
  });

  test('each transient, and each request-scoped instance once in its scope', () => {
    bindLink(container, 'session', []).inRequestScope();
    bindLink(container, 'handler', ['session', 'session']).inTransientScope();
    const names = watch(container);
    const scope = container.createScope();

    for (const each of [scope, scope, container.createScope()]) each.resolve('handler');

    expect(names).toEqual(['handler', 'session', 'handler', 'handler', 'session']);
  });

  test('a creation that concurrent callers share, once', async () => {
    container.bind('pool').toAsyncFactory(settle);
    const names = watch(container);

    await Promise.all([container.resolveAsync('pool'), container.resolveAsync('pool')]);

    expect(names).toEqual(['pool']);
  });

  test('no value, alias, scope value or built-in token', () => {
    container.bind('value').toValue(1);
    container.bind('alias').toAlias('value');
    container.bind('user').toScopeValue();
    container.bind('handler').toFactory(['alias', 'user', Container], jest.fn()).inRequestScope();
    const names = watch(container);

    container.createScope().provide('user', 'ann').resolve('handler');

    expect(names).toEqual(['handler']);
  });

  test('what stand-ins, getters, kept resolvers and start-up create, though it came after their holder', async () => {
    for (const token of ['lazy', 'got', 'kept', 'preloaded']) bindLink(container, token, []);
    container.append('use').toFactory([lazy('lazy')], (link) => () => link.parts);
    container.append('use').toFactory([getter('got')], (get) => get);
    container.append('use').toFactory((resolver) => () => resolver.resolve('kept'));
    const uses = container.resolveAll<() => unknown>('use');
    const names = watch(container);

    for (const use of uses) use();
    await container.resolveSingletons();

    expect(names).toEqual(['lazy', 'got', 'kept', 'preloaded']);
  });

  test("the dependencies' creation too, with the first that was added outermost", () => {
    const events: string[] = [];
    const tracing =
      (label: string): Middleware =>
      ({ name }, next) => {
        events.push(`${label} enters ${name}`);
        next();
        events.push(`${label} leaves ${name}`);
      };
    bindLink(container, 'pool', []);
    bindLink(container, 'users', ['pool']);
    container.use(tracing('first')).use(tracing('second'));

    container.resolve('users');

    expect(events).toEqual([
      ...['first enters users', 'second enters users', 'first enters pool', 'second enters pool'],
      ...['second leaves pool', 'first leaves pool', 'second leaves users', 'first leaves users'],
    ]);
  });
});

describe('in a family of containers, middleware sees', () => {
  let child: Container;

  beforeEach(() => {
    child = container.createChildContainer();
    bindLink(container, "parent's", []);
  });

  test('what a descendant owns, before that one does', () => {
    const order: string[] = [];
    const grandchild = child.createChildContainer();
    bindLink(grandchild, 'deep', []);
    grandchild.use((_, next) => (order.push('grandchild'), next()));
    container.use((_, next) => (order.push('root'), next()));

    grandchild.createScope().resolve('deep');

    expect(order).toEqual(['root', 'grandchild']);
  });

  test("an ancestor's singleton that its container asks for, and what that resolves", async () => {
    container.bind('factory').toAsyncFactory((resolver) => settle().then(() => resolver.resolve("parent's")));
    const names = watch(child);

    await child.resolveAsync('factory');

    expect(names).toEqual(['factory', "parent's"]);
  });

  test('nothing that only an ancestor or a sibling asks for', () => {
    bindLink(container, 'other', []);
    container.bind('keeper').toFactory((resolver) => () => resolver.resolve('other'));
    const names = watch(child);
    const kept = child.resolve<() => unknown>('keeper');

    container.createChildContainer().resolve("parent's");
    kept();

    expect(names).toEqual(['keeper']);
  });
});

describe('the creation', () => {
  test.each(['singleton', 'request', 'transient'] as const)(
    'of a %s has its token, name and scope, and the instance once next() is done',
    (scope) => {
      const seen: Creation[] = [];
      const replacement = new Link();
      container = new Container({ defaultScope: scope }).use((creation, next) => {
        seen.push({ ...creation });
        expect(next()).toBeUndefined();
        seen.push({ ...creation });
      });
      container
        .bind(Link)
        .toSelf()
        .onActivation(() => replacement);

      container.createScope().resolve(Link);

      expect(seen[0]).toEqual({ token: Link, name: 'Link', scope });
      expect(seen[1].instance).toBe(replacement);
    },
  );

  test('gives a promise of nothing from next() when it or a dependency is async', async () => {
    const seen: Record<string, unknown[]> = {};
    container.use(async (creation, next) => {
      const result = next();
      seen[creation.name] = [result instanceof Promise, await result, creation.instance];
    });
    container.bind('async').toAsyncFactory(async () => 1);
    container.bind('sync').toFactory(() => 2);
    container.bind('sum').toFactory(['async', 'sync'], (a, b) => a + b);

    await container.resolveAsync('sum');

    expect(seen).toEqual({
      async: [true, undefined, 1],
      sync: [false, undefined, 2],
      sum: [true, undefined, 3],
    });
  });

  test('is not changed by what middleware returns, nor run again by a second next()', () => {
    const factory = jest.fn(() => 'made');
    container.bind('pool').toFactory(factory);
    container.use((_, next) => (next(), next(), 'replacement'));

    expect(container.resolve('pool')).toBe('made');
    expect(factory).toHaveBeenCalledTimes(1);
  });
});

describe('middleware refuses a creation', () => {
  const refusal = new Error('not allowed');
  let journal: Journal;

  beforeEach(() => {
    journal = new Journal();
    journal.bind(container, 'secret');
    journal.bind(container, 'report', 'secret');
  });

  test.each(allAskers)('by throwing, and the refusal is not cached, %s', async (_, asker) => {
    let allowed = false;
    container.use(({ name }, next) => {
      if (name === 'secret' && !allowed) throw refusal;
      return next();
    });
    const ask = asker(container, 'report');

    const error = await rejectionOf(ask());
    expect(error.cause).toBe(refusal);
    expect(error.path.slice(-2)).toEqual(['report', 'secret']);
    expect(journal.made).toEqual([]);

    allowed = true;
    expect(await ask()).toMatchObject({ name: 'report' });
  });

  test('by rejecting after next(), and what was made is still disposed', async () => {
    container.use(async (_, next) => {
      await next();
      throw refusal;
    });

    expect((await rejectionOf(container.resolveAsync('secret'))).cause).toBe(refusal);
    await container.dispose();
    expect(journal.closed).toEqual(['secret']);
  });

  test.each<[string, Middleware]>([
    ['sync', () => {}],
    ['async', settle],
  ])('when it is %s and never calls next(), with an error that says so', async (_, middleware) => {
    container.use(middleware);

    const error = await rejectionOf(container.resolveAsync('secret'));

    expect(error).toMatchObject({ code: 'CREATION_FAILED', path: ['secret'] });
    expect(error.message).toContain('did not call next()');
  });
});

describe('a failure under middleware', () => {
  const cause = new Error('connection refused');

  test.each([
    [
      'thrown',
      () => {
        throw cause;
      },
    ],
    ['rejected', () => Promise.reject(cause)],
  ])('that is %s can be seen but not hidden, and keeps its path and cause', async (_, fail) => {
    const seen: unknown[] = [];
    container.use(async (_, next) => {
      try {
        await next();
      } catch (error) {
        seen.push(error);
      }
    });
    container.bind('pool').toFactory(fail);
    bindLink(container, 'users', ['pool']);

    const error = await rejectionOf(container.resolveAsync('users'));

    expect(error).toMatchObject({ code: 'CREATION_FAILED', path: ['users', 'pool'] });
    expect(error.cause).toBe(cause);
    expect(seen).toMatchObject([{ cause }, { cause }]);
  });

  test('is not tried again by a second next()', () => {
    const factory = jest.fn(() => JSON.parse(''));
    container.bind('pool').toFactory(factory);
    container.use((_, next) => {
      try {
        return next();
      } catch {
        return next();
      }
    });

    expect(errorOf(() => container.resolve('pool'))).toMatchObject({
      code: 'CREATION_FAILED',
      path: ['pool'],
    });
    expect(factory).toHaveBeenCalledTimes(1);
  });

  test("may be replaced by the middleware's own error", async () => {
    const translated = new Error('service unavailable');
    container.bind('pool').toAsyncFactory(() => Promise.reject(cause));
    container.use((_, next) => Promise.resolve(next()).catch(() => Promise.reject(translated)));

    expect((await rejectionOf(container.resolveAsync('pool'))).cause).toBe(translated);
  });
});

describe('async middleware', () => {
  test('does not break resolve if it calls next() at once', () => {
    container.use(async (_, next) => await next());
    bindLink(container, 'pool', []);
    bindLink(container, 'users', ['pool']);

    expect(container.resolve('users')).toEqual(new Link(new Link()));
  });

  test.each(asyncAskers)('holds a creation back while it waits, %s', async (_, asker) => {
    const permit = gate();
    const factory = jest.fn(() => 'made');
    container.use((_, next) => permit.promise.then(next));
    container.bind('pool').toFactory(factory);

    const pool = asker(container, 'pool')();
    expect(await isPending(pool)).toBe(true);
    expect(factory).not.toHaveBeenCalled();
    permit.open();

    expect(await pool).toBe('made');
  });

  test('that waits first makes resolve ASYNC_DEPENDENCY, and resolveAsync takes the work over', async () => {
    container.use((_, next) => settle().then(next));
    bindLink(container, 'pool', []);
    bindLink(container, 'users', ['pool']);

    const error = errorOf(() => container.resolve('users'));

    expect(error.code).toBe('ASYNC_DEPENDENCY');
    expect(error.message).toContain('a middleware gives a Promise');
    expect(await container.resolveAsync('users')).toEqual(new Link(new Link()));
  });

  test('cannot hand out an instance early by not waiting for next()', async () => {
    const connected = gate();
    container.use((_, next) => void next());
    bindLink(container, 'pool', []).onActivation(() => connected.promise);

    const pool = container.resolveAsync('pool');
    expect(await isPending(pool)).toBe(true);
    connected.open();

    expect(await pool).toBeInstanceOf(Link);
  });
});

test('use() refuses what is no function', () => {
  expect(errorOf(() => container.use({} as never)).code).toBe('INVALID_BINDING');
});
