import { isNamed } from '../../decorators/named';
import type { Token } from '../../decorators/tokens';
import { fault, type Fault, type Problem } from '../errors/fault';
import { circular, missing, severalBindings, severalClaims, tooDeep } from '../errors/problems';
import { captiveFault, needsScope } from './captive';
import { withPathThrough, isBuilt, type Edge, type Node, type Store } from '../plan/node';
import type { Wiring } from '../plan/planner';

/** The longest chain of declared dependencies. */
export const MAX_DEPTH = 500;

/** The way from a root to a node. */
export interface Trail {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly up: Trail | undefined;
}

/** The same for two reports of one mistake, however many bindings, subclasses or parameters show it. */
export type Cause = readonly [subject: unknown, detail?: unknown];

interface Frame extends Trail {
  readonly up: Frame | undefined;
  next: number;
  tallest: number;
}

const OPEN = -1;

let audits = 0;

/** The one walk that finds wiring problems. `resolve` stops at the first, and `validate` gathers all. */
export abstract class Audit {
  private readonly id = ++audits;

  /** The height of a node that need not be walked, or else 0. */
  protected abstract trusted(node: Node): number;
  protected abstract finished(node: Node, height: number): void;
  /** `explain` gives the fault as seen from `at`. */
  protected abstract report(cause: Cause, at: Trail, explain: () => Fault, edge?: Edge): void;
  /** A lazy or getter edge, whose target starts a chain of its own. */
  protected abstract deferred(trail: Trail): void;
  protected abstract hintsFor(missing: Token): string[];

  protected walk(start: Trail): void {
    if (this.rejects(start) || this.heightOf(start.node) !== 0) return;
    const base = start.up as Frame | undefined;
    for (let frame: Frame | undefined = this.open(start.node, start.edge, base); frame !== base;) {
      frame = frame!.next < frame!.node.edges.length ? this.descend(frame!) : this.close(frame!, base);
    }
  }

  protected heightOf(node: Node): number {
    return node.audit === this.id ? node.auditHeight : this.trusted(node);
  }

  private open(node: Node, edge: Edge | undefined, up: Frame | undefined): Frame {
    node.audit = this.id;
    node.auditHeight = OPEN;
    return { node, edge, up, next: 0, tallest: 0 };
  }

  private descend(frame: Frame): Frame {
    const edge = frame.node.edges[frame.next++];
    const { from, need, to } = edge;
    if (need.unknown) {
      const { owner, problem } = need.unknown;
      this.report([owner, problem.headline], frame, () => fault(problem, from), edge);
      return frame;
    }
    if (from.scope === 'singleton' && need.defer !== 'getter' && needsScope(to)) {
      this.report(
        [from.binding, to.token],
        frame,
        () => withPathThrough(edge, captiveFault(from.token, to)),
        edge,
      );
    }
    if (need.optional && to.kind === 'missing') return frame;
    if (need.defer) {
      this.deferred({ node: to, edge, up: frame });
      return frame;
    }
    if ((to.kind === 'missing' || to.kind === 'ambiguous') && this.rejects({ node: to, edge, up: frame }))
      return frame;

    const height = this.heightOf(to);
    if (height === 0) return this.open(to, edge, frame);
    if (height === OPEN) {
      this.report(
        [from.binding ?? from, to.binding ?? to],
        frame,
        () => withPathThrough(edge, fault(circular(to.token), to)),
        edge,
      );
    }
    frame.tallest = Math.max(frame.tallest, height);
    return frame;
  }

  private close(frame: Frame, base: Frame | undefined): Frame | undefined {
    const { node, up } = frame;
    const height = frame.tallest + (node.kind === 'list' && frame.tallest > 0 ? 0 : 1);
    node.auditHeight = height;
    // The root and its 500 dependencies are allowed.
    if (height === MAX_DEPTH + 2) this.report([MAX_DEPTH], frame, () => this.deepestChain(node));
    this.finished(node, height);
    if (up !== base) up!.tallest = Math.max(up!.tallest, height);
    return up;
  }

  /** Reports a node that cannot give one value. */
  private rejects(trail: Trail): boolean {
    const { node, edge } = trail;
    const { kind, token } = node;
    if (kind === 'missing') {
      // The headline tells a named token's name, so the chain ends with the bare token.
      const subject = { token: isNamed(token) ? token.base : token };
      this.report(
        [token, node.kind],
        trail,
        () => fault(missing(token, this.hintsFor(token)), subject),
        edge,
      );
    } else if (kind === 'ambiguous') {
      this.report([token, node.kind], trail, () => fault(ambiguity(node), node), edge);
    }
    return kind === 'missing' || kind === 'ambiguous';
  }

  private deepestChain(node: Node): Fault {
    let deepest: Edge | undefined;
    let tallest = 0;
    for (const edge of node.edges) {
      const height = edge.need.defer ? 0 : this.heightOf(edge.to);
      if (height > tallest && height <= this.heightOf(node)) [deepest, tallest] = [edge, height];
    }
    const descends = deepest && (tallest < this.heightOf(node) || node.kind === 'list');
    return descends
      ? withPathThrough(deepest!, this.deepestChain(deepest!.to))
      : fault(tooDeep(MAX_DEPTH), node);
  }
}

function ambiguity(node: Node): Problem {
  if (node.bound) return severalBindings(node.token, node.edges.length);
  return severalClaims(
    node.token,
    node.edges.map(({ to }) => to.recipe.needs[0].token),
  );
}

/** The fault as seen from the root of the trail. */
export function fromRoot(at: Trail, found: Fault): Fault {
  let result = found;
  for (let step: Trail | undefined = at; step?.edge; step = step.up)
    result = withPathThrough(step.edge, result);
  return result;
}

/** The check before a node first runs. It does not look behind what is already built. */
export class Precheck extends Audit {
  constructor(
    private readonly wiring: Wiring,
    /** A scope's instances. What is found with their help holds for that scope alone, and is not recorded. */
    private readonly slots?: Store,
  ) {
    super();
  }

  /** Gives the root's height, or throws the first fault. */
  check(root: Node): number {
    this.walk({ node: root, edge: undefined, up: undefined });
    return this.heightOf(root);
  }

  protected trusted(node: Node): number {
    return isBuilt(node, this.slots) ? 1 : node.height;
  }

  protected finished(node: Node, height: number): void {
    if (!this.slots) node.height = height;
  }

  protected report(_cause: Cause, at: Trail, explain: () => Fault): never {
    throw fromRoot(at, explain());
  }

  protected deferred(): void {}

  protected hintsFor(missing: Token): string[] {
    return this.wiring.hintsFor(missing);
  }
}
