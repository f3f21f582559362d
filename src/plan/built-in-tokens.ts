import type { Token } from '../../decorators/tokens';

/** Marks the tokens that need no binding. The symbol is registered so that other copies of Tenon know it too. */
export const BUILT_IN: unique symbol = Symbol.for('tenon-di.built-in');

export type BuiltIn = 'container' | 'scope' | 'scope-value';

export function builtInKind(token: Token): BuiltIn | undefined {
  const marked = token as { [BUILT_IN]?: BuiltIn };
  return marked[BUILT_IN] && Object.hasOwn(marked, BUILT_IN) ? marked[BUILT_IN] : undefined;
}
