import { blame, type Fault } from '../errors/fault';
import { creationFailed } from '../errors/problems';
import { along, type Edge, type Node } from '../plan/node';

/** Puts down to the node what its code threw. */
export function failureOf(node: Node, thrown: unknown): Fault {
  return blame(thrown, node, creationFailed);
}

/** What the edge's target threw, as seen by its consumer. */
export function failureAlong(edge: Edge, thrown: unknown): Fault {
  return along(edge, failureOf(edge.to, thrown));
}
