import type { Token } from '../../decorators/tokens';
import type { Resolver } from '../bind/resolver';
import type { Holder } from './host';

/** What is wanted of a token. */
export interface Query {
  readonly all: boolean;
  readonly optional: boolean;
  readonly fallback?: unknown;
}

export const ONE: Query = { all: false, optional: false };
const MAYBE: Query = { all: false, optional: true };
const ALL: Query = { all: true, optional: false };

export interface Asked {
  get(token: Token, query: Query, holder: Holder | undefined): unknown;
  getAsync(token: Token, query: Query, holder: Holder | undefined): Promise<unknown>;
  isBound(token: Token): boolean;
}

/** The typed face of a resolver, shared by containers, scopes and the argument of a factory. */
export abstract class Resolving implements Resolver {
  /** @internal */
  abstract readonly context: Asked;
  /** @internal */
  declare readonly holder?: Holder;

  resolve<T>(token: Token<T>): T {
    return this.context.get(token, ONE, this.holder) as T;
  }

  tryResolve<T>(token: Token<T>): T | undefined {
    return this.context.get(token, MAYBE, this.holder) as T | undefined;
  }

  resolveAsync<T>(token: Token<T>): Promise<Awaited<T>> {
    return this.context.getAsync(token, ONE, this.holder) as Promise<Awaited<T>>;
  }

  resolveAll<T>(token: Token<T>): T[] {
    return this.context.get(token, ALL, this.holder) as T[];
  }

  resolveAllAsync<T>(token: Token<T>): Promise<T[]> {
    return this.context.getAsync(token, ALL, this.holder) as Promise<T[]>;
  }

  isBound(token: Token): boolean {
    return this.context.isBound(token);
  }
}

/** What a factory or `onActivation` is given. */
export class HeldResolver extends Resolving {
  constructor(
    readonly context: Asked,
    override readonly holder: Holder,
  ) {
    super();
  }
}
