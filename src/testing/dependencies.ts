import { NOTHING } from '../../decorators/intercept';
import type { Token } from '../../decorators/tokens';
import { builtInKind } from '../engine/plan/built-in-tokens';
import { candidatesFor, isPlanned } from '../engine/plan/extensions';
import {
  providersOf,
  throughAliases,
  unwrapped,
  type Edge,
  type Node,
  type NodeKind,
} from '../engine/plan/node';
import type { Planner } from '../engine/plan/planner';
import { isUnchecked } from '../engine/validate/whole-graph';

import { boundElsewhere } from './errors';

/** What the unit and its real dependencies ask for. */
export interface UnitDependencies {
  /** These are the unit and the tokens that keep their providers. */
  readonly real: ReadonlySet<Token>;
  readonly mocked: ReadonlySet<Token>;
  /** The mocks of factories give the mocks of these tokens. */
  readonly products: ReadonlySet<Token>;
  readonly interceptors: ReadonlySet<Token>;
  /** This is true if something real is given a resolver, and so may ask for tokens that no plan shows. */
  readonly isIncomplete: boolean;
}

/** These nodes only lead to the providers of a token that is real. */
const FORWARDING: readonly NodeKind[] = ['alias', 'list', 'ambiguous', 'factory-of'];

/** A class that nothing provides by its own token is tested with the binding that constructs it under another. */
export function tokenOfUnit(unit: Token, planner: Planner): Token {
  const { plan } = planner;
  if (typeof unit !== 'function' || plan.lookup(unit).kind !== 'missing') return unit;
  const bindings = planner.tokens().flatMap((token) => providersOf(plan.declared(token, false)));
  const own = bindings
    .map(unwrapped)
    .filter(({ kind, binding }) => kind === 'class' && binding!.source === unit);
  const [first] = own;
  const isSole = own.length === 1 && plan.declared(first.token, false) === first;
  if (isSole) return first.token;
  // Decorators are enough to build the class by itself, so only a binding's `deps` make the choice matter.
  if (own.some(({ binding }) => binding!.deps))
    throw boundElsewhere(
      unit,
      own.map(({ token }) => token),
    );
  return unit;
}

/** Follows the plan from the unit through what stays real. Whatever else it meets is to be mocked. */
export function dependenciesOf(unit: Token, listed: readonly Token[], planner: Planner): UnitDependencies {
  const kept = new Set(listed.map((token) => productOf(planner.plan.lookup(token)) ?? token));
  const isKept = ({ dependency: { token }, to }: Edge): boolean =>
    candidatesFor(token).some((each) => kept.has(each)) ||
    kept.has(throughAliases(unwrapped(to)).token) ||
    planner.isBoundLocally(token);
  const staysReal = (edge: Edge): boolean => {
    const { from, dependency, to } = edge;
    if (FORWARDING.includes(from.kind) || dependency.token === unit) return true;
    if (to.kind === 'factory-of') return isKept(to.edges[0]);
    return isKept(edge) || isProvidedByTenon(dependency.token);
  };

  const real = new Set([unit]);
  const mocked = new Set<Token>();
  const products = new Set<Token>();
  const interceptors = new Set<Token>();
  // Iterating a set visits later additions too.
  const nodes = new Set([planner.plan.lookup(unit)]);
  for (const node of nodes) {
    for (const edge of node.edges) {
      const {
        dependency: { token },
        to,
      } = edge;
      if (token === NOTHING || to.kind === 'argument') continue;
      const product = productOf(to);
      if (isPlanned(token) && product === undefined) {
        // This is `props`, the injection point, or what a wrapper wraps.
        nodes.add(to);
      } else if (staysReal(edge)) {
        real.add(token);
        nodes.add(to);
      } else {
        mocked.add(token);
        if (product !== undefined) products.add(product);
      }
    }
    for (const { dependency } of interceptorEdges(node)) interceptors.add(dependency.token);
  }
  // One token has one provider, so the target of a real alias is real for every consumer.
  for (const token of real) mocked.delete(token);
  return { real, mocked, products, interceptors, isIncomplete: [...nodes].some(resolvesAtRunTime) };
}

/** Gives the token that the node of a `factoryOf` builds. An unknown one is left for the engine to report. */
export function productOf({ kind, edges }: Node): Token | undefined {
  return kind === 'factory-of' && edges[0].dependency.token !== NOTHING
    ? edges[0].dependency.token
    : undefined;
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
