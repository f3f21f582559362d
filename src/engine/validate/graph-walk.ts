import { isNamed } from '../../../decorators/named';
import type { Token } from '../../../decorators/tokens';
import { fault, type Fault, type Hints, type Problem } from '../../errors/fault';
import { circular, MAX_DEPTH, missing, severalBindings, severalClaims, tooDeep } from '../../errors/problems';
import { captiveFault, holderOf, type Holder } from './captive';
import { withPathThrough } from '../plan/failure-path';
import type { Edge, Node } from '../plan/node';

/** Leads back from a node to the root of the walk. */
export interface Path {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly previous: Path | undefined;
}

/** Two reports of one mistake have the same cause, however many bindings or parameters show it. */
export type Cause = readonly [subject: unknown, detail?: unknown];

interface Frame extends Path {
  readonly previous: Frame | undefined;
  readonly holder: Holder | undefined;
  next: number;
  tallest: number;
}

const IN_PROGRESS = -1;

/** Holds every rule about which wiring is an error. `resolve` stops at the first, and `validate` gathers all. */
export abstract class GraphWalk {
  /** Gives 0 for a node that still has to be walked. */
  protected abstract heightOf(node: Node): number;
  protected abstract setHeight(node: Node, height: number): void;
  /** `explain` makes the fault, starting from the last node of `path`. */
  protected abstract report(cause: Cause, path: Path, explain: () => Fault, edge?: Edge): void;
  /** Is called for a lazy or getter edge, whose target starts a chain of its own. */
  protected abstract visitDeferred(path: Path): void;
  protected abstract hintsFor(missing: Token): Hints;

  walk(start: Path): void {
    if (this.#reportsUnresolvable(start) || this.heightOf(start.node) !== 0) return;
    const base = start.previous as Frame | undefined;
    for (let frame: Frame | undefined = this.#open(start.node, start.edge, base); frame !== base;) {
      frame = frame!.next < frame!.node.edges.length ? this.#descend(frame!) : this.#close(frame!, base);
    }
  }

  #open(node: Node, edge: Edge | undefined, previous: Frame | undefined): Frame {
    this.setHeight(node, IN_PROGRESS);
    return { node, edge, previous, holder: node.store && holderOf(node), next: 0, tallest: 0 };
  }

  #descend(frame: Frame): Frame {
    const edge = frame.node.edges[frame.next++];
    const { from, dependency, to } = edge;
    const { holder } = frame;
    if (dependency.unknown) {
      const { owner, problem } = dependency.unknown;
      this.report([owner, problem.headline], frame, () => fault(problem, from), edge);
      return frame;
    }
    const captive = holder && dependency.defer !== 'getter' && captiveFault(holder, to);
    if (captive) this.report([from.binding, to.token], frame, () => withPathThrough(edge, captive), edge);
    if (dependency.optional && to.kind === 'missing') return frame;
    if (dependency.defer) {
      this.visitDeferred({ node: to, edge, previous: frame });
      return frame;
    }
    if (
      (to.kind === 'missing' || to.kind === 'ambiguous') &&
      this.#reportsUnresolvable({ node: to, edge, previous: frame })
    )
      return frame;

    const height = this.heightOf(to);
    if (height === 0) return this.#open(to, edge, frame);
    if (height === IN_PROGRESS) {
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

  #close(frame: Frame, base: Frame | undefined): Frame | undefined {
    const { node, previous } = frame;
    const height = frame.tallest + (node.kind === 'list' && frame.tallest > 0 ? 0 : 1);
    this.setHeight(node, height);
    // The root and its 500 dependencies are allowed.
    if (height === MAX_DEPTH + 2) this.report([MAX_DEPTH], frame, () => this.#deepestChain(node));
    if (previous !== base) previous!.tallest = Math.max(previous!.tallest, height);
    return previous;
  }

  /** Reports a missing or ambiguous node, and says whether it did. */
  #reportsUnresolvable(path: Path): boolean {
    const { node, edge } = path;
    const { kind, token } = node;
    if (kind === 'missing') {
      // The headline already shows a named token's name, so the path ends with the bare token.
      const subject = { token: isNamed(token) ? token.base : token };
      this.report([token, node.kind], path, () => fault(missing(token, this.hintsFor(token)), subject), edge);
    } else if (kind === 'ambiguous') {
      this.report([token, node.kind], path, () => fault(ambiguity(node), node), edge);
    }
    return kind === 'missing' || kind === 'ambiguous';
  }

  #deepestChain(node: Node): Fault {
    let deepest: Edge | undefined;
    let tallest = 0;
    for (const edge of node.edges) {
      const height = edge.dependency.defer ? 0 : this.heightOf(edge.to);
      if (height > tallest && height <= this.heightOf(node)) [deepest, tallest] = [edge, height];
    }
    const descends = deepest && (tallest < this.heightOf(node) || node.kind === 'list');
    return descends ? withPathThrough(deepest!, this.#deepestChain(deepest!.to)) : fault(tooDeep(), node);
  }
}

function ambiguity(node: Node): Problem {
  if (node.isBound) return severalBindings(node.token, node.edges.length);
  return severalClaims(
    node.token,
    node.edges.map(({ to }) => to.creation.dependencies[0].token),
  );
}

/** Extends the fault's path back to the root of the walk. */
export function withPathFromRoot(path: Path, found: Fault): Fault {
  let result = found;
  for (let step: Path | undefined = path; step?.edge; step = step.previous)
    result = withPathThrough(step.edge, result);
  return result;
}
