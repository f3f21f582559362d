import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import type { Middleware } from '../bind/middleware';
import type { Resolver } from '../bind/resolver';
import type { OwningContext } from '../life/registration';
import type { Edge, Node } from '../plan/node';
import type { Store } from '../store/instances';
import { NONE } from '../../support/collections';

/** Says how one call runs. It is passed down the whole graph, whoever owns the instances. */
export interface Mode {
  /** If the caller can wait, a result may be a `PendingCreation` in place of a value. */
  readonly canWait: boolean;
  readonly middleware: readonly Middleware[];
}

export const SYNC: Mode = { canWait: false, middleware: NONE };

/** An instance that resolves something at run time, through a resolver, a lazy proxy or a getter. */
export interface Consumer {
  /** A node in this place would keep alive providers that have since been replaced. */
  readonly binding: Binding | undefined;
  readonly context: ResolutionContext;
  /** This is true for a lazy proxy, which keeps its first answer. */
  readonly asksOnce?: true;
  /** The plan already shows a dependency on this node, so the order of disposal needs no record of it. */
  readonly plannedTarget?: Node | undefined;
}

/** Says whether one instance or all are wanted, and what to give if nothing provides the token. */
export interface Query {
  readonly all: boolean;
  readonly optional: boolean;
  readonly fallback?: unknown;
}

/**
 * Decides where new instances are stored, and who disposes them. A container has one context for direct calls,
 * each scope has one, and so has each singleton while it is created. `resolve/context-impl.ts` implements it.
 */
export interface ResolutionContext extends OwningContext {
  readonly container: object;
  /** Only a scope's context has this store, so request data cannot be cached anywhere else. */
  readonly scopeStore: Store | undefined;
  /** This is set if the context exists to create a singleton, and is that singleton's token. */
  readonly singleton: Token | undefined;
  /** Only the context of one call of a `factoryOf` function has these. */
  readonly argumentValues?: readonly unknown[];

  get(token: Token, query: Query, consumer: Consumer | undefined): unknown;
  getAsync(token: Token, query: Query, consumer: Consumer | undefined): Promise<unknown>;
  isBound(token: Token): boolean;
  /** Makes the context in which a singleton is created, in the container that owns it. */
  forSingleton(node: Node): ResolutionContext;
  resolverFor(consumer: Consumer): Resolver;
  /** Gives the value of a direct edge, from generated code if its target has been called often. */
  runTiered(edge: Edge): unknown;
  /** Makes the lazy proxy or the getter that an edge injects. */
  defer(edge: Edge): unknown;
}
