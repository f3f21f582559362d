import type { InjectionToken } from '../../../decorators/tokens';
import { PLAN, type Linker, type PlannedToken } from '../plan/extensions';
import type { Node } from '../plan/node';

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
      const known = plan.memo.at<Node>([token]);
      if (known.value) return known.value;
      const bound = plan.find(token, true, true);
      if (bound.isBound && bound.kind !== 'foreign') return bound;
      const retarget = (target: Node): Node => planning.retarget?.(target, plan, weakly) ?? target;
      const node = (known.value = planning.create(token, plan));
      plan.unlinked.push(() => plan.link(node, weakly, retarget));
      return node;
    },
  };
  return token;
}
