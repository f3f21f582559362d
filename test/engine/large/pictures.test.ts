import { anyNamed, Container, factoryOf, Injectable, INJECTION_POINT, named, props } from 'tenon-di';
import { describeGraph, toMermaid, toTree } from 'tenon-di/inspect';

const make = () => ({});
let container: Container;

const tree = () => toTree(describeGraph(container)).split('\n');

beforeEach(() => void (container = new Container()));

test('a transient that reads its injection point is one node for all its consumers', () => {
  container.bind('A').toFactory(['Logger', 'B'], make);
  container.bind('B').toFactory(['Logger'], make);
  container.bind('Logger').toFactory([INJECTION_POINT, 'Sink'], make).inTransientScope();
  expect(tree()).toEqual([
    'A [singleton, factory]',
    '├─ Logger [transient, factory]',
    '│  ├─ INJECTION_POINT [built-in]',
    '│  └─ Sink ✗ missing binding',
    '└─ B [singleton, factory]',
    '   └─ Logger [transient, factory] (see above)',
  ]);
});

test('each name in use is a node beside the binding for any name', () => {
  container.bind('A').toFactory([named('Queue', 'mail'), named('Queue', 2)], make);
  container.bind(anyNamed('Queue')).toFactory([], make);
  expect(tree()).toEqual([
    'A [singleton, factory]',
    '├─ Queue (name "mail") [singleton, factory]',
    '└─ Queue (name 2) [singleton, factory]',
    'Queue (any name) [singleton, factory]',
  ]);
});

test('a factory leads to what it builds, and on to its arguments', () => {
  @Injectable({ deps: ['File'] })
  class Parser {
    constructor(readonly file: string) {}
  }
  container
    .bind('A')
    .toFactory([factoryOf('Job', ['File'])], make)
    .inRequestScope();
  container.bind('Job').toFactory([Parser, 'File', 'Session'], make).inTransientScope();
  container.bind('Session').toFactory([], make).inRequestScope();
  expect(tree()).toEqual([
    'A [request, factory]',
    '└─ factoryOf(Job)',
    '   └╌ (lazy) Job [transient, factory]',
    '      ├─ Parser [transient]',
    '      │  └─ File [argument]',
    '      ├─ File [argument]',
    '      └─ Session [request, factory]',
  ]);
});

test('wrappers, props, container scope and child values are shown', () => {
  container.bind('Tenant').toChildValue();
  container
    .bind('Store')
    .toFactory([props({ tenant: 'Tenant' })], make)
    .inContainerScope();
  container.wrap('Store').toClass(class Cached {}, ['Store'] as never);
  expect(tree()).toEqual([
    'Store [Cached, wrapper, container]',
    '└─ Store [container, factory]',
    '   └─ props(tenant)',
    '      └─ Tenant [child value]',
  ]);
  expect(toMermaid(describeGraph(container))).toContain('classDef container');
});

test('a mistake in one of the copies of a provider is marked on its node', () => {
  container.bind('A').toFactory(['Logger'], make);
  container.bind('Logger').toFactory([INJECTION_POINT], make);
  const broken = describeGraph(container).nodes.filter(({ problems }) => problems.length > 0);
  expect(broken).toMatchObject([{ id: 'Logger', problems: [{ code: 'INVALID_BINDING' }] }]);
});
