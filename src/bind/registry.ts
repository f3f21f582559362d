import type { Token } from '../../decorators/tokens';
import { NONE } from '../support/collections';
import type { Binding } from './binding';
import type { Middleware } from './middleware';

/** The changes made through one module's argument, which stand or fall together. */
export interface Transaction {
  state: 'open' | 'done' | 'undone';
}

export type Verb = 'bind' | 'append' | 'unbind';

interface Change {
  readonly verb: Verb;
  readonly binding: Binding | undefined;
  readonly transaction: Transaction | undefined;
  readonly previous: Change | undefined;
}

/** What one container says about a token. */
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
  private readonly log = new Map<Token, Change>();
  private uses: [Middleware, Transaction | undefined][] | undefined = undefined;

  record(verb: Verb, token: Token, binding: Binding | undefined, transaction: Transaction | undefined): void {
    // A module that failed may still be running, and must not cut the log.
    if (transaction?.state === 'undone') return;
    const final = transaction?.state !== 'open';
    if (final && verb === 'unbind') {
      this.log.delete(token);
      return;
    }
    const previous = final && verb === 'bind' ? undefined : this.log.get(token);
    this.log.set(token, { verb, binding, transaction, previous });
  }

  /** The token's binding, if the last word on it was a `bind`. */
  sole(token: Token): Binding | undefined {
    const change = this.log.get(token);
    return change && isBind(change) ? change.binding : undefined;
  }

  entry(token: Token): Entry | undefined {
    let change = this.log.get(token);
    if (!change) return undefined;
    const bindings: Binding[] = [];
    for (; change; change = change.previous) {
      if (change.transaction?.state === 'undone') continue;
      if (change.binding) bindings.push(change.binding);
      if (change.verb !== 'append') break;
    }
    return bindings.length > 0 ? { bindings: bindings.reverse(), hides: change?.verb === 'bind' } : undefined;
  }

  has(token: Token): boolean {
    const change = this.log.get(token);
    return change !== undefined && (isBind(change) || this.entry(token) !== undefined);
  }

  use(middleware: Middleware, transaction: Transaction | undefined): void {
    (this.uses ??= []).push([middleware, transaction]);
  }

  middleware(): readonly Middleware[] {
    return (
      this.uses?.filter(([, made]) => made?.state !== 'undone').map(([middleware]) => middleware) ?? NONE
    );
  }

  tokens(): Token[] {
    const tokens: Token[] = [];
    for (const token of this.log.keys()) if (this.has(token)) tokens.push(token);
    return tokens;
  }
}

function isBind({ verb, transaction }: Change): boolean {
  return verb === 'bind' && transaction?.state !== 'undone';
}
