import type { Token } from '../../decorators/tokens';
import { blame, type Fault, type Problem } from '../errors/fault';
import { creationFailed, tooDeep } from '../errors/problems';
import { messageOf } from '../errors/text';
import { MAX_DEPTH } from '../plan/audit';
import { along, type Edge, type Node } from '../plan/node';

/** The sum of the heights of the graphs that are being run, one inside another. */
export const stack = { depth: 0 };

/** Declared chains are capped before they run. This caps what resolvers add to them. */
export const MAX_STACK_DEPTH: number = 2 * MAX_DEPTH;

/** Puts down to the node what its code threw. */
export function failureOf(node: Node, thrown: unknown): Fault {
  return blame(thrown, node, explain);
}

/** What the edge's target threw, as seen by its consumer. */
export function failureAlong(edge: Edge, thrown: unknown): Fault {
  return along(edge, failureOf(edge.to, thrown));
}

/** Frames differ in size, so the stack can still end first. Under a shallow graph that is the user's recursion. */
function explain(token: Token, cause: unknown): Problem {
  const overflowed = stack.depth > 100 && /call stack size|too much recursion/.test(messageOf(cause));
  return overflowed ? tooDeep(MAX_DEPTH) : creationFailed(token, cause);
}
