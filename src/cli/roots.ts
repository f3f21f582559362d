import { displayName, isToken, type Token } from '../../decorators/tokens';
import { nearest } from '../errors/suggestions';
import { describeGraph, type Graph, type GraphNode } from '../inspect/index';
import { getOrAdd } from '../support/collections';
import { postOrder } from '../support/post-order';
import type { Application } from './load';
import { refusal, Stop } from './outcome';

/** The part of the graph that the named tokens reach. */
export function reachedFrom(names: readonly string[], { container, exports }: Application): Graph {
  const bound = describeGraph(container);
  const known = bound.nodes.flatMap(namesOf);
  const extra = names.filter((name) => !known.includes(name)).map((name) => exported(name, exports, known));
  const { nodes, edges } = extra.length > 0 ? describeGraph(container, ...extra) : bound;

  const wanted = new Set([...names, ...extra.map(displayName)]);
  const starts = nodes.filter((node) => namesOf(node).some((name) => wanted.has(name))).map(({ id }) => id);
  const targets = new Map<string, string[]>();
  for (const { from, to } of edges) getOrAdd(targets, from, () => []).push(to);
  const kept = new Set(postOrder(starts, (id) => targets.get(id) ?? []));
  return { nodes: nodes.filter(({ id }) => kept.has(id)), edges: edges.filter(({ from }) => kept.has(from)) };
}

function namesOf({ id, name, implementation = name }: GraphNode): string[] {
  return [id, name, implementation];
}

/** An `@Injectable` class that no binding reaches can only be known through the module's exports. */
function exported(name: string, exports: Application['exports'], known: readonly string[]): Token {
  const token = Object.hasOwn(exports, name) ? exports[name] : undefined;
  if (isToken(token)) return token;
  const meant = nearest(name, known);
  const hint = meant === undefined ? 'Bind it, or export it under that name.' : `Did you mean ${meant}?`;
  throw new Stop(refusal(`nothing in the graph is called "${name}"`, hint));
}
