import { assertFunction, wrongArgument } from '../../../decorators/error';
import { parseInterceptor, type Interceptor } from '../../../decorators/intercept';
import {
  parseDependency,
  parseDeps,
  type Dependencies,
  type Dependency,
  type Resolved,
  type ResolvedAll,
  type DeclaredDependency,
} from '../../../decorators/markers';
import type { BindingScope } from '../../../decorators/scope';
import type { InjectionToken, Token } from '../../../decorators/tokens';
import { Fault } from '../../errors/fault';
import { doesNotApply } from '../../errors/problems';
import { isObject, read } from '../../support/objects';
import { Binding, type BindingKind } from './binding';
import type { Transaction, ChangeKind } from './registry';
import type { Resolver } from './resolver';

/** Says what provides a token of type `T`. */
export interface Binder<T> {
  /** Constructs the class, with `deps` in place of its declared dependencies. */
  toClass<I extends T, A extends unknown[]>(
    implementation: new (...args: A) => I,
    deps?: A extends infer Fixed extends unknown[] ? Dependencies<Fixed> : never,
  ): BindingOptions<T, I>;
  /** Calls the factory with a resolver. `validate` cannot see what it resolves. */
  toFactory(factory: (resolver: Resolver) => T | Promise<T>): BindingOptions<T>;
  /** Calls the factory with the values of `deps`. */
  toFactory<const D extends readonly Dependency[]>(
    deps: D,
    factory: (...values: ResolvedAll<D>) => T | Promise<T>,
  ): BindingOptions<T>;
  /** Awaits the factory, which gets a resolver. `validate` cannot see what it resolves. */
  toAsyncFactory(factory: (resolver: Resolver) => PromiseLike<T>): BindingOptions<T>;
  /** Awaits the factory, which gets the values of `deps`. */
  toAsyncFactory<const D extends readonly Dependency[]>(
    deps: D,
    factory: (...values: ResolvedAll<D>) => PromiseLike<T>,
  ): BindingOptions<T>;
  /** Gives this very value. It stays the caller's to dispose, unless it has `onDispose`. */
  toValue(value: T): ValueOptions<T>;
  /** Gives whatever the other token gives. */
  toAlias(token: Dependency<T>): void;
  /** Gives the value that each scope is handed with `scope.provide`. */
  toScopeValue(): ValueOptions<T>;
  /** Declares a value that each child container will bind, so that this container validates without it. */
  toChildValue(): void;
}

/** Says what wraps the providers of a token of type `T`. The wrapper has the lifetime of what it wraps. */
export interface WrapperBinder<T> {
  /** Constructs the class. Its own dependency on the token gets what it wraps. */
  toClass<A extends unknown[]>(
    wrapper: new (...args: A) => T,
    deps?: A extends infer Fixed extends unknown[] ? Dependencies<Fixed> : never,
  ): void;
  /** Calls the factory with what it wraps. It may be async. */
  toFactory(factory: (inner: T) => T | Promise<T>): void;
  /** Calls the factory with what it wraps, and then the values of `deps`. It may be async. */
  toFactory<const D extends readonly Dependency[]>(
    deps: D,
    factory: (inner: T, ...values: ResolvedAll<D>) => T | Promise<T>,
  ): void;
}

/** The binder of a token that may be a class, whose constructor takes `P`. */
export interface ClassBinder<T, P extends readonly unknown[] = readonly unknown[]> extends Binder<T> {
  /** Constructs the token itself, with `deps` in place of its declared dependencies. */
  toSelf(deps?: Dependencies<P>): BindingOptions<T>;
}

/** A token whose type tells whether it can be constructed. */
export type TypedToken = (abstract new (...args: never) => unknown) | InjectionToken;

/** The binder of the token `K`. An abstract class and an `InjectionToken` have no `toSelf`. */
export type BinderOf<K> = 0 extends 1 & K
  ? ClassBinder<K>
  : K extends new (...args: infer P) => infer T
    ? ClassBinder<T, P>
    : Binder<Resolved<K>>;

