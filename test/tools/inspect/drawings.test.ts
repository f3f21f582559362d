import { all, Container, getter, lazy, optional } from 'tenon-di';
import { describeGraph, toDot, toMermaid, toTree, type Graph } from 'tenon-di/inspect';
import { bindChain, bindLadder, bindLink, Link } from '../../support/graphs';

// How Graphviz and Mermaid themselves read these drawings is tested in test/pictures.

const make = () => ({});

function smallGraph() {
  const container = new Container();
  container
    .bind('Orders')
    .toFactory([lazy('User'), 'Mailer'], make)
    .inRequestScope();
  container.bind('User').toScopeValue();
  return describeGraph(container);
}

describe('toTree', () => {
  test('marks lifetimes, deferred edges and problems, and expands what is shared once', () => {
    const container = new Container();
    bindLink(container, 'App', ['Orders', 'Billing', 'Db']).inRequestScope().intercept('Timing');
    container
      .bind('Orders')
      .toFactory(['Db', 'Db', getter('User'), all('Plugin'), optional('Metrics')], make);
    container.bind('Billing').toFactory([lazy('Orders'), 'Mailer', 'User', 'Billing'], make);
    container.bind('Db').toAsyncFactory(['Url'], async () => ({}));
    container.bind('Url').toValue('');
    container.bind('User').toScopeValue();
    container.bind('Timing').toFactory(make).inTransientScope();
    container.append('Plugin').toAlias('Url');

    expect(toTree(describeGraph(container)).split('\n')).toEqual([
      'App [Link, request]',
      '├─ Orders [singleton, factory]',
      '│  ├─ Db [singleton, async factory]',
      '│  │  └─ Url [value]',
      '│  ├╌ (getter) User [scope value]',
      '│  ├─ Plugin[] [all bindings]',
      '│  │  └─ Plugin [alias]',
      '│  │     └─ Url [value]',
      '│  └─ (optional) Metrics [not bound]',
      '├─ Billing [singleton, factory] ✗ captive dependency, circular dependency',
      '│  ├╌ (lazy) Orders [singleton, factory] (see above)',
      '│  ├─ Mailer ✗ missing binding',
      '│  ├─ (captive) User [scope value]',
      '│  └─ (cycle) Billing [singleton, factory] ✗ captive dependency, circular dependency (see above)',
      '├─ Db [singleton, async factory] (see above)',
      '└─ (interceptor) Timing [transient, factory, unchecked]',
    ]);
  });

  test('draws a cycle that nothing else needs', () => {
    const container = new Container();
    container.bind('a').toFactory([lazy('b')], make);
    container.bind('b').toFactory(['a'], make);
    expect(toTree(describeGraph(container)).split('\n')).toHaveLength(3);
  });

  test('continues a deep branch at the margin', () => {
    const lines = toTree(describeGraph(bindChain(new Container(), 17))).split('\n');
    expect(lines.slice(16)).toEqual([
      `${' '.repeat(45)}└─ n16 [Link, singleton] (see below)`,
      'n16 [Link, singleton]',
      '└─ n17 [Link, singleton]',
    ]);
  });
});

test('toMermaid writes a flowchart', () => {
  expect(toMermaid(smallGraph()).split('\n  ')).toEqual([
    'flowchart LR',
    'n0["<b>Orders</b><br><small>request, factory</small>"]:::request',
    'n1(["<b>User</b><br><small>scope value</small>"]):::request',
    'n2(["<b>Mailer</b><br><small>✗ missing binding</small>"]):::broken',
    'n0 -.->|"lazy"| n1',
    'n0 --> n2',
    expect.stringMatching(/^classDef request /),
    expect.stringMatching(/^classDef broken /),
    expect.stringMatching(/^linkStyle 1 /),
  ]);
});

test('toDot writes a digraph', () => {
  const dot = toDot(smallGraph());
  expect(dot).toMatch(/^digraph wiring \{\n.*\n\}$/s);
  expect(dot).toMatch(/n0 \[.*Orders.*request, factory/);
  expect(dot).toMatch(/n2 \[.*Mailer.*missing binding/);
  expect(dot).toContain('n0 -> n1 [label=<lazy>, style=dashed]');
  expect(dot).toContain('n0 -> n2 [color=');
});

describe.each([toTree, toMermaid, toDot])('%p', (draw) => {
  test('draws a graph that has been through JSON', () => {
    expect(draw(JSON.parse(JSON.stringify(smallGraph())) as Graph)).toBe(draw(smallGraph()));
  });

  test('leaves out the edges of a node that was filtered out', () => {
    const { nodes, edges } = smallGraph();
    const drawing = draw({ nodes: nodes.filter(({ name }) => name !== 'User'), edges });
    expect(drawing).toContain('Mailer');
    expect(drawing).not.toMatch(/User|lazy/);
  });

  test('keeps line breaks and terminal escapes out of the output', () => {
    const drawing = (name: string) => {
      const container = new Container();
      container.bind(name).toClass(Object.defineProperty(class {}, 'name', { value: name }));
      return draw(describeGraph(container)).split('\n');
    };
    const lines = drawing('a\nb\r\u001b]0;title\u0007\u009b2J\u2028\u202e');
    expect(lines).toHaveLength(drawing('plain').length);
    expect(lines.join('')).toMatch(/^[ -~]+$/);
  });
});

describe.each<[string, (size: number) => Container]>([
  ['a chain', (size) => bindChain(new Container(), size)],
  ['a ladder of shared dependencies', (size) => bindLadder(new Container(), size / 2)],
  [
    'many consumers of many plugins',
    (size) => {
      const container = new Container();
      for (let i = 0; i < size / 2; i++) {
        container.bind(`consumer${i}`).toClass(Link, [all(Link)] as never);
        container.append(Link).toSelf([]);
      }
      return container;
    },
  ],
])('%s', (_, build) => {
  test('of 10,000 classes gives output of linear size', () => {
    const [small, large] = [1000, 10_000].map((size) => describeGraph(build(size)));
    expect(large.nodes.length).toBeGreaterThan(10_000);
    for (const draw of [JSON.stringify, toTree, toMermaid, toDot]) {
      expect(draw(large).length / draw(small).length).toBeLessThan(12);
    }
  });
});
