import { isNamed } from '../../../decorators/named';
import { shared } from '../../../decorators/shared';
import type { InjectionToken, Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { Node } from './node';

/** A token that plans its own node has the function under this key. */
export const PLAN: unique symbol = Symbol.for('tenon-di.plan');

/** The part of a plan that a planned token uses. The nodes that it gives may not be linked yet. */
export interface Linker {
  readonly input: { readonly tree: { specialiser: Specialiser | undefined } };
  groups: WeakMap<object, Node> | undefined;
  /** Gives the node for a dependency on the token. */
  target(token: Token, all: boolean, keepMissing: boolean, weakly: boolean): Node;
  /** Gives the node of the token's own bindings, with no fallback. */
  find(token: Token, keepMissing: boolean, weakly: boolean): Node;
}

/** A token that brings its planning along, so that an application that does not import it does not bundle that. */
export interface PlannedToken<T = unknown> extends InjectionToken<T> {
  [PLAN](plan: Linker, keepMissing: boolean, weakly: boolean): Node;
}

export function isPlanned(token: Token): token is PlannedToken {
  return typeof token === 'object' && PLAN in token;
}

/** Replaces nodes by copies where the result depends on who asks. `inject/specialiser.ts` implements it. */
export interface Specialiser {
  /** Redirects the edges of all the new nodes that `node` reaches. It is the last step of linking. */
  finish(node: Node): void;
  /** Gives the node that answers a request at run time. */
  forRequest(node: Node, token: Token, consumer: Binding | undefined): Node;
  /** Leaves out the roots that lack a value which a factory gives them, in the graph of `roots` and `others`. */
  withoutIncomplete(roots: Node[], others: Node[]): Node[];
}

/** The first call of `anyNamed` sets the function, which gives the token that `anyNamed` has made for a base. */
export const anyNames: { tokenOf?: (base: Token) => Token | undefined } = shared('any-names', () => ({}));

/** Lists the tokens whose bindings can answer for a token, in the order of precedence. */
export function candidatesFor(token: Token): Token[] {
  if (!isNamed(token)) return [token];
  return [token, token.spelled, anyNames.tokenOf?.(token.base)].filter((each) => each !== undefined);
}
