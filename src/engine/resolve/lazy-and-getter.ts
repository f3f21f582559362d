import { revisions } from '../../../decorators/shared';
import { CLOSED } from '../life/owner';
import { Fault } from '../../errors/fault';
import { calledGetter } from '../../errors/problems';
import type { PlannedDependency } from '../reflect/dependency';
import { throughAliases, type Edge, type Node } from '../plan/node';
import { ambientScope } from '../run/ambient-scope';
import type { Consumer, ResolutionContext } from '../run/context';
import { instanceAt } from '../store/instances';
import { forwardingProxy } from '../../support/forwarding-proxy';
import { isForDescendants, needsScope } from '../validate/captive';

/** A lazy proxy resolves in its consumer's context, so what it creates is disposed with the consumer. */
export function createLazyProxy({ from, dependency, to }: Edge, context: ResolutionContext): object {
  const consumer: Consumer = {
    binding: from.binding,
    context,
    asksOnce: true,
    plannedTarget: context.scopeStore && to,
  };
  const callable = mayBeFunction(throughAliases(to));
  return forwardingProxy(() => context.get(dependency.token, dependency, consumer), { callable });
}

/** A getter resolves in its consumer's scope, or else in the ambient scope, or else in its container. */
export function createGetter(
  { from, dependency, to }: Edge,
  context: ResolutionContext,
  containerContext: ResolutionContext,
): () => unknown {
  const consumer: Consumer = { binding: from.binding, context, plannedTarget: context.scopeStore && to };
  const { token, outside } = dependency;
  // A singleton's getter must not refer to a node, which would keep a replaced provider alive.
  const consumerToken = from.token;
  return () => {
    try {
      const scope = context.scopeStore ? context : usableAmbientScope(context, dependency);
      const hasNoRequest = outside && (!scope || scope.owner.reached(CLOSED));
      if (hasNoRequest && (scope || !isShared(context, dependency))) return outside.value;
      return (scope ?? containerContext).get(token, dependency, consumer);
    } catch (error) {
      throw Fault.behind(error)?.noting(calledGetter(consumerToken, dependency.site)).toError() ?? error;
    }
  };
}

/** While no binding has changed, the edge says where the scope keeps the instance, so nothing is looked up. */
export function createScopedGetter(edge: Edge, context: ResolutionContext): () => unknown {
  const { changes } = revisions;
  return () => {
    const { caching, slot } = edge.to;
    const isCurrent =
      caching === 'request' && changes === revisions.changes && !context.owner.reached(CLOSED);
    return (
      (isCurrent ? instanceAt(context.scopeStore!, slot) : undefined) ??
      createGetter(edge, context, context)()
    );
  };
}

/** A singleton needs no request, as when a test binds the token to a value, unless it is a tenant's. */
function isShared({ planner }: ResolutionContext, { token, all }: PlannedDependency): boolean {
  const node = throughAliases(planner.plan.lookup(token, all));
  return node.store !== undefined && !isForDescendants(node, planner.depth);
}

/**
 * A scope that has ended, or that cannot see the consumer's bindings, is only asked for request data.
 * An ended one is also asked for its container's own instances, so that the consumer's never stand in for them.
 */
function usableAmbientScope(
  { planner, owner }: ResolutionContext,
  { token, all }: PlannedDependency,
): ResolutionContext | undefined {
  const scope = ambientScope();
  if (scope?.planner.tree !== planner.tree) return undefined;
  const isWithin = scope.owner.isWithin(owner);
  if (isWithin && !scope.owner.reached(CLOSED)) return scope;
  const node = planner.plan.lookup(token, all);
  return needsScope(node) || (isWithin && isForDescendants(node, planner.depth)) ? scope : undefined;
}

function mayBeFunction({ kind, token, binding }: Node): boolean {
  if (kind === 'value') return typeof binding!.source === 'function';
  return kind !== 'class' && kind !== 'list' && typeof token !== 'function';
}
