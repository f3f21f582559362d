import { NOTHING } from '../../decorators/intercept';
import type { Token } from '../../decorators/tokens';
import { builtInKind } from '../plan/built-in-tokens';
import { throughAliases, type Edge, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import { isUnchecked } from '../validate/whole-graph';

/** What the unit and its real dependencies ask for. */
export interface UnitDependencies {
  /** These are the unit and the tokens that keep their providers. */
  readonly real: ReadonlySet<Token>;
  readonly mocked: ReadonlySet<Token>;
  readonly interceptors: ReadonlySet<Token>;
  /** This is true if something real is given a resolver, and so may ask for tokens that no plan shows. */
  readonly isIncomplete: boolean;
}

/** Follows the plan from the unit through what stays real. Whatever else it meets is to be mocked. */
export function dependenciesOf(unit: Token, listed: ReadonlySet<Token>, planner: Planner): UnitDependencies {
  const staysReal = ({ from, dependency: { token }, to }: Edge): boolean =>
    // An alias or a list only leads to the providers of a token that is real.
    ['alias', 'list', 'ambiguous'].includes(from.kind) ||
    token === unit ||
    listed.has(token) ||
    listed.has(throughAliases(to).token) ||
    planner.isBoundLocally(token) ||
    isProvidedByTenon(token);

  const real = new Set([unit]);
  const mocked = new Set<Token>();
  const interceptors = new Set<Token>();
  // Iterating a set visits later additions too.
  const nodes = new Set([planner.plan.lookup(unit)]);
  for (const node of nodes) {
    for (const edge of node.edges) {
      const { token } = edge.dependency;
      if (token === NOTHING) continue;
      if (staysReal(edge)) {
        real.add(token);
        nodes.add(edge.to);
      } else {
        mocked.add(token);
      }
    }
    for (const { dependency } of interceptorEdges(node)) interceptors.add(dependency.token);
  }
  // One token has one provider, so the target of a real alias is real for every consumer.
  for (const token of real) mocked.delete(token);
  return { real, mocked, interceptors, isIncomplete: [...nodes].some(resolvesAtRunTime) };
}

/** The values that a server puts in a scope, such as its request, are missing in a unit test. */
function isProvidedByTenon(token: Token): boolean {
  const kind = builtInKind(token);
  return kind !== undefined && kind !== 'scope-value';
}

function interceptorEdges({ creation, edges }: Node): readonly Edge[] {
  for (const step of creation.steps)
    if (step.kind === 'intercept-methods' || step.kind === 'intercept-result') return edges.slice(step.from);
  return [];
}

function resolvesAtRunTime(node: Node): boolean {
  return (
    isUnchecked(node) || node.kind === 'container' || node.kind === 'scope' || !!node.binding?.onActivation
  );
}
