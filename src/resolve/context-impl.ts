import type { DeclaredDependency } from '../../decorators/markers';
import { assertToken, type Token } from '../../decorators/tokens';
import type { Resolver } from '../bind/resolver';
import { CLOSED, CLOSING, Lifetime } from '../dispose/owner';
import { Fault, toPublicError } from '../errors/fault';
import { disposed } from '../errors/problems';
import { captiveFault, needsScope } from '../validate/captive';
import { isAbsent, READY, type Edge, type Node, type Store } from '../plan/node';
import { survey, type Survey } from '../validate/whole-graph';
import type { Wiring } from '../plan/planner';
import { ambientScope, outsideAmbient } from '../run/ambient-scope';
import { getterOf, lazyOf } from './lazy-and-getter';
import { enter } from '../run/entry';
import { Flight, makeCurrent } from '../run/pending-creation';
import { ASYNC, SYNC, type Holder, type Host } from '../run/context';
import { HeldResolver, ONE, type Asked, type Query } from './base-resolver';

/** A larger application fills a scope's store sparsely, so the rest is grown on demand. */
const MAX_RESERVED_SLOTS = 64;

/** Answers the calls of one host. Faults become errors here, on their way out to users' code. */
export class Context implements Host, Asked {
  readonly owns: boolean;
  /** The context of the container's own callers. */
  private readonly caller: Context;

  private constructor(
    readonly wiring: Wiring,
    readonly lifetime: Lifetime,
    readonly container: object,
    readonly parent: Context | undefined,
    caller: Context | undefined,
    readonly slots: Store | undefined,
    /** The singleton that all this context makes is for. */
    private readonly singleton: Token | undefined,
  ) {
    this.owns = caller !== undefined;
    this.caller = caller ?? this;
  }

  static ofContainer(container: object, wiring: Wiring, parent: Context | undefined): Context {
    const lifetime = new Lifetime('container', parent?.lifetime, wiring);
    return new Context(wiring, lifetime, container, parent, undefined, undefined, undefined);
  }

  openScope(scope: object): Context {
    this.assertOpen();
    const { wiring } = this;
    const slots: Store = new Array(Math.min(wiring.family.slots, MAX_RESERVED_SLOTS));
    slots[0] = scope;
    slots[1] = READY;
    return new Context(
      wiring,
      new Lifetime('scope', this.lifetime, wiring, slots),
      this.container,
      this.parent,
      this,
      slots,
      undefined,
    );
  }

  hostOf({ ownerDepth, token }: Node): Host {
    let owner = this.caller;
    while (owner.wiring.depth > ownerDepth) owner = owner.parent!;
    return new Context(owner.wiring, owner.lifetime, owner.container, owner.parent, owner, undefined, token);
  }

  resolverFor(holder: Holder): Resolver {
    return new HeldResolver(this, holder);
  }

  defer(edge: Edge): unknown {
    if (this.owns) this.lifetime.tangle();
    return edge.need.defer === 'lazy' ? lazyOf(edge, this) : getterOf(edge, this, this.caller);
  }

  isLike(other: Context): boolean {
    return this.lifetime === other.lifetime && this.singleton === other.singleton;
  }

  isSelf(instance: unknown): boolean {
    return (
      instance === this.container || instance === this.slots?.[0] || this.parent?.isSelf(instance) === true
    );
  }

  assertOpen(token?: Token, state: number = CLOSING): void {
    const ended = this.lifetime.reached(state);
    if (!ended) return;
    const failure = new Fault(disposed(ended.name));
    throw (token === undefined ? failure : failure.via({ token })).toError();
  }

  isBound(token: Token): boolean {
    assertToken(token, 'isBound()');
    return this.wiring.isBound(token);
  }

  /** A method, so that a container made by another copy of Tenon is read by its own code. */
  survey(extraRoots: readonly Token[]): Survey {
    for (const token of extraRoots) assertToken(token, 'An extra root');
    this.assertOpen();
    return survey(this.wiring, extraRoots);
  }

  /** `get` for a caller from outside, with short cuts for a token that has been resolved before. */
  resolve(token: Token): unknown {
    const node = this.lifetime.reached(CLOSING) === undefined ? this.wiring.plan.nodes.get(token) : undefined;
    if (node === undefined) return this.get(token, ONE, undefined);
    const { built } = node;
    return built !== undefined ? built : this.resolveKnown(node, token);
  }

  /** Kept apart, so that the way to a built singleton stays small enough for V8 to inline whole. */
  private resolveKnown(node: Node, token: Token): unknown {
    if (node.store?.[0] !== undefined) return (node.built = node.store[0]);
    if (node.height === 0 || this.wiring.plan.middleware.length > 0) return this.get(token, ONE, undefined);
    try {
      return enter(node, this, SYNC);
    } catch (error) {
      throw toPublicError(error);
    }
  }

  get(token: Token, query: Query, holder: Holder | undefined): unknown {
    const node = this.find(token, query.all, holder);
    return query.optional && isAbsent(node, this.slots) ? query.fallback : this.start(node, false, holder);
  }

  getAsync(token: Token, query: Query, holder: Holder | undefined): Promise<unknown> {
    try {
      return Promise.resolve(outcomeOf(this.start(this.find(token, query.all, holder), true, holder)));
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is what was thrown
      return Promise.reject(error);
    }
  }

  /** The values of a `deps` list, or a promise of them if any is not ready. */
  gather(declarations: readonly DeclaredDependency[], owner: string): unknown[] | Promise<unknown[]> {
    this.assertOpen();
    return outcomeOf(this.start(this.wiring.plan.group(declarations, owner), true, undefined)) as unknown[];
  }

  /** An instance may still resolve while disposal is under way, and a caller from outside may not. */
  find(token: Token, all: boolean, holder: Holder | undefined): Node {
    assertToken(token, 'Resolving');
    this.assertOpen(token, holder ? CLOSED : CLOSING);
    return this.wiring.plan.lookup(token, all);
  }

  /** Gives the node's value, or a `Flight` if the caller waits and it is not ready. */
  start(node: Node, waits: boolean, holder: Holder | undefined): unknown {
    const flight = Flight.is(holder) && !holder.done ? holder : undefined;
    const middleware = flight ? flight.mode.middleware : this.wiring.plan.middleware;
    const mode = middleware.length > 0 ? { waits, middleware } : waits ? ASYNC : SYNC;
    if (holder?.binding && holder.host.wiring === this.wiring) {
      const once = holder.host.owns && (flight !== undefined || holder.keeps === true);
      holder.host.lifetime.noteUse(holder.binding, node, once);
      if (holder.host.owns && !flight) holder.host.lifetime.tangle();
    }
    const { singleton } = this;
    const outer = flight && makeCurrent(flight);
    try {
      if (singleton !== undefined && needsScope(node)) throw captiveFault(singleton, node);
      const result =
        singleton !== undefined && ambientScope()
          ? outsideAmbient(enter, node, this, mode)
          : enter(node, this, mode);
      if (waits && Flight.is(result)) {
        result.awaitedBy();
        // The holder need not await it, and may then be finished first.
        if (holder?.host.owns) holder.host.lifetime.tangle();
      }
      return result;
    } catch (error) {
      throw toPublicError(error);
    } finally {
      if (flight) makeCurrent(outer);
    }
  }
}

/** The value itself, or a promise of it in place of a flight. */
function outcomeOf(result: unknown): unknown {
  if (!Flight.is(result)) return result;
  return result.promise!.then(
    () => result.value,
    (failure: unknown) => {
      throw toPublicError(failure);
    },
  );
}
