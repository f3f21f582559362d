// The graph algorithms. None of them recurses, and each takes linear time.
import { getOrAdd, NONE } from './collections';

/** Gives the vertices that a vertex leads to. */
type Next<V> = (vertex: V) => Iterable<V>;

/** Lists each vertex once, after those that it leads to unless they form a cycle. It skips what is in `seen`. */
export function postOrder<V>(
  roots: Iterable<V>,
  next: Next<V>,
  seen: { has(vertex: V): boolean; add(vertex: V): unknown } = new Set<V>(),
): V[] {
  const order: V[] = [];
  const path: V[] = [];
  const cursors = [roots[Symbol.iterator]()];
  while (cursors.length > 0) {
    const step = cursors[cursors.length - 1].next();
    if (step.done) {
      cursors.pop();
      if (path.length > 0) order.push(path.pop()!);
    } else if (!seen.has(step.value)) {
      seen.add(step.value);
      path.push(step.value);
      cursors.push(next(step.value)[Symbol.iterator]());
    }
  }
  return order;
}

/** Turns the edges round, in the part of the graph that the roots reach. */
export function reversed<V>(roots: Iterable<V>, next: Next<V>): Next<V> {
  const sources = new Map<V, V[]>();
  postOrder(roots, (vertex) => {
    const targets = [...next(vertex)];
    for (const target of targets) getOrAdd(sources, target, () => []).push(vertex);
    return targets;
  });
  return (vertex) => sources.get(vertex) ?? NONE;
}

/**
 * Numbers the strongly connected components that the roots reach, by Kosaraju's two walks. The members of a cycle
 * share a number, and any other vertex has a higher one than those that it leads to.
 */
export function components<V>(roots: Iterable<V>, next: Next<V>): Map<V, number> {
  const finished = postOrder(roots, next);
  const previous = reversed(finished, next);
  const numbers = new Map<V, number>();
  const seen = new Set<V>();
  for (let i = finished.length - 1; i >= 0; i--)
    for (const member of postOrder([finished[i]], previous, seen)) numbers.set(member, i);
  return numbers;
}

/** The starts and all that lies within `depth` steps of them, nearest first. */
export function reach<V>(starts: Iterable<V>, next: Next<V>, depth = Infinity): Set<V> {
  const distances = new Map<V, number>();
  for (const start of starts) distances.set(start, 0);
  // A map visits what is added while it is being read.
  for (const [vertex, distance] of distances) {
    if (distance >= depth) break;
    for (const each of next(vertex)) if (!distances.has(each)) distances.set(each, distance + 1);
  }
  return new Set(distances.keys());
}

/** The vertices that nothing leads to, and one member of each cycle that nothing else leads to. */
export function rootsOf<V>(vertices: readonly V[], next: Next<V>): V[] {
  const seen = new Set<V>();
  // In reverse post-order, a vertex comes after everything outside its own cycle that leads to it.
  return postOrder(vertices, next)
    .reverse()
    .filter((vertex) => postOrder([vertex], next, seen).length > 0)
    .reverse();
}

/** Asks whether a vertex leads to one that matches. */
export interface Search<V extends object, E> {
  /** Holds each vertex's answer, or its position on the walk's stack while it has none. */
  readonly answers: Pick<WeakMap<V, number>, 'get' | 'set'>;
  matches(vertex: V): boolean;
  follows(edge: E): boolean;
}

interface Frame<V> {
  readonly node: V;
  readonly up: Frame<V> | undefined;
  readonly place: number;
  next: number;
  low: number;
}

const YES = -1;
const NO = -2;

/**
 * Answers the search, and remembers the answer of every vertex that it meets, so that asking about all vertices
 * takes linear time. This is Tarjan's walk: a finished component leads to no match, and when a match turns
 * up, every vertex that is still open leads to it.
 */
export function reaches<V extends { edges: readonly E[] }, E extends { to: V }>(
  start: V,
  search: Search<V, E>,
): boolean {
  const { answers } = search;
  const known = answers.get(start);
  if (known !== undefined) return known === YES;
  if (search.matches(start)) return true;
  if (start.edges.length === 0) return false;

  const open: V[] = [];
  const begin = (node: V, up: Frame<V> | undefined): Frame<V> => {
    const place = open.push(node) - 1;
    answers.set(node, place);
    return { node, up, place, next: 0, low: place };
  };

  for (let frame: Frame<V> | undefined = begin(start, undefined); frame;) {
    if (frame.next === frame.node.edges.length) {
      const { up, low, place }: Frame<V> = frame;
      if (low < place) up!.low = Math.min(up!.low, low);
      else while (open.length > place) answers.set(open.pop()!, NO);
      frame = up;
      continue;
    }
    const edge: E = frame.node.edges[frame.next++];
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
