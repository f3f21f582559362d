// The captive rule: a singleton may not hold what is meant for one request or for one of several containers.
// Validation applies it to each declared dependency, and the resolution context to all that is asked for later.
import type { Token } from '../../../decorators/tokens';
import { fault, type Fault } from '../../errors/fault';
import { captive } from '../../errors/problems';
import { reaches } from '../../support/graph';
import { withPathThrough } from '../plan/failure-path';
import type { Edge, Node, Search } from '../plan/node';
import { usage } from '../plan/providers';

/** A singleton, as far as the captive rule needs to know it. A node here would keep replaced providers alive. */
export interface Holder {
  readonly token: Token;
  /** It is shared by the descendants of the container of this depth. With none, each container has its own. */
  readonly depth: number | undefined;
  readonly isBound: boolean;
  hasFailed?: boolean;
}

/** A consumer holds whatever its transients, aliases and lazy proxies hold, but not what a getter gives. */
const requestData: Search = {
  answers: new WeakMap(),
  matches: (node) => node.caching === 'request',
  follows: (edge) => edge.from.lifetime === 'transient' && edge.dependency.defer !== 'getter',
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

/** Each container has its own instance of an unbound singleton whose plan shows container scope. */
const perContainer: Search = {
  answers: new WeakMap(),
  matches: (node) => node.lifetime === 'container',
  follows: (edge) => !edge.from.ignoresOverrides,
};

export function holderOf(node: Node): Holder {
  const { token, ignoresOverrides: isBound, binding, ownerDepth } = node;
  if (isBound) return { token, isBound, depth: binding!.explicit ? binding!.depth : ownerDepth };
  const isPerContainer =
    node.lifetime === 'container' || (usage.hasContainerScope && reaches(node, perContainer));
  return { token, isBound, depth: isPerContainer ? undefined : 0 };
}

/** Gives the fault of a singleton that may not hold `start`, with the shortest path to what is forbidden. */
export function captiveFault(holder: Holder, start: Node): Fault | undefined {
  const { depth } = holder;
  const forbidden = needsScope(start)
    ? requestData
    : depth !== undefined && isForDescendants(start, depth) && containerData(depth);
  if (!forbidden) return undefined;

  const arrivals = new Map<Node, Edge | undefined>([[start, undefined]]);
  let held = start;
  for (held of arrivals.keys()) {
    if (forbidden.matches(held)) break;
    for (const edge of held.edges) {
      if (forbidden.follows(edge) && reaches(edge.to, forbidden) && !arrivals.has(edge.to))
        arrivals.set(edge.to, edge);
    }
  }
  let result = fault(captive(holder.token, held.token, held.lifetime, holder.isBound), held);
  for (let edge = arrivals.get(held); edge; edge = arrivals.get(edge.from))
    result = withPathThrough(edge, result);
  return result;
}
