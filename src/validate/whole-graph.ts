import type { TenonError } from '../../decorators/error';
import type { Token } from '../../decorators/tokens';
import type { Fault } from '../errors/fault';
import { alsoNeededBy } from '../errors/problems';
import { getOrAdd } from '../support/collections';
import { postOrder } from '../support/post-order';
import { Audit, fromRoot, type Cause, type Trail } from './graph-walk';
import { providersOf, targetsOf, type Edge, type Node } from '../plan/node';
import type { Wiring } from '../plan/planner';

/** One mistake, and where it shows in the graph. */
export interface Finding {
  readonly error: TenonError;
  /** The node at which it was first seen: the one that is missing or ambiguous, or else the consumer. */
  readonly node: Node;
  readonly edges: readonly Edge[];
}

/** A container's whole graph, for `validate` and for pictures. */
export interface Survey {
  /** The bindings and extra roots, with those that nothing depends on first. */
  readonly roots: readonly Node[];
  /** All that the roots reach, dependencies first. */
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

class FullAudit extends Audit {
  private readonly reports: Report[] = [];
  private readonly byCause = new Map<unknown, Map<unknown, Report>>();
  private readonly starts: Trail[] = [];

  constructor(private readonly wiring: Wiring) {
    super();
  }

  findings(roots: readonly Node[]): Finding[] {
    for (const node of roots) {
      this.starts.push({ node, edge: undefined, up: undefined });
      for (let start = this.starts.pop(); start; start = this.starts.pop()) this.walk(start);
    }
    return this.reports.map(({ fault, node, edges }) => {
      const others = [...new Set(edges.map(({ from }) => from.token))].slice(1);
      const told = others.length > 0 ? fault.noting(alsoNeededBy(others)) : fault;
      return { error: told.toError(), node, edges };
    });
  }

  protected trusted(): number {
    return 0;
  }

  protected finished(): void {}

  protected report([subject, detail]: Cause, at: Trail, explain: () => Fault, edge?: Edge): void {
    const ofSubject = getOrAdd(this.byCause, subject, () => new Map<unknown, Report>());
    const { edges } = getOrAdd(ofSubject, detail, () => {
      const report = { fault: fromRoot(at, explain()), node: at.node, edges: [] };
      this.reports.push(report);
      return report;
    });
    if (edge) edges.push(edge);
  }

  protected deferred(trail: Trail): void {
    this.starts.push(trail);
  }

  protected hintsFor(missing: Token): string[] {
    return this.wiring.hintsFor(missing, this.reports.length < MAX_HINTED);
  }
}

/** Plans and checks every binding and all that it reaches. It constructs nothing. */
export function survey(wiring: Wiring, extraRoots: readonly Token[]): Survey {
  if (wiring.family.foreign) wiring.forget();
  const { plan } = wiring;
  const given = new Set([
    ...extraRoots.map((token) => plan.lookup(token, false, true)),
    ...wiring.tokens().flatMap((token) => providersOf(plan.lookup(token))),
  ]);
  const nodes = postOrder(given, targetsOf);

  // A chain tells most when it starts at the top of the application.
  const needed = new Set(nodes.flatMap(targetsOf));
  const roots = [...given].sort((a, b) => Number(needed.has(a)) - Number(needed.has(b)));
  const findings = new FullAudit(wiring).findings(roots);
  for (const { error } of findings) wiring.afterFailure(error.code);
  return { roots, nodes, findings };
}

/** Whether the node is a factory that resolves what it needs out of the planner's sight. */
export function isOpaque({ kind, binding }: Node): boolean {
  return (kind === 'factory' || kind === 'async-factory') && !binding!.deps;
}
