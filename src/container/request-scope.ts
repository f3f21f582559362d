import { TenonError } from '../../decorators/error';
import type { Token } from '../../decorators/tokens';
import { DisposableResolver } from '../engine/resolve/disposable-resolver';
import { BUILT_IN } from '../engine/plan/built-in-tokens';
import { Context } from '../engine/resolve/context';
import { provide } from '../engine/resolve/provide';
import { CONTEXT } from '../engine/resolve/base-resolver';

/** Holds the request-scoped instances of one request or job. As a token, it gives the current scope. */
export class RequestScope extends DisposableResolver {
  /** @internal */
  static readonly [BUILT_IN] = 'scope';
  /** @internal */
  declare readonly [CONTEXT]: Context;

  /** A scope is made by `container.createScope()`. @hidden */
  protected constructor(container?: unknown) {
    super();
    if (!(container instanceof Context))
      throw new TenonError('INVALID_BINDING', 'A scope is made by container.createScope()');
    this[CONTEXT] = container.forScope(this);
  }

  /** @internal */
  static open(container: Context): RequestScope {
    return new RequestScope(container);
  }

  /** Fills a `toScopeValue()` token, or stands in for a request-scoped one that is not yet created. */
  provide<T, V extends T = T>(token: Token<T>, value: V): this {
    provide(this[CONTEXT], token, value);
    return this;
  }
}
