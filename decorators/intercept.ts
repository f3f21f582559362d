import { TenonError, wrongArgument } from './error';
import { parseLeniently, type Dependency, type DeclaredDependency } from './markers';
import { placementOf, type ForClass, type ForMethod } from './placement';
import { shared } from './shared';
import { InjectionToken } from './tokens';

/** A method call on its way through the interceptors. */
export interface MethodCall {
  /** The instance whose method was called. */
  readonly target: object;
  /** The method's name. */
  readonly methodName: string;
  /** The arguments that `next()` passes on. They may be changed or replaced. */
  args: unknown[];
}

/** Code that runs around a method. */
export interface Interceptor {
  /** Gives the call's result. `next()` runs the rest, and may be called again or never. */
  intercept(call: MethodCall, next: () => unknown): unknown;
}

/** Nothing provides this token, so an optional dependency on it always gives its fallback. */
export const NOTHING: InjectionToken = shared('nothing', () => new InjectionToken('(nothing)'));

export function isInterceptor(value: unknown): value is Interceptor {
  return typeof (value as Interceptor | undefined)?.intercept === 'function';
}

export function parseInterceptor(
  argument: unknown,
  call: string,
  read: typeof parseLeniently,
): DeclaredDependency {
  if (typeof argument !== 'object' || (argument && 'tenon' in argument)) return read(argument, call);
  if (!isInterceptor(argument))
    throw wrongArgument(call, 'a token or an object with an intercept method', argument);
  return { token: NOTHING, optional: true, fallback: argument };
}

/** Wraps a method, or all methods of a class. The first listed is outermost; a token is injected. */
export function Intercept(...interceptors: (Interceptor | Dependency<Interceptor>)[]): ForClass & ForMethod {
  const declarations = interceptors.map((argument) =>
    parseInterceptor(argument, '@Intercept', parseLeniently),
  );
  return (...args: unknown[]): void => {
    const place = placementOf('@Intercept', ['class', 'method'], args);
    if (place.kind === 'method' && (place.on.access || typeof place.on.key === 'symbol')) {
      throw new TenonError(
        'INVALID_BINDING',
        '@Intercept cannot wrap a #private or symbol-named method\n  Give the method a plain name.',
      );
    }
    // Stacked decorators are applied from the bottom up, and the top one is to be outermost.
    place.on.interceptors = [...declarations, ...(place.on.interceptors ?? [])];
  };
}
