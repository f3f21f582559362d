import { TenonError, wrongArgument } from './error';
import { declaredWish, type Dependency, type Wish } from './markers';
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

/** A token that nothing provides, so an optional wish for it is a constant: its fallback. */
export const NOTHING: InjectionToken = shared('nothing', () => new InjectionToken('(nothing)'));

export function isInterceptor(value: unknown): value is Interceptor {
  return typeof (value as Interceptor | undefined)?.intercept === 'function';
}

export function interceptorWish(given: unknown, call: string, read: typeof declaredWish): Wish {
  if (typeof given !== 'object' || (given && 'tenon' in given)) return read(given, call);
  if (!isInterceptor(given))
    throw wrongArgument(call, 'a token or an object with an intercept method', given);
  return { token: NOTHING, optional: true, fallback: given };
}

/** Wraps a method, or all methods of a class. The first listed is outermost; a token is injected. */
export function Intercept(...interceptors: (Interceptor | Dependency<Interceptor>)[]): ForClass & ForMethod {
  const wishes = interceptors.map((given) => interceptorWish(given, '@Intercept', declaredWish));
  return (...args: unknown[]): void => {
    const place = placementOf('@Intercept', ['class', 'method'], args);
    if (place.kind === 'method' && (place.on.access || typeof place.on.key === 'symbol')) {
      throw new TenonError(
        'INVALID_BINDING',
        '@Intercept cannot wrap a #private or symbol-named method\n  Give the method a plain name.',
      );
    }
    // Stacked decorators are applied from the bottom up, and the top one is to be outermost.
    place.on.interceptors = [...wishes, ...(place.on.interceptors ?? [])];
  };
}
