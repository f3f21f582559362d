import { postOrder } from './graph';

/** The starts and all that lies within `depth` steps of them, nearest first. */
export function reach<V>(starts: Iterable<V>, next: (vertex: V) => Iterable<V>, depth = Infinity): Set<V> {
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
export function rootsOf<V>(vertices: readonly V[], next: (vertex: V) => Iterable<V>): V[] {
  const seen = new Set<V>();
  // In reverse post-order, a vertex comes after everything outside its own cycle that leads to it.
  return postOrder(vertices, next)
    .reverse()
    .filter((vertex) => postOrder([vertex], next, seen).length > 0)
    .reverse();
}