/** What can be added to a binding whose value comes from outside. */
export interface ValueOptions<T> {
  /** Runs when the value's container or scope is disposed. It may be async. */
  onDispose(dispose: (value: T) => unknown): this;
  /** Runs when `start` has built every singleton. It may be async. A scope value cannot have it. */
  onStart(hook: (value: T) => unknown): this;
  /** Runs first when a started service stops. It may be async. A scope value cannot have it. */
  onStop(hook: (value: T) => unknown): this;
  /** Checks a started service's readiness, and fails if it throws or gives `false`. A scope value cannot have it. */
  onHealthCheck(check: (value: T) => unknown): this;
}

/** What can be added, in any order, to a binding that makes an `I` for a token of type `T`. */
export interface BindingOptions<T, I = T> {
  /** One instance for the container that holds the binding. */
  inSingletonScope(): this;
  /** A new instance for each injection or call. */
  inTransientScope(): this;
  /** One instance for each `RequestScope`. */
  inRequestScope(): this;
  /** One instance for each container that asks, built with that container's bindings and disposed with it. */
  inContainerScope(): this;
  /** Runs after `@PostConstruct`, and may give a replacement. It may be async. */
  onActivation(activate: (instance: I, resolver: Resolver) => T | void | Promise<T | void>): this;
  /** Gives a substitute when this provider's own code fails, or throws. It may be async. */
  onError(recover: (error: unknown, instance?: I) => T | Promise<T>): this;
  /** Disposes each creation, in place of the instance's own disposer. It may be async. */
  onDispose(dispose: (instance: I) => unknown): this;
  /** Runs when `start` has built every singleton. It may be async. Only a singleton can have it. */
  onStart(hook: (instance: I) => unknown): this;
  /** Runs first when a started service stops. It may be async. Only a singleton can have it. */
  onStop(hook: (instance: I) => unknown): this;
  /** Checks a started service's readiness, and fails if it throws or gives `false`. Only a singleton can have it. */
  onHealthCheck(check: (instance: I) => unknown): this;
  /** Wraps every method of the instance. The first listed is outermost; a token is injected. */
  intercept(...interceptors: (Interceptor | Dependency<Interceptor>)[]): this;
}

/** The operations that a binder needs from its container. */
export interface BindingTarget {
  readonly planner: { readonly depth: number; changed(token: Token): void };
  record(change: ChangeKind, token: Token, binding: Binding | undefined, by: Transaction | undefined): void;
  /** Records that a bound value belongs to its caller, and has it disposed if it has `onDispose` functions. */
  registerValue(binding: Binding): void;
}

/** The untyped implementation of `Binder`. */
export class BinderImpl {
  constructor(
    private readonly target: BindingTarget,
    private readonly change: ChangeKind,
    private readonly token: Token,
    private readonly transaction: Transaction | undefined,
  ) {}

  toSelf(deps?: unknown): BindingOptionsImpl {
    return this.#construct('toSelf()', this.token, deps);
  }

  toClass(implementation: unknown, deps?: unknown): BindingOptionsImpl {
    return this.#construct('toClass()', implementation, deps);
  }

  toFactory(...args: unknown[]): BindingOptionsImpl {
    return this.#call('toFactory()', 'factory', args);
  }

  toAsyncFactory(...args: unknown[]): BindingOptionsImpl {
    return this.#call('toAsyncFactory()', 'async-factory', args);
  }

  toValue(value: unknown): BindingOptionsImpl {
    return this.#to('value', value);
  }

  toAlias(token: unknown): BindingOptionsImpl {
    return this.#to('alias', undefined, [parseDependency(token, 'toAlias()')]);
  }

  toScopeValue(): BindingOptionsImpl {
    return this.#to('scope-value', undefined);
  }

  toChildValue(): void {
    this.#to('child-value', undefined);
  }

