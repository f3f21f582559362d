/** Lists each vertex once, after those that it leads to unless they form a cycle. It does not recurse. */
export function postOrder<V>(roots: Iterable<V>, next: (vertex: V) => Iterable<V>, seen = new Set<V>()): V[] {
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
