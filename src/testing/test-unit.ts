import { assertFunction, assertOptions, wrongArgument } from '../../decorators/error';
import { assertToken, type Class, type Token } from '../../decorators/tokens';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import { CONTEXT } from '../engine/resolve/base-resolver';
import { bindUnwrapped } from '../container/bind-unwrapped';
import { isArray } from '../support/collections';
import { ignore } from '../support/promises';
import { dependenciesOf, tokenOfUnit, type UnitDependencies } from './dependencies';
import { brokenFn, noMock } from './errors';
import type { MockFunction } from './create-mock';
import type { MockFactory, MockOf } from './mock-types';
import { Mocks, passCallsOn } from './mocks';

/** How `testUnit` makes mocks, and what it leaves real. */
export interface TestUnitOptions<Fn extends MockFactory = MockFactory> {
  /** Makes a mock function: `jest.fn`, `vi.fn`, or `() => mock.fn()` for `node:test`. */
  fn: Fn;
  /** The dependencies that stay real. Their own dependencies are mocked in turn. */
  real?: readonly Token[];
  /** Supplies the bindings of the unit and of the real dependencies. It is not changed. */
  from?: Container;
  /** Runs before the unit is built, to bind plain values or to stub what a constructor calls. It is awaited. */
  setup?: (container: Container, mockOf: MockOf<ReturnType<Fn>>) => unknown;
}

/** A unit and its mocks. `await using` disposes the container. */
export interface TestUnit<T, Fn extends MockFactory = MockFactory> {
  /** The instance under test. */
  readonly unit: T;
  /** Gives the mock that was injected for a token, and throws if there is none. */
  readonly mockOf: MockOf<ReturnType<Fn>>;
  /** The test's own container. Disposing it disposes the unit and its real dependencies. */
  readonly container: Container;
  /** The scope in which the unit was built, which also holds its real request-scoped dependencies. */
  readonly scope: RequestScope;
  /** Disposes the container. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** Builds `token`, of any lifetime, with a mock in place of each direct dependency. */
export async function testUnit<T, Fn extends MockFactory>(
  token: Token<T>,
  options: TestUnitOptions<Fn>,
): Promise<TestUnit<T, Fn>> {
  assertToken(token, 'testUnit()');
  assertValid(options);
  const container = (options.from ?? new Container()).createChildContainer({ isolate: true });
  try {
    const provided = tokenOfUnit(token, container[CONTEXT].planner);
    const mockOf = await bindMocks(provided, container, options);
    const scope = container.createScope();
    const unit = (await scope.resolveAsync(provided)) as T;
    return { unit, mockOf, container, scope, [Symbol.asyncDispose]: () => container.dispose() };
  } catch (error) {
    // The caller gets no container to dispose, and the first failure is the one that explains the test.
    await container.dispose().catch(ignore);
    throw error;
  }
}

async function bindMocks<Fn extends MockFactory>(
  unit: Token,
  container: Container,
  { fn, real = [], setup }: TestUnitOptions<Fn>,
): Promise<MockOf<ReturnType<Fn>>> {
  const { planner } = container[CONTEXT];
  const mocks = new Mocks(checked(fn), planner);
  // Bindings from `setup` change the graph, so until it ends any token may have a mock.
  let found: UnitDependencies | undefined = undefined;
  const askedEarly = new Set<Token>();
  const mockOf = ((token: Token): object => {
    assertToken(token, 'mockOf()');
    if (!found) askedEarly.add(token);
    else if (!mocks.has(token)) throw noMock(token, unit, found);
    return mocks.of(token);
  }) as MockOf<ReturnType<Fn>>;
  await setup?.(container, mockOf);

  if (typeof unit === 'function' && planner.plan.lookup(unit).kind === 'missing')
    container.bind(unit).toClass(unit as Class);
  found = dependenciesOf(unit, real, planner);
  const planned = new Set([...found.mocked, ...found.products].map((token) => mocks.of(token)));
  const hidden = [...askedEarly].filter((token) => !planned.has(mocks.of(token)));
  for (const token of hidden)
    if (!found.isIncomplete || found.real.has(token)) throw noMock(token, unit, found);

  for (const token of [...found.mocked, ...hidden]) {
    if (found.interceptors.has(token)) passCallsOn(mocks.of(token));
    bindUnwrapped(container, token, mocks.of(token));
  }
  return mockOf;
}

function checked(fn: () => unknown): () => MockFunction {
  return () => {
    let made: unknown;
    try {
      made = fn();
    } catch (cause) {
      throw brokenFn('failed', { cause });
    }
    if (typeof made !== 'function') throw brokenFn('did not return a function');
    return made as MockFunction;
  };
}

function assertValid<Fn extends MockFactory>(options: TestUnitOptions<Fn>): void {
  if (options === undefined) throw brokenFn('is missing');
  assertOptions(options, 'testUnit()', '{ fn }');
  warnOfUnknownOptions(options, 'testUnit()', ['fn', 'real', 'from', 'setup']);
  const { fn, real = [], from, setup } = options;
  if (typeof fn !== 'function') throw brokenFn(fn === undefined ? 'is missing' : 'is not a function');
  if (!isArray(real)) throw wrongArgument('real', 'an array of tokens', real);
  for (const token of real) assertToken(token, 'real');
  if (from !== undefined && typeof from?.createChildContainer !== 'function')
    throw wrongArgument('from', 'a Container', from);
  if (setup !== undefined) assertFunction(setup, 'setup');
}
