import { Container, ContainerModule, optional, RequestScope } from 'tenon-di';
import { errorOf, rejectionOf } from '../../support/helpers';

const SECRET = 'hunter2';
const wrong = (value: unknown) => value as never;
const make = () => 'made';

let container: Container;

beforeEach(() => {
  container = new Container();
  container.bind('x').toValue('sound');
});

function expectRefusal(call: () => unknown, message: string) {
  const error = errorOf(call);
  expect(error).toMatchObject({ code: 'INVALID_BINDING', message: expect.stringContaining(message) });
  expect(error.message).not.toContain(SECRET);
  expect(container.resolveAll('x')).toEqual(['sound']);
}

describe.each([undefined, null, 5, { password: SECRET }, optional('x')])('%p as a token', (token) => {
  test.each([
    'bind',
    'rebind',
    'append',
    'unbind',
    'isBound',
    'isBoundLocally',
    'resolve',
    'tryResolve',
    'resolveAll',
  ] as const)('is refused by %s', (method) => {
    const call = container[method] as (token: unknown) => unknown;
    expectRefusal(() => call.call(container, token), 'a class, an InjectionToken, a string or a symbol');
  });

  test.each(['resolveAsync', 'resolveAllAsync'] as const)('makes %s reject, not throw', async (method) => {
    expect((await rejectionOf(container[method](wrong(token)))).code).toBe('INVALID_BINDING');
  });

  test('is refused by scope.provide', () => {
    expectRefusal(() => container.createScope().provide(wrong(token), wrong(SECRET)), 'a class');
  });
});

test('an undefined token is blamed on an import loop', () => {
  expectRefusal(() => container.bind(wrong(undefined)), 'import each other');
});

test.each([
  ['undefined', undefined],
  ['a string', SECRET],
  ['an instance', new Date()],
  ['an arrow function', make],
  ['an async function', async function () {}],
  ['a generator', function* () {}],
  ['a method', { method() {} }.method],
])('toClass refuses %s, and keeps the old binding', (_, value) => {
  expectRefusal(() => container.bind('x').toClass(wrong(value)), 'toClass() needs a class');
});

test.each([
  ['toSelf() needs a class', () => container.bind('x').toSelf()],
  ['toClass() needs an array as deps', () => container.bind('x').toClass(Date, wrong(SECRET))],
  ['Entry 2 of deps in toClass()', () => container.bind('x').toClass(Date, wrong(['x', undefined]))],
  ['Entry 1 of deps in toFactory()', () => container.bind('x').toFactory([optional(wrong(undefined))], make)],
  ['Entry 1 of deps in toFactory()', () => container.bind('x').toFactory(new Array(1), make)],
  ['toFactory() needs a function', () => container.bind('x').toFactory(wrong(SECRET))],
  ['toFactory() needs a function', () => container.bind('x').toFactory(wrong(['x']))],
  ['toFactory() needs', () => container.bind('x').toFactory(wrong(make), wrong(['x']))],
  ['toFactory() needs an array as deps', () => container.bind('x').toFactory(wrong('x'), make)],
  ['toAsyncFactory() needs a function', () => container.bind('x').toAsyncFactory(wrong(Promise.resolve()))],
  ['toAlias() needs a class', () => container.bind('x').toAlias(wrong(undefined))],
])('a wrong provider keeps the old binding: %s (%#)', (message, call) => {
  expectRefusal(call, message);
});

test.each(['onActivation', 'onError', 'onDispose', 'intercept'] as const)('%s refuses a number', (option) => {
  expectRefusal(() => container.bind('y').toFactory(make)[option](wrong(5)), `${option}() needs`);
  expect(container.resolve('y')).toBe('made');
});

test.each([
  ['toValue', ['inTransientScope', 'inRequestScope', 'onActivation', 'onError', 'intercept']],
  ['toScopeValue', ['inSingletonScope', 'inTransientScope', 'onActivation', 'onError', 'intercept']],
  [
    'toAlias',
    ['inSingletonScope', 'inTransientScope', 'inRequestScope', 'onActivation', 'onError', 'onDispose'],
  ],
] as const)('an option that makes no sense after %s is refused, not ignored', (to, options) => {
  const binding = container.bind('y')[to](SECRET) as unknown as Record<string, (hook: unknown) => void>;

  for (const option of options) expectRefusal(() => binding[option](make), `${option}() does not apply to y`);
});

test.each([
  ['new Container() needs options', () => new Container(wrong(null))],
  ['{ parent }', () => new Container(wrong(container))],
  ['parent needs a Container', () => new Container({ parent: wrong({ resolve: make }) })],
  ['parent needs a Container', () => new Container({ parent: wrong(SECRET) })],
  ['defaultScope must be', () => new Container({ defaultScope: wrong('scoped') })],
  ['autoResolve', () => new Container({ autoResolve: wrong('false') })],
  ['jit', () => new Container({ jit: wrong('false') })],
  ['isolate needs', () => container.createChildContainer({ isolate: wrong('x') })],
  ['isolate needs', () => container.createChildContainer({ isolate: [wrong(undefined)] })],
  ['createChildContainer()', () => container.createChildContainer(wrong(null))],
  ['createChildContainer()', () => container.createChildContainer(wrong(true))],
  ['ContainerModule', () => new ContainerModule(make, wrong([new ContainerModule(make)]))],
  ['createScope()', () => Reflect.construct(RequestScope, [])],
  ['createScope()', () => Reflect.construct(RequestScope, [container])],
])('wrong options are refused: %s (%#)', (message, call) => {
  expectRefusal(call, message);
});
