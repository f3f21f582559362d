import { Container, lazy, type BindingScope, type Middleware } from 'tenon-di';
import { Link } from '../../support/graphs';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { asyncAskers, syncAskers } from '../../support/askers';

const scopes: BindingScope[] = ['singleton', 'request', 'transient'];
const LOOP = { code: 'CIRCULAR_DEPENDENCY', path: ['a', 'b', 'a'] };

type Edge = (container: Container, from: string, to: string) => unknown;

const declared: Edge = (container, from, to) => container.bind(from).toClass(Link, [to]);
const resolved: Edge = (container, from, to) =>
  container.bind(from).toFactory((resolver) => resolver.resolve(to));
const awaited: Edge = (container, from, to) =>
  container.bind(from).toAsyncFactory((resolver) => resolver.resolveAsync(to));
const delayed: Edge = (container, from, to) =>
  container.bind(from).toAsyncFactory((resolver) => settle().then(() => resolver.resolveAsync(to)));

const edges = Object.entries<Edge>({
  'a parameter': declared,
  'an alias': (container, from, to) => container.bind(from).toAlias(to),
  "an async factory's deps": (container, from, to) =>
    container.bind(from).toAsyncFactory([to], async () => 1),
  'a resolver': awaited,
  'a resolver after an await': delayed,
  'a list after an await': (container, from, to) =>
    container.bind(from).toAsyncFactory((resolver) => settle().then(() => resolver.resolveAllAsync(to))),
  onActivation: (container, from, to) =>
    container
      .bind(from)
      .toAsyncFactory(settle)
      .onActivation((_, resolver) => resolver.resolveAsync(to)),
});

function loop(there: Edge, back: Edge, defaultScope?: BindingScope) {
  const container = new Container({ defaultScope });
  there(container, 'a', 'b');
  back(container, 'b', 'a');
  return container;
}

describe.each(scopes)('a cycle of %s providers', (defaultScope) => {
  describe.each(edges)('through %s', (_, there) => {
    test('is reported with its loop, whatever leads back', async () => {
      for (const [, back] of edges) {
        const scope = loop(there, back, defaultScope).createScope();

        expect(await rejectionOf(scope.resolveAsync('a'))).toMatchObject(LOOP);
      }
    });

    test.each<[string, Middleware | undefined]>([
      ['', undefined],
      [', under middleware', (_, next) => next()],
      [', under middleware that waits first', (_, next) => settle().then(next)],
    ])('fails both callers who enter it from opposite ends%s', async (_, middleware) => {
      for (const [, back] of edges) {
        const container = loop(there, back, defaultScope);
        if (middleware) container.use(middleware);
        const scope = container.createScope();

        const errors = await Promise.all(['a', 'b'].map((end) => rejectionOf(scope.resolveAsync(end))));

        expect(errors.map(({ code }) => code)).toEqual([LOOP.code, LOOP.code]);
      }
    });
  });

  test('is reported through sync resolvers', () => {
    expect(errorOf(() => loop(resolved, resolved, defaultScope).createScope().resolve('a'))).toMatchObject(
      LOOP,
    );
    expect(errorOf(() => loop(declared, resolved, defaultScope).createScope().resolve('a'))).toMatchObject(
      LOOP,
    );
  });

  test('is reported when a sync call closes it after an await', async () => {
    const scope = loop(delayed, resolved, defaultScope).createScope();

    expect(await rejectionOf(scope.resolveAsync('a'))).toMatchObject(LOOP);
  });

  test('is reported when a constructor calls its own container or scope', () => {
    class Locator {
      readonly found: unknown = scope.resolve('a');
    }
    const scope = loop(
      declared,
      (container) => container.bind('b').toClass(Locator),
      defaultScope,
    ).createScope();

    expect(errorOf(() => scope.resolve('a'))).toMatchObject(LOOP);
  });

  test('is reported when a lazy link is used during construction', () => {
    const impatient: Edge = (container, from, to) =>
      container.bind(from).toFactory([lazy(to)], (other) => other.parts);

    expect(errorOf(() => loop(declared, impatient, defaultScope).createScope().resolve('a'))).toMatchObject(
      LOOP,
    );
  });

  test('is gone once a binding is mended', async () => {
    const container = loop(delayed, delayed, defaultScope);
    const scope = container.createScope();
    await rejectionOf(scope.resolveAsync('a'));

    container.rebind('b').toValue('mended');

    expect(await scope.resolveAsync('a')).toBe('mended');
  });
});

