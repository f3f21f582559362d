import { revisions } from '../../../decorators/shared';
import { Fault } from '../../errors/fault';
import { calledGetter } from '../../errors/problems';
import { forwardingProxy } from '../../support/forwarding-proxy';
import { ambient } from '../life/ambient';
import { CLOSED } from '../life/owner';
import { consumerOf, throughAliases, type Edge, type Node } from '../plan/node';
import type { PlannedDependency } from '../reflect/dependency';
import type { Consumer, ResolutionContext } from '../run/context';
import { instanceAt } from '../store/instances';
import { isForDescendants, needsScope } from '../validate/captive';

/** A lazy proxy resolves in its consumer's context, so what it creates is disposed with the consumer. */
export function createLazyProxy({ from, dependency, to }: Edge, context: ResolutionContext): object {
  const consumer: Consumer = { binding: consumerOf(from) };
  const callable = mayBeFunction(throughAliases(to));
  return forwardingProxy(() => context.get(dependency.token, dependency, consumer), { callable });
}

/** A getter resolves in its consumer's scope, or else in the ambient scope, or else in its container. */
export function createGetter(edge: Edge, context: ResolutionContext): () => unknown {
  return context.scope && edge.to.caching === 'request'
    ? slotGetter(edge, context)
    : generalGetter(edge, context);
}

/** While no binding has changed, the edge says where the scope keeps the instance, so nothing is looked up. */
function slotGetter(edge: Edge, context: ResolutionContext): () => unknown {
  const { changes } = revisions;
  return () => {
    const isCurrent = changes === revisions.changes && !context.owner.reached(CLOSED);
    return (
      (isCurrent ? instanceAt(context.scopeStore!, edge.to.slot) : undefined) ??
      generalGetter(edge, context)()
    );
  };
}

function generalGetter({ from, dependency }: Edge, context: ResolutionContext): () => unknown {
  // A singleton's getter must not refer to a node, which would keep a replaced provider alive.
  const consumer: Consumer = { binding: consumerOf(from) };
  const consumerToken = from.token;
  return () => {
    try {
      return valueFor(dependency, consumer, context);
    } catch (error) {
      throw Fault.behind(error)?.noting(calledGetter(consumerToken, dependency.site)).toError() ?? error;
    }
  };
}

function valueFor(dependency: PlannedDependency, consumer: Consumer, context: ResolutionContext): unknown {
  const { token, all, outside } = dependency;
  const { planner } = context;
  let scope = context.scope ?? (ambient.storage?.getStore() as ResolutionContext | undefined);
  if (scope?.planner.tree !== planner.tree) scope = undefined;
  const isWithin = scope === context.scope || scope?.owner.isWithin(context.owner);
  const hasEnded = scope?.owner.reached(CLOSED);
  if (scope && isWithin && !hasEnded) return scope.get(token, dependency, consumer);

  // A scope that has ended, or that cannot see the consumer's bindings, is only asked for request data.
  // An ended one also answers for what its container overrides, so that the consumer's never stands in for that.
  const node = (): Node => planner.plan.lookup(token, all);
  if (
    scope &&
    (context.scope ||
      needsScope(node()) ||
      (isWithin && scope.planner.plan.differsFrom(planner.plan, token, all)))
  )
    return outside && hasEnded ? outside.value : scope.get(token, dependency, consumer);
  if (outside && !isShared(throughAliases(node()), planner.depth)) return outside.value;
  return context.withoutScope(isWithin ? scope : undefined).get(token, dependency, consumer);
}

/** A singleton needs no request, as when a test binds the token to a value, unless it is a tenant's. */
function isShared(node: Node, depth: number): boolean {
  return node.store !== undefined && !isForDescendants(node, depth);
}

function mayBeFunction({ kind, token, binding }: Node): boolean {
  if (kind === 'value') return typeof binding!.source === 'function';
  return kind !== 'class' && kind !== 'list' && typeof token !== 'function';
}
