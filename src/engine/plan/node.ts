import type { NamedToken } from '../../../decorators/named';
import type { BindingScope } from '../../../decorators/scope';
import type { Token } from '../../../decorators/tokens';
import type { Binding, BindingKind } from '../bind/binding';
import { PlannedDependency } from '../reflect/dependency';
import { FIRST_SLOT, hasInstance, stateAt, type Store } from '../store/instances';
import { mapped, NONE } from '../../support/collections';
import type { Search as GraphSearch } from '../../support/graph';
import { computePlan, NO_CREATION, type CreationPlan } from './creation-plan';

/**
 * Beside the kinds of bindings, `container` and `scope` are the built-in tokens `Container` and `RequestScope`.
 * A `list` and an `ambiguous` node have an edge to each provider of their token.
 * The last four are made by the planned tokens in `inject/`.
 */
export type NodeKind =
  | BindingKind
  | 'container'
  | 'scope'
  | 'foreign'
  | 'list'
  | 'ambiguous'
  | 'missing'
  | 'props'
  | 'factory-of'
  | 'argument'
  | 'injection-point';

export class Edge {
  /** This is false for a lazy proxy, a getter, and an optional dependency that may get its fallback. */
  readonly isDirect: boolean;

  constructor(
    readonly from: Node,
    readonly dependency: PlannedDependency,
    readonly to: Node,
  ) {
    const mayBeAbsent =
      dependency.optional && (isAbsent(to, undefined) || unwrapped(to).kind === 'scope-value');
    this.isDirect = dependency.defer === undefined && !mayBeAbsent;
  }
}

/**
 * Holds what validating and running have learnt about a node. It sits on the node because every call reads it,
 * and a lookup in a map would take about as long as resolving a cached singleton does.
 */
export class NodeCache {
  /** The longest chain of eager dependencies, counting this node. It is 0 until the node has been validated. */
  height = 0;
  /** A singleton's instance is copied here from its store, which never changes it. */
  instance: unknown = undefined;
  neverWaits = false;
  displayName: string | undefined = undefined;
  calls = 0;
  /** This is `undefined` until the node is hot, and `null` if it then gets no function. */
  compiled: unknown = undefined;
  compiledSteps: unknown = undefined;
  /** The instances with this prototype have no disposer or hook from their class. */
  inertPrototype: object | null | undefined = undefined;
  /** While a call for this node runs, this is its context. */
  runningIn: object | undefined = undefined;
}

/** Says who asks for a node, and by which name. */
export interface Site {
  readonly consumer?: Binding | undefined;
  readonly named?: NamedToken | undefined;
}

/** The circumstances for which a node was copied. */
export interface Usage {
  readonly site: Site;
  /** These tokens are given by the calls of factories that enclose the node. */
  readonly args: readonly Token[];
  /** Inside `props`, this is what `INJECTION_POINT` gives, or the node that may not ask for it. */
  readonly point?: Site | Node | undefined;
}

export type Search = GraphSearch<Node, Edge>;

type NodeOptions = Partial<Omit<Node, 'kind' | 'token' | 'caching'>>;

/** One provider in the planned graph. Apart from its cache, it never changes once it is linked. */
export class Node {
  readonly binding: Binding | undefined;
  readonly creation: CreationPlan;
  /** This is the scope that was declared. A node that caches nothing, such as an alias, counts as transient. */
  readonly lifetime: BindingScope;
  /** This says how the instance is cached. A container-scoped one is a singleton that no child inherits. */
  readonly caching: Exclude<BindingScope, 'container'> | 'call';
  /** The innermost call of a factory that gives one of these tokens, or any if there are none, has one instance. */
  readonly callTokens: readonly Token[] | undefined;
  /** A singleton has a store. A request-scoped node uses its `slot` in the store of each scope instead. */
  readonly store: Store | undefined;
  readonly slot: number;
  /** The container that owns this singleton has this many ancestors. */
  readonly ownerDepth: number;
  /** This is true for a singleton that takes its dependencies from its owner, whatever a child binds. */
  readonly ignoresOverrides: boolean;
  /** This is true if a `bind` or `append` call, or a foreign parent, provides the node. */
  readonly isBound: boolean;
  /** This is set on a wrapper. */
  readonly wraps: { readonly inner: Node; readonly wrapper: Binding } | undefined;
  /** This is set if the node is a copy of another, made for one name, injection point or factory. */
  readonly origin: Node | undefined;
  readonly usage: Usage | undefined;
  readonly edges: readonly Edge[] = NONE;
  readonly cache = new NodeCache();

