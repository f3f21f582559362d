// Instances are disposed newest first, which puts consumers before what they were injected with. Only a late use
// can make that wrong: a lazy proxy, a getter, a factory function or a resolver may reach something newer than its
// consumer. So each container keeps a graph of what uses what, made from its plan and from the late uses that it has
// seen. The order of a set of providers is worked out from that graph once, and all scopes share the result.
import type { Token } from '../../../decorators/tokens';
import { getOrAdd, NONE } from '../../support/collections';
import { components, postOrder, reversed } from '../../support/graph';
import { Memo } from '../../support/memo';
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
  /** This number grows in the order of creation. */
  readonly serial: number;
  /** This many of the disposers have been called. */
  called: number;
}

/** A dependency, which is late if its consumer does not need it to be built. */
export interface Use {
  readonly to: Node;
  readonly isLate: boolean;
}

/** What the instances of one binding use. Only `latest` refers to providers, so replaced ones can be collected. */
class Uses {
  readonly vertices = new Set<object>();
  /** A disposer may be the first to ask for these tokens, and then gets what is bound at that time. */
  readonly deferred = new Set<Token>();
  /** These nodes were asked for at run time. */
  asked: WeakSet<Node> | undefined = undefined;
  /** This has the last node of each token that was asked for on behalf of a singleton. */
  latest: Map<Token, Use> | undefined = undefined;
}

/** A provider with a lower rank is disposed earlier. There are none if newest first is right. */
type Ranks = Map<object, number> | null;

/** Async creations finish in any order, so the number of remembered orders needs a limit. */
const MAX_ORDERS = 1000;

/** Knows what uses what in one container. What belongs to an ancestor's singleton is in that ancestor's graph. */
export class UsageGraph {
  private readonly uses = new WeakMap<object, Uses>();
  private readonly recorded = new WeakSet<Node>();
  /** This counts the edges. */
  private size = 0;

  constructor(
    private readonly planner: Planner,
    private readonly parent: UsageGraph | undefined,
  ) {}

  /** Records that an instance of `consumer` has asked for `node` at run time. */
  learn(consumer: Binding, node: Node, isForSingleton: boolean, isLate: boolean): void {
    const uses = this.usesOf(consumer);
    if (!(node.binding ?? node.edges[0])) return;
    // The copies of a transient for any number of names share one place.
    if (isForSingleton) {
      const { token } = (!node.store && node.origin) || node;
      const latest = (uses.latest ??= new Map<Token, Use>());
      latest.set(token, { to: node, isLate: isLate && latest.get(token)?.isLate !== false });
    }
    if (uses.asked?.has(node)) return;
    (uses.asked ??= new WeakSet()).add(node);
    this.size++;
    this.planner.tree.hasLateUses = true;
    // A setting may be rebound without end, and has no part in the order.
    if (node.kind !== 'value' || node.binding!.onDispose) this.addUse(uses, node);
  }

  /** Lists what a singleton has asked for at run time. */
  askedBy(consumer: Binding): Iterable<Use> {
    return this.usesOf(consumer).latest?.values() ?? NONE;
  }

  /** Adds the planned edges of all that the node reaches. */
  record(root: Node): void {
    const visit = (node: Node): readonly Node[] => {
      if (node.store && node.ownerDepth < this.planner.depth) return (this.parent!.record(node), NONE);
      const injected = injectedInto(node);
      if (node.binding) this.link(this.usesOf(node.binding), [...node.edges, ...injected]);
      return [...targetsOf(node), ...injected.map(({ to }) => to)];
    };
    if (!this.recorded.has(root)) postOrder([root], visit, this.recorded);
  }

  /** Sorts entries that are in the order of their creation, so that the last is the one to dispose first. */
  sort(entries: DisposalEntry[], mayRepeat: boolean): void {
    const ranks = mayRepeat ? this.knownRanks(entries) : this.ranks(entries);
    if (ranks) entries.sort((a, b) => ranks.get(b.binding.vertex!)! - ranks.get(a.binding.vertex!)!);
  }

  private knownRanks(entries: readonly DisposalEntry[]): Ranks {
    const known = this.planner.plan.memo.at<{ size: number; count: number; orders: Memo<Ranks> }>([this]);
    if (known.value?.size !== this.totalSize() || known.value.count > MAX_ORDERS)
      known.value = { size: this.totalSize(), count: 0, orders: new Memo() };
    const providers = entries.map(({ node, binding }) => node ?? binding);
    // A long list comes from transients that are made in a loop.
    const order = known.value.orders.at(providers.length > 16 ? new Set(providers) : providers);
    if (order.value === undefined) {
      order.value = this.ranks(entries);
      known.value.count++;
    }
    return order.value;
  }

  private ranks(entries: readonly DisposalEntry[]): Ranks {
    for (const { node } of entries) if (node) this.record(node);
    const newestFirst = entries.map(({ binding }) => vertexOf(binding)).reverse();
    const late = new Set<object>();
    const consumersOf = reversed(newestFirst, (vertex) => this.usedBy(vertex, late));
    const ranks = components(newestFirst, consumersOf);
    const isAffected = [...late].some((vertex) => ranks.has(vertex));
    return isAffected ? new Map(newestFirst.map((vertex) => [vertex, ranks.get(vertex)!])) : null;
  }

  /** Lists what a vertex uses, here and in the ancestors, and adds it to `late` if it has late uses. */
  private usedBy(vertex: object, late: Set<object>): object[] {
    const uses = this.uses.get(vertex);
    if (uses && (uses.asked || uses.deferred.size > 0)) late.add(vertex);
    for (const token of uses?.deferred ?? NONE) {
      try {
        this.addUse(uses!, this.planner.plan.lookup(token, true));
      } catch {
        // A foreign parent that has already closed must not stop the disposal.
      }
    }
    return [...(uses?.vertices ?? NONE), ...(this.parent?.usedBy(vertex, late) ?? NONE)];
  }

  private addUse(uses: Uses, node: Node): void {
    this.link(uses, [{ to: node }]);
    this.record(node);
  }

  /** A node with no binding, such as a list, is no vertex, so its edges count as its consumer's. */
  private link({ vertices, deferred }: Uses, edges: readonly (Partial<Edge> & Pick<Edge, 'to'>)[]): void {
    const before = vertices.size + deferred.size;
    for (const { to, dependency } of postOrder(edges, ({ to }) => (to.binding ? NONE : to.edges))) {
      if (to.binding) vertices.add(vertexOf(to.binding));
      if (dependency?.defer) deferred.add(dependency.token);
    }
    this.size += vertices.size + deferred.size - before;
  }

  private usesOf(binding: Binding): Uses {
    return getOrAdd(this.uses, vertexOf(binding), newUses);
  }

  private totalSize(): number {
    return this.size + (this.parent?.totalSize() ?? 0);
  }
}

const newUses = (): Uses => new Uses();

/** The graph is made on first use, because most containers never need one. */
export function usageGraphOf(planner: Planner): UsageGraph {
  return (planner.usageGraph ??= new UsageGraph(
    planner,
    planner.parent && usageGraphOf(planner.parent),
  )) as UsageGraph;
}
