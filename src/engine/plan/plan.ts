import { claims } from '../../../decorators/metadata';
import { isNamed } from '../../../decorators/named';
import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { UsedMiddleware } from '../bind/registry';
import { Fault } from '../../errors/fault';
import { MAX_DEPTH, tooDeep } from '../../errors/problems';
import { Memo, recall } from '../../support/memo';
import type { PlannedDependency } from '../reflect/dependency';
import { mapped, NONE } from '../../support/collections';
import { ConsumerIndex } from './consumer-index';
import { isObject } from '../../support/objects';
import { candidatesFor, isPlanned, PLAN, type Linker } from './extensions';
import { Edge, link, Node, nodeOver, providersOf, throughAliases, unwrapped, type Search } from './node';
import { OverrideSearch } from './overrides';
import { claimNodes, defaultNodes, listNode, providerNode, type PlanInput } from './providers';
import { reaches } from '../../support/graph';
import { wrapperNode } from './wrappers';

/** Looking up longer lists of overrides would cost a child more than it could save. */
const MAX_SHARED_TOKENS = 16;
const MAX_SHARED_LISTS = 64;

/**
 * The graph as one container sees it. It grows on demand, and a change of a binding drops the nodes that it reaches.
 *
 * The container that plans a singleton's node owns the instance. A child uses its parent's node, unless that node
 * reaches something that the child binds or isolates (`OverrideSearch`). A bound singleton is the exception: it
 * `ignoresOverrides`, and so stays with the container that bound it, unless the child isolates it.
 */
export class Plan implements Linker {
  readonly nodes = new Map<Token, Node>();
  /** The ancestors' middleware comes first, then this container's. */
  readonly middleware: readonly UsedMiddleware[];

  /** This counts the changes, so that a child can tell whether its own plan is stale. */
  private version = 0;
  readonly #parentVersion: number | undefined;
  /** Unbound tokens that were planned for a child are held weakly, so that they can be collected with it. */
  #weakNodes: WeakMap<object, Node> | undefined;
  #currentMemo: Memo | undefined;
  #index: ConsumerIndex | undefined;
  #search: OverrideSearch | undefined;
  /** Linking nodes from a queue keeps the stack flat, and lets cycles close. */
  readonly unlinked: (Node | (() => void))[] = [];
  #nestedWrappers = 0;
  readonly #isolated: Set<Token> | undefined;
  /** An ancestor's wrappers also apply to what this container binds, inside this container's own. */
  private readonly wrappers: readonly Binding[];
  readonly #ownWrappers: readonly Binding[] = NONE;

