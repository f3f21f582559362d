import {
  all,
  Container,
  getter,
  Inject,
  Injectable,
  InjectionToken,
  Intercept,
  lazy,
  optional,
  PostConstruct,
  RequestScope,
  type Dependency,
  type Token,
} from 'tenon-di';
import { describeGraph } from 'tenon-di/inspect';
import { errorOf } from '../../support/helpers';

let container: Container;
beforeEach(() => void (container = new Container()));

const never = () => {
  throw new Error('describeGraph must construct nothing');
};
const bind = (token: Token, ...deps: Dependency[]) => container.bind(token).toFactory(deps, never);
const nodes = (...roots: Token[]) => describeGraph(container, ...roots).nodes;
const edges = () =>
  describeGraph(container).edges.map(({ from, to, problem }) => [from, to, problem].join(' ').trim());

test('gives nodes and edges as plain JSON, consumers first', () => {
  abstract class Mailer {}
  class SmtpMailer {
    @PostConstruct() async connect() {}
  }
  @Injectable({ scope: 'request' })
  class Orders {
    @Inject(optional(lazy('url'))) url: unknown;
    constructor(readonly mailer: Mailer) {}
  }
  container.bind(Mailer).toClass(SmtpMailer);
  container.bind('url').toValue('smtp://secret');

  const graph = describeGraph(container, Orders);
  const plain = { async: false, unchecked: false, problems: [] };
  expect(graph).toStrictEqual({
    nodes: [
      { ...plain, id: 'Orders', name: 'Orders', kind: 'class', scope: 'request' },
      {
        ...plain,
        id: 'Mailer',
        name: 'Mailer',
        kind: 'class',
        scope: 'singleton',
        implementation: 'SmtpMailer',
        async: true,
      },
      { ...plain, id: 'url', name: 'url', kind: 'value', scope: 'singleton' },
    ],
    edges: [
      { from: 'Orders', to: 'Mailer', kind: 'eager', optional: false, site: 'constructor parameter 1' },
      { from: 'Orders', to: 'url', kind: 'lazy', optional: true, site: 'field url' },
    ],
  });
  expect(JSON.parse(JSON.stringify(graph))).toEqual(graph);
});

test('an empty container has an empty graph', () => {
  expect(describeGraph(container)).toStrictEqual({ nodes: [], edges: [] });
});

test('tells each kind of provider, with its lifetime if it has one', () => {
  container = new Container({ parent: { isBound: (token) => token === 'legacy', resolve: never } });
  bind(
    'app',
    'alias',
    getter('user'),
    Container,
    RequestScope,
    'legacy',
    optional('absent'),
  ).inTransientScope();
  container.bind('alias').toAlias('pool');
  container.bind('pool').toAsyncFactory(never);
  container.bind('user').toScopeValue();

  expect(Object.fromEntries(nodes().map(({ id, kind, scope }) => [id, [kind, scope]]))).toEqual({
    app: ['factory', 'transient'],
    alias: ['alias', undefined],
    pool: ['factory', 'singleton'],
    user: ['scope-value', 'request'],
    Container: ['built-in', undefined],
    RequestScope: ['built-in', 'request'],
    legacy: ['foreign', undefined],
    absent: ['missing', undefined],
  });
  expect(nodes().filter(({ unchecked }) => unchecked)).toMatchObject([{ id: 'pool', async: true }]);
  expect(nodes().flatMap(({ problems }) => problems)).toEqual([]);
});

test('consumers of all bindings share one list, which keeps the order of registration', () => {
  bind('a', all('plugin'));
  bind('b', all('plugin'));
  container.append('plugin').toClass(class First {});
  container.append('plugin').toClass(class Second {});
  expect(edges()).toEqual(['a plugin', 'plugin plugin#2', 'plugin plugin#3', 'b plugin']);
  expect(nodes().slice(1, 4)).toMatchObject([
    { kind: 'list' },
    { implementation: 'First' },
    { implementation: 'Second' },
  ]);
});

test('ids stay unique whatever the names', () => {
  for (const token of ['x', 'x#2', new InjectionToken('x'), Symbol('x'), 'x#3', '__proto__']) bind(token);
  expect(new Set(nodes().map(({ id }) => id)).size).toBe(6);
});

test('an interceptor object and a parameter that keeps its default are no dependencies', () => {
  @Injectable()
  @Intercept({ intercept: (_call, next) => next() })
  class Service {
    constructor(readonly retries = 3) {}
  }
  expect(describeGraph(container, Service)).toMatchObject({ nodes: [{ id: 'Service' }], edges: [] });
});

test("a child's graph shows both its override and what the parent's singleton keeps", () => {
  container.bind('clock').toClass(class SystemClock {});
  bind('scheduler', 'clock');
  container = container.createChildContainer();
  container.bind('clock').toClass(class FakeClock {});
  expect(nodes().map(({ id, implementation }) => [id, implementation])).toEqual([
    ['clock', 'FakeClock'],
    ['scheduler', undefined],
    ['clock#2', 'SystemClock'],
  ]);
  expect(edges()).toEqual(['scheduler clock#2']);
});

describe('a broken graph', () => {
  const marked = () => nodes().flatMap(({ id, problems }) => problems.map(({ code }) => `${id} ${code}`));

  test('has one node for a missing token, and marks the edges that cannot do without it', () => {
    bind('a', 'db');
    bind('b', optional('db'));
    expect(nodes('db').filter(({ name }) => name === 'db')).toHaveLength(1);
    expect(marked()).toEqual(['db MISSING_BINDING']);
    expect(edges()).toEqual(['a db MISSING_BINDING', 'b db']);
  });

  test('leads from an ambiguous token to its providers', () => {
    bind('app', 'db');
    for (const value of [1, 2]) container.append('db').toValue(value);
    expect(marked()).toEqual(['db AMBIGUOUS_BINDING']);
    expect(edges()).toEqual(['app db AMBIGUOUS_BINDING', 'db db#2', 'db db#3']);
  });

  test('marks every edge of a cycle, and no other', () => {
    bind('app', 'a');
    bind('a', 'b', lazy('app'));
    bind('b', 'c');
    bind('c', 'a', 'leaf');
    bind('leaf');
    expect(edges().filter((edge) => edge.endsWith('CIRCULAR_DEPENDENCY'))).toEqual(
      ['a b', 'b c', 'c a'].map((edge) => `${edge} CIRCULAR_DEPENDENCY`),
    );
  });

  test('marks a captive at its singleton', () => {
    bind('logger', 'user');
    container.bind('user').toScopeValue();
    expect(marked()).toEqual(['logger CAPTIVE_DEPENDENCY']);
    expect(edges()).toEqual(['logger user CAPTIVE_DEPENDENCY']);
  });

  test('marks each class with an unknown dependency', () => {
    @Injectable()
    class Vague {
      constructor(readonly url: string) {}
    }
    for (const token of ['one', 'two']) container.bind(token).toClass(Vague);
    expect(marked()).toEqual(['one METADATA', 'two METADATA']);
    expect(edges()).toEqual([]);
  });
});

test('refuses what is no container, and a root that is no token', () => {
  expect(errorOf(() => describeGraph(container.createScope() as never)).code).toBe('INVALID_BINDING');
  expect(errorOf(() => describeGraph(container, undefined as never)).code).toBe('INVALID_BINDING');
});
