import type { TenonError } from '../../../decorators/error';
import type { Token } from '../../../decorators/tokens';
import type { Fault, Hints } from '../../errors/fault';
import { alsoNeededBy } from '../../errors/problems';
import { Memo } from '../../support/memo';
import { postOrder } from '../../support/graph';
import { GraphWalk, withPathFromRoot, type Cause, type Path } from './graph-walk';
import { providersOf, targetsOf, type Edge, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';

/** One mistake, and where it shows in the graph. */
export interface Finding {
  readonly error: TenonError;
  /** This is the missing or ambiguous node, or else the first consumer that shows the mistake. */
  readonly node: Node;
  readonly edges: readonly Edge[];
}

/** A container's whole graph with its mistakes, as `validate` and the drawings need it. */
export interface ValidatedGraph {
  /** These are the bindings and extra roots. Those that nothing depends on come first. */
  readonly roots: readonly Node[];
  /** These are all nodes that the roots reach, dependencies first. */
  readonly nodes: readonly Node[];
  readonly findings: readonly Finding[];
}

interface Report {
  readonly fault: Fault;
  readonly node: Node;
  readonly edges: Edge[];
}

/** Looking for near matches reads every token, which would make a wholly broken graph quadratic. */
const MAX_HINTED = 100;

class WholeGraphWalk extends GraphWalk {
  readonly #heights = new Map<Node, number>();
  readonly #reports: Report[] = [];
  readonly #byCause = new Memo<Report>();
  readonly #starts: Path[] = [];

  constructor(private readonly planner: Planner) {
    super();
  }

  findings(roots: readonly Node[]): Finding[] {
    for (const node of roots) {
      this.#starts.push({ node, edge: undefined, previous: undefined });
      for (let start = this.#starts.pop(); start; start = this.#starts.pop()) this.walk(start);
    }
    return this.#reports.map(({ fault, node, edges }) => {
      const others = [...new Set(edges.map(({ from }) => from.token))].slice(1);
      const complete = others.length > 0 ? fault.noting(alsoNeededBy(others)) : fault;
      return { error: complete.toError(), node, edges };
    });
  }

  protected heightOf(node: Node): number {
    return this.#heights.get(node) ?? 0;
  }

  protected setHeight(node: Node, height: number): void {
    this.#heights.set(node, height);
  }

  protected report(cause: Cause, path: Path, explain: () => Fault, edge?: Edge): void {
    const known = this.#byCause.at(cause);
    if (!known.value)
      this.#reports.push(
        (known.value = { fault: withPathFromRoot(path, explain()), node: path.node, edges: [] }),
      );
    if (edge) known.value.edges.push(edge);
  }

  protected visitDeferred(path: Path): void {
    this.#starts.push(path);
  }

  protected hintsFor(missing: Token): Hints {
    return this.planner.hintsFor(missing, this.#reports.length < MAX_HINTED);
  }
}

/** Plans and checks every binding and all that it reaches. It constructs nothing. */
export function validateGraph(planner: Planner, extraRoots: readonly Token[]): ValidatedGraph {
  if (planner.tree.foreignParent) planner.discardAllPlans();
  const { plan } = planner;
  const extra = extraRoots.map((token) => plan.lookup(token, false, true));
  const starts = new Set([...extra, ...boundNodes(planner, planner.tokens(), () => extra)]);
  const nodes = postOrder(starts, targetsOf);

  // A path is most helpful when it starts at the top of the application.
  const needed = new Set(nodes.flatMap(targetsOf));
  const roots = [...starts].sort((a, b) => Number(needed.has(a)) - Number(needed.has(b)));
  const findings = new WholeGraphWalk(planner).findings(roots);
  for (const { error } of findings) planner.afterFailure(error.code);
  return { roots, nodes, findings };
}

/** Lists the providers of bound tokens, except those that only a `factoryOf` in their graph or in `others` can build. */
function boundNodes({ plan, tree }: Planner, tokens: readonly Token[], others: () => Node[]): Node[] {
  const nodes = tokens.flatMap((token) => providersOf(plan.lookup(token)));
  return tree.specialiser?.withoutIncomplete(nodes, others) ?? nodes;
}

/** Lists where start-up begins: the providers that the container binds, owns or isolates, or all that it sees. */
export function startingPoints(planner: Planner, includeParents: boolean): Node[] {
  const { plan, depth, isolate } = planner;
  const providers = (token: Token): readonly Node[] => providersOf(plan.lookup(token));
  const isOwn = (node: Node): boolean => node.binding?.depth === depth || node.ownerDepth === depth;
  const tokens = includeParents ? planner.tokens() : ownTokens(planner);
  const bound = boundNodes(planner, tokens, () => planner.tokens().flatMap(providers));
  return [
    ...(includeParents ? bound : bound.filter(isOwn)),
    ...(typeof isolate === 'boolean' ? [] : isolate).flatMap(providers),
  ];
}

/** Lists the tokens of which a container may bind or own a provider. Those of its ancestors are searched only once. */
function ownTokens(planner: Planner): Token[] {
  const { parent, registry } = planner;
  if (!parent || planner.isolate === true) return planner.tokens();
  const isPerChild = (token: Token): boolean =>
    providersOf(parent.plan.lookup(token)).some((node) => node.store && !node.ignoresOverrides);
  const inherited = (parent.plan.memo.at<Token[]>([ownTokens]).value ??= parent.tokens().filter(isPerChild));
  const wrapped = registry
    .additions()
    .flatMap((each) => ('token' in each && planner.isBound(each.token) ? [each.token] : []));
  return [...new Set([...inherited, ...wrapped, ...registry.tokens()])];
}

/** A factory with no `deps` resolves its dependencies at run time, where the planner cannot see them. */
export function isUnchecked({ kind, binding }: Node): boolean {
  return (kind === 'factory' || kind === 'async-factory') && !binding!.deps;
}
