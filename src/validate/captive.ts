import type { Token } from '../../decorators/tokens';
import { fault, type Fault } from '../errors/fault';
import { captive } from '../errors/problems';
import { withPathThrough, type Edge, type Node } from '../plan/node';
import { reaches, type Search } from '../plan/reachability';

/** A holder keeps what its transients, aliases and lazy stand-ins keep, but not what a getter gives. */
const requestData: Search = {
  marks: new WeakMap(),
  matches: (node) => node.scope === 'request',
  follows: (edge) => edge.from.scope === 'transient' && edge.need.defer !== 'getter',
};

/** Whether whoever holds this node's value holds something request-scoped. */
export function needsScope(node: Node): boolean {
  return node.scope !== 'singleton' && reaches(node, requestData);
}

/** The fault of a singleton that would hold `start`, with the shortest chain to the request's data. */
export function captiveFault(singleton: Token, start: Node): Fault {
  const arrivals = new Map<Node, Edge | undefined>([[start, undefined]]);
  let held = start;
  for (held of arrivals.keys()) {
    if (requestData.matches(held)) break;
    for (const edge of held.edges) {
      if (requestData.follows(edge) && needsScope(edge.to) && !arrivals.has(edge.to))
        arrivals.set(edge.to, edge);
    }
  }
  let result = fault(captive(singleton, held.token), held);
  for (let edge = arrivals.get(held); edge; edge = arrivals.get(edge.from))
    result = withPathThrough(edge, result);
  return result;
}
