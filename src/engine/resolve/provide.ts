import type { Token } from '../../../decorators/tokens';
import { fault } from '../../errors/fault';
import { cannotProvide } from '../../errors/problems';
import { accept } from '../life/life';
import { throughAliases, unwrapped, type Node } from '../plan/node';
import { FILLED, saveInstance, setState, stateAt } from '../store/instances';
import type { Context } from './context';

/** Fills a scope value, or stands in for a request-scoped instance. The value stays its caller's. */
export function provide(scope: Context, token: Token, value: unknown): void {
  const node = providableNode(scope, token);
  accept(scope, value, node.binding, node.cache);
  saveInstance(scope.scopeStore!, node.slot, value, FILLED);
}

/** Provides what `create` gives, if anyone ever asks. */
export function provideOnDemand(scope: Context, token: Token, create: () => unknown): void {
  const known = scope.planner.plannedNode(token);
  // This runs several times for each request, and one of Tenon's own tokens needs no checks unless it is bound.
  const isOwn = known?.kind === 'scope-value' && !known.isBound;
  const node = isOwn ? known : providableNode(scope, token);
  setState(scope.scopeStore!, node.slot, isOwn ? create : (): unknown => accepted(scope, node, create()));
}

function accepted(scope: Context, { binding, cache }: Node, value: unknown): unknown {
  accept(scope, value, binding, cache);
  return value;
}

function providableNode(scope: Context, token: Token): Node {
  let node = unwrapped(scope.lookup(token, false, undefined));
  if (node.kind === 'alias') node = unwrapped(throughAliases(node));
  const perRequest = node.caching === 'request' && node.binding !== undefined;
  if (perRequest && (node.kind === 'scope-value' || stateAt(scope.scopeStore!, node.slot) === undefined))
    return node;
  throw fault(cannotProvide(token, perRequest), { token }).toError();
}
