/** Start and stop hooks: each runs once for an instance, in turn, and in the order of the dependencies. */
import { possibilitiesOf, type Ledger, type Made } from '../ledger';
import { deliver, innerOf, place, type Delivery } from '../rules/delivery';
import { declaredEdges, isDeferred, layersOf, lifetimeOf, sources, type Owner } from '../rules/wiring';
import { ANY_NAME } from '../scenario';

export const isStarted = ({ hooks }: Made) => hooks.at(-1)?.kind === 'start';

/** After `start`, the container's bound singletons and all the singletons that they depend on are built and started. */
export function checkStarted(ledger: Ledger, container: Owner, since: number): void {
  const { wiring } = ledger;
  const view = { wiring, container };
  const seen = new Set<string>();

  function visit(it: Delivery): void {
    if (!('source' in it) || seen.size === seen.add(it.key ?? it.source.id + it.site.container.name).size)
      return;
    const { key, source, site } = it;
    // What is meant for each container is left to the tenants.
    if (site.singleton && site.singleton.depth === undefined) return;
    if (key && source.binding.starts) {
      const isIt = (made: Made) => possibilitiesOf(made).some((each) => each.key === key);
      if (!ledger.instances.some((made) => isIt(made) && isStarted(made)))
        ledger.fail(`${key} is not started`);
    }
    innerOf(it).forEach(visit);
    for (const edge of declaredEdges(source.binding))
      if (!isDeferred(edge)) deliver(wiring, site, edge, {}).forEach(visit);
  }

  for (const token of new Set(wiring.bindings.map((it) => it.token))) {
    for (const source of sources(view, token)) {
      const { holder, token: bound } = layersOf(source).at(-1)!;
      if (holder === container && bound !== ANY_NAME && lifetimeOf(view, source) === 'singleton')
        place(wiring, { container }, source, {}).forEach(visit);
    }
  }
  checkOrder(ledger, 'start', since);
}

/** Compares the hooks that have run since a time. The order is the wiring's, so older instances do not count. */
export function checkOrder(ledger: Ledger, kind: 'start' | 'stop', since: number): void {
  const hookOf = (made: Made) => made.hooks.find((it) => it.kind === kind && it.start > since);
  const isCurrent = ({ is }: Made) =>
    is?.wiring.bindings === ledger.wiring.bindings && is.wiring.wrappers === ledger.wiring.wrappers;
  for (const consumer of ledger.instances.filter((it) => hookOf(it) && isCurrent(it))) {
    const used = new Set(consumer.uses);
    for (const other of used) {
      if (isCurrent(other)) for (const further of other.uses) used.add(further);
      if (!hookOf(other)) continue;
      const [first, second] = kind === 'start' ? [other, consumer] : [consumer, other];
      ledger.note(`${kind} hooks in the order of the dependencies`);
      if (!(hookOf(first)!.end! < hookOf(second)!.start))
        ledger.fail(`the ${kind} hook of ${second.name} must wait for ${first.name}`);
    }
  }
}
