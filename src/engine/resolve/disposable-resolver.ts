import type { Token } from '../../../decorators/tokens';
// Defines the two disposal symbols where the runtime lacks them.
import '../life/disposal-symbols';
import type { Context } from './context';
import { CONTEXT, BaseResolver } from './base-resolver';

// Lets the published types compile where `lib` has no `esnext.disposable`.
declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
    readonly asyncDispose: unique symbol;
  }
}

/** The base class of `Container` and `RequestScope`, which dispose what they create. */
export abstract class DisposableResolver extends BaseResolver {
  /** @internal */
  abstract override readonly [CONTEXT]: Context;

  /** Gives the token's value, making it and its dependencies if need be. */
  override resolve<T>(token: Token<T>): T {
    return this[CONTEXT].resolve(token) as T;
  }

  /**
   * Disposes open scopes and children, then instances, consumers before what they use.
   * Every disposer runs, and failures come together in a `DisposalError`.
   */
  dispose(): Promise<void> {
    return this[CONTEXT].owner.dispose();
  }

  /** Like `dispose`, but without waiting: a disposer that is async is reported as a failure. */
  disposeSync(): void {
    this[CONTEXT].owner.disposeSync();
  }

  /** Calls `dispose`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** Calls `disposeSync`, for `using`. */
  [Symbol.dispose](): void {
    this.disposeSync();
  }
}
