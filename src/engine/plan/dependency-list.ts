import type { Token } from '../../../decorators/tokens';
import type { PlannedDependency } from '../reflect/dependency';
import { computePlan } from './creation-plan';
import { Node } from './node';
import type { Plan } from './plan';

/** Plans a node whose value is the array of the dependencies' values. */
export function listOf(plan: Plan, name: Token, dependencies: readonly PlannedDependency[]): Node {
  const list = new Node('list', name, { creation: computePlan((values) => values, dependencies) });
  plan.link(list, true);
  return plan.linked(list);
}
