import { attributeTo, type Fault } from '../errors/fault';
import { creationFailed } from '../errors/problems';
import { withPathThrough, type Edge, type Node } from './node';

/** Puts down to the node what its code threw. */
export function failureOf(node: Node, thrown: unknown): Fault {
  return attributeTo(thrown, node, creationFailed);
}

/** What the edge's target threw, as seen by its consumer. */
export function failureAlong(edge: Edge, thrown: unknown): Fault {
  return withPathThrough(edge, failureOf(edge.to, thrown));
}