  #construct(call: string, implementation: unknown, deps: unknown): BindingOptionsImpl {
    if (!isConstructor(implementation)) throw wrongArgument(call, 'a class', implementation);
    return this.#to('class', implementation, deps === undefined ? undefined : parseDeps(deps, call));
  }

  #call(call: string, kind: BindingKind, args: unknown[]): BindingOptionsImpl {
    const factory = args[args.length > 1 ? 1 : 0];
    assertFunction(factory, call);
    return this.#to(kind, factory, args.length > 1 ? parseDeps(args[0], call) : undefined);
  }

  #to(kind: BindingKind, source: unknown, deps?: DeclaredDependency[]): BindingOptionsImpl {
    const { target, token } = this;
    const binding = new Binding(token, kind, source, deps, target.planner.depth, true);
    target.record(this.change, token, binding, this.transaction);
    if (kind === 'value') target.registerValue(binding);
    return new BindingOptionsImpl(target, binding);
  }
}

/** The untyped implementation of `BindingOptions`. */
class BindingOptionsImpl {
  constructor(
    private readonly target: BindingTarget,
    private readonly binding: Binding,
  ) {}

  inSingletonScope(): this {
    return this.#inScope('inSingletonScope()', 'singleton', this.binding.kind === 'value');
  }

  inTransientScope(): this {
    return this.#inScope('inTransientScope()', 'transient', false);
  }

  inRequestScope(): this {
    return this.#inScope('inRequestScope()', 'request', this.binding.kind === 'scope-value');
  }

  inContainerScope(): this {
    return this.#inScope('inContainerScope()', 'container', false);
  }

  onActivation(activate: (instance: unknown, resolver: Resolver) => unknown): this {
    assertFunction(activate, 'onActivation()');
    (this.#edit('onActivation()').onActivation ??= []).push(activate);
    return this;
  }

  onError(recover: (error: unknown, instance?: unknown) => unknown): this {
    assertFunction(recover, 'onError()');
    this.#edit('onError()').onError = recover;
    return this;
  }

  onDispose(dispose: (instance: unknown) => unknown): this {
    assertFunction(dispose, 'onDispose()');
    const binding = this.#edit('onDispose()', this.binding.kind !== 'alias');
    // The owner holds the list itself, so it sees the functions that are added after the first.
    if ((binding.onDispose ??= []).push(dispose) === 1 && binding.kind === 'value')
      this.target.registerValue(binding);
    return this;
  }

  onStart(hook: (instance: unknown) => unknown): this {
    return this.#addServiceHook('onStart', hook);
  }

  onStop(hook: (instance: unknown) => unknown): this {
    return this.#addServiceHook('onStop', hook);
  }

  onHealthCheck(check: (instance: unknown) => unknown): this {
    return this.#addServiceHook('onHealthCheck', check);
  }

  intercept(...interceptors: unknown[]): this {
    const declarations = interceptors.map((given) => parseInterceptor(given, 'intercept()', parseDependency));
    (this.#edit('intercept()').interceptors ??= []).push(...declarations);
    return this;
  }

  #addServiceHook(name: 'onStart' | 'onStop' | 'onHealthCheck', hook: (instance: unknown) => unknown): this {
    assertFunction(hook, `${name}()`);
    (this.#edit(`${name}()`, this.binding.kind === 'value')[name] ??= []).push(hook);
    return this;
  }

  #inScope(call: string, scope: BindingScope, isImplied: boolean): this {
    this.#edit(call, isImplied).scope = scope;
    return this;
  }

  #edit(call: string, applies = false): Binding {
    const { binding } = this;
    if (!applies && !binding.creates) throw new Fault(doesNotApply(call, binding.token)).toError();
    this.target.planner.changed(binding.token);
    return binding;
  }
}

function isConstructor(value: unknown): boolean {
  if (typeof value !== 'function') return false;
  const prototype: unknown = read(value, 'prototype');
  if (isObject(prototype) && Reflect.get(prototype, 'constructor') === value) return true;
  try {
    // A bound class has no prototype. This refuses what `new` would, without calling it.
    Reflect.construct(Object, [], value);
    return true;
  } catch {
    return false;
  }
}
