import { wrongArgument } from './error';

/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: never) => T;

/** Any class: abstract ones and those with a private constructor too. */
export type ClassToken<T = unknown> =
  | (abstract new (...args: never) => T)
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- nothing narrower admits a private constructor
  | (Function & {
      /** Types the instances. */
      prototype: T & {};
    });

/** What a binding is keyed by. Identity is the key; names are for display only. */
export type Token<T = unknown> = ClassToken<T> | InjectionToken<T> | string | symbol;

/** A typed token for what has no class of its own: an interface, a function, a setting. */
export class InjectionToken<T = unknown> {
  /** Marks the object for every copy of Tenon. @hidden */
  readonly tenon = 'token' as const;
  /** Carries `T` for the type checker, and is absent at run time. @hidden */
  declare readonly type?: () => T;
  /** The token's name in errors and pictures. */
  readonly description: string;

  constructor(description: string) {
    if (typeof description !== 'string') throw wrongArgument('InjectionToken', 'a description', description);
    this.description = description;
  }

  /** The description. */
  toString(): string {
    return this.description;
  }
}

export function isToken(value: unknown): value is Token {
  const type = typeof value;
  if (type === 'object') return (value as InjectionToken | null)?.tenon === 'token';
  return type === 'function' || type === 'string' || type === 'symbol';
}

export function assertToken(value: unknown, call: string): asserts value is Token {
  if (!isToken(value)) throw wrongArgument(call, 'a class, an InjectionToken, a string or a symbol', value);
}

export function displayName(token: Token): string {
  if (typeof token === 'string') return token;
  if (typeof token !== 'function') return token.description ?? '(symbol)';
  return className(token as Class) || '(anonymous class)';
}

/** Gives a class's name. An anonymous subclass takes the place of its base, and so has the base's name. */
export function className(target: Class): string {
  const { name } = target;
  // Compilers to ES5 give an anonymous class a name such as `_class` or `class_1`.
  if (typeof name === 'string' && !/^(_class\d*|class_\d+)?$/.test(name)) return name;
  const base = superclassOf(target);
  return base ? className(base) : '';
}

export function superclassOf(target: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(target);
  return base !== Function.prototype && typeof base === 'function' && 'prototype' in base
    ? (base as Class)
    : undefined;
}