  constructor(
    readonly kind: NodeKind,
    readonly token: Token,
    options: NodeOptions = {},
  ) {
    this.binding = options.binding;
    this.creation = options.creation ?? NO_CREATION;
    this.lifetime = options.lifetime ?? 'transient';
    this.callTokens = options.callTokens;
    this.caching = this.callTokens ? 'call' : this.lifetime === 'container' ? 'singleton' : this.lifetime;
    this.store = options.store;
    this.slot = options.slot ?? FIRST_SLOT;
    this.ownerDepth = options.ownerDepth ?? 0;
    this.ignoresOverrides = options.ignoresOverrides ?? false;
    this.isBound = options.isBound ?? false;
    this.wraps = options.wraps;
    this.origin = options.origin;
    this.usage = options.usage;
  }
}

/** Finishes a node. Edges are added after construction because nodes may form a cycle. */
export function link(node: Node, edges: readonly Edge[]): Node {
  (node as { edges: readonly Edge[] }).edges = edges;
  return node;
}

const COLLECT = computePlan((values) => values);

/** Makes a node with an edge to each of the given providers of one token. */
export function nodeOver(
  kind: 'list' | 'ambiguous',
  token: Token,
  providers: readonly Node[],
  creation = COLLECT,
): Node {
  const isBound = providers.some((provider) => provider.isBound);
  const node = new Node(kind, token, { creation, isBound });
  const dependency = new PlannedDependency(token, undefined);
  return link(
    node,
    mapped(providers, (provider) => new Edge(node, dependency, provider)),
  );
}

export function providersOf(node: Node): readonly Node[] {
  if (node.kind === 'missing') return NONE;
  return node.kind === 'ambiguous' ? targetsOf(node) : [node];
}

export function targetsOf(node: Node): Node[] {
  return node.edges.map(({ to }) => to);
}

/** Follows a chain of aliases to its end, or to the node at which it loops. */
export function throughAliases(start: Node, targetOf = (alias: Node): Node => alias.edges[0].to): Node {
  const seen = new Set<Node>();
  let node = start;
  for (; node.kind === 'alias' && !seen.has(node); node = targetOf(node)) seen.add(node);
  return node;
}

/** Gives the provider inside all of a node's wrappers. */
export function unwrapped(node: Node): Node {
  let inner = node;
  while (inner.wraps) inner = inner.wraps.inner;
  return inner;
}

/** Says whether nothing provides the node, which is the only case in which `@Optional` applies. */
export function isAbsent(node: Node, scopeStore: Store | undefined): boolean {
  const { kind, slot } = unwrapped(node);
  if (kind === 'scope-value') return scopeStore !== undefined && stateAt(scopeStore, slot) === undefined;
  return kind === 'missing' || kind === 'child-value';
}

/** Says whether a singleton has its instance, or a request-scoped node has one in the given scope. */
export function isBuilt(node: Node, scopeStore?: Store): boolean {
  const store = node.caching === 'request' ? scopeStore : node.store;
  return store !== undefined && hasInstance(store, node.slot);
}

/** Gives the binding for whose instance the node's deferred dependencies are resolved. */
export function consumerOf({ binding, usage }: Node): Binding | undefined {
  return usage?.site.consumer && !binding?.creates ? usage.site.consumer : binding;
}

/** Gives what is saved beside a cached instance, to show what it was injected with after that has been rebound. */
export function injectionOf(node: Node): object {
  if (!node.store) return node;
  // A whole edge leads back to its node, so a singleton would keep the replaced target of its getter alive.
  const isEager = ({ dependency }: Edge): boolean => !dependency.defer;
  return node.edges.every(isEager) ? node.edges : node.edges.filter(isEager).map(({ to }) => ({ to }));
}

export function injectedInto({ store, slot }: Node): readonly Pick<Edge, 'to'>[] {
  const state = store && stateAt(store, slot);
  return Array.isArray(state) ? (state as Edge[]) : NONE;
}

/** Says whether no step in the node's graph can return a promise. Once that is true, it stays true. */
export function neverWaits(node: Node): boolean {
  const { cache } = node;
  if (cache.neverWaits) return true;
  if (node.caching === 'singleton') return (cache.neverWaits = isBuilt(node));
  if (node.creation.mayWait) return false;
  for (const { dependency, to } of node.edges) if (!dependency.defer && !neverWaits(to)) return false;
  return (cache.neverWaits = true);
}
