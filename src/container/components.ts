// What `start` needs of the engine: the providers of a container in the order of their hooks, and its unfinished work.
import { warn } from '../../decorators/warnings';
import { hookSetsOf, type HookSet } from '../engine/life/hooks';
import { usageGraphOf, type UsageGraph } from '../engine/life/order';
import type { Owner } from '../engine/life/owner';
import { isBuilt, type Node } from '../engine/plan/node';
import { CONTEXT } from '../engine/resolve/base-resolver';
import { instanceAt } from '../engine/store/instances';
import { startingPoints } from '../engine/validate/whole-graph';
import { show } from '../errors/text';
import { getOrAdd, NONE } from '../support/collections';
import { components, postOrder } from '../support/graph';
import type { Container } from './container';
import { halfMoved } from './warnings/warnings';

export type { HookSet };

/** One provider of a service. It may have no hooks, and still passes on the order of those around it. */
export interface Component {
  readonly hookSets: readonly HookSet[];
  readonly dependencies: readonly Component[];
}

/** A singleton with hooks that has just been built, perhaps by a route that no plan shows. */
export interface Built {
  readonly provider: Node;
  readonly hookSets: readonly HookSet[];
}

/** A dependency, which is late if its consumer does not need it to be built. */
interface Use {
  readonly to: Node;
  readonly isLate: boolean;
}

/** Calls `listener` for each singleton with hooks that the container builds from now on. */
export function watchSingletons(container: Container, listener: (built: Built) => void): void {
  container[CONTEXT].planner.onSingletonCreated = (provider, instance): void => {
    const hookSets = hookSetsOf(provider, instance);
    if (hookSets.length > 0) listener({ provider, hookSets });
  };
}

/**
 * Lists what the container's bindings and the singletons in `built` reach, each after its dependencies.
 * A late dependency is left out inside a cycle, so that no hook waits for itself.
 */
export function componentsOf(container: Container, built: readonly Built[]): Component[] {
  const context = container[CONTEXT];
  const roots = [...startingPoints(context.planner, false), ...built.map(({ provider }) => provider)];
  const known = new Map<Node, Use[]>();
  const graphs: UsageGraph[] = [];
  for (let each: typeof context | undefined = context; each; each = each.host.parent)
    graphs.push(usageGraphOf(each.planner));
  // A transient asks on behalf of a singleton, which any of these containers may own.
  const askedBy = (node: Node): Use[] =>
    (node.store ? [usageGraphOf(context.homeOf(node).planner)] : graphs).flatMap((graph) => {
      const { early, late } = graph.usesOf(node.binding!);
      return [early, late].flatMap((asked) =>
        [...(asked?.values() ?? NONE)].map((to) => ({ to, isLate: asked === late })),
      );
    });
  const usesOf = (node: Node): Use[] =>
    getOrAdd(known, node, () => [
      ...node.edges.map(({ to, dependency }) => ({ to, isLate: dependency.defer !== undefined })),
      ...(node.binding ? askedBy(node) : NONE),
    ]);
  const usedBy = (node: Node): Node[] => usesOf(node).map(({ to }) => to);
  const cycles = components(roots, usedBy);
  const awaitedBy = (node: Node): Node[] =>
    usesOf(node).flatMap(({ to, isLate }) => (isLate && cycles.get(to) === cycles.get(node) ? [] : to));

  const result = new Map<Node, Component>();
  for (const node of postOrder(postOrder(roots, usedBy), awaitedBy)) {
    const hookSets = isBuilt(node) ? hookSetsOf(node, instanceAt(node.store!, node.slot)) : NONE;
    result.set(node, { hookSets, dependencies: awaitedBy(node).flatMap((each) => result.get(each) ?? []) });
  }
  return [...result.values()];
}

/** Names the creations and the disposers that are in flight in the container, its scopes and its descendants. */
export function unfinishedIn(container: Container): string[] {
  const names = ownersIn(container).flatMap(({ pending, awaited }) => [
    // A creation that only waits for another is not the one that is stuck.
    ...pending
      .filter((each) => each.waitsFor().length === 0)
      .map(({ node }) => `the creation of ${show(node.token)}`),
    ...(awaited ? [`the disposer of ${show(awaited.binding.token)}`] : []),
  ]);
  return [...new Set(names)];
}

/** Makes a disposal go on without what `unfinishedIn` names, and gives those names. */
export function passOver(container: Container): string[] {
  const names = unfinishedIn(container);
  for (const owner of ownersIn(container)) owner.stopWaiting();
  return names;
}

function ownersIn(container: Container): Owner[] {
  return postOrder([container[CONTEXT].owner], function* ({ newestChild }) {
    for (let child = newestChild; child; child = child.olderSibling) yield child;
  });
}

/** Validates the container as `validate` does, and in the same pass warns of each half-moved class. */
export function validateAndWarn(container: Container): void {
  const { nodes, findings } = container[CONTEXT].validate([]);
  for (const warning of halfMoved(nodes)) warn(warning);
  if (findings.length > 0) container.validate();
}
