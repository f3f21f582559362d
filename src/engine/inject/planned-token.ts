import type { InjectionToken } from '../../../decorators/tokens';
import { PLAN, type Linker, type PlannedToken } from '../plan/extensions';
import { Edge, link, type Node } from '../plan/node';
import type { Step } from '../plan/steps';
import type { PlannedDependency } from '../reflect/dependency';
import { mapped } from '../../support/collections';

export interface Planning {
  /** This is a function because a `forwardRef` cannot be read when the token is made. */
  describe(): string;
  /** Makes the token's node, with no edges yet. */
  create(token: PlannedToken, plan: Linker): Node;
  /** May replace the target of an edge. */
  retarget?(target: Node, plan: Linker, weakly: boolean): Node;
}

/** Makes a token that plans its own node. A binding of that very token still wins, as for a mock. */
export function plannedToken<T>(planning: Planning): InjectionToken<T> {
  const token: PlannedToken<T> = {
    tenon: 'token',
    get description() {
      return planning.describe();
    },
    toString: () => token.description,
    [PLAN](plan, _keepMissing, weakly) {
      const known = plan.groups?.get(token);
      if (known) return known;
      const bound = plan.find(token, true, true);
      if (bound.isBound && bound.kind !== 'foreign') return bound;
      const node = planning.create(token, plan);
      // The node is recorded before it is linked, because its graph may lead back to the token.
      (plan.groups ??= new WeakMap()).set(token, node);
      return linkWith(node, plan, weakly, (target) => planning.retarget?.(target, plan, weakly) ?? target);
    },
  };
  return token;
}

/** Links a node as the plan would, except that `choose` decides the target of each edge. */
export function linkWith(node: Node, plan: Linker, weakly: boolean, choose: (target: Node) => Node): Node {
  const edgeFor = (each: PlannedDependency): Edge =>
    new Edge(node, each, choose(plan.target(each.token, each.all, true, weakly)));
  return link(node, mapped(node.creation.dependencies, edgeFor));
}

/** Makes a step that computes a value from the dependencies' values. Generated code calls the function directly. */
export function computeStep(factory: (...values: unknown[]) => unknown): Step {
  return { kind: 'call-factory', name: 'its factory', factory, takesResolver: false, alwaysWaits: false };
}
