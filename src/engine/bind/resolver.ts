import type { Token } from '../../../decorators/tokens';

/** Gives out instances. A container, a scope and a factory's argument are each one. */
export interface Resolver {
  /** The token's instance. Throws `ASYNC_DEPENDENCY` while its graph has unfinished async work. */
  resolve<T>(token: Token<T>): T;
  /** Like `resolve`, but `undefined` when nothing provides the token. A provider that fails still throws. */
  tryResolve<T>(token: Token<T>): T | undefined;
  /** The token's instance, once the async factories and hooks in its graph have finished. */
  resolveAsync<T>(token: Token<T>): Promise<Awaited<T>>;
  /** An instance for each binding of the token, in the order of registration, ancestors first. */
  resolveAll<T>(token: Token<T>): T[];
  /** Like `resolveAll`, but awaits async factories and hooks. */
  resolveAllAsync<T>(token: Token<T>): Promise<T[]>;
  /** Whether the token has a binding, here or in an ancestor. Being `@Injectable` is not a binding. */
  isBound(token: Token): boolean;
}

/** Another library's container, used as a parent. Tenon never caches or disposes what it gives. */
export interface ForeignContainer {
  /** Whether it can resolve the token. */
  isBound(token: Token): boolean;
  /** The token's instance. */
  resolve(token: Token): unknown;
  /** An instance for each of the token's bindings. Without this method, a collection gets what `resolve` gives. */
  resolveAll?(token: Token): readonly unknown[];
}
