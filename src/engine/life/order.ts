// Instances are disposed newest first, which puts consumers before what they were injected with. Only a late use
// can make that wrong: a lazy proxy, a getter, a factory function or a resolver may reach something newer than its
// consumer. So each container keeps a graph of what uses what, made from its plan and from the late uses that it has
// seen. The order of a set of providers is worked out from that graph once, and all scopes share the result.
import type { Token } from '../../../decorators/tokens';
import { getOrAdd, NONE } from '../../support/collections';
import { components, postOrder, reversed } from '../../support/graph';
import { recall } from '../../support/memo';
import { vertexOf, type Binding } from '../bind/binding';
import { injectedInto, targetsOf, type Edge, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';

export type Disposer = (instance: unknown) => unknown;

/** One object that an owner has to dispose. A value that was bound or provided has no node and no context. */
export interface DisposalEntry {
  readonly binding: Pick<Binding, 'token' | 'vertex'>;
  readonly node: Node | undefined;
  /** This is the resolution context in which the object was made. */
  readonly context: object | undefined;
  readonly instance: unknown;
  readonly disposers: readonly Disposer[];
  /** This many of the disposers have been called. */
  called: number;
}

/** What the instances of one binding use. Only the maps refer to providers, so replaced ones can be collected. */
interface Uses {
  readonly vertices: Set<object>;
  /** A disposer may be the first to ask for these tokens, and then gets what is bound at that time. */
  readonly deferred: Set<Token>;
  /** These nodes were asked for at run time. */
  asked?: WeakSet<Node>;
  /** These have the last node of each token that was asked for on behalf of a singleton, during its creation or after. */
  early?: Map<Token, Node>;
  late?: Map<Token, Node>;
}

/** A provider with a lower rank is disposed earlier. There are none if newest first is right. */
export type Ranks = Map<object, number> | false;

/** Async creations finish in any order, so the number of remembered orders needs a limit. */
const MAX_ORDERS = 1000;

/** Knows what uses what in one container. What belongs to an ancestor's singleton is in that ancestor's graph. */
export class UsageGraph {
  readonly #uses = new WeakMap<object, Uses>();
  readonly #recorded = new WeakSet<Node>();
  /** This counts the edges. */
  #size = 0;

  constructor(
    private readonly planner: Planner,
    private readonly parent: UsageGraph | undefined,
  ) {}

  /** Records that an instance of `consumer` has asked for `node` at run time. */
  learn(consumer: Binding, node: Node, forSingleton: 'early' | 'late' | undefined): void {
    const uses = this.usesOf(consumer);
    if (!(node.binding ?? node.edges[0])) return;
    // The copies of a transient for any number of names share one place.
    if (forSingleton)
      (uses[forSingleton] ??= new Map()).set(((!node.store && node.origin) || node).token, node);
    if (uses.asked?.has(node)) return;
    (uses.asked ??= new WeakSet()).add(node);
    this.#size++;
    this.planner.tree.hasLateUses = true;
    // A setting may be rebound without end, and has no part in the order.
    if (node.kind !== 'value' || node.binding!.onDispose) this.#addUse(uses, node);
  }

  /** Adds the planned edges of all that the node reaches. */
  record(root: Node): void {
    const visit = (node: Node): readonly Node[] => {
      if (node.store && node.ownerDepth < this.planner.depth) return (this.parent!.record(node), NONE);
      const injected = injectedInto(node);
      if (node.binding) this.#link(this.usesOf(node.binding), [...node.edges, ...injected]);
      return [...targetsOf(node), ...injected.map(({ to }) => to)];
    };
    if (!this.#recorded.has(root)) postOrder([root], visit, this.#recorded);
  }

  /** Sorts entries that have the newest last, so that the last is the one to dispose first. */
  sort(entries: DisposalEntry[], mayRepeat: boolean): Ranks {
    const providers = entries.map(({ node, binding }) => node ?? binding);
    // A long list comes from transients that are made in a loop.
    const keys = [this.#totalSize(), ...(providers.length > 16 ? new Set(providers) : providers)];
    const compute = (): Ranks => this.#ranks(entries);
    const ranks = mayRepeat
      ? recall(this.planner.plan.memo.at([this]), MAX_ORDERS, keys, compute)
      : compute();
    if (ranks) entries.sort((a, b) => ranks.get(b.binding.vertex!)! - ranks.get(a.binding.vertex!)!);
    return ranks;
  }

  #ranks(entries: readonly DisposalEntry[]): Ranks {
    for (const { node } of entries) if (node) this.record(node);
    const newestFirst = entries.map(({ binding }) => vertexOf(binding)).reverse();
    const late = new Set<object>();
    const consumersOf = reversed(newestFirst, (vertex) => this.#usedBy(vertex, late));
    const ranks = components(newestFirst, consumersOf);
    const isAffected = [...late].some((vertex) => ranks.has(vertex));
    return isAffected && new Map(newestFirst.map((vertex) => [vertex, ranks.get(vertex)!]));
  }

  /** Lists what a vertex uses, here and in the ancestors, and adds it to `late` if it has late uses. */
  #usedBy(vertex: object, late: Set<object>): object[] {
    const uses = this.#uses.get(vertex);
    if (uses && (uses.asked || uses.deferred.size > 0)) late.add(vertex);
    for (const token of uses?.deferred ?? NONE) {
      try {
        this.#addUse(uses!, this.planner.plan.lookup(token, true));
      } catch {
        // A foreign parent that has already closed must not stop the disposal.
      }
    }
    return [...(uses?.vertices ?? NONE), ...(this.parent ? this.parent.#usedBy(vertex, late) : NONE)];
  }

  #addUse(uses: Uses, node: Node): void {
    this.#link(uses, [{ to: node }]);
    this.record(node);
  }

  /** A node with no binding, such as a list, is no vertex, so its edges count as its consumer's. */
  #link({ vertices, deferred }: Uses, edges: readonly (Partial<Edge> & Pick<Edge, 'to'>)[]): void {
    const before = vertices.size + deferred.size;
    for (const { to, dependency } of postOrder(edges, ({ to }) => (to.binding ? NONE : to.edges))) {
      if (to.binding) vertices.add(vertexOf(to.binding));
      if (dependency?.defer) deferred.add(dependency.token);
    }
    this.#size += vertices.size + deferred.size - before;
  }

  usesOf(binding: Binding): Uses {
    return getOrAdd(this.#uses, vertexOf(binding), () => ({ vertices: new Set(), deferred: new Set() }));
  }

  #totalSize(): number {
    return this.#size + (this.parent ? this.parent.#totalSize() : 0);
  }
}

/** The graph is made on first use, because most containers never need one. */
export function usageGraphOf(planner: Planner): UsageGraph {
  return (planner.usageGraph ??= new UsageGraph(
    planner,
    planner.parent && usageGraphOf(planner.parent),
  )) as UsageGraph;
}
