import { wrongArgument, type ErrorCode } from '../../../decorators/error';
import { NOTHING } from '../../../decorators/intercept';
import { displayName, type Token } from '../../../decorators/tokens';
import type { Container } from '../../container/container';
import { targetsOf, type Edge, type Node } from '../../engine/plan/node';
import { isUnchecked, type Finding } from '../../engine/validate/whole-graph';
import { CONTEXT } from '../../engine/resolve/base-resolver';
import { getOrAdd } from '../../support/collections';
import { components } from '../../support/graph';
import type { Graph, GraphEdge, GraphNode, GraphProblem } from './graph';

/**
 * Describes every binding, the extra roots and all that they reach: the graph that `validate` checks.
 * It constructs nothing, and marks wiring problems instead of throwing them.
 */
export function describeGraph(container: Container, ...extraRoots: Token[]): Graph {
  if (!isContainer(container)) throw wrongArgument('describeGraph()', 'a Container', container);
  const { roots, findings } = container[CONTEXT].validate(extraRoots);

  // Each root is followed by what it reaches, nearest first. Iterating a set visits later additions too.
  const seen = new Set<Node>();
  const reachable = roots
    .flatMap((root) => {
      const reached = new Set(seen.has(root) ? [] : [root]);
      for (const node of reached) {
        seen.add(node);
        for (const target of targetsOf(node)) if (!seen.has(target)) reached.add(target);
      }
      return [...reached];
    })
    .filter(({ token }) => token !== NOTHING);
  const drawnAs = representatives(reachable);
  const nodes = reachable.filter((node) => drawnAs.get(node) === node);
  const ids = idsOf(nodes);
  for (const [node, representative] of drawnAs) ids.set(node, ids.get(representative)!);
  const problems = problemsByNode(findings, drawnAs);
  const codes = codesByEdge(findings, reachable);
  return {
    nodes: nodes.map((node) => describeNode(node, ids.get(node)!, problems.get(node) ?? [])),
    edges: nodes
      .flatMap(({ edges }) => edges.filter(({ to }) => ids.has(to)))
      .map((edge) => describeEdge(edge, ids, codes.get(edge))),
  };
}

/** Unlike `instanceof`, this also knows the containers of another copy of Tenon. */
export function isContainer(value: unknown): value is Container {
  const context = (value as Container | undefined)?.[CONTEXT];
  return context !== undefined && context.host.container === value;
}

/** The plan copies a provider for each injection point, and a picture shows one of those copies for all. */
function representatives(nodes: readonly Node[]): Map<Node, Node> {
  const firstCopies = new Map<Node | Token, Map<Token, Node>>();
  return new Map(
    nodes.map((node) => {
      const provider = node.kind === 'injection-point' ? node.token : (node.origin ?? node);
      const byToken = getOrAdd(firstCopies, provider, () => new Map<Token, Node>());
      return [node, getOrAdd(byToken, node.token, () => node)];
    }),
  );
}

function kindOf({ kind }: Node): GraphNode['kind'] {
  if (kind === 'async-factory') return 'factory';
  const isBuiltIn = kind === 'container' || kind === 'scope' || kind === 'injection-point';
  return isBuiltIn ? 'built-in' : kind;
}

function describeNode(node: Node, id: string, problems: GraphProblem[]): GraphNode {
  const { kind, token, binding, lifetime: scope } = node;
  const source = kind === 'class' ? (binding!.source as Token) : token;
  return {
    id,
    name: displayName(token),
    kind: kindOf(node),
    ...((binding?.creates || scope !== 'transient') && { scope }),
    ...(source !== token && { implementation: displayName(source) }),
    ...(node.wraps && { wrapper: true }),
    async: node.creation.asyncPart !== undefined,
    unchecked: isUnchecked(node),
    problems,
  };
}

function describeEdge(
  { from, to, dependency }: Edge,
  ids: Map<Node, string>,
  problem?: ErrorCode,
): GraphEdge {
  return {
    from: ids.get(from)!,
    to: ids.get(to)!,
    kind: dependency.factory ? 'lazy' : ((dependency.defer as GraphEdge['kind'] | undefined) ?? 'eager'),
    optional: dependency.optional,
    ...(dependency.site !== undefined && { site: dependency.site }),
    ...(problem && { problem }),
  };
}

function idsOf(nodes: readonly Node[]): Map<Node, string> {
  const ids = new Map<Node, string>();
  const lastNumber = new Map<string, number>();
  for (const node of nodes) {
    const name = displayName(node.token);
    let id = name;
    while (lastNumber.has(id)) {
      lastNumber.set(name, lastNumber.get(name)! + 1);
      id = `${name}#${lastNumber.get(name)}`;
    }
    lastNumber.set(id, 1);
    ids.set(node, id);
  }
  return ids;
}

function problemsByNode(findings: readonly Finding[], drawnAs: Map<Node, Node>): Map<Node, GraphProblem[]> {
  const problems = new Map<Node, GraphProblem[]>();
  for (const { error, node, edges } of findings) {
    const { code, message } = error;
    // An unknown dependency has no edge to mark, so each class that shares the mistake is marked.
    const flawed = edges.filter(({ dependency }) => dependency.unknown).map(({ from }) => from);
    for (const each of new Set([node, ...flawed].map((each) => drawnAs.get(each) ?? each)))
      getOrAdd(problems, each, () => []).push({ code, message });
  }
  return problems;
}

function codesByEdge(findings: readonly Finding[], nodes: readonly Node[]): Map<Edge, ErrorCode> {
  const codes = new Map<Edge, ErrorCode>();
  // A finding names the edge that closes a cycle, and a reader wants to see the whole of it.
  if (findings.some(({ error }) => error.code === 'CIRCULAR_DEPENDENCY')) {
    for (const edge of edgesOnCycles(nodes)) codes.set(edge, 'CIRCULAR_DEPENDENCY');
  }
  for (const { error, edges } of findings) for (const edge of edges) codes.set(edge, error.code);
  return codes;
}

/** The eager edges inside a strongly connected component. */
function edgesOnCycles(nodes: readonly Node[]): Edge[] {
  const eager = ({ kind, edges }: Node): Edge[] =>
    kind === 'ambiguous' ? [] : edges.filter(({ dependency }) => !dependency.defer);
  const component = components(nodes, (node) => eager(node).map(({ to }) => to));
  return nodes.flatMap(eager).filter(({ from, to }) => component.get(from) === component.get(to));
}
