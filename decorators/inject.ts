import { checkedName, declaredWish, type Dependency, type Wish } from './markers';
import { placementOf, type ForField, type ForMethod, type Placement } from './placement';

type Kinds = readonly Exclude<Placement['kind'], 'class'>[];

/** Each decorator adds its part to the wish, so they combine in any order. */
function wishing(decorator: string, wish: Wish, kinds: Kinds = ['parameter', 'field']): ForField & ForMethod {
  return (...args: unknown[]): void => {
    const place = placementOf(decorator, kinds, args);
    if (place.kind === 'parameter') {
      const parameters = (place.on.parameters ??= []);
      parameters[place.index] = { ...parameters[place.index], ...wish };
    } else {
      place.on.wish = { ...place.on.wish, ...wish };
    }
  };
}

/** `@Inject()` means the emitted type, while `@Inject(undefined)` is the trace of an import loop. */
function tokenIfGiven(given: unknown[], decorator: string): Wish {
  return given.length > 0 ? declaredWish(given[0], decorator) : {};
}

/**
 * Injects a token, or else the emitted type, into a parameter or field.
 * On a method, `@Inject()` injects its parameters and `@Inject(token)` its one argument.
 */
export function Inject(...token: [token?: Dependency]): ForField & ForMethod {
  return wishing('@Inject', tokenIfGiven(token, '@Inject'), ['parameter', 'field', 'method']);
}

/** Injects `fallback` when nothing provides the token. With none, a default value or initialiser survives. */
export function Optional(fallback?: unknown): ForField {
  return wishing('@Optional', { optional: true, fallback });
}

/** Injects the variant of the token that has this name. */
export function Named(name: string): ForField {
  return wishing('@Named', { name: checkedName(name, '@Named') });
}

/** Injects a stand-in that resolves on first use, once. It breaks cycles. */
export function Lazy(...token: [token?: Dependency]): ForField {
  return wishing('@Lazy', { ...tokenIfGiven(token, '@Lazy'), defer: 'lazy' });
}

/** Injects an array with every binding of the token. */
export function InjectAll(token: Dependency): ForField {
  return wishing('@InjectAll', { ...declaredWish(token, '@InjectAll'), all: true });
}

/** Injects a function that resolves the token at each call, in the current request's scope. */
export function InjectGetter(token: Dependency): ForField {
  return wishing('@InjectGetter', { ...declaredWish(token, '@InjectGetter'), defer: 'getter' });
}
