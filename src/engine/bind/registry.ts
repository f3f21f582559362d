import type { Token } from '../../../decorators/tokens';
import { NONE } from '../../support/collections';
import type { Binding } from './binding';
import type { Middleware, MiddlewareOptions } from './middleware';

/** Groups the changes that one module makes, so that they can be undone together. */
export interface Transaction {
  state: 'open' | 'done' | 'undone';
}

export type ChangeKind = 'bind' | 'append' | 'unbind' | 'wrap';

/** Middleware and wrappers add to a container's bindings and replace none. A wrapper is described by a binding. */
export type Addition = UsedMiddleware | Binding;

/** The signal is read at each call. A listener on it would keep the container alive for as long as the signal. */
export interface UsedMiddleware extends MiddlewareOptions {
  readonly middleware: Middleware;
}

export function hasAborted(addition: Addition): boolean {
  return 'middleware' in addition && addition.signal?.aborted === true;
}

interface Change {
  readonly kind: ChangeKind;
  readonly binding: Binding | undefined;
  readonly transaction: Transaction | undefined;
  readonly previous: Change | undefined;
}

/** The bindings that one container has for a token. */
export interface Entry {
  readonly bindings: Binding[];
  /** A `bind` hides the ancestors' entries, and an `append` adds to them. */
  readonly hides: boolean;
}

/**
 * One container's bindings, as a log of changes per token. Undoing a module strikes its changes out of
 * the log, which is right however other changes were interleaved with them.
 */
export class Registry {
  readonly #log = new Map<Token, Change>();
  #added: readonly [Addition, Transaction | undefined][] = NONE;
  // Nearly every binding is finished before the next begins, so the set is seldom needed.
  #begun: Token | undefined;
  #unfinished: Set<Token> | undefined;

  /** Notes a `bind` call that has not yet said what provides the token. */
  begin(token: Token): void {
    if (this.#begun !== undefined) (this.#unfinished ??= new Set()).add(this.#begun);
    this.#begun = token;
  }

  isUnfinished(token: Token): boolean {
    return this.#begun === token || this.#unfinished?.has(token) === true;
  }

  record(
    kind: ChangeKind,
    token: Token,
    binding: Binding | undefined,
    transaction: Transaction | undefined,
  ): void {
    if (this.#begun === token) this.#begun = undefined;
    this.#unfinished?.delete(token);
    // A failed async module may still be running, and its changes must not replace valid ones.
    if (transaction?.state === 'undone') return;
    const final = transaction?.state !== 'open';
    if (final && kind === 'unbind') {
      this.#log.delete(token);
      return;
    }
    const previous = final && kind === 'bind' ? undefined : this.#log.get(token);
    this.#log.set(token, { kind, binding, transaction, previous });
  }

  /** Gives the token's only binding if its latest change was a `bind`, which is the common case. */
  sole(token: Token): Binding | undefined {
    const change = this.#log.get(token);
    return change?.kind === 'bind' && change.transaction?.state !== 'undone' ? change.binding : undefined;
  }

  entry(token: Token): Entry | undefined {
    let change = this.#log.get(token);
    if (!change) return undefined;
    const bindings: Binding[] = [];
    for (; change; change = change.previous) {
      if (change.transaction?.state === 'undone') continue;
      if (change.binding) bindings.push(change.binding);
      if (change.kind !== 'append') break;
    }
    return bindings.length > 0 ? { bindings: bindings.reverse(), hides: change?.kind === 'bind' } : undefined;
  }

  has(token: Token): boolean {
    let change = this.#log.get(token);
    while (change?.transaction?.state === 'undone') change = change.previous;
    return change?.binding !== undefined;
  }

  /** This is at least the number of bound tokens. */
  get size(): number {
    return this.#log.size;
  }

  add(addition: Addition, transaction: Transaction | undefined): void {
    this.#added = [...this.#added, [addition, transaction]];
  }

  additions(): readonly Addition[] {
    if (this.#added.length === 0) return NONE;
    this.#added = this.#added.filter(([each, made]) => made?.state !== 'undone' && !hasAborted(each));
    return this.#added.map(([each]) => each);
  }

  tokens(): Token[] {
    return [...this.#log.keys()].filter((token) => this.has(token));
  }
}
