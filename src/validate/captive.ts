import type { Token } from '../../decorators/tokens';
import { fault, type Fault } from '../errors/fault';
import { captive } from '../errors/problems';
import { withPathThrough } from '../plan/failure-path';
import type { Edge, Node } from '../plan/node';
import { reaches, type Search } from '../plan/reachability';

/** A consumer holds whatever its transients, aliases and lazy proxies hold, but not what a getter gives. */
const requestData: Search = {
  answers: new WeakMap(),
  matches: (node) => node.scope === 'request',
  follows: (edge) => edge.from.scope === 'transient' && edge.dependency.defer !== 'getter',
};

/** Says whether the node's value is request-scoped, or holds something that is. */
export function needsScope(node: Node): boolean {
  return node.scope !== 'singleton' && reaches(node, requestData);
}

/** Makes the fault for a singleton that would hold `start`, with the shortest path to the request's data. */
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
