import type { Binding } from '../bind/binding';
import { injectedInto, targetsOf, type Edge, type Node } from '../plan/node';
import type { Store } from '../store/instances';
import type { Planner } from '../plan/planner';
import { getOrAdd, NONE } from '../../support/collections';
import { postOrder } from '../../support/graph';
import type { Disposer } from './disposers';

/** One disposer that an owner has to run. A value that was bound or provided has a binding but no node. */
export interface DisposalEntry {
  readonly binding: Binding;
  readonly node: Node | undefined;
  readonly dispose: Disposer;
  /** This number grows in the order of creation. */
  readonly serial: number;
}

/** Records what the instances of each binding resolved at run time, beyond their declared dependencies. */
export type RuntimeDependencies = WeakMap<Binding, Map<unknown, Node>>;

// Nodes are replaced with their plan, so a node's binding stands for it wherever it has one.
type Vertex = Binding | Node;

function vertexOf(node: Node): Vertex {
  return node.binding ?? node;
}

/**
 * Sorts the entries so that consumers are disposed before what they use, and otherwise the newest first.
 * The order of creation is already right unless an instance can resolve something after it was created.
 */
export function sortForDisposal(
  entries: DisposalEntry[],
  runtimeDependencies: RuntimeDependencies | undefined,
  planner: Planner,
  scopeStore: Store | undefined,
): void {
  const newestFirst = [...entries].sort((a, b) => b.serial - a.serial);
  const used = new Map<Vertex, Vertex[]>();
  const users = new Map<Vertex, Vertex[]>();
  const roots = newestFirst.flatMap(({ node }) => node ?? []);
  postOrder(roots, (node) => {
    const asked = (node.binding && runtimeDependencies?.get(node.binding)?.values()) ?? NONE;
    const targets =
      scopeStore && node.store
        ? gettersBehind(node).flatMap((edge) => [edge.to, ...currentTarget(edge, planner)])
        : [
            ...targetsOf(node),
            ...injectedInto(node, scopeStore),
            ...asked,
            ...node.edges.flatMap((edge) => currentTarget(edge, planner)),
          ];
    for (const target of targets) {
      getOrAdd(used, vertexOf(node), () => []).push(vertexOf(target));
      getOrAdd(users, vertexOf(target), () => []).push(vertexOf(node));
    }
    return targets;
  });

  // These are the two passes of Kosaraju's algorithm. Consumers finish first, and the members of a cycle share a
  // rank.
  const bindings: Vertex[] = newestFirst.map(({ binding }) => binding);
  const finished = postOrder(bindings, (vertex) => users.get(vertex) ?? NONE);
  const involved = new Set(finished);
  const seen = new Set<Vertex>();
  const ranks = new Map<Vertex, number>();
  const next = (vertex: Vertex): Vertex[] => used.get(vertex)?.filter((target) => involved.has(target)) ?? [];
  for (let rank = finished.length - 1; rank >= 0; rank--) {
    for (const vertex of postOrder([finished[rank]], next, seen)) ranks.set(vertex, rank);
  }
  entries.sort((a, b) => ranks.get(b.binding)! - ranks.get(a.binding)! || a.serial - b.serial);
}

/** A disposer may be the first to use a lazy proxy or a getter, and would then get what is bound now. */
function currentTarget({ from, dependency }: Edge, planner: Planner): readonly Node[] {
  if (!dependency.defer || (from.caching === 'singleton' && from.ownerDepth < planner.depth)) return NONE;
  try {
    return [planner.plan.lookup(dependency.token, dependency.all)];
  } catch {
    // A foreign parent that has already closed must not stop the disposal.
    return NONE;
  }
}

const knownGetters = new WeakMap<Node, Edge[]>();

/**
 * A singleton can use a scope's instances only through a getter, so a scope need not walk all that lies between.
 * This lists one getter for each target, among the singleton and all that it holds.
 */
function gettersBehind(singleton: Node): Edge[] {
  return getOrAdd(knownGetters, singleton, () => {
    const isGetter = ({ dependency }: Edge): boolean => dependency.defer === 'getter';
    const held = (node: Node): Node[] => [
      ...node.edges.filter((edge) => !isGetter(edge)).map(({ to }) => to),
      ...injectedInto(node, undefined),
    ];
    const getters = postOrder([singleton], held).flatMap(({ edges }) => edges.filter(isGetter));
    return [...new Map(getters.map((edge) => [edge.to, edge])).values()];
  });
}
