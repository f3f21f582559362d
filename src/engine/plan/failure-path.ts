import { attributeTo, type Fault } from '../../errors/fault';
import { creationFailed } from '../../errors/problems';
import type { Edge, Node } from './node';

/** Adds the edge's consumer to the path of its target's fault. A list is no step of a path. */
export function withPathThrough(edge: Edge, fault: Fault): Fault {
  return edge.from.kind === 'list' ? fault : fault.via(edge.from, edge.dependency.site);
}

/** Makes a fault from what the node's own code threw. */
export function failureOf(node: Node, thrown: unknown): Fault {
  return attributeTo(thrown, node, creationFailed);
}

/** Makes the consumer's fault from what the edge's target threw. */
export function failureThrough(edge: Edge, thrown: unknown): Fault {
  return withPathThrough(edge, failureOf(edge.to, thrown));
}
