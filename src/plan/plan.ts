import type { DeclaredDependency } from '../../decorators/markers';
import { claims } from '../../decorators/metadata';
import { isNamed } from '../../decorators/named';
import type { Token } from '../../decorators/tokens';
import type { Middleware } from '../bind/middleware';
import { planDependencies } from '../reflect/dependency';
import { getOrAdd, isSameList, mapped, NONE } from '../support/collections';
import { ConsumerIndex } from './consumer-index';
import { isObject } from '../support/objects';
import { simplePlan } from './creation-plan';
import { Edge, link, Node, nodeOver, providersOf } from './node';
import { OverrideSearch } from './overrides';
import { claimNodes, defaultNodes, providerNode, type PlanInput } from './providers';
import { reaches, type Search } from './reachability';

/** Comparing longer lists of overrides would cost a child more than it could save. */
const MAX_SHARED_OVERRIDES = 16;

/**
 * The graph as one container sees it. It grows on demand, and a change of a binding drops the nodes that it reaches.
 *
 * One rule decides who owns a singleton. A child uses its parent's node, unless that node reaches something that
 * the child binds or isolates. Then the child plans a node of its own, and owns the instance.
 */
export class Plan {
  readonly nodes = new Map<Token, Node>();
  /** The ancestors' middleware comes first, then this container's. */
  readonly middleware: readonly Middleware[];

  /** This counts the changes, so that a child can tell whether its own plan is stale. */
  private version = 0;
  private readonly parentVersion: number | undefined;
  /** Unbound tokens that were planned for a child are held weakly, so that they can be collected with it. */
  private weakNodes: WeakMap<object, Node> | undefined = undefined;
  private index: ConsumerIndex | undefined = undefined;
  private search: OverrideSearch | undefined = undefined;
  /** Consecutive children that override the same tokens share the answers of one search. */
  private lastChild: { tokens: Token[]; answers: Search['answers'] } | undefined = undefined;
  private lists: WeakMap<Node, Node> | undefined = undefined;
  private groups: WeakMap<object, Node> | undefined = undefined;
  /** Linking nodes from a queue keeps the stack flat, and lets cycles close. */
  private readonly unlinked: Node[] = [];
  private readonly isolated: Set<Token> | undefined;

  constructor(
    private readonly input: PlanInput,
    readonly parent: Plan | undefined,
  ) {
    this.parentVersion = parent?.version;
    const inherited = parent?.middleware ?? NONE;
    const own = input.registry.middleware();
    this.middleware = own.length > 0 ? [...inherited, ...own] : inherited;

    if (typeof input.isolate === 'boolean') return;
    const isolated = (this.isolated = new Set(input.isolate));
    // An alias has no instance, so isolating it means isolating its target.
    for (const token of isolated) {
      for (const node of providersOf(parent!.lookup(token))) {
        isolated.add(node.token);
        if (node.kind === 'alias') isolated.add(node.edges[0].to.token);
      }
    }
  }

  /**
   * Gives the node of a token, or with `all` the list of its providers, and plans all that it reaches.
   * Callers may ask about any number of missing tokens, so those are only remembered with `keepMissing`.
   */
  lookup(token: Token, all = false, keepMissing = false): Node {
    return this.linked(this.target(token, all, keepMissing, false));
  }

  /** Gives one node for a whole `deps` list. Its value is the array of the dependencies' values. */
  group(declarations: readonly DeclaredDependency[], consumer: string): Node {
    return getOrAdd((this.groups ??= new WeakMap()), declarations, () => {
      const creation = simplePlan(
        [{ kind: 'collect' }],
        planDependencies(consumer, 'dependency', declarations),
      );
      return this.linked(this.enqueue(new Node('list', consumer, { creation })));
    });
  }

  isBasedOn(parent: Plan | undefined): boolean {
    return parent === this.parent && parent?.version === this.parentVersion;
  }

  /** Drops the nodes that depend on a token whose binding has changed. They are planned again on demand. */
  invalidate(token: Token): void {
    const { nodes, weakNodes } = this;
    this.version++;
    this.search = this.lastChild = this.weakNodes = this.groups = undefined;
    // Without any of these, every token that the plan depends on is a key of `nodes`.
    if (!this.parent && !weakNodes && !this.index && !nodes.has(token)) return;
    const index = (this.index ??= new ConsumerIndex([...nodes.values()]));
    // A weakly kept node that others depend on must stay the only node of its token.
    index.update((node) => weakNodes?.get(node.token as object) === node && nodes.set(node.token, node));
    for (const affected of index.affectedBy(token)) nodes.delete(affected);
    if (index.droppedCount > nodes.size) this.index = new ConsumerIndex([...nodes.values()]);
  }