describe('a cycle below what is asked for', () => {
  test.each([
    ...syncAskers.map(([name, asker]) => [name, asker, resolved] as const),
    ...asyncAskers.map(([name, asker]) => [name, asker, delayed] as const),
  ])('is reported %s', async (_, asker, edge) => {
    const error = await rejectionOf(asker(loop(edge, edge), 'a')());

    expect({ code: error.code, path: error.path.slice(-3) }).toEqual(LOOP);
  });
});

test('a long cycle fails every caller, each of whom entered at another place', async () => {
  const container = new Container();
  const tokens = ['a', 'b', 'c', 'd', 'e', 'f'];
  tokens.forEach((token, i) => (i % 2 ? declared : delayed)(container, token, tokens[(i + 1) % 6]));

  const errors = await Promise.all(tokens.map((token) => rejectionOf(container.resolveAsync(token))));

  expect(errors.map(({ path }) => path.join(''))).toEqual(
    tokens.map((_, i) => 'abcdefabcdef'.slice(i, i + 7)),
  );
});

test('a cycle through the container itself after an await is named by timeoutMs', async () => {
  const untraced: Edge = (container, from, to) =>
    container.bind(from).toAsyncFactory(() => settle().then(() => container.resolveAsync(to)));

  const error = await rejectionOf(loop(untraced, untraced).resolveSingletons({ timeoutMs: 1 }));

  expect(error.message).toMatch(/a was still starting/);
  expect(error.message).toMatch(/b was still starting/);
});

describe.each(scopes)('overlapping calls for a slow %s are no cycle', (defaultScope) => {
  test.each(edges)('when both need it through %s', async (_, edge) => {
    const shared = gate<string>();
    const container = new Container({ defaultScope });
    container.bind('shared').toAsyncFactory(() => shared.promise);
    edge(container, 'a', 'shared');
    edge(container, 'b', 'shared');
    edge(container, 'c', 'a');
    const scope = container.createScope();

    const calls = Promise.allSettled(
      ['a', 'b', 'c', 'a', 'shared'].map((token) => scope.resolveAsync(token)),
    );
    await settle();
    await settle();
    shared.open('ready');

    expect((await calls).map(({ status }) => status)).toEqual(Array(5).fill('fulfilled'));
  });

  test('when one factory asks for it twice at once', async () => {
    const container = new Container({ defaultScope });
    container.bind('shared').toAsyncFactory(async () => 'ready');
    container
      .bind('pair')
      .toAsyncFactory((resolver) =>
        Promise.all(['shared', 'shared'].map((token) => resolver.resolveAsync(token))),
      );

    expect(await container.createScope().resolveAsync('pair')).toEqual(['ready', 'ready']);
  });

  test('when a kept resolver asks for its own token later', async () => {
    type Spawner = { spawn(): Promise<Spawner> };
    const container = new Container({ defaultScope });
    container
      .bind<Spawner>('spawner')
      .toAsyncFactory(async (resolver) => ({ spawn: () => resolver.resolveAsync<Spawner>('spawner') }));
    const first = await container.createScope().resolveAsync<Spawner>('spawner');

    expect((await first.spawn()) === first).toBe(defaultScope !== 'transient');
  });
});

test("a child's binding that wraps its parent's is no cycle", async () => {
  const parent = new Container({ defaultScope: 'transient' });
  parent.bind('greeting').toAsyncFactory(async () => 'hello');
  const child = parent.createChildContainer();
  child.bind('greeting').toAsyncFactory(async () => `${await parent.resolveAsync('greeting')}!`);

  expect(await child.resolveAsync('greeting')).toBe('hello!');
});

test('what a failed singleton left running does not start it again and again', async () => {
  const container = new Container();
  let attempts = 0;
  let background!: Promise<unknown>;
  container.bind('server').toFactory((resolver) => {
    if (++attempts < 10) background = resolver.resolveAsync('warm-up');
    throw new Error('port in use');
  });
  container.append('warm-up').toAsyncFactory(async (resolver) => {
    await Promise.resolve();
    return resolver.resolveAsync('server');
  });

  errorOf(() => container.resolve('server'));

  expect([(await rejectionOf(background)).code, attempts]).toEqual(['CIRCULAR_DEPENDENCY', 1]);
});
