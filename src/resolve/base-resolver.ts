import type { Token } from '../../decorators/tokens';
import type { Resolver } from '../bind/resolver';
import type { Holder } from '../run/context';

/** What is wanted of a token. */
export interface Query {
  readonly all: boolean;
  readonly optional: boolean;
  readonly fallback?: unknown;
}

export const ONE: Query = { all: false, optional: false };
const MAYBE: Query = { all: false, optional: true };
const ALL: Query = { all: true, optional: false };

// Symbols, so that a user's subclass cannot collide with them. Integrations of another copy read the context.
export const CONTEXT: unique symbol = Symbol.for('tenon-di.context');
const HOLDER: unique symbol = Symbol();

export interface Asked {
  get(token: Token, query: Query, holder: Holder | undefined): unknown;
  getAsync(token: Token, query: Query, holder: Holder | undefined): Promise<unknown>;
  isBound(token: Token): boolean;
}

/** The typed face of a resolver, shared by containers, scopes and the argument of a factory. */
export abstract class Resolving implements Resolver {
  /** @internal */
  abstract readonly [CONTEXT]: Asked;
  /** @internal */
  declare [HOLDER]?: Holder;

  resolve<T>(token: Token<T>): T {
    return this[CONTEXT].get(token, ONE, this[HOLDER]) as T;
  }

  tryResolve<T>(token: Token<T>): T | undefined {
    return this[CONTEXT].get(token, MAYBE, this[HOLDER]) as T | undefined;
  }

  resolveAsync<T>(token: Token<T>): Promise<Awaited<T>> {
    return this[CONTEXT].getAsync(token, ONE, this[HOLDER]) as Promise<Awaited<T>>;
  }

  resolveAll<T>(token: Token<T>): T[] {
    return this[CONTEXT].get(token, ALL, this[HOLDER]) as T[];
  }

  resolveAllAsync<T>(token: Token<T>): Promise<T[]> {
    return this[CONTEXT].getAsync(token, ALL, this[HOLDER]) as Promise<T[]>;
  }

  isBound(token: Token): boolean {
    return this[CONTEXT].isBound(token);
  }
}

/** What a factory or `onActivation` is given. */
export class HeldResolver extends Resolving {
  readonly [CONTEXT]: Asked;

  constructor(context: Asked, holder: Holder) {
    super();
    this[CONTEXT] = context;
    this[HOLDER] = holder;
  }
}
