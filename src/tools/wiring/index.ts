/**
 * The types in which a wiring is written for `tenon generate`. Nothing here exists at run time.
 * @module tenon-di/wiring
 */
import type { Token } from '../../../decorators/tokens';

/** Extend this in an exported interface, and `tenon generate` writes the code that builds it. */
export interface Wiring {
  /** The values that the caller hands to the application. Each provides its declared type. */
  inputs?: object;
  /** The values that the caller hands to each scope. Each provides its declared type. */
  scopeInputs?: object;
  /** A tuple of classes and of entries such as `Bind` and `Factory`. Each is a singleton unless it is enclosed. */
  providers?: readonly unknown[];
  /** What the caller can take from the application or from a scope, by name. */
  exports?: object;
}

/**
 * Provides `Type`, usually an interface, by constructing `Implementation`.
 * If the wiring provides `Implementation` itself too, both types get that one instance.
 */
export interface Bind<Type, Implementation extends Type> {
  /** Carries the arguments for the type checker. @hidden */
  readonly bind: [Type, Implementation];
}

/**
 * Provides what a function returns, or what its promise gives. Write it as `Factory<typeof connect>`.
 * @typeParam Create The type of an exported function or static method.
 */
export interface Factory<Create extends (...args: never) => unknown> {
  /** Carries the argument for the type checker. @hidden */
  readonly factory: Create;
}

/** Gives a class, a `Bind` or a `Factory` one instance for each scope. */
export interface PerRequest<Provider> {
  /** Carries the argument for the type checker. @hidden */
  readonly perRequest: Provider;
}

/** Gives a class, a `Bind` or a `Factory` a new instance for each use. */
export interface Transient<Provider> {
  /** Carries the argument for the type checker. @hidden */
  readonly transient: Provider;
}

/**
 * Names the methods to call on what a class, a `Bind` or a `Factory` makes, as in
 * `Hooks<Factory<typeof pool>, { dispose: 'end' }>`. Each is called without arguments, and may be async.
 */
export interface Hooks<
  Provider,
  Methods extends {
    /** Runs before anyone gets the instance. */
    init?: MethodOf<Provider>;
    /** Runs when the service starts. It needs `--as module`. */
    start?: MethodOf<Provider>;
    /** Runs first when the service stops. It needs `--as module`. */
    stop?: MethodOf<Provider>;
    /** Disposes the instance, in place of its own disposer. */
    dispose?: MethodOf<Provider>;
  },
> {
  /** Carries the arguments for the type checker. @hidden */
  readonly hooks: [Provider, Methods];
}

/**
 * Gives the consumers of `Type` a wrapper, whose own parameter of that type gets what it wraps.
 * @typeParam Wrapper A class or a `Factory`. It has the lifetime of what it wraps.
 */
export interface Wrap<Type, Wrapper extends Type | Factory<(...args: never) => Type | PromiseLike<Type>>> {
  /** Carries the arguments for the type checker. @hidden */
  readonly wrap: [Type, Wrapper];
}

/**
 * Provides `Type` from a container's token, as in `FromToken<AbortSignal, typeof STOP_SIGNAL>`.
 * It needs `--as module`.
 */
export interface FromToken<Type, Source extends Token<Type>> {
  /** Carries the arguments for the type checker. @hidden */
  readonly fromToken: [Type, Source];
}

/** What an entry of `providers` makes. */
type MadeBy<Entry> = Entry extends PerRequest<infer Inner> | Transient<infer Inner>
  ? MadeBy<Inner>
  : Entry extends { readonly hooks: [infer Inner, object] }
    ? MadeBy<Inner>
    : Entry extends { readonly bind: [unknown, infer Implementation] }
      ? Implementation
      : Entry extends { readonly factory: (...args: never) => infer Result }
        ? NonNullable<Awaited<Result>>
        : Entry;

/** The names of the methods that can be called without arguments on what an entry makes. */
type MethodOf<Entry, Made = MadeBy<Entry>> = {
  [Name in keyof Made]-?: Made[Name] extends () => unknown ? Name : never;
}[keyof Made] &
  string;
