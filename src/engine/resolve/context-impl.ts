import type { DeclaredDependency } from '../../../decorators/markers';
import { assertToken, type Token } from '../../../decorators/tokens';
import type { Resolver } from '../bind/resolver';
import { CLOSED, CLOSING, Owner } from '../life/owner';
import { Fault, toPublicError } from '../../errors/fault';
import { disposed } from '../../errors/problems';
import { failureThrough } from '../plan/failure-path';
import { isAbsent, type Edge, type Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import { ambientScope, outsideAmbientScope } from '../run/ambient-scope';
import { runTiered } from '../run/compile';
import { SYNC, type Consumer, type Query, type ResolutionContext } from '../run/context';
import { enter } from '../run/entry';
import { PendingCreation, setCurrent } from '../run/pending-creation';
import { FIRST_SLOT, instanceAt, type Store } from '../store/instances';
import { captiveFault, forbiddenTo, holderDepthOf } from '../validate/captive';
import { validateGraph, type ValidatedGraph } from '../validate/whole-graph';
import { ConsumerResolver, ONE } from './base-resolver';
import { createGetter, createLazyProxy, createScopedGetter } from './lazy-and-getter';

/** Answers the calls on a container, a scope or a factory's resolver. Faults become users' errors here. */
export class ResolutionContextImpl implements ResolutionContext {
  readonly disposesInstances: boolean;
  /** This is the context for direct calls on the container. */
  readonly containerContext: ResolutionContextImpl;

  protected constructor(
    readonly planner: Planner,
    readonly owner: Owner,
    readonly container: object,
    /** This is the context of the parent container. */
    readonly parent: ResolutionContextImpl | undefined,
    derivedFrom: ResolutionContextImpl | undefined,
    readonly scopeStore: Store | undefined,
    readonly singleton: Token | undefined,
    /** If this context creates a bound singleton, this is the depth of its container. */
    private readonly holderDepth?: number,
  ) {
    // A singleton or a scope has a derived context. The container's own creates only transients, which are its callers'.
    this.disposesInstances = derivedFrom !== undefined;
    this.containerContext = derivedFrom ?? this;
  }

  static forContainer(
    container: object,
    planner: Planner,
    parent: ResolutionContextImpl | undefined,
  ): ResolutionContextImpl {
    const owner = new Owner('container', parent?.owner, planner);
    return new ResolutionContextImpl(planner, owner, container, parent, undefined, undefined, undefined);
  }

  forScope(scope: object): ResolutionContextImpl {
    this.assertOpen();
    const store = this.planner.scopeLayout.createStore(scope);
    return this.derive(new Owner('scope', this.owner, this.planner, store), store, undefined);
  }

  forSingleton(node: Node): ResolutionContext {
    let context = this.containerContext;
    while (context.planner.depth > node.ownerDepth) context = context.parent!;
    return context.derive(context.owner, undefined, node.token, holderDepthOf(node));
  }

  resolverFor(consumer: Consumer): Resolver {
    return new ConsumerResolver(this, consumer);
  }

  runTiered(edge: Edge): unknown {
    try {
      return runTiered(edge.to, this, SYNC);
    } catch (error) {
      throw failureThrough(edge, error);
    }
  }

  defer(edge: Edge): unknown {
    if (this.disposesInstances) this.owner.disposals.needsSorting = true;
    if (edge.dependency.defer === 'lazy') return createLazyProxy(edge, this);
    return this.scopeStore ? createScopedGetter(edge, this) : createGetter(edge, this, this.containerContext);
  }

  isSelf(value: unknown): boolean {
    if (value === this.container || (this.scopeStore && value === instanceAt(this.scopeStore, FIRST_SLOT)))
      return true;
    return this.parent?.isSelf(value) === true;
  }

  assertOpen(token?: Token, state: number = CLOSING): void {
    const ended = this.owner.reached(state);
    if (!ended) return;
    const failure = new Fault(disposed(ended.name));
    throw (token === undefined ? failure : failure.via({ token })).toError();
  }

  /** Applies the captive rule to what a singleton asks for at run time. */
  assertMayHold(node: Node): void {
    const { singleton } = this;
    const forbidden = singleton !== undefined && forbiddenTo(this.holderDepth, node);
    if (forbidden) throw captiveFault(singleton, node, forbidden).toError();
  }

  isBound(token: Token): boolean {
    assertToken(token, 'isBound()');
    return this.planner.isBound(token);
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
    return instance !== undefined ? instance : this.resolvePlanned(node, token);
  }

  get(token: Token, query: Query, consumer: Consumer | undefined): unknown {
    const node = this.lookup(token, query.all, consumer);
    return query.optional && isAbsent(node, this.scopeStore)
      ? query.fallback
      : this.run(node, false, consumer);
  }

  getAsync(token: Token, query: Query, consumer: Consumer | undefined): Promise<unknown> {
    try {
      return Promise.resolve(
        valueOrPromise(this.run(this.lookup(token, query.all, consumer), true, consumer)),
      );
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is what was thrown.
      return Promise.reject(error);
    }
  }

  /** Gives the values of a `deps` list, or a promise of them if any is not ready. */
  resolveDeps(
    declarations: readonly DeclaredDependency[],
    consumerName: string,
  ): unknown[] | Promise<unknown[]> {
    this.assertOpen();
    return valueOrPromise(
      this.run(this.planner.plan.group(declarations, consumerName), true, undefined),
    ) as unknown[];
  }

  /** An instance may still resolve while disposal is under way, but an outside caller may not. */
  lookup(token: Token, all: boolean, consumer: Consumer | undefined): Node {
    const state = consumer ? CLOSED : CLOSING;
    const known = all || this.owner.reached(state) ? undefined : this.planner.plannedNode(token);
    // An unbound named token may fall back on another, and a node may need a copy. Only the plan's lookup knows.
    if (known && (known.isBound || known.kind === 'scope-value') && !this.planner.tree.specialiser)
      return known;
    assertToken(token, 'Resolving');
    this.assertOpen(token, state);
    return this.planner.plan.lookup(token, all, false, consumer?.binding);
  }

  /** Gives the node's value, or a `PendingCreation` if the caller can wait and the value is not ready. */
  run(node: Node, canWait: boolean, consumer: Consumer | undefined): unknown {
    // A factory that is still running continues the call that started it.
    const creation = PendingCreation.is(consumer) && !consumer.isDone ? consumer : undefined;
    const { middleware } = creation ? creation.mode : this.planner.plan;
    const mode = canWait || middleware.length > 0 ? { canWait, middleware } : SYNC;
    if (consumer?.binding && node !== consumer.plannedTarget && consumer.context.planner === this.planner) {
      const { owner, disposesInstances } = consumer.context;
      owner.disposals.recordDependency(
        consumer.binding,
        node,
        !disposesInstances || !(creation ?? consumer.asksOnce),
      );
      if (disposesInstances && !creation) owner.disposals.needsSorting = true;
    }
    const { singleton } = this;
    const outer = creation && setCurrent(creation);
    try {
      if (singleton !== undefined) this.assertMayHold(node);
      const result =
        singleton !== undefined && ambientScope()
          ? outsideAmbientScope(enter, node, this, mode)
          : enter(node, this, mode);
      if (canWait && PendingCreation.is(result)) {
        result.recordRequest();
        // The consumer need not await the result, and would then be finished before its dependency.
        if (consumer?.context.disposesInstances) consumer.context.owner.disposals.needsSorting = true;
      }
      return result;
    } catch (error) {
      throw toPublicError(error);
    } finally {
      if (creation) setCurrent(outer);
    }
  }

  /** This is separate so that the path to a cached singleton stays small enough for V8 to inline. */
  private resolvePlanned(node: Node, token: Token): unknown {
    const instance = node.store && instanceAt(node.store, node.slot);
    if (instance !== undefined) return (node.cache.instance = instance);
    if (node.cache.height === 0) return this.get(token, ONE, undefined);
    const { middleware } = this.planner.plan;
    try {
      return enter(node, this, middleware.length > 0 ? { canWait: false, middleware } : SYNC);
    } catch (error) {
      throw toPublicError(error);
    }
  }

  private derive(
    owner: Owner,
    scopeStore: Store | undefined,
    singleton: Token | undefined,
    holderDepth?: number,
  ): ResolutionContextImpl {
    return new ResolutionContextImpl(
      this.planner,
      owner,
      this.container,
      this.parent,
      this,
      scopeStore,
      singleton,
      holderDepth,
    );
  }
}

export function valueOrPromise(result: unknown): unknown {
  if (!PendingCreation.is(result)) return result;
  return new Promise((resolve, reject) =>
    result.subscribe({
      onSettled: (failure) => (failure ? reject(failure.toError()) : resolve(result.instance)),
    }),
  );
}
