import type { BindingScope } from '../../decorators/scope';
import type { ContainerOptions, Module } from '../container/container';
import type {
  Earlier,
  FactoryOf,
  Flat,
  KeyOf,
  KeysFor,
  Misfits,
  None,
  Refuse,
  Values,
  Without,
} from './key-types';
import type { TypedContainer } from './typed-container';
import { UntypedLayer } from './untyped-layer';

/** How the instances of one key live and end. */
export interface KeyOptions<T> {
  /** How long an instance lives. The default is the class's own scope, else the container's. */
  scope?: BindingScope;
  /** Disposes each instance, in place of its own disposer. It may be async. */
  dispose?: (instance: T) => unknown;
}

/** Bindings that require the keys `R` and provide the keys `P`. Each method gives a new layer. */
export interface Layer<R, P> {
  /** Carries `R` and `P` for the type checker, and is absent at run time. @hidden */
  readonly type?: (requires: R) => P;

  /** Adds a key that gives this very value. It stays the caller's to dispose, unless it has `dispose`. */
  value<K extends string, V extends Earlier<P, K>>(
    key: K,
    value: V,
    options?: Pick<KeyOptions<V>, 'dispose'>,
  ): Layer<R, P & { [_ in K]: V }>;

  /** Adds a key that each scope fills with `scope.provide`, as in `scopeValue<'user', User>('user')`. */
  scopeValue<K extends string, V extends Earlier<P, K>>(
    key: K,
    options?: Pick<KeyOptions<V>, 'dispose'>,
  ): Layer<R, P & { [_ in K]: V }>;

  /** Adds a key that constructs a class with no dependencies. */
  class<K extends string, V extends Earlier<P, K>>(
    key: K,
    implementation: new () => V,
  ): Layer<R, P & { [_ in K]: V }>;
  /** Adds a key that constructs the class with the values of `deps`. */
  class<
    K extends string,
    V extends Earlier<P, K>,
    A extends unknown[],
    const D extends readonly (KeyOf<R> | KeyOf<P>)[],
  >(
    key: K,
    implementation: new (...args: A) => V,
    deps: Values<R, P, D> extends A ? D : KeysFor<R, P, A>,
    options?: KeyOptions<V>,
  ): Layer<R, P & { [_ in K]: V }>;

  /** Adds a key that calls the factory with the values of `deps`. */
  factory<K extends string, V extends Earlier<P, K>, const D extends readonly (KeyOf<R> | KeyOf<P>)[]>(
    key: K,
    deps: D,
    factory: FactoryOf<D, Values<R, P, D>, V | Promise<V>>,
    options?: KeyOptions<V>,
  ): Layer<R, P & { [_ in K]: V }>;

  /** Adds a key that awaits the factory, which gets the values of `deps`. */
  asyncFactory<K extends string, V extends Earlier<P, K>, const D extends readonly (KeyOf<R> | KeyOf<P>)[]>(
    key: K,
    deps: D,
    factory: FactoryOf<D, Values<R, P, D>, PromiseLike<V>>,
    options?: KeyOptions<V>,
  ): Layer<R, P & { [_ in K]: V }>;

  /** Joins two layers and their requirements. The later key wins, and must fit the earlier one's type. */
  merge<R2, P2>(
    later: Layer<R2, P2> & Refuse<Misfits<P2, P>, 'keys that do not fit the earlier type'>,
  ): Layer<R & R2, P & P2>;

  /** Meets requirements with the provider's keys, which stay private. Its requirements become this layer's. */
  provide<R2, P2>(
    provider: Layer<R2, P2> & Refuse<Misfits<P2, R>, 'keys that do not fit the required type'>,
  ): Layer<Without<R, keyof P2> & R2, P>;

  /** Like `provide`, but exposes those of the provider's keys that this layer does not have itself. */
  provideMerge<R2, P2>(
    provider: Layer<R2, P2> & Refuse<Misfits<P2, R>, 'keys that do not fit the required type'>,
  ): Layer<Without<R, keyof P2> & R2, P & Without<P2, keyof P>>;

  /** The module that binds each public key as a string token. The container supplies what is still required. */
  toModule(): Module;

  /** A new container with this layer loaded. It does not compile while anything is still required. */
  build(
    this: Refuse<keyof R, 'keys that are required but not provided'>,
    options?: ContainerOptions,
  ): TypedContainer<Flat<P>>;
}

/** An empty layer, which requires the keys `R`. */
export function layer<R extends object = None>(): Layer<R, None> {
  // The keys' types do not exist at run time, so they are added by this one cast.
  return new UntypedLayer() as unknown as Layer<R, None>;
}
