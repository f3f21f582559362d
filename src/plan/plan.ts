import type { DeclaredDependency } from '../../decorators/markers';
import { metadataOf } from '../../decorators/metadata';
import { isNamed } from '../../decorators/named';
import type { Token } from '../../decorators/tokens';
import type { Middleware } from '../bind/middleware';
import { getOrAdd, isSameList, mapped, NONE } from '../support/collections';
import { planDependencies } from '../reflect/dependency';
import { Edge, Node, providersOf } from './node';
import { defaultNodes, providerNode } from './providers';
import { reaches, type Search } from './reachability';
import { Recipe } from './creation-plan';
import type { Site } from './container-tree';

/**
 * The graph as one container sees it, grown on demand and thrown away when a binding in it changes.
 *
 * One rule decides who owns what: a child uses its parent's node, unless that node reaches something that
 * the child binds or isolates. Then the child plans a node of its own, and owns it if it is a singleton.
 */
export class Plan implements Search {
  readonly nodes = new Map<Token, Node>();

  /** The ancestors' middleware, then this container's. */
  readonly middleware: readonly Middleware[];

  private answers: Map<Node, number> | undefined = undefined;
  private lastChild: { overrides: Token[]; answers: Map<Node, number> } | undefined = undefined;
  private sharesAnswers = false;
  private lists: Map<Token, Node> | undefined = undefined;
  private groups: WeakMap<object, Node> | undefined = undefined;
  /** Nodes with no edges yet. Linking from a queue keeps the stack flat, and lets cycles close. */
  private readonly unlinked: Node[] = [];
  private readonly isolated: Set<Token> | undefined;

  constructor(
    private readonly site: Site,
    readonly parent: Plan | undefined,
  ) {
    const inherited = parent?.middleware ?? NONE;
    const own = site.registry.middleware();
    this.middleware = own.length > 0 ? [...inherited, ...own] : inherited;

    if (typeof site.isolate === 'boolean') return;
    const isolated = (this.isolated = new Set(site.isolate));
    // An alias has no instance, so isolating it means isolating what it stands for.
    for (const token of isolated) {
      for (const node of providersOf(parent!.lookup(token, false, true))) {
        isolated.add(node.token);
        if (node.kind === 'alias') isolated.add(node.edges[0].to.token);
      }
    }
  }

  /**
   * The node of a token, or the list of all its providers, with all that it reaches planned.
   * A missing token is only remembered with `keep`: there may be no end of those that callers ask about.
   */
  lookup(token: Token, all = false, keep = false): Node {
    return this.linked(this.target(token, all, keep));
  }

  /** One node for a whole `deps` list, whose value is the array of their values. */
  group(declarations: readonly DeclaredDependency[], owner: string): Node {
    return getOrAdd((this.groups ??= new WeakMap()), declarations, () => {
      const node = new Node(
        'list',
        owner,
        undefined,
        new Recipe(planDependencies(owner, 'dependency', declarations)),
      );
      return this.linked(this.enqueue(node));
    });
  }

  /** Whether a change to the token's binding could alter what has been planned. */
  knows(token: Token): boolean {
    return this.nodes.has(token) || this.parent?.knows(token) === true;
  }

  /** Which of the parent's nodes are changed here. Children in a row that bind the same tokens search once. */
  get marks(): Map<Node, number> {
    if (this.answers) return this.answers;
    const { site } = this;
    const parent = this.parent!;
    this.sharesAnswers = site.isolate === false && site.settings === parent.site.settings;
    if (!this.sharesAnswers) return (this.answers = new Map());
    const overrides = site.registry.tokens();
    let last = parent.lastChild;
    if (!last || !isSameList(last.overrides, overrides))
      parent.lastChild = last = { overrides, answers: new Map() };
    return (this.answers = last.answers);
  }

  /** Called when this container's bindings change in a way that leaves its plan good. */
  diverge(): void {
    if (this.sharesAnswers) this.answers = new Map(this.answers);
    this.sharesAnswers = false;
  }

