import type { ClassToken, InjectionToken } from '../../decorators/tokens';
import type { Binder, BinderOf, ClassBinder, TypedToken } from '../engine/bind/binder';
import type { Container } from '../container/container';
import type { RequestScope } from '../container/request-scope';
import type { KeyOf } from './key-types';

/** Any token but a string, which has to be a key. */
type Unkeyed<T = unknown> = ClassToken<T> | InjectionToken<T> | symbol;

/** The methods of a `Resolver`, with each key giving its own type. */
interface Resolves<P> {
  resolve<T>(token: Unkeyed<T>): T;
  resolve<K extends KeyOf<P>>(key: K): P[K];
  tryResolve<T>(token: Unkeyed<T>): T | undefined;
  tryResolve<K extends KeyOf<P>>(key: K): P[K] | undefined;
  resolveAsync<T>(token: Unkeyed<T>): Promise<Awaited<T>>;
  resolveAsync<K extends KeyOf<P>>(key: K): Promise<Awaited<P[K]>>;
  resolveAll<T>(token: Unkeyed<T>): T[];
  resolveAll<K extends KeyOf<P>>(key: K): P[K][];
  resolveAllAsync<T>(token: Unkeyed<T>): Promise<T[]>;
  resolveAllAsync<K extends KeyOf<P>>(key: K): Promise<P[K][]>;
}

interface Binds<P> {
  bind<K extends TypedToken>(token: K): BinderOf<K>;
  bind<T>(token: Unkeyed<T>): ClassBinder<T>;
  bind<K extends KeyOf<P>>(key: K): Binder<P[K]>;
}

/** A `Container` that knows the keys `P`, and takes no other string. It fits wherever a `Container` does. */
export interface TypedContainer<P> extends Container {
  /** The instance of a key or token. */
  resolve: Resolves<P>['resolve'];
  /** Like `resolve`, but `undefined` when nothing provides it. */
  tryResolve: Resolves<P>['tryResolve'];
  /** Like `resolve`, but awaits async factories and hooks. */
  resolveAsync: Resolves<P>['resolveAsync'];
  /** An instance for each binding of a key or token. */
  resolveAll: Resolves<P>['resolveAll'];
  /** Like `resolveAll`, but awaits async factories and hooks. */
  resolveAllAsync: Resolves<P>['resolveAllAsync'];
  /** Starts a binding, which must fit the key's type. */
  bind: Binds<P>['bind'];
  /** The same as `bind`. */
  rebind: Binds<P>['bind'];
  /** Starts one more binding, which must fit the key's type. */
  append: Binds<P>['bind'];
  /** Removes this container's bindings of a key or token. */
  unbind(key: KeyOf<P> | Unkeyed): void;
  /** Checks every binding and the extra roots, and constructs nothing. */
  validate(...extraRoots: (KeyOf<P> | Unkeyed)[]): ReturnType<Container['validate']>;
  /** Makes a child with the same keys, which it may override. */
  createChildContainer(options?: { isolate?: boolean | readonly (KeyOf<P> | Unkeyed)[] }): TypedContainer<P>;
  /** Opens a scope with the same keys. */
  createScope(): TypedScope<P>;
}

/** A `RequestScope` that knows the keys `P`, and takes no other string. */
export interface TypedScope<P> extends RequestScope {
  /** The instance of a key or token, in this scope. */
  resolve: TypedContainer<P>['resolve'];
  /** Like `resolve`, but `undefined` for a scope value that was never provided. */
  tryResolve: TypedContainer<P>['tryResolve'];
  /** Like `resolve`, but awaits async factories and hooks. */
  resolveAsync: TypedContainer<P>['resolveAsync'];
  /** An instance for each binding, in this scope. */
  resolveAll: TypedContainer<P>['resolveAll'];
  /** Like `resolveAll`, but awaits async factories and hooks. */
  resolveAllAsync: TypedContainer<P>['resolveAllAsync'];
  /** Fills a token that is a scope value, or stands in for a request-scoped one. */
  provide<T, V extends T = T>(token: Unkeyed<T>, value: V): this;
  /** Fills a key that is a scope value, or stands in for a request-scoped one. */
  provide<K extends KeyOf<P>>(key: K, value: P[K]): this;
}
