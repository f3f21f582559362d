import type { Token } from '../../../decorators/tokens';

/** Marks the tokens that need no binding. The symbol is registered so that other copies of Tenon know it too. */
export const BUILT_IN: unique symbol = Symbol.for('tenon-di.built-in');

/** A token of the kind `container` may hold a function here, which gives its value from the consumer's container. */
export const FROM_CONTAINER: unique symbol = Symbol.for('tenon-di.from-container');

export type BuiltIn = 'container' | 'scope' | 'scope-value';

export function builtInKind(token: Token): BuiltIn | undefined {
  const marked = token as { [BUILT_IN]?: BuiltIn };
  return marked[BUILT_IN] && Object.hasOwn(marked, BUILT_IN) ? marked[BUILT_IN] : undefined;
}