  constructor(
    readonly input: PlanInput,
    readonly parent: Plan | undefined,
  ) {
    this.#parentVersion = parent?.version;
    this.middleware = parent?.middleware ?? NONE;
    this.wrappers = parent?.wrappers ?? NONE;
    const additions = input.registry.additions();
    if (additions.length > 0) {
      this.middleware = this.middleware.concat(additions.filter((each) => 'middleware' in each));
      this.#ownWrappers = additions.filter((each) => 'token' in each);
      this.wrappers = this.wrappers.concat(this.#ownWrappers);
    }

    if (typeof input.isolate === 'boolean') return;
    const isolated = (this.#isolated = new Set(input.isolate));
    // An alias has no instance, so isolating it means isolating its target.
    for (const token of isolated) {
      for (const node of providersOf(parent!.lookup(token)).map(unwrapped)) {
        isolated.add((node.origin ?? node).token);
        if (node.kind === 'alias') isolated.add(node.edges[0].to.token);
      }
    }
  }

  /**
   * Gives the node of a token, or with `all` the list of its providers, and plans all that it reaches.
   * Callers may ask about any number of missing tokens, so those are only remembered with `keepMissing`.
   */
  lookup(token: Token, all = false, keepMissing = false, consumer?: Binding, args?: readonly Token[]): Node {
    const node = this.declared(token, all, keepMissing);
    return this.input.tree.specialiser?.forRequest(this, node, token, all, consumer, args) ?? node;
  }

  /** Does the same, but gives the node as it was declared, and no copy of it for one usage. */
  declared(token: Token, all: boolean, keepMissing = false): Node {
    return this.linked(this.target(token, all, keepMissing, false));
  }

  get memo(): Memo {
    return (this.#currentMemo ??= new Memo());
  }

  /** Brings the plan up to date with tokens that have gained a default, and says whether its parent's still fits. */
  update(parent: Plan | undefined, claimed: readonly Token[]): boolean {
    for (const token of claimed)
      if (this.nodes.has(token) || this.#weakNodes?.has(token as object)) this.invalidate(token);
    return parent === this.parent && parent?.version === this.#parentVersion;
  }

  /** Drops the nodes that depend on a token whose binding has changed. They are planned again on demand. */
  invalidate(token: Token): void {
    const { nodes } = this;
    const weakNodes = this.#weakNodes;
    this.version++;
    this.#search = this.#weakNodes = this.#currentMemo = undefined;
    // Without any of these, every token that the plan depends on is a key of `nodes`.
    if (!this.parent && !weakNodes && !this.#index && !nodes.has(token)) return;
    const index = (this.#index ??= new ConsumerIndex([...nodes.values()]));
    // A weakly kept node that others depend on must stay the only node of its token.
    index.update((node) => weakNodes?.get(node.token as object) === node && nodes.set(node.token, node));
    for (const affected of index.affectedBy(token)) nodes.delete(affected);
    if (index.droppedCount > nodes.size) this.#index = new ConsumerIndex([...nodes.values()]);
  }

  target(token: Token, all: boolean, keepMissing: boolean, weakly: boolean): Node {
    let node = isPlanned(token)
      ? token[PLAN](this, keepMissing, weakly)
      : this.find(token, keepMissing, weakly);
    if (!node.isBound && isNamed(token)) {
      for (const fallback of candidatesFor(token).slice(1)) {
        const isMissing = node.kind === 'missing';
        // A binding of the string wins over a default, but one for any name only answers what is missing.
        if (!isMissing && typeof fallback !== 'string') break;
        const other = this.target(fallback, false, keepMissing || !isMissing, weakly);
        if (other.isBound || (isMissing && other.kind !== 'missing')) node = other;
      }
    }
    if (!all) return node;
    if (node.kind === 'missing') return nodeOver('list', token, []);
    // A token's node leaves out the classes that were reloaded, but its list has them all.
    const claimants = node.isBound ? undefined : claims.get(node.token);
    if (claimants && claimants.length > providersOf(node).length) {
      const aliases = claimNodes(node.token, claimants).map((alias) => this.enqueue(alias));
      return nodeOver('list', node.token, aliases);
    }
    return (this.memo.at<Node>([node]).value ??= listNode(this.input, node.token, providersOf(node)));
  }

  find(token: Token, keepMissing: boolean, weakly: boolean): Node {
    let node = this.nodes.get(token);
    if (node) return node;
    const binding = this.input.registry.sole(token);
    if (binding) node = this.#wrap(this.enqueue(providerNode(this.input, binding)));
    else node = this.#weakNodes?.get(token as object) ?? this.#inheritSole(token) ?? this.#combine(token);

    if (node.kind === 'missing' && !keepMissing) return node;
    // The parent remembers a bound node, so a child need not, unless a caller asks for it and may do so again.
    if (keepMissing && !binding && node.isBound && node === this.parent?.nodes.get(token)) return node;
    if (weakly && !node.isBound && isObject(token)) {
      (this.#weakNodes ??= new WeakMap()).set(token, node);
    } else {
      this.nodes.set(token, node);
      this.#index?.unindexed.push(node);
    }
    return node;
  }

  /** Does what `combine` does for a child's usual case: the parent has planned the token's only binding. */
  #inheritSole(token: Token): Node | undefined {
    const inherited = this.parent?.nodes.get(token);
    const isSole = inherited?.isBound && inherited.binding && inherited.kind !== 'child-value';
    return isSole && this.wrappers.length === 0 && !this.input.registry.has(token)
      ? this.#inherit(inherited)
      : undefined;
  }

  /** Plans a token that is appended to, inherited, provided by default or missing. */
  #combine(token: Token): Node {
    const { input, parent } = this;
    const entry = input.registry.entry(token);
    let providers: Node[] = [];
    if (!entry?.hides) {
      const inherited = parent?.linked(parent.find(token, false, true));
      const isWrappedHere = this.#ownWrappers.some((each) => each.token === token);
      if (inherited && !entry && !isWrappedHere && !this.isOverridden(inherited)) return inherited;
      const keepsDefault = !entry && (isWrappedHere || inherited?.wraps);
      if (inherited && (inherited.isBound || (keepsDefault && !this.isOverridden(unwrapped(inherited))))) {
        providers = providersOf(inherited).flatMap((node) =>
          // A child has to bind such a value itself.
          node.kind === 'child-value' ? [] : this.#wrap(this.#inherit(node), this.#ownWrappers),
        );
      } else {
        // An isolated class counts as bound here, so the overrides of a descendant no longer reach it.
        const isIsolated = inherited?.ignoresOverrides === true || this.#isolated?.has(token) === true;
        // A binding wins over a default, but adds to what a foreign parent binds.
        providers = defaultNodes(input, token, isIsolated).filter((node) => !entry || node.isBound);
        providers = providers.map((node) => this.#wrap(this.enqueue(node)));
      }
    }
    for (const binding of entry?.bindings ?? NONE)
      providers.push(this.#wrap(this.enqueue(providerNode(input, binding))));

    if (providers.length === 0) return new Node('missing', token);
    return providers.length === 1 ? providers[0] : nodeOver('ambiguous', token, providers);
  }

  #inherit(node: Node): Node {
    const { binding, wraps } = node;
    if (!binding || !this.isOverridden(node)) return node;
    return wraps
      ? this.#wrap(this.#inherit(wraps.inner), [wraps.wrapper])
      : this.enqueue(providerNode(this.input, binding, node));
  }

  #wrap(provider: Node, wrappers = this.wrappers): Node {
    if (wrappers.length === 0) return provider;
    const { token, kind } = provider;
    let node = provider;
    for (const wrapper of wrappers) {
      if (wrapper.token !== token || kind === 'child-value') continue;
      // The node stands for its token meanwhile, so that a cycle of aliases ends.
      this.nodes.set(token, node);
      if (++this.#nestedWrappers > MAX_DEPTH) {
        // A half-linked plan must not be used again.
        this.input.discardAllPlans();
        throw new Fault(tooDeep()).via(provider).toError();
      }
      const instance = throughAliases(node, (alias) => {
        const [{ token, all, defer }] = alias.creation.dependencies;
        return defer ? alias : this.target(token, all, true, false);
      });
      this.#nestedWrappers--;
      this.nodes.delete(token);
      node = this.enqueue(wrapperNode(this.input, wrapper, node, instance));
    }
    return node;
  }

  /** Says whether this container cannot share a node of its parent's. */
  isOverridden(inherited: Node): boolean {
    const { input, parent } = this;
    this.#search ??= new OverrideSearch(
      input,
      parent!.input,
      this.#isolated,
      this.#ownWrappers,
      this.#answers(),
    );
    return reaches(parent!.specialised(inherited), this.#search);
  }

  /** Tests and tenants override the same few tokens again and again, so such children share the answers of a search. */
  #answers(): Search['answers'] {
    const { isolate, settings, registry } = this.input;
    const { input, memo } = this.parent!;
    const isLikeOthers = !isolate && this.#ownWrappers.length === 0 && settings === input.settings;
    return isLikeOthers && registry.size <= MAX_SHARED_TOKENS
      ? recall(
          memo.at([OverrideSearch]),
          MAX_SHARED_LISTS,
          registry.tokens(),
          () => new WeakMap<Node, number>(),
        )
      : new Map();
  }

  enqueue(node: Node): Node {
    if (node.creation.dependencies.length > 0) this.unlinked.push(node);
    return node;
  }

  linked(result: Node): Node {
    for (let next; (next = this.unlinked.pop());) {
      if (typeof next === 'function') next();
      else this.link(next, this.#weakNodes?.has(next.token as object) === true);
    }
    return result;
  }

  link(node: Node, weakly: boolean, retarget?: (target: Node) => Node): void {
    const edgeFor = (dependency: PlannedDependency): Edge => {
      const target = this.target(dependency.token, dependency.all, true, weakly);
      return new Edge(node, dependency, retarget ? retarget(target) : target);
    };
    link(node, mapped(node.creation.dependencies, edgeFor));
  }

  specialised(node: Node): Node {
    return this.input.tree.specialiser?.forRequest(this, node, node.token, false) ?? node;
  }
}