  /** Whether one of the parent's nodes is itself changed here. */
  matches(node: Node): boolean {
    if (this.site.isolate === true || this.isolated?.has(node.token)) return true;
    if (node.pinned) return false;
    if (!node.bound && this.defaultDiffers(node)) return true;
    for (const edge of node.edges) if (this.overrides(edge)) return true;
    return false;
  }

  follows(edge: Edge): boolean {
    return !edge.from.pinned;
  }

  private overrides({ need: { token }, to }: Edge): boolean {
    const { registry } = this.site;
    if (registry.has(token)) return true;
    return isNamed(token) && !(to.bound && to.token === token) && registry.has(token.spelled);
  }

  private defaultDiffers(node: Node): boolean {
    const own = this.site.settings;
    const inherited = this.parent!.site.settings;
    if (own.autoResolve !== inherited.autoResolve) return true;
    return (
      own.defaultScope !== inherited.defaultScope &&
      node.kind === 'class' &&
      !metadataOf(node.token as object)?.scope
    );
  }

  private target(token: Token, all: boolean, keep: boolean): Node {
    let node = this.find(token, keep);
    if (!node.bound && isNamed(token)) {
      const spelled = this.find(token.spelled, keep || node.kind !== 'missing');
      if (spelled.bound || (node.kind === 'missing' && spelled.kind !== 'missing')) node = spelled;
    }
    if (!all) return node;
    if (node.kind === 'missing') return Node.over('list', token, []);
    return getOrAdd((this.lists ??= new Map<Token, Node>()), node.token, () =>
      Node.over('list', node.token, providersOf(node)),
    );
  }

  private find(token: Token, keep: boolean): Node {
    let node = this.nodes.get(token);
    if (node) return node;
    node = this.make(token, keep);
    if (keep || node.kind !== 'missing') this.nodes.set(token, node);
    return node;
  }

  private make(token: Token, keep: boolean): Node {
    const binding = this.site.registry.sole(token);
    return binding ? this.enqueue(providerNode(this.site, binding)) : this.combine(token, keep);
  }

  /** The node of a token that is appended to, inherited, provided by default or missing. */
  private combine(token: Token, keep: boolean): Node {
    const { site, parent } = this;
    const entry = site.registry.entry(token);
    let members: Node[] = [];
    if (!entry?.hides) {
      const above = parent?.linked(parent.find(token, keep));
      if (above && !entry && !reaches(above, this)) return above;
      members = above?.bound
        ? providersOf(above).map((node) => this.inherit(node))
        : defaultNodes(site, token);
      // A binding wins over a default.
      if (entry) members = members.filter((node) => node.bound);
      if (!above?.bound) for (const node of members) this.adoptDefault(node, above);
    }
    for (const binding of entry?.bindings ?? []) members.push(this.enqueue(providerNode(site, binding)));

    if (members.length === 0) return new Node('missing', token);
    // The parent must hear of a token that is kept here, or binding it there would go unnoticed.
    if (!keep && !entry?.hides) parent?.find(token, true);
    return members.length === 1 ? members[0] : Node.over('ambiguous', token, members);
  }

  private inherit(node: Node): Node {
    return node.binding && reaches(node, this)
      ? this.enqueue(providerNode(this.site, node.binding, node))
      : node;
  }

  /** An isolated class is as good as bound here, so a descendant's overrides no longer reach it. */
  private adoptDefault(node: Node, above: Node | undefined): void {
    node.pinned =
      node.scope === 'singleton' && (above?.pinned === true || this.isolated?.has(node.token) === true);
    this.enqueue(node);
  }

  private enqueue(node: Node): Node {
    if (node.recipe.needs.length > 0) this.unlinked.push(node);
    return node;
  }

  private linked(result: Node): Node {
    for (let node = this.unlinked.pop(); node; node = this.unlinked.pop()) {
      const from = node;
      from.link(
        mapped(from.recipe.needs, (need) => new Edge(from, need, this.target(need.token, need.all, true))),
      );
    }
    return result;
  }
}
