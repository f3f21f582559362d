/** The errors that show in the wiring alone. */
import type { ErrorCode } from 'tenon-di';
import type { Edge } from '../scenario';
import { argsAt, deliver, innerOf, isCaptive, place, viewAt, type Delivery, type Site } from './delivery';
import { needsArgument } from './getters';
import {
  declaredEdges,
  isDeferred,
  layersOf,
  lineOf,
  sources,
  type Binding,
  type Owner,
  type Wiring,
} from './wiring';

/** Follows every declared edge, deferred ones too. It adds to `inCalls` the bindings that it meets in factory calls. */
export function mistakesFrom(
  wiring: Wiring,
  start: Delivery[],
  inCalls = new Set<Binding>(),
): Set<ErrorCode> {
  const errors = new Set<ErrorCode>();
  const done = new Set<string>();
  const roots = [...start];

  function visit(it: Delivery, path: string[]): void {
    if ('error' in it && !it.perRequest) errors.add(it.error);
    if (!('source' in it)) return;
    const { source, site, point, anew } = it;
    const identity = `${source.id} in ${site.container.name} with ${argsAt(site)} ${!!anew} ${site.singleton?.depth}`;
    if (path.includes(identity)) return void errors.add('CIRCULAR_DEPENDENCY');
    if (source.binding.point && !point) errors.add('INVALID_BINDING');
    if (done.size === done.add(`${identity} ${!!site.singleton} ${!!site.call}`).size) return;

    if (site.call) inCalls.add(source.binding);
    for (const inner of innerOf(it)) visit(inner, [...path, identity]);
    for (const edge of declaredEdges(source.binding)) {
      if (isCaptive(wiring, site, edge) === true) errors.add('CAPTIVE_DEPENDENCY');
      const from = siteBehind(wiring, site, edge);
      if (from.call) noteAliases(from, edge.token);
      const deliveries = deliver(wiring, from, edge, {});
      if (isDeferred(edge)) roots.push(...deliveries);
      else for (const next of deliveries) visit(next, [...path, identity]);
    }
  }

  function noteAliases(site: Site, token: string): void {
    for (const binding of sources(viewAt(wiring, site), token).flatMap(layersOf))
      if (inCalls.size < inCalls.add(binding).size && binding.kind === 'alias')
        noteAliases(site, binding.deps[0].token);
  }

  for (const root of roots) visit(root, []);
  return errors;
}

function siteBehind(wiring: Wiring, holder: Site, { how, token, takes }: Edge): Site {
  if (takes) return { ...holder, call: { name: 'any call', takes, holder } };
  if (how !== 'getter') return holder;
  return needsArgument(wiring, holder, token) ? withoutSingleton(holder) : { container: holder.container };
}

const withoutSingleton = ({ container, call }: Site): Site => ({
  container,
  call: call && { ...call, holder: withoutSingleton(call.holder) },
});

/**
 * The errors that `validate` must report, and those that it may. A binding that lacks an argument is left alone if a
 * factory builds it.
 */
export function problems(wiring: Wiring, container: Owner): { must: Set<ErrorCode>; may: Set<ErrorCode> } {
  const inCalls = new Set<Binding>();
  const visible = wiring.bindings.filter((it) => lineOf(container).includes(it.holder!));
  const roots = [...new Set(visible.map((it) => it.token))]
    .flatMap((token) => sources({ wiring, container }, token))
    .map((source) => ({
      source,
      errors: [...mistakesFrom(wiring, place(wiring, { container }, source, {}), inCalls)],
    }));
  const isExcused = ({ source, errors }: (typeof roots)[number]) =>
    errors.includes('MISSING_BINDING') && inCalls.has(source.binding);
  return {
    must: new Set(roots.filter((root) => !isExcused(root)).flatMap((root) => root.errors)),
    may: new Set(roots.flatMap((root) => root.errors)),
  };
}
