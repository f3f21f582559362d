import type { Binding } from '../bind/binding';
import type { Middleware } from '../bind/middleware';
import type { Resolver } from '../bind/resolver';
import type { Lifetime } from '../dispose/owner';
import type { Edge, Node, Store } from '../plan/node';
import type { Wiring } from '../plan/planner';
import { NONE } from '../support/collections';

/** How one call runs. It follows the caller down the graph, whoever owns what is made. */
export interface Mode {
  /** Whether the caller can wait. If so, a result may be a `Flight` in place of a value. */
  readonly waits: boolean;
  readonly middleware: readonly Middleware[];
}

export const SYNC: Mode = { waits: false, middleware: NONE };
export const ASYNC: Mode = { waits: true, middleware: NONE };

/** An instance that resolves on its own behalf, through a resolver, a stand-in or a getter. */
export interface Holder {
  /** Not its node, which would keep alive the providers that have since been replaced. */
  readonly binding: Binding | undefined;
  readonly host: Host;
  /** Whether it asks once, and keeps the answer. */
  readonly keeps?: true;
}

/** For whom a node runs: a container's caller, a scope, or one singleton. */
export interface Host {
  readonly wiring: Wiring;
  readonly lifetime: Lifetime;
  readonly container: object;
  /** The scope's store. Nothing else has one, so request data cannot be kept anywhere else. */
  readonly slots: Store | undefined;
  /** False for a container's caller, whose transients are not retained. */
  readonly owns: boolean;

  /** The host that a singleton is made for, in the container that owns it. */
  hostOf(singleton: Node): Host;
  resolverFor(holder: Holder): Resolver;
  /** The stand-in or getter of a deferred edge. */
  defer(edge: Edge): unknown;
  /** Whether the object is this host's own scope or container, or an ancestor. */
  isSelf(instance: unknown): boolean;
  /** Each attempt to make a singleton has its own host, and they are all alike. */
  isLike(other: Host): boolean;
}
