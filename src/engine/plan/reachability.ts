import type { Edge, Node } from './node';

/** Asks whether a node leads to one that matches. */
export interface Search {
  /** Holds each node's answer, or its position on the walk's stack while it has none. */
  readonly answers: Pick<WeakMap<Node, number>, 'get' | 'set'>;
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
  const { answers } = search;
  const known = answers.get(start);
  if (known !== undefined) return known === YES;
  if (search.matches(start)) return true;
  if (start.edges.length === 0) return false;

  const open: Node[] = [];
  const begin = (node: Node, up: Frame | undefined): Frame => {
    const place = open.push(node) - 1;
    answers.set(node, place);
    return { node, up, place, next: 0, low: place };
  };

  for (let frame: Frame | undefined = begin(start, undefined); frame;) {
    if (frame.next === frame.node.edges.length) {
      const { up, low, place }: Frame = frame;
      if (low < place) up!.low = Math.min(up!.low, low);
      else while (open.length > place) answers.set(open.pop()!, NO);
      frame = up;
      continue;
    }
    const edge: Edge = frame.node.edges[frame.next++];
    if (!search.follows(edge)) continue;
    // Testing a leaf again is quicker than remembering its answer.
    const isLeaf = edge.to.edges.length === 0;
    const answer = isLeaf ? undefined : answers.get(edge.to);
    if (answer === YES) break;
    if (answer === undefined && search.matches(edge.to)) {
      open.push(edge.to);
      break;
    }
    if (answer === undefined && !isLeaf) frame = begin(edge.to, frame);
    else if (answer !== undefined && answer !== NO) frame.low = Math.min(frame.low, answer);
  }

  for (const node of open) answers.set(node, YES);
  return open.length > 0;
}
