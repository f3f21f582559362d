import type { BindingScope } from '../../decorators/scope';
import type { Token } from '../../decorators/tokens';
import type { Binding, BindingKind } from '../bind/binding';
import type { Fault } from '../errors/fault';
import { mapped, NONE } from '../support/collections';
import { PlannedDependency } from '../reflect/dependency';
import { NO_RECIPE, type Recipe } from './creation-plan';

export type NodeKind =
  | BindingKind
  /** The built-in tokens `Container` and `RequestScope`. */
  | 'container'
  | 'scope'
  | 'foreign'
  /** An array of its edges' values. It is no step of a chain. */
  | 'list'
  /** Several providers, one behind each edge. */
  | 'ambiguous'
  | 'missing';

/**
 * A kept instance takes two places of a store: its value, then its state. The state is `undefined` until
 * creation starts, and in the end the `given` of the node that made it, or `READY` if the value is `undefined`.
 */
export type Store = unknown[];
export const READY = 1;
/** Being made further up the stack. */
export const BUSY = 2;

export function settle(store: Store, node: Node, value: unknown): unknown {
  store[node.slot + 1] = value === undefined ? READY : node.given;
  return (store[node.slot] = value);
}

/** The providers of what a kept instance was given. A change of bindings since then has not altered them. */
export function givenTo(node: Node, slots: Store | undefined): readonly Node[] {
  const state = storeOf(node, slots)?.[node.slot + 1];
  return Array.isArray(state) ? (state as Node[]) : NONE;
}

function storeOf(node: Node, slots: Store | undefined): Store | undefined {
  return node.scope === 'request' ? slots : node.store;
}

export type Instance = Record<symbol, unknown>;
export type Constructor = new (...args: unknown[]) => Instance;

export class Edge {
  /** Whether the consumer simply gets the target's value. */
  readonly direct: boolean;
  /** Whether that is a new instance of a plain class. */
  readonly fresh: boolean;
  /** Or one that is kept in a store. */
  readonly kept: boolean;

  constructor(
    readonly from: Node,
    readonly need: PlannedDependency,
    readonly to: Node,
  ) {
    this.direct = need.defer === undefined && !(need.optional && canBeAbsent(to));
    this.fresh = this.direct && to.scope === 'transient' && to.plain !== undefined;
    this.kept = this.direct && to.scope !== 'transient';
  }
}

/** One provider in the planned graph. A child container shares each node that its changes do not reach. */
export class Node {
  edges: readonly Edge[] = NONE;
  /** If its instance is kept, the targets of its eager edges. */
  given: readonly Node[] = NONE;
  /** Whatever is not kept is `transient`: aliases and lists too. */
  scope: BindingScope = 'transient';
  /** A singleton's store. Request-scoped instances are in the scope's. */
  store: Store | undefined = undefined;
  slot = 0;
  /** How many ancestors a singleton's owner has. */
  ownerDepth = 0;
  /** A singleton that takes its dependencies from its owner, whatever a child binds. */
  pinned = false;
  /** Whether a `bind` or `append` call, or a foreign parent, provides it. */
  bound = false;
  /** Its class, if `new` and field injection alone make it. Then it is async only through its dependencies. */
  plain: Constructor | undefined = undefined;
  /** The number of its edges if all are arguments of the constructor, and else -1. */
  arity = -1;
  /** Whether its instances have a disposer that their shape does not show. */
  declaresDisposer = false;
  /** The longest chain of eager dependencies from here, counting this node. 0 until found sound. */
  height = 0;

  // Scratch space of the walk in audit.ts. A `Map` would cost more than the walk.
  audit = 0;
  auditHeight = 0;

  // What the engine has learnt about running this node.
  /** A singleton's instance, copied from its store, which never changes it. */
  built: unknown = undefined;
  calm = false;
  calls = 0;
  compiled: ((host: never) => unknown) | undefined = undefined;
  enteredBy: object | undefined = undefined;

  constructor(
    readonly kind: NodeKind,
    readonly token: Token,
    readonly binding: Binding | undefined = undefined,
    readonly recipe: Recipe = NO_RECIPE,
  ) {}

  link(edges: readonly Edge[]): void {
    this.edges = edges;
    if (this.scope === 'transient') return;
    this.given = mapped(edges.every(isEager) ? edges : edges.filter(isEager), targetOf);
  }

  /** A node whose edges go to the given providers of one token. */
  static over(kind: 'list' | 'ambiguous', token: Token, members: readonly Node[]): Node {
    const node = new Node(kind, token);
    const need = new PlannedDependency(token, undefined);
    node.edges = members.map((member) => new Edge(node, need, member));
    node.bound = members.some((member) => member.bound);
    return node;
  }
}

function isEager({ need }: Edge): boolean {
  return !need.defer;
}

function targetOf({ to }: Edge): Node {
  return to;
}

export function providersOf(node: Node): readonly Node[] {
  if (node.kind === 'missing') return NONE;
  return node.kind === 'ambiguous' ? targetsOf(node) : [node];
}

export function targetsOf(node: Node): Node[] {
  return node.edges.map(targetOf);
}

/** Whether nothing may provide the node: the one case in which `@Optional` applies. */
function canBeAbsent(node: Node): boolean {
  return node.kind === 'missing' || node.kind === 'scope-value';
}

/** Whether nothing provides the node, in the scope that has these slots if there is one. */
export function isAbsent({ kind, slot }: Node, slots: Store | undefined): boolean {
  return (
    kind === 'missing' || (kind === 'scope-value' && slots !== undefined && slots[slot + 1] === undefined)
  );
}

/** Whether a singleton has its instance, or a request-scoped node has one in `slots`. */
export function isBuilt(node: Node, slots?: Store): boolean {
  const store = storeOf(node, slots);
  return store !== undefined && (store[node.slot] !== undefined || store[node.slot + 1] === READY);
}

/** The node at the end of a chain of aliases, or the one at which the chain loops. */
export function throughAliases(start: Node): Node {
  const seen = new Set<Node>();
  let node = start;
  for (; node.kind === 'alias' && !seen.has(node); node = node.edges[0].to) seen.add(node);
  return node;
}

/** A target's fault, as seen by the edge's consumer. */
export function withPathThrough(edge: Edge, fault: Fault): Fault {
  return edge.from.kind === 'list' ? fault : fault.via(edge.from, edge.need.site);
}
