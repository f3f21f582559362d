import type { Token } from '../../../decorators/tokens';
import type { Resolver } from '../bind/resolver';
import type { Consumer, Query, ResolutionContext } from '../run/context';

export const ONE: Query = { all: false, optional: false };
const MAYBE: Query = { all: false, optional: true };
const ALL: Query = { all: true, optional: false };

// Symbol keys cannot collide with the members of a user's subclass. Other copies of Tenon read the context.
export const CONTEXT: unique symbol = Symbol.for('tenon-di.context.3');
const CONSUMER: unique symbol = Symbol();

/** Implements the `Resolver` methods for containers, scopes and the argument of a factory. */
export abstract class BaseResolver implements Resolver {
  /** @internal */
  abstract readonly [CONTEXT]: ResolutionContext;
  /** @internal */
  declare [CONSUMER]?: Consumer;

  resolve<T>(token: Token<T>): T {
    return this[CONTEXT].get(token, ONE, this[CONSUMER]) as T;
  }

  tryResolve<T>(token: Token<T>): T | undefined {
    return this[CONTEXT].get(token, MAYBE, this[CONSUMER]) as T | undefined;
  }

  resolveAsync<T>(token: Token<T>): Promise<Awaited<T>> {
    return this[CONTEXT].getAsync(token, ONE, this[CONSUMER]) as Promise<Awaited<T>>;
  }

  resolveAll<T>(token: Token<T>): T[] {
    return this[CONTEXT].get(token, ALL, this[CONSUMER]) as T[];
  }

  resolveAllAsync<T>(token: Token<T>): Promise<T[]> {
    return this[CONTEXT].getAsync(token, ALL, this[CONSUMER]) as Promise<T[]>;
  }

  isBound(token: Token): boolean {
    return this[CONTEXT].isBound(token);
  }
}

/** The resolver that a factory or `onActivation` is given. */
export class ConsumerResolver extends BaseResolver {
  readonly [CONTEXT]: ResolutionContext;

  constructor(context: ResolutionContext, consumer: Consumer) {
    super();
    this[CONTEXT] = context;
    this[CONSUMER] = consumer;
  }
}
