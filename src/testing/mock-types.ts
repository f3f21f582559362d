import type { Token } from '../../decorators/tokens';

type AnyFunction = (...args: never) => unknown;

/** Makes one of a test runner's mock functions. */
export type MockFactory = () => AnyFunction;

type ArgumentsOf<M> = M extends (...args: infer A) => unknown ? A : never;
type ResultOf<M> = M extends (...args: never) => infer R ? R : never;
type Implementation<M> = (...args: ArgumentsOf<M>) => ResultOf<M>;
type Replace<Original, Changes> = Omit<Original, keyof Changes> & Changes;

/** Jest and Vitest share these names. A bare `fn()` types them for no particular method, so they are typed again. */
interface JestMethods<M, State> {
  mock: Replace<State, { calls: ArgumentsOf<M>[]; lastCall?: ArgumentsOf<M> }>;
  mockImplementation(implementation: Implementation<M>): this;
  mockImplementationOnce(implementation: Implementation<M>): this;
  mockReturnValue(value: ResultOf<M>): this;
  mockReturnValueOnce(value: ResultOf<M>): this;
  mockResolvedValue(value: Awaited<ResultOf<M>>): this;
  mockResolvedValueOnce(value: Awaited<ResultOf<M>>): this;
  mockRejectedValue(error: unknown): this;
  mockRejectedValueOnce(error: unknown): this;
}

/** `node:test` keeps everything under `mock`. */
interface NodeMethods<M, Call> {
  calls: Replace<Call, { arguments: ArgumentsOf<M>; result: ResultOf<M> | undefined }>[];
  mockImplementation(implementation: Implementation<M>): void;
  mockImplementationOnce(implementation: Implementation<M>, onCall?: number): void;
}

type JestMock<State> = { mock: State; mockReturnValue: unknown };
type NodeMock<State> = { mock: State };
type NodeState = { callCount: unknown; calls: readonly unknown[] };

/** The function `M`, with the methods of the test runner's mock function `F`. */
export type MockedFunction<M, F> = M &
  (F extends JestMock<infer State>
    ? Replace<F, JestMethods<M, State>>
    : F extends NodeMock<infer State extends NodeState>
      ? NodeMock<Replace<State, NodeMethods<M, State['calls'][number]>>>
      : Omit<F, never>);

type MethodNames<T> = { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction ? K : never }[keyof T];

/** A test assigns such a value, and would be refused if its methods had to be mock functions. */
type Data =
  string | number | bigint | Iterable<unknown> | PromiseLike<unknown> | RegExp | { toJSON(): unknown };
type Property<T, F> = T extends Data ? T : T extends object ? Mocked<T, F> : T;

type Writable<T> = { -readonly [K in keyof T]: T[K] };
/** A mapped type loses private members, without which the mock could not be passed as a `T`. */
type Assignable<T> = Writable<T> extends T ? Writable<T> : T;

type Members<T, F> = {
  [K in MethodNames<T>]: 0 extends 1 & T[K] ? T[K] : Mocked<NonNullable<T[K]>, F>;
} & { [K in keyof T as Exclude<K, MethodNames<T>>]: Property<T[K], F> };

/**
 * A mock of a `T`. Its methods are the test runner's mock functions `F`, the objects that it holds are mocks in turn,
 * and its properties can be assigned.
 */
export type Mocked<T, F> = Members<T, F> & (T extends AnyFunction ? MockedFunction<T, F> : Assignable<T>);

/** Gives the mock of a token. `T` types a string or symbol. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a string or symbol says nothing of its type
export type MockOf<F> = <T = any>(token: Token<T>) => 0 extends 1 & T ? T : Mocked<NonNullable<T>, F>;
