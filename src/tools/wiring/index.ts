/**
 * The types in which a wiring is written for `tenon generate`. Nothing here exists at run time.
 * @module tenon-di/wiring
 */

/** Extend this in an exported interface, and `tenon generate` writes the code that builds it. */
export interface Wiring {
  /** The values that the caller hands to the application. Each provides its declared type. */
  inputs?: object;
  /** The values that the caller hands to each scope. Each provides its declared type. */
  scopeInputs?: object;
  /** A tuple of classes, `Bind`s and `Factory`s. Each is a singleton unless it is enclosed. */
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
