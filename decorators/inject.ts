import {
  checkedName,
  DECLARED,
  parseGetter,
  type GetterOptions,
  parseLeniently,
  type Dependency,
  type DeclaredDependency,
} from './markers';
import { assertCalled, placementOf, type ForField, type ForMethod, type Placement } from './placement';

type Kinds = readonly Exclude<Placement['kind'], 'class'>[];

/** Each decorator adds its own part to the declared dependency, so decorators combine in any order. */
function injectionDecorator(
  decorator: string,
  declared: DeclaredDependency,
  kinds: Kinds = ['parameter', 'field'],
): ForField & ForMethod {
  return (...args: unknown[]): void => {
    const place = placementOf(decorator, kinds, args);
    if (place.kind === 'parameter') {
      const parameters = (place.on.parameters ??= []);
      parameters[place.index] = { ...parameters[place.index], ...declared };
    } else {
      place.on[DECLARED] = { ...place.on[DECLARED], ...declared };
    }
  };
}

/** `@Inject()` asks for the emitted type, while `@Inject(undefined)` is the result of a circular import. */
function tokenIfGiven(args: unknown[], decorator: string): DeclaredDependency {
  // A bare `@Inject` on a parameter is harmless, because the emitted type is injected anyway.
  if (decorator !== '@Inject' || typeof args[2] !== 'number') assertCalled(decorator, args);
  return args.length > 0 ? parseLeniently(args[0], decorator) : {};
}

/**
 * Injects a token, or else the emitted type, into a parameter or field.
 * On a method, `@Inject()` injects its parameters and `@Inject(token)` its one argument.
 */
export function Inject(...token: [token?: Dependency]): ForField & ForMethod {
  return injectionDecorator('@Inject', tokenIfGiven(token, '@Inject'), ['parameter', 'field', 'method']);
}

/** Injects `fallback` when nothing provides the token. With none, a default value or initialiser survives. */
export function Optional(...fallback: [fallback?: unknown]): ForField {
  assertCalled('@Optional', fallback);
  return injectionDecorator('@Optional', { optional: true, fallback: fallback[0] });
}

/** Injects the variant of the token that has this name. */
export function Named(name: string | number | symbol): ForField {
  return injectionDecorator('@Named', { name: checkedName(name, '@Named') });
}

/** Injects a proxy that resolves the token on its first use. It breaks cycles. */
export function Lazy(...token: [token?: Dependency]): ForField {
  return injectionDecorator('@Lazy', { ...tokenIfGiven(token, '@Lazy'), defer: 'lazy' });
}

/** Injects an array with every binding of the token. */
export function InjectAll(token: Dependency): ForField {
  return injectionDecorator('@InjectAll', { ...parseLeniently(token, '@InjectAll'), all: true });
}

/** Injects a function that resolves the token at each call, in the current request's scope. */
export function InjectGetter(token: Dependency, options?: GetterOptions): ForField {
  return injectionDecorator('@InjectGetter', parseGetter(token, options, '@InjectGetter'));
}
