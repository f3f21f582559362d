import type { Binding } from '../bind/binding';
import { givenTo, targetsOf, type Node, type Store } from '../plan/node';
import type { Wiring } from '../plan/planner';
import { getOrAdd, NONE } from '../support/collections';
import { postOrder } from '../support/post-order';
import type { Disposer } from './disposers';

/** One clean-up call that a lifetime owes. A bound value has a binding but no node. */
export interface Debt {
  readonly binding: Binding;
  readonly node: Node | undefined;
  readonly dispose: Disposer;
  /** Counts up in the order of creation. */
  readonly serial: number;
}

/** What each binding's instances resolved at run time, beyond their declared dependencies. */
export type Uses = WeakMap<Binding, Map<unknown, Node>>;

// Nodes come and go with plans, so a vertex is a binding wherever there is one.
type Vertex = Binding | Node;

function vertexOf(node: Node): Vertex {
  return node.binding ?? node;
}

/**
 * Sorts debts so that the last is to be paid first: consumers before what they use, else the newest.
 * Only needed when something was used after its consumer was made; until then the order of creation is right.
 */
export function sortForDisposal(
  debts: Debt[],
  uses: Uses | undefined,
  wiring: Wiring,
  slots: Store | undefined,
): void {
  const newestFirst = [...debts].sort((a, b) => b.serial - a.serial);
  const used = new Map<Vertex, Vertex[]>();
  const users = new Map<Vertex, Vertex[]>();
  const roots = newestFirst.flatMap(({ node }) => node ?? []);
  postOrder(roots, (node) => {
    const asked = (node.binding && uses?.get(node.binding)?.values()) ?? NONE;
    const targets = [...targetsOf(node), ...givenTo(node, slots), ...asked, ...deferredTargets(node, wiring)];
    for (const target of targets) {
      getOrAdd(used, vertexOf(node), () => []).push(vertexOf(target));
      getOrAdd(users, vertexOf(target), () => []).push(vertexOf(node));
    }
    return targets;
  });

  // Kosaraju's two passes: consumers finish first, and the members of a cycle share one rank.
  const bindings: Vertex[] = newestFirst.map(({ binding }) => binding);
  const finished = postOrder(bindings, (vertex) => users.get(vertex) ?? NONE);
  const involved = new Set(finished);
  const seen = new Set<Vertex>();
  const ranks = new Map<Vertex, number>();
  const next = (vertex: Vertex): Vertex[] => used.get(vertex)?.filter((target) => involved.has(target)) ?? [];
  for (let rank = finished.length - 1; rank >= 0; rank--) {
    for (const vertex of postOrder([finished[rank]], next, seen)) ranks.set(vertex, rank);
  }
  debts.sort((a, b) => ranks.get(b.binding)! - ranks.get(a.binding)! || a.serial - b.serial);
}

/** A disposer may be the first to use a stand-in or getter, and would get what is bound now. */
function deferredTargets(node: Node, wiring: Wiring): readonly Node[] {
  if (node.scope === 'singleton' && node.ownerDepth < wiring.depth) return NONE;
  try {
    return node.edges.flatMap(({ need }) => (need.defer ? wiring.plan.lookup(need.token, need.all) : []));
  } catch {
    // A foreign parent that has already closed must not stop the disposal.
    return NONE;
  }
}
