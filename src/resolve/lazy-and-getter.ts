import { CLOSED } from '../dispose/owner';
import { throughAliases, type Edge, type Node } from '../plan/node';
import { ambientScope } from '../run/ambient-scope';
import type { Consumer, ResolutionContext } from '../run/context';
import { forwardingProxy } from '../support/forwarding-proxy';
import { needsScope } from '../validate/captive';

/** A lazy proxy resolves in its consumer's context, so what it creates is disposed with the consumer. */
export function createLazyProxy({ from, dependency, to }: Edge, context: ResolutionContext): object {
  const consumer: Consumer = { binding: from.binding, context, asksOnce: true };
  const callable = mayBeFunction(throughAliases(to));
  return forwardingProxy(() => context.get(dependency.token, dependency, consumer), { callable });
}

/** A getter resolves in its consumer's scope, or else in the ambient scope, or else in its container. */
export function createGetter(
  { from, dependency }: Edge,
  context: ResolutionContext,
  containerContext: ResolutionContext,
): () => unknown {
  const consumer: Consumer = { binding: from.binding, context };
  const { token, all } = dependency;
  if (context.scopeStore) return () => context.get(token, dependency, consumer);
  return () => {
    const scope = ambientScope();
    // A scope that has ended, or that cannot see the consumer's bindings, is only asked for request data.
    const usesScope =
      scope?.planner.tree === context.planner.tree &&
      ((scope.owner.isWithin(context.owner) && !scope.owner.reached(CLOSED)) ||
        needsScope(context.planner.plan.lookup(token, all)));
    return (usesScope ? scope : containerContext).get(token, dependency, consumer);
  };
}

function mayBeFunction({ kind, token, binding }: Node): boolean {
  if (kind === 'value') return typeof binding!.source === 'function';
  return kind !== 'class' && kind !== 'list' && typeof token !== 'function';
}
