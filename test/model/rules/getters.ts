/** Where a getter resolves, and what it does once the scope has ended. */
import type { Edge } from '../scenario';
import { argsAt, deliver, innerOf, viewAt, type Delivery, type Site } from './delivery';
import {
  depthOf,
  holdsRequestData,
  holdsTenantData,
  isDeferred,
  isPerContainer,
  lifetimeOf,
  lineOf,
  needs,
  sources,
} from './wiring';
import type { Owner, Wiring } from './wiring';

export interface GetterRule {
  readonly site: Site;
  /** Whether it gives its `outside` value, or without one fails with `DISPOSED`. */
  readonly declines: boolean | 'perhaps';
}

export const needsArgument = (wiring: Wiring, holder: Site, token: string) =>
  argsAt(holder).some((it) => needs(viewAt(wiring, holder), { token, how: 'one' }, it));

/**
 * A getter that needs an argument stays in its factory call. Any other resolves in its holder's scope, else in the
 * ambient one, else in its container. An ambient scope that cannot see that container only gives request data.
 */
export function getterRule(
  wiring: Wiring,
  holder: Site,
  { token, outside }: Edge,
  ambient: Owner | undefined,
  hasEnded: (scope: Owner) => boolean | 'perhaps',
): GetterRule {
  const view = viewAt(wiring, holder);
  const edge: Edge = { token, how: 'one' };
  const { container } = holder;
  if (needsArgument(wiring, holder, token))
    return {
      site: holder,
      declines: holder.scope ? hasEnded(holder.scope) : !!outside && 'perhaps',
    };

  const needsRequest = holdsRequestData(view, edge);
  const scope = holder.scope ?? (needsRequest || lineOf(ambient).includes(container) ? ambient : undefined);
  const ended = !!scope && hasEnded(scope);
  if (scope && (ended !== true || needsRequest || holder.scope))
    return { site: { container: scope.parent!, scope }, declines: ended };

  // No request is running. What is the same for everybody needs none, so `outside` is not always used.
  const site = { container };
  const found = sources(view, token);
  const isForTenants = holdsTenantData(view, edge, depthOf(container));
  const isShared =
    found.length === 1 && ['singleton', 'container'].includes(lifetimeOf(view, found[0])) && !isForTenants;
  if (outside && !isShared) return { site, declines: true };
  if (!scope) return { site, declines: !!outside && 'perhaps' };

  const behind = { container, endedTenant: scope.parent };
  return {
    site: behind,
    declines: standsIn(wiring, behind, edge) || ((outside || isForTenants) && 'perhaps'),
  };
}

/** What the container gives must never stand in for what the tenant of an ended scope would have got. */
export function standsIn(
  wiring: Wiring,
  { container, call, endedTenant }: Site,
  edge: Edge,
): boolean | 'perhaps' {
  if (!endedTenant) return false;
  if (!call && outline(wiring, { container: endedTenant }, edge) !== outline(wiring, { container }, edge))
    return true;
  const view = { wiring, container };
  const hasOwn =
    endedTenant !== container && sources(view, edge.token).some((it) => isPerContainer(view, it));
  return (hasOwn || changesAnything(wiring, endedTenant, container)) && 'perhaps';
}

function changesAnything({ bindings, wrappers }: Wiring, tenant: Owner, container: Owner): boolean {
  const between = lineOf(tenant).slice(0, lineOf(tenant).indexOf(container));
  return (
    between.some((it) => it.isolate) || [...bindings, ...wrappers].some((it) => between.includes(it.holder!))
  );
}

/** Names all that building the edge's value uses, down to the instances that are kept. */
function outline(wiring: Wiring, site: Site, edge: Edge): string {
  const seen = new Set<string>();
  const describe = (it: Delivery): string => {
    if (!('source' in it)) return 'value' in it ? it.value : it.error;
    const { id, binding } = it.source;
    if (it.key || seen.size === seen.add(id).size) return it.key ?? id;
    const parts = binding.deps
      .filter((each) => !isDeferred(each))
      .flatMap((each) => deliver(wiring, site, each, {}));
    return `${id}[${[...innerOf(it), ...parts].map(describe)}]`;
  };
  return deliver(wiring, site, edge, {}).map(describe).join();
}
