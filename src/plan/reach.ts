import type { Edge, Node } from './node';

/** A question of the form "does this node lead to one that matches?". */
export interface Search {
  /** Answers are remembered under this number, from `newSearchId`. */
  readonly searchId: number;
  matches(node: Node): boolean;
  follows(edge: Edge): boolean;
}

interface Frame {
  readonly node: Node;
  readonly up: Frame | undefined;
  next: number;
  low: number;
}

const YES = -1;
const NO = -2;

let searches = 0;

export function newSearchId(): number {
  return ++searches;
}

/**
 * Answers the search, and remembers the answer of every node that it meets, so that asking about all nodes
 * takes linear time. This is Tarjan's walk: a finished component leads to no match, and when a match turns
 * up, every node that is still open leads to it.
 */
export function reaches(start: Node, search: Search): boolean {
  const id = search.searchId;
  if (start.search === id) return start.mark === YES;

  const open: Node[] = [];
  let frame: Frame | undefined;
  let node: Node | undefined = start;
  do {
    if (node && node.search !== id) {
      node.search = id;
      node.mark = open.push(node) - 1;
      if (search.matches(node)) break;
      frame = { node, up: frame, next: 0, low: node.mark };
    } else if (node) {
      if (node.mark === YES) break;
      if (node.mark !== NO) frame!.low = Math.min(frame!.low, node.mark);
    }

    const top: Frame = frame!;
    node = undefined;
    if (top.next < top.node.edges.length) {
      const edge = top.node.edges[top.next++];
      if (search.follows(edge)) node = edge.to;
    } else {
      frame = top.up;
      if (top.low < top.node.mark) frame!.low = Math.min(frame!.low, top.low);
      else while (open.length > top.low) open.pop()!.mark = NO;
    }
  } while (frame);

  for (const each of open) each.mark = YES;
  return open.length > 0;
}
