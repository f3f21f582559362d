import type { Token } from '../../../decorators/tokens';
import { fault, type Fault } from '../../errors/fault';
import { captive } from '../../errors/problems';
import { withPathThrough } from '../plan/failure-path';
import type { Edge, Node, Search } from '../plan/node';
import { usage } from '../plan/providers';
import { reaches } from '../../support/graph';

/** A consumer holds whatever its transients, aliases and lazy proxies hold, but not what a getter gives. */
const requestData: Search = {
  answers: new WeakMap(),
  matches: (node) => node.caching === 'request',
  follows: (edge) => edge.from.caching === 'transient' && edge.dependency.defer !== 'getter',
};

/** Says whether the node's value is request-scoped, or holds something that is. */
export function needsScope(node: Node): boolean {
  return node.caching !== 'singleton' && reaches(node, requestData);
}

const searchesByDepth: Search[] = [];

/** Finds the container-scoped providers and child values that a container of this depth, or a deeper one, declares. */
function containerData(depth: number): Search {
  return (searchesByDepth[depth] ??= {
    answers: new WeakMap(),
    matches: (node) => node.lifetime === 'container' && !node.wraps && node.binding!.depth >= depth,
    // An unbound singleton passes the data on too, because it belongs to the container that asks.
    follows: (edge) => !edge.from.ignoresOverrides && edge.dependency.defer !== 'getter',
  });
}

/** Says whether the node is or holds something that is meant for the descendants of a container of this depth. */
export function isForDescendants(node: Node, depth: number): boolean {
  return usage.hasContainerScope && reaches(node, containerData(depth));
}

/** Gives the depth of the container that binds a singleton, or `undefined` if a child that asks can have its own. */
export function holderDepthOf({ ignoresOverrides, binding, ownerDepth }: Node): number | undefined {
  return ignoresOverrides ? (binding!.explicit ? binding!.depth : ownerDepth) : undefined;
}

/** Gives the search for what a singleton may not hold, if `node` leads to any. */
export function forbiddenTo(holderDepth: number | undefined, node: Node): Search | false {
  if (needsScope(node)) return requestData;
  return holderDepth !== undefined && isForDescendants(node, holderDepth) && containerData(holderDepth);
}

/** Makes the fault for a singleton that would hold `start`, with the shortest path to what is forbidden. */
export function captiveFault(singleton: Token, start: Node, forbidden: Search): Fault {
  const arrivals = new Map<Node, Edge | undefined>([[start, undefined]]);
  let held = start;
  for (held of arrivals.keys()) {
    if (forbidden.matches(held)) break;
    for (const edge of held.edges) {
      if (forbidden.follows(edge) && reaches(edge.to, forbidden) && !arrivals.has(edge.to))
        arrivals.set(edge.to, edge);
    }
  }
  let result = fault(captive(singleton, held.token, held.lifetime), held);
  for (let edge = arrivals.get(held); edge; edge = arrivals.get(edge.from))
    result = withPathThrough(edge, result);
  return result;
}
