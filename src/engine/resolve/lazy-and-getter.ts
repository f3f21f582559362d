import { revisions } from '../../../decorators/shared';
import { Fault } from '../../errors/fault';
import { calledGetter } from '../../errors/problems';
import { forwardingProxy } from '../../support/forwarding-proxy';
import { ambient } from '../life/ambient';
import { CLOSED } from '../life/owner';
import { consumerOf, throughAliases, type Edge, type Node } from '../plan/node';
import type { Consumer, ResolutionContext } from '../run/context';
import { instanceAt } from '../store/instances';
import { isForDescendants } from '../validate/captive';

/** A lazy proxy resolves in its consumer's context, so what it creates is disposed with the consumer. */
export function createLazyProxy({ from, dependency, to }: Edge, context: ResolutionContext): object {
  const consumer: Consumer = { binding: consumerOf(from) };
  const callable = mayBeFunction(throughAliases(to));
  return forwardingProxy(() => context.get(dependency.token, dependency, consumer), { callable });
}

/** A getter resolves in its consumer's scope, or else in the ambient scope, or else in its container. */
export function createGetter(edge: Edge, context: ResolutionContext): () => unknown {
  if (!context.scope || edge.to.caching !== 'request') return generalGetter(edge, context);
  const { changes } = revisions;
  // While no binding has changed, the edge says where the scope keeps the instance, so nothing is looked up.
  return () =>
    (changes === revisions.changes && !context.owner.reached(CLOSED)
      ? instanceAt(context.scopeStore!, edge.to.slot)
      : undefined) ?? generalGetter(edge, context)();
}

function generalGetter({ from, dependency }: Edge, context: ResolutionContext): () => unknown {
  // A singleton's getter must not refer to a node, which would keep a replaced provider alive.
  const consumer: Consumer = { binding: consumerOf(from) };
  const consumerToken = from.token;
  const { token, all, outside } = dependency;
  return () => {
    try {
      const chosen = context.scope
        ? context
        : (ambient.scopes?.forGetter(context, dependency) as ResolutionContext | undefined);
      const { plan, depth } = context.planner;
      if (
        outside &&
        (chosen?.scope ? chosen.scope.owner.reached(CLOSED) : needsRequest(plan.lookup(token, all), depth))
      )
        return outside.value;
      return (chosen ?? context.host.context).get(token, dependency, consumer);
    } catch (error) {
      throw Fault.behind(error)?.noting(calledGetter(consumerToken, dependency.site)).toError() ?? error;
    }
  };
}

/** A singleton needs no request, as when a test binds the token to a value, unless it is a tenant's. */
function needsRequest(target: Node, depth: number): boolean {
  const node = throughAliases(target);
  return !node.store || isForDescendants(node, depth);
}

function mayBeFunction({ kind, token, binding }: Node): boolean {
  if (kind === 'value') return typeof binding!.source === 'function';
  return kind !== 'class' && kind !== 'list' && typeof token !== 'function';
}
