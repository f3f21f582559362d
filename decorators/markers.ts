import { assertFunction, assertOptions, wrongArgument } from './error';
import { namedToken, type Name } from './named';
import { assertToken, isToken, type InjectionToken, type Token } from './tokens';

/** A dependency as the user declared it. With no `token` and no `forward`, it asks for the emitted type. */
export interface DeclaredDependency {
  /** This may be `undefined` after a circular import, which the planner reports. */
  readonly token?: unknown;
  readonly forward?: () => unknown;
  readonly name?: Name;
  readonly optional?: boolean;
  readonly fallback?: unknown;
  readonly all?: boolean;
  readonly defer?: 'lazy' | 'getter';
  /** A getter gives this value outside a request. The wrapper lets the value be `undefined`. */
  readonly outside?: { readonly value: unknown };
}

/** Markers and members keep their dependency under this key, which older copies of Tenon read too. */
export const DECLARED = 'wish';

/** A token with a way of injecting it, as made by `optional`, `lazy`, `all`, `getter` or `forwardRef`. */
export interface Marker<T = unknown> {
  /** Marks the object for every copy of Tenon. @hidden */
  readonly tenon: 'marker';
  /** Carries `T` for the type checker, and is absent at run time. @hidden */
  readonly type?: () => T;
}

/** One entry of a `deps` list, which gives a `T`. */
export type Dependency<T = unknown> = Token<T> | Marker<T>;

/** The `deps` list that fits the parameters `P`. */
export type Dependencies<P extends readonly unknown[]> = { readonly [K in keyof P]: Dependency<P[K]> };

/** What the entry `D` of a `deps` list gives. A `Token<T>` may be a string, and still stands for a `T`. */
export type Resolved<D> = string | symbol extends D
  ? OrUntyped<Given<Extract<D, Record<'tenon', string>>>>
  : Given<D>;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a string or symbol fits any parameter
type Untyped = any;
type OrUntyped<T> = unknown extends T ? Untyped : [T] extends [never] ? Untyped : T;

type Given<D> = D extends string | symbol
  ? Untyped
  : D extends { readonly tenon: string; readonly type?: () => infer T }
    ? T
    : D extends abstract new (...args: never) => infer T
      ? T
      : D extends { prototype: infer T }
        ? T
        : never;

/** The arguments that the `deps` list `D` gives. */
export type ResolvedAll<D extends readonly unknown[]> = { -readonly [K in keyof D]: Resolved<D[K]> };

function isMarker(value: unknown): value is Marker & { [DECLARED]: DeclaredDependency } {
  return typeof value === 'object' && (value as Marker | null)?.tenon === 'marker';
}

function unwrapMarker(dependency: unknown): DeclaredDependency {
  return isMarker(dependency) ? dependency[DECLARED] : { token: dependency };
}

/** Accepts `undefined`, so that the planner can later name the class that has the circular import. */
export function parseLeniently(dependency: unknown, call: string): DeclaredDependency {
  if (dependency !== undefined && !isMarker(dependency)) assertToken(dependency, call);
  return unwrapMarker(dependency);
}

/** Refuses `undefined`, because a binding is made after all imports have loaded. */
export function parseDependency(dependency: unknown, call: string): DeclaredDependency {
  const declared = unwrapMarker(dependency);
  if (!declared.forward) assertToken(declared.token, call);
  return declared;
}

export function parseDeps(
  deps: unknown,
  call: string,
  read: typeof parseDependency = parseDependency,
): DeclaredDependency[] {
  if (!Array.isArray(deps)) throw wrongArgument(call, 'an array as deps', deps);
  // These arrays are kept for good, and one that grows by `push` would reserve room for 17 entries.
  const declarations = new Array<DeclaredDependency>(deps.length);
  for (let i = 0; i < deps.length; i++) {
    const token: unknown = deps[i];
    declarations[i] = isToken(token) ? { token } : read(token, `Entry ${i + 1} of deps in ${call}`);
  }
  return declarations;
}

export function checkedName(name: unknown, call: string): Name {
  if (typeof name === 'string' || typeof name === 'number' || typeof name === 'symbol') return name;
  throw wrongArgument(call, 'a string, a number or a symbol as the name', name);
}

function marker<T>(declared: DeclaredDependency): Marker<T> {
  return { tenon: 'marker', [DECLARED]: declared } as Marker<T>;
}

/** Names a token that is not defined yet, as in two files that import each other. */
export function forwardRef<D extends Token>(token: () => D): Marker<Resolved<D>> {
  assertFunction(token, 'forwardRef()');
  return marker({ forward: token });
}

/** One of several variants of a token. The same pair always gives the same token. */
export function named<D extends Token>(token: D, name: string | number | symbol): InjectionToken<Resolved<D>>;
/** One of several variants of a marked token, such as a `forwardRef`. */
export function named<T>(token: Marker<T>, name: string | number | symbol): Marker<T>;
export function named(token: Dependency, name: Name): Dependency {
  checkedName(name, 'named()');
  return isToken(token) ? namedToken(token, name) : marker({ ...parseDependency(token, 'named()'), name });
}

/** Gives `undefined` when nothing provides the token. A provider that fails still fails. */
export function optional<D extends Dependency>(token: D): Marker<Resolved<D> | undefined>;
/** Gives `fallback` when nothing provides the token. A provider that fails still fails. */
export function optional<D extends Dependency, F>(token: D, fallback: F): Marker<Resolved<D> | F>;
export function optional(token: Dependency, fallback?: unknown): Marker {
  return marker({ ...parseLeniently(token, 'optional()'), optional: true, fallback });
}

/** Gives a proxy that resolves the token on its first use. It breaks cycles. */
export function lazy<D extends Dependency>(token: D): Marker<Resolved<D>> {
  return marker({ ...parseLeniently(token, 'lazy()'), defer: 'lazy' });
}

/** Gives an array with every binding of the token. */
export function all<D extends Dependency>(token: D): Marker<Resolved<D>[]> {
  return marker({ ...parseLeniently(token, 'all()'), all: true });
}

/** What a getter does outside a request. */
export interface GetterOptions<O = unknown> {
  /** The value to give when no request is running, or when its request has ended. */
  outside: O;
}

export function parseGetter(
  token: unknown,
  options: GetterOptions | undefined,
  call: string,
): DeclaredDependency {
  const declared: DeclaredDependency = { ...parseLeniently(token, call), defer: 'getter' };
  // `tokens.map(getter)` passes an index as the second argument.
  if (options === undefined || typeof options === 'number') return declared;
  assertOptions(options, call, '{ outside }');
  return 'outside' in options ? { ...declared, outside: { value: options.outside } } : declared;
}

/** Like `getter(token)`, but the function gives `options.outside` when there is no request. */
export function getter<D extends Dependency, O>(
  token: D,
  options: GetterOptions<O>,
): Marker<() => Resolved<D> | O>;
/** Gives a function that resolves the token at each call, in the current request's scope. */
export function getter<D extends Dependency>(token: D): Marker<() => Resolved<D>>;
export function getter(token: Dependency, options?: GetterOptions): Marker {
  return marker(parseGetter(token, options, 'getter()'));
}
