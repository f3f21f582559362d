import type { BindingScope } from '../../decorators/scope';
import type { Token } from '../../decorators/tokens';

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