  private target(token: Token, all: boolean, keepMissing: boolean, weakly: boolean): Node {
    let node = this.find(token, keepMissing, weakly);
    if (!node.isBound && isNamed(token) && token.spelled) {
      const spelled = this.find(token.spelled, keepMissing || node.kind !== 'missing', weakly);
      if (spelled.isBound || (node.kind === 'missing' && spelled.kind !== 'missing')) node = spelled;
    }
    if (!all) return node;
    if (node.kind === 'missing') return nodeOver('list', token, []);
    // A token's node leaves out the classes that were reloaded, but its list has them all.
    const claimants = node.isBound ? undefined : claims.get(node.token);
    if (claimants && claimants.length > providersOf(node).length) {
      const aliases = claimNodes(node.token, claimants).map((alias) => this.enqueue(alias));
      return nodeOver('list', node.token, aliases);
    }
    return getOrAdd((this.lists ??= new WeakMap()), node, () =>
      nodeOver('list', node.token, providersOf(node)),
    );
  }

  private find(token: Token, keepMissing: boolean, weakly: boolean): Node {
    let node = this.nodes.get(token);
    if (node) return node;
    const binding = this.input.registry.sole(token);
    if (binding) node = this.enqueue(providerNode(this.input, binding));
    else node = this.weakNodes?.get(token as object) ?? this.combine(token, keepMissing);

    if (node.kind === 'missing' && !keepMissing) return node;
    if (weakly && !node.isBound && isObject(token)) {
      (this.weakNodes ??= new WeakMap()).set(token, node);
    } else {
      this.nodes.set(token, node);
      this.index?.unindexed.push(node);
    }
    return node;
  }

  /** Plans a token that is appended to, inherited, provided by default or missing. */
  private combine(token: Token, keepMissing: boolean): Node {
    const { input, parent } = this;
    const entry = input.registry.entry(token);
    let providers: Node[] = [];
    if (!entry?.hides) {
      const inherited = parent?.linked(parent.find(token, keepMissing, true));
      if (inherited && !entry && !this.isOverridden(inherited)) return inherited;
      if (inherited?.isBound) {
        providers = providersOf(inherited).map((node) => this.inherit(node));
      } else {
        // An isolated class counts as bound here, so the overrides of a descendant no longer reach it.
        const isIsolated = inherited?.ignoresOverrides === true || this.isolated?.has(token) === true;
        // A binding wins over a default, but adds to what a foreign parent binds.
        providers = defaultNodes(input, token, isIsolated).filter((node) => !entry || node.isBound);
        for (const node of providers) this.enqueue(node);
      }
    }
    for (const binding of entry?.bindings ?? NONE) providers.push(this.enqueue(providerNode(input, binding)));

    if (providers.length === 0) return new Node('missing', token);
    return providers.length === 1 ? providers[0] : nodeOver('ambiguous', token, providers);
  }

  private inherit(node: Node): Node {
    return node.binding && this.isOverridden(node)
      ? this.enqueue(providerNode(this.input, node.binding, node))
      : node;
  }

  private isOverridden(inherited: Node): boolean {
    const { input, parent } = this;
    this.search ??= new OverrideSearch(input, parent!.input, this.isolated, parent!.answersFor(input));
    return reaches(inherited, this.search);
  }

  private answersFor(child: PlanInput): Search['answers'] {
    const isLikeOthers = child.isolate === false && child.settings === this.input.settings;
    if (!isLikeOthers || child.registry.size > MAX_SHARED_OVERRIDES) return new Map();
    const tokens = child.registry.tokens();
    if (!this.lastChild || !isSameList(this.lastChild.tokens, tokens))
      this.lastChild = { tokens, answers: new WeakMap() };
    return this.lastChild.answers;
  }

  private enqueue(node: Node): Node {
    if (node.creation.dependencies.length > 0) this.unlinked.push(node);
    return node;
  }

  private linked(result: Node): Node {
    for (let node = this.unlinked.pop(); node; node = this.unlinked.pop()) {
      const from = node;
      const weakly = this.weakNodes?.has(from.token as object) === true;
      link(
        from,
        mapped(
          from.creation.dependencies,
          (each) => new Edge(from, each, this.target(each.token, each.all, true, weakly)),
        ),
      );
    }
    return result;
  }
}
