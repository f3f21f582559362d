import { assertToken, type Token } from '../../../decorators/tokens';
import { Fault } from '../../errors/fault';
import { disposed } from '../../errors/problems';
import type { BindingTarget } from '../bind/binder';
import type { Binding } from '../bind/binding';
import type { ChangeKind, Transaction } from '../bind/registry';
import type { Resolver } from '../bind/resolver';
import type { Ambient } from '../life/ambient';
import { accept } from '../life/life';
import { usageGraphOf } from '../life/order';
import { CLOSED, CLOSING, Owner } from '../life/owner';
import { isAbsent, type Edge, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import {
  SYNC,
  type Call,
  type Consumer,
  type Mode,
  type Query,
  type ResolutionContext,
} from '../run/context';
import { enter } from '../run/entry';
import { PendingCreation, setCurrent } from '../run/pending-creation';
import { FIRST_SLOT, instanceAt, type Store } from '../store/instances';
import { captiveFault, holderOf, type Holder } from '../validate/captive';
import { validateGraph, type ValidatedGraph } from '../validate/whole-graph';
import { ConsumerResolver, ONE } from './base-resolver';
import { createGetter, createLazyProxy } from './lazy-and-getter';

type Writable<T> = { -readonly [K in keyof T]: T[K] };

/** What all the contexts of one container share. */
interface Host {
  readonly container: object;
  /** These are the contexts for direct calls on the container, and on its parent. */
  readonly context: Context;
  readonly parent: Context | undefined;
}

/** Answers the calls on a container, a scope or a factory's resolver. Faults become users' errors here. */
export class Context implements ResolutionContext, BindingTarget {
  readonly scope: Context | undefined = undefined;
  readonly scopeStore: Store | undefined = undefined;
  readonly holder: Holder | undefined = undefined;
  readonly call: Call | undefined = undefined;
  /** This may refuse a token before it is looked up. */
  readonly guard: ((token: Token, all: boolean) => void) | undefined = undefined;
  readonly disposesInstances: boolean = false;
  /** This is set on a scope's context once a request, a job or `withScope` has made it ambient. */
  hasBeenAmbient = false;

  constructor(
    readonly planner: Planner,
    readonly owner: Owner,
    readonly host: Host,
  ) {}

  static forContainer(container: object, planner: Planner, parent: Context | undefined): Context {
    const host = { container, parent } as Writable<Host>;
    return (host.context = new Context(planner, new Owner('container', parent?.owner, planner), host));
  }

  get ambient(): Ambient | null {
    return this.scope ?? (this.holder ? undefined : null);
  }

  forScope(scope: object): Context {
    this.assertOpen();
    const store = this.planner.scopeLayout.createStore(scope);
    const context = this.derive(new Owner('scope', this.owner, this.planner, store), true);
    context.scopeStore = store;
    return (context.scope = context.owner.ambient = context as Context);
  }

  /** A singleton's home has no scope, so it cannot pick up data from the request that happens to ask first. */
  homeOf(node: Node): ResolutionContext {
    if (!node.store) return node.caching === 'request' ? this.scope! : this.call!.homeOf(node, this);
    let base = this.host.context;
    while (base.planner.depth > node.ownerDepth) base = base.host.parent!;
    const context = base.derive(base.owner, true);
    context.holder = holderOf(node);
    return context;
  }

  resolverFor(consumer: Consumer): Resolver {
    return new ConsumerResolver(this, consumer);
  }

  defer(edge: Edge): unknown {
    const { defer, factory } = edge.dependency;
    this.planner.tree.hasLateUses = true;
    if (factory) return factory.create(edge, this);
    if (defer === 'lazy') return createLazyProxy(edge, this);
    return this.call ? this.call.getter(edge, this) : createGetter(edge, this);
  }

  isSelf(value: unknown): boolean {
    if (
      value === this.host.container ||
      (this.scopeStore && value === instanceAt(this.scopeStore, FIRST_SLOT))
    )
      return true;
    return this.host.parent?.isSelf(value) === true;
  }

  assertOpen(token?: Token, state: number = CLOSING): void {
    (this.call?.outer as Context | undefined)?.assertOpen(token, state);
    const ended = this.owner.reached(state);
    if (!ended) return;
    const failure = new Fault(disposed(ended.name));
    throw (token === undefined ? failure : failure.via({ token })).toError();
  }

  record(change: ChangeKind, token: Token, binding: Binding | undefined, by: Transaction | undefined): void {
    this.assertOpen();
    this.planner.record(change, token, binding, by);
  }

  registerValue(binding: Binding): void {
    accept(this, binding.source, binding);
  }

  isBound(token: Token): boolean {
    assertToken(token, 'isBound()');
    return this.planner.isBound(token) || this.call?.tokens.includes(token) === true;
  }

  /** This is a method so that a container from another copy of Tenon is read by its own code. */
  validate(extraRoots: readonly Token[]): ValidatedGraph {
    for (const token of extraRoots) assertToken(token, 'An extra root');
    this.assertOpen();
    return validateGraph(this.planner, extraRoots);
  }

  /** Does what `get` does for an outside caller, with short cuts for a token that has been resolved before. */
  resolve(token: Token): unknown {
    const node = this.owner.reached(CLOSING) === undefined ? this.planner.plannedNode(token) : undefined;
    if (node === undefined) return this.get(token, ONE, undefined);
    const { instance } = node.cache;
    return instance !== undefined ? instance : this.#resolvePlanned(node, token);
  }

  get(token: Token, query: Query, consumer: Consumer | undefined): unknown {
    const node = this.lookup(token, query.all, consumer);
    return query.optional && isAbsent(node, this.scopeStore)
      ? query.fallback
      : this.run(node, false, consumer);
  }

  getAsync(token: Token, query: Query, consumer: Consumer | undefined): Promise<unknown> {
    try {
      return Promise.resolve(this.awaited(this.run(this.lookup(token, query.all, consumer), true, consumer)));
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is what was thrown.
      return Promise.reject(error);
    }
  }

  /** An instance may still resolve while disposal is under way, but an outside caller may not. */
  lookup(token: Token, all: boolean, consumer: Consumer | undefined): Node {
    const { planner, call, guard } = this;
    const state = consumer ? CLOSED : CLOSING;
    const known =
      all || (call ?? guard ?? this.owner.reached(state)) ? undefined : planner.plannedNode(token);
    // An unbound named token may fall back on another, and a node that has never run may need a copy.
    if (
      known &&
      (known.isBound || known.kind === 'scope-value') &&
      (known.cache.height > 0 || !planner.tree.specialiser)
    )
      return known;
    assertToken(token, 'Resolving');
    this.assertOpen(token, state);
    guard?.(token, all);
    return planner.plan.lookup(token, all, false, consumer?.binding, call?.tokens);
  }

  /**
   * Gives the node's value, or a `PendingCreation` if the caller can wait and the value is not ready.
   * All that is asked for at run time passes here, where it is held to the captive rule and noted for disposal.
   */
  run(node: Node, canWait: boolean, consumer: Consumer | undefined): unknown {
    const { planner, holder } = this;
    const captive = holder && captiveFault(holder, node);
    if (captive) throw captive.toError();
    // A factory that is still running continues the call that started it.
    const creation = PendingCreation.is(consumer) && !consumer.isDone ? consumer : undefined;
    if (consumer?.binding)
      usageGraphOf(planner).learn(consumer.binding, node, holder && (creation ? 'early' : 'late'));
    if (!creation) return this.#enter(node, canWait, planner.middleware());
    const outer = setCurrent(creation);
    try {
      return this.#enter(node, canWait, creation.mode.middleware);
    } finally {
      setCurrent(outer);
    }
  }

  /** Gives a result of `run` as it is, or as a promise if it is not ready. */
  awaited(result: unknown): unknown {
    if (!PendingCreation.is(result)) return result;
    return new Promise((resolve, reject) =>
      result.subscribe({
        onSettled: (failure) => (failure ? reject(failure.toError()) : resolve(result.instance)),
      }),
    );
  }

  /** This is separate so that the path to a cached singleton stays small enough for V8 to inline. */
  #resolvePlanned(node: Node, token: Token): unknown {
    const instance = node.store && instanceAt(node.store, node.slot);
    if (instance !== undefined) return (node.cache.instance = instance);
    return node.cache.height === 0
      ? this.get(token, ONE, undefined)
      : this.#enter(node, false, this.planner.middleware());
  }

  #enter(node: Node, canWait: boolean, middleware: Mode['middleware']): unknown {
    const allowsCompiled = middleware.length === 0 && !(canWait && this.scope?.owner.pending.length);
    try {
      const result = enter(
        node,
        this,
        canWait || !allowsCompiled ? { canWait, middleware, allowsCompiled } : SYNC,
      );
      if (canWait && PendingCreation.is(result)) result.recordRequest();
      return result;
    } catch (error) {
      throw error instanceof Fault ? error.toError() : error;
    }
  }

  /** Makes another context of this container, for the caller to fill in. */
  derive(owner: Owner, disposesInstances: boolean): Writable<Context> {
    const context: Writable<Context> = new Context(this.planner, owner, this.host);
    context.disposesInstances = disposesInstances;
    return context;
  }
}
