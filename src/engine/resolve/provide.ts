import type { Token } from '../../../decorators/tokens';
import { fault } from '../../errors/fault';
import { cannotProvide } from '../../errors/problems';
import { throughAliases, unwrapped, type Node } from '../plan/node';
import { saveInstance, setState, stateAt } from '../store/instances';
import type { ResolutionContextImpl } from './context-impl';
import { takeOwnership } from '../life/registration';

/** Fills a scope value, or stands in for a request-scoped instance. The value stays its caller's. */
export function provide(scope: ResolutionContextImpl, token: Token, value: unknown): void {
  const node = providableNode(scope, token);
  saveInstance(scope.scopeStore!, node.slot, accept(scope, node, value), node.eagerEdges);
}

/** Provides what `create` gives, if anyone ever asks. */
export function provideOnDemand(scope: ResolutionContextImpl, token: Token, create: () => unknown): void {
  const node = providableNode(scope, token);
  setState(scope.scopeStore!, node.slot, (): unknown => accept(scope, node, create()));
}

function accept(scope: ResolutionContextImpl, { binding }: Node, value: unknown): unknown {
  takeOwnership(scope, value);
  const disposers = binding!.onDispose?.map((dispose) => () => dispose(value));
  if (disposers) scope.owner.register(binding!, undefined, disposers);
  return value;
}

function providableNode(scope: ResolutionContextImpl, token: Token): Node {
  let node = unwrapped(scope.lookup(token, false, undefined));
  if (node.kind === 'alias') node = unwrapped(throughAliases(node));
  const perRequest = node.caching === 'request' && node.binding !== undefined;
  if (perRequest && (node.kind === 'scope-value' || stateAt(scope.scopeStore!, node.slot) === undefined))
    return node;
  throw fault(cannotProvide(token, perRequest), { token }).toError();
}
