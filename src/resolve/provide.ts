import type { Token } from '../../decorators/tokens';
import { fault } from '../errors/fault';
import { cannotProvide } from '../errors/problems';
import { settle, throughAliases, type Node } from '../plan/node';
import type { Context } from './context-impl';
import { claim } from '../dispose/registration';

/** Fills a scope value, or stands in for a request-scoped instance. The value stays its caller's. */
export function provide(scope: Context, token: Token, value: unknown): void {
  const node = vacancy(scope, token);
  settle(scope.slots!, node, accept(scope, node, value));
}

/** Provides what `create` gives, if anyone ever asks. */
export function provideOnDemand(scope: Context, token: Token, create: () => unknown): void {
  const node = vacancy(scope, token);
  scope.slots![node.slot + 1] = (): unknown => accept(scope, node, create());
}

function accept(scope: Context, { binding }: Node, value: unknown): unknown {
  claim(scope, value);
  const disposers = binding!.onDispose?.map((dispose) => () => dispose(value));
  if (disposers) scope.lifetime.owe(binding!, undefined, disposers);
  return value;
}

function vacancy(scope: Context, token: Token): Node {
  let node = scope.find(token, false, undefined);
  if (node.kind === 'alias') node = throughAliases(node);
  const perRequest = node.scope === 'request' && node.binding !== undefined;
  if (perRequest && (node.kind === 'scope-value' || scope.slots![node.slot + 1] === undefined)) return node;
  throw fault(cannotProvide(token, perRequest), { token }).toError();
}
