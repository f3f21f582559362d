import type { BindingScope } from '../../../decorators/scope';
import type { Token } from '../../../decorators/tokens';

/** One instance being made, as middleware sees it. */
export interface Creation {
  /** The token that it provides. */
  readonly token: Token;
  /** The token's display name. */
  readonly name: string;
  /** How long the instance lives. */
  readonly scope: BindingScope;
  /** The instance, once `next()` is done. */
  readonly instance?: unknown;
}

/**
 * Wraps a creation, that of its dependencies included, to time, trace or refuse it.
 * `next()` gives a promise of nothing when the creation is async.
 */
export type Middleware = (creation: Creation, next: () => void | Promise<void>) => unknown;

/** How long middleware stays in use. */
export interface MiddlewareOptions {
  /** An `AbortSignal` that removes the middleware. A call that has already begun still goes through it. */
  signal?: {
    /** Whether the signal has fired. */
    readonly aborted: boolean;
    /** Calls the listener when the signal fires. */
    addEventListener(type: 'abort', listener: () => void, options: { once: true }): void;
  };
}
