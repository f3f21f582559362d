import { isNamed } from '../../../decorators/named';
import { shared } from '../../../decorators/shared';
import type { InjectionToken, Token } from '../../../decorators/tokens';
import type { Memo } from '../../support/memo';
import type { Binding } from '../bind/binding';
import type { Node } from './node';

/** A token that plans its own node has the function under this key. */
export const PLAN: unique symbol = Symbol.for('tenon-di.plan.2');

/** The part of a plan that a planned token uses. The nodes that it gives may not be linked yet. */
export interface Linker {
  readonly input: { readonly tree: { specialiser: Specialiser | undefined } };
  /** Keeps what has been worked out from the plan, until the next change. */
  readonly memo: Memo;
  /** Gives the node for a dependency on the token. */
  target(token: Token, all: boolean, keepMissing: boolean, weakly: boolean): Node;
  /** Gives the node of the token's own bindings, with no fallback. */
  find(token: Token, keepMissing: boolean, weakly: boolean): Node;
  /** These are run before the lookup ends. */
  readonly unlinked: { push(link: () => void): unknown };
  /** Gives a new node its edges. `retarget` may choose another target for each. */
  link(node: Node, weakly: boolean, retarget?: (target: Node) => Node): void;
}

/** A token that brings its planning along, so that an application that does not import it does not bundle that. */
export interface PlannedToken<T = unknown> extends InjectionToken<T> {
  [PLAN](plan: Linker, keepMissing: boolean, weakly: boolean): Node;
}

export function isPlanned(token: Token): token is PlannedToken {
  return typeof token === 'object' && PLAN in token;
}

/** Makes copies of nodes whose value depends on who asks. `inject/specialiser.ts` implements it. */
export interface Specialiser {
  /** Gives the node that answers a request for the token. `args` are given by the calls of factories around it. */
  forRequest(
    plan: Linker,
    node: Node,
    token: Token,
    all: boolean,
    consumer?: Binding,
    args?: readonly Token[],
  ): Node;
  /** Leaves out the roots that lack a value which a factory gives them, in the graph of `roots` and `others`. */
  withoutIncomplete(roots: Node[], others: () => Node[]): Node[];
}

/** The first call of `anyNamed` sets the function, which gives the token that `anyNamed` has made for a base. */
export const anyNames: { tokenOf?: (base: Token) => Token | undefined } = shared('any-names', () => ({}));

/** Lists the tokens whose bindings can answer for a token, in the order of precedence. */
export function candidatesFor(token: Token): Token[] {
  if (!isNamed(token)) return [token];
  return [token, token.spelled, anyNames.tokenOf?.(token.base)].filter((each) => each !== undefined);
}
