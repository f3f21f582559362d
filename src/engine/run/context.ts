import type { Token } from '../../../decorators/tokens';
import { NONE } from '../../support/collections';
import type { Binding } from '../bind/binding';
import type { UsedMiddleware } from '../bind/registry';
import type { Resolver } from '../bind/resolver';
import type { Ambient } from '../life/ambient';
import type { OwningContext } from '../life/life';
import type { Edge, Node } from '../plan/node';
import type { Store } from '../store/instances';
import type { Holder } from '../validate/captive';

/** Says how one call runs. It is passed down the whole graph, whoever owns the instances. */
export interface Mode {
  /** If the caller can wait, a result may be a `PendingCreation` in place of a value. */
  readonly canWait: boolean;
  readonly middleware: readonly UsedMiddleware[];
  /** A compiled graph has no middleware, and assumes that nothing is pending in its scope but what it has started. */
  readonly allowsCompiled: boolean;
}

export const SYNC: Mode = { canWait: false, middleware: NONE, allowsCompiled: true };

/** An instance that resolves something at run time, through a resolver, a lazy proxy, a getter or a factory function. */
export interface Consumer {
  /** A node in this place would keep alive providers that have since been replaced. */
  readonly binding: Binding | undefined;
}

/** Says whether one instance or all are wanted, and what to give if nothing provides the token. */
export interface Query {
  readonly all: boolean;
  readonly optional: boolean;
  readonly fallback?: unknown;
}

/** One call of a `factoryOf` function. `inject/factory-call.ts` implements it. */
export interface Call {
  /** This is the context of the instance that was injected with the function. */
  readonly outer: ResolutionContext;
  /** These tokens are given by this call and by those around it. */
  readonly tokens: readonly Token[];
  argument(token: Token): unknown;
  /** Gives the context of the call that has one instance of the node. `context` is this call's own. */
  homeOf(node: Node, context: ResolutionContext): ResolutionContext;
  storeOf(node: Node): Store;
  getter(edge: Edge, context: ResolutionContext): () => unknown;
}

/**
 * Says for whom instances are being made: where they are stored, who disposes them, which singleton would hold them
 * and which scope is ambient. A container has one context for direct calls, and each scope, each singleton and each
 * call of a `factoryOf` function has its own. `resolve/context.ts` implements it.
 */
export interface ResolutionContext extends OwningContext {
  /** This has the container, and the context for direct calls on the container. */
  readonly host: { readonly container: object; readonly context: ResolutionContext };
  /** This is the context of the scope. Without one there is no store for request data either. */
  readonly scope: ResolutionContext | undefined;
  readonly scopeStore: Store | undefined;
  /** This is the singleton on whose behalf all this is resolved. */
  readonly holder: Holder | undefined;
  readonly call: Call | undefined;
  /** Users' code runs in this ambient scope. It is `null` for a direct call on a container, which keeps its caller's. */
  readonly ambient: Ambient | null;

  get(token: Token, query: Query, consumer: Consumer | undefined): unknown;
  getAsync(token: Token, query: Query, consumer: Consumer | undefined): Promise<unknown>;
  isBound(token: Token): boolean;
  /** Gives the context in which a cached instance is made, whoever asks for it first. */
  homeOf(node: Node): ResolutionContext;
  resolverFor(consumer: Consumer): Resolver;
  assertOpen(token: Token | undefined, state: number): void;
  /** Makes the lazy proxy, the getter or the factory function that an edge injects. */
  defer(edge: Edge): unknown;
}
