import { displayName, isToken, type Token } from '../../../decorators/tokens';
import { nearest } from '../../errors/suggestions';
import { describeGraph, type Graph, type GraphNode } from '../inspect/index';
import { getOrAdd } from '../../support/collections';
import { reach, rootsOf } from '../../support/graph';
import type { Application } from './load';
import { refusal, Stop } from '../command/outcome';

/** The options of `tenon graph` that choose a part of the graph. */
export interface Narrowing {
  readonly roots: readonly string[];
  readonly usedBy: readonly string[];
  readonly exclude: readonly string[];
  readonly depth: number;
}

/** The part of the application's graph that the options ask for. */
export function narrowedGraph(application: Application, options: Narrowing): Graph {
  const whole = graphWithRoots(application, options.roots);
  const idsOf = (name: string): string[] => idsCalled(name, whole, application);
  const excluded = new Set(options.exclude.flatMap(idsOf));
  const startsOf = (name: string): string[] => {
    const ids = idsOf(name).filter((id) => !excluded.has(id));
    if (ids.length > 0) return ids;
    throw new Stop(refusal(`"${name}" is both asked for and excluded`, 'Remove one of the two options.'));
  };
  const [roots, used] = [options.roots.flatMap(startsOf), options.usedBy.flatMap(startsOf)];

  let graph = keep(whole, (id) => !excluded.has(id));
  if (used.length > 0) graph = within(graph, used, 'consumers', roots.length > 0 ? Infinity : options.depth);
  if (used.length > 0 && roots.length === 0) return graph;
  const ids = graph.nodes.map(({ id }) => id);
  const starts = roots.length > 0 ? roots : rootsOf(ids, follow(graph, 'dependencies'));
  return within(graph, starts, 'dependencies', options.depth);
}

type Side = 'dependencies' | 'consumers';

/** What lies within `depth` steps of the starts. A node at the edge says how many more lie beyond it. */
function within(graph: Graph, starts: readonly string[], side: Side, depth: number): Graph {
  const next = follow(graph, side);
  const reached = reach(starts, next, depth);
  const { nodes, edges } = keep(graph, (id) => reached.has(id));
  const marked = nodes.map((node): GraphNode => {
    const beyond = new Set(next(node.id).filter((id) => !reached.has(id))).size;
    return beyond === 0 ? node : { ...node, omitted: { dependencies: 0, consumers: 0, [side]: beyond } };
  });
  return { nodes: marked, edges };
}

function keep({ nodes, edges }: Graph, isKept: (id: string) => boolean): Graph {
  return {
    nodes: nodes.filter(({ id }) => isKept(id)),
    edges: edges.filter(({ from, to }) => isKept(from) && isKept(to)),
  };
}

function follow({ edges }: Graph, side: Side): (id: string) => string[] {
  const [start, end] = side === 'dependencies' ? (['from', 'to'] as const) : (['to', 'from'] as const);
  const neighbours = new Map<string, string[]>();
  for (const edge of edges) getOrAdd(neighbours, edge[start], () => []).push(edge[end]);
  return (id) => neighbours.get(id) ?? [];
}

/** An `@Injectable` class that no binding reaches can only be known through the module's exports. */
function graphWithRoots(application: Application, roots: readonly string[]): Graph {
  const bound = describeGraph(application.container);
  const known = new Set(bound.nodes.flatMap(namesOf));
  const extra = roots.filter((name) => !known.has(name)).flatMap((name) => exported(name, application));
  return extra.length > 0 ? describeGraph(application.container, ...extra) : bound;
}

function idsCalled(name: string, { nodes }: Graph, application: Application): string[] {
  for (const wanted of [name, ...exported(name, application).map(displayName)]) {
    const found = nodes.filter((node) => namesOf(node).includes(wanted));
    if (found.length > 0) return found.map(({ id }) => id);
  }
  const meant = nearest(name, nodes.flatMap(namesOf));
  const hint =
    meant === undefined ? 'Bind it, or export it and name it with --root.' : `Did you mean ${meant}?`;
  throw new Stop(refusal(`nothing in the graph is called "${name}"`, hint));
}

function namesOf({ id, name, implementation = name }: GraphNode): string[] {
  return [id, name, implementation];
}

/** The token that the module exports under this name, if there is one. */
function exported(name: string, { exports }: Application): Token[] {
  const value = Object.hasOwn(exports, name) ? exports[name] : undefined;
  return isToken(value) ? [value] : [];
}
