import type { Edge, Node } from './node';

/** A question of the form "does this node lead to one that matches?". */
export interface Search {
  /** Each node's answer, or its place among the open nodes while it has none. */
  readonly marks: Pick<WeakMap<Node, number>, 'get' | 'set'>;
  matches(node: Node): boolean;
  follows(edge: Edge): boolean;
}

interface Frame {
  readonly node: Node;
  readonly up: Frame | undefined;
  readonly place: number;
  next: number;
  low: number;
}

const YES = -1;
const NO = -2;

/**
 * Answers the search, and remembers the answer of every node that it meets, so that asking about all nodes
 * takes linear time. This is Tarjan's walk: a finished component leads to no match, and when a match turns
 * up, every node that is still open leads to it.
 */
export function reaches(start: Node, search: Search): boolean {
  const { marks } = search;
  const known = marks.get(start);
  if (known !== undefined) return known === YES;
  if (search.matches(start)) return true;
  if (start.edges.length === 0) return false;

  const open: Node[] = [];
  const begin = (node: Node, up: Frame | undefined): Frame => {
    const place = open.push(node) - 1;
    marks.set(node, place);
    return { node, up, place, next: 0, low: place };
  };

  for (let frame: Frame | undefined = begin(start, undefined); frame;) {
    if (frame.next === frame.node.edges.length) {
      const { up, low, place }: Frame = frame;
      if (low < place) up!.low = Math.min(up!.low, low);
      else while (open.length > place) marks.set(open.pop()!, NO);
      frame = up;
      continue;
    }
    const edge: Edge = frame.node.edges[frame.next++];
    if (!search.follows(edge)) continue;
    // A leaf is quicker to ask again than to remember.
    const isLeaf = edge.to.edges.length === 0;
    const mark = isLeaf ? undefined : marks.get(edge.to);
    if (mark === YES) break;
    if (mark === undefined && search.matches(edge.to)) {
      open.push(edge.to);
      break;
    }
    if (mark === undefined && !isLeaf) frame = begin(edge.to, frame);
    else if (mark !== undefined && mark !== NO) frame.low = Math.min(frame.low, mark);
  }

  for (const node of open) marks.set(node, YES);
  return open.length > 0;
}
