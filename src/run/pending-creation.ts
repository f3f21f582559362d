import type { Binding } from '../bind/binding';
import { fault, type Fault } from '../errors/fault';
import { circular, stillAsync } from '../errors/problems';
import { settle, type Node, type Store } from '../plan/node';
import { markHandled } from '../support/promises';
import { SYNC, type Holder, type Host, type Mode } from './context';

/** Work that yields each promise it must wait for. One that yields none has run synchronously. */
export type Steps = Generator<PromiseLike<unknown>, void, unknown>;

/** What is left of some work when it returns: nothing, if it did not have to wait. */
export type Rest = Promise<void> | undefined;

/** The flight whose code is on the stack. */
let current: Flight | undefined;

/** Gives the flight that was current, for the caller to restore. A callback would cost two stack frames. */
export function makeCurrent(flight: Flight | undefined): Flight | undefined {
  const outer = current;
  current = flight;
  return outer;
}

/**
 * One creation, from its first step to its last. While it waits, it stands in for its value, which is never
 * put into a promise: so a value that has a `then` is delivered untouched.
 */
export class Flight implements Holder {
  value: unknown = undefined;
  done = false;
  /** Settles with nothing, or rejects with a `Fault`. Present once the creation has had to wait. */
  promise: Promise<void> | undefined = undefined;
  /** The part of the provider that last gave a promise, for messages. */
  asyncPart = 'its factory';

  /** The creation that set this one off. */
  #caller: Flight | undefined = current;
  #awaits: Flight[] | undefined;

  constructor(
    readonly node: Node,
    readonly host: Host,
    public mode: Mode,
  ) {}

  get binding(): Binding | undefined {
    return this.node.binding;
  }

  /** Unlike `instanceof`, this cannot set off the traps of a user's proxy. */
  static is(this: void, value: unknown): value is Flight {
    return typeof value === 'object' && value !== null && #caller in value;
  }

  /** Does the work. Gives the value, or else this flight, which `store` keeps for other callers. */
  start<A>(store: Store | undefined, work: (flight: Flight, argument: A) => Rest, argument: A): unknown {
    if (!store) this.refuseRecursion();
    const { node, mode } = this;
    if (node.recipe.asyncPart !== undefined && !mode.waits) throw asyncFault(node, node.recipe.asyncPart);
    const outer = makeCurrent(this);
    let rest: Rest;
    try {
      rest = work(this, argument);
    } finally {
      makeCurrent(outer);
      if (!rest) this.end();
    }
    return rest ? this.takeOff(rest, store).join(mode) : this.value;
  }

  /** Runs steps at once as far as they go. This flight must be current. */
  drive(steps: Steps): Rest {
    const first = steps.next();
    return first.done ? undefined : this.resume(steps, first.value);
  }

  /** What a caller gets while this creation waits. */
  join(mode: Mode): this {
    if (mode.waits) return this;
    for (let caller = current; caller; caller = caller.#caller) {
      const loop = this.loopTo(caller);
      if (loop) throw loop;
    }
    throw this.whyAsync();
  }

  /** Notes that `waiter` waits for this creation, unless that would close a loop. */
  awaitedBy(waiter: Flight | undefined = current): void {
    if (!waiter) return;
    // Nothing can be waiting for a creation that has not yet had to wait itself.
    const loop = waiter.promise && this.loopTo(waiter);
    if (loop) throw loop;
    (waiter.#awaits ??= []).push(this);
  }

  private takeOff(rest: Promise<void>, store: Store | undefined): this {
    const { lifetime } = this.host;
    const { slot } = this.node;
    const land = (): void => {
      this.end();
      lifetime.land();
    };
    // From here on it works for whoever joins it, even if its first caller could not wait.
    if (!this.mode.waits) this.mode = { ...this.mode, waits: true };
    lifetime.takeOff();
    if (store) store[slot + 1] = this;
    this.promise = rest.then(
      () => {
        if (store) settle(store, this.node, this.value);
        land();
      },
      (failure: unknown) => {
        // A failure is never cached.
        if (store) store[slot + 1] = undefined;
        land();
        throw failure;
      },
    );
    void markHandled(this.promise);
    return this;
  }

  private async resume(steps: Steps, first: PromiseLike<unknown>): Promise<void> {
    for (let awaited = first; ;) {
      let outcome: unknown;
      let method: 'next' | 'throw' = 'next';
      try {
        outcome = await awaited;
      } catch (error) {
        [outcome, method] = [error, 'throw'];
      }
      const outer = makeCurrent(this);
      try {
        const step = steps[method](outcome);
        if (step.done) return;
        awaited = step.value;
      } finally {
        makeCurrent(outer);
      }
    }
  }

  /** A kept resolver holds its flight, which must not hold the request or the child that first asked. */
  private end(): void {
    this.done = true;
    this.mode = SYNC;
    this.#caller = this.#awaits = undefined;
  }

  /** A transient has no store in which to meet itself. */
  private refuseRecursion(): void {
    const { node, host } = this;
    for (let caller = this.#caller; caller && node.binding; caller = caller.#caller) {
      if (caller.node.binding === node.binding && caller.host.isLike(host))
        throw fault(circular(node.token), node);
    }
  }

  private loopTo(waiter: Flight | undefined): Fault | undefined {
    if (!waiter) return undefined;
    const reachedFrom = new Map<Flight, Flight | undefined>([[this, undefined]]);
    for (const flight of reachedFrom.keys()) {
      for (const next of flight.#awaits ?? []) if (!reachedFrom.has(next)) reachedFrom.set(next, flight);
    }
    if (!reachedFrom.has(waiter)) return undefined;

    let loop = fault(circular(waiter.node.token), waiter.node);
    for (let flight = reachedFrom.get(waiter); flight; flight = reachedFrom.get(flight))
      loop = flight.before(loop);
    return loop;
  }

  private whyAsync(): Fault {
    const chain: Flight[] = [this];
    for (let next; (next = chain[chain.length - 1].#awaits?.find(({ done }) => !done));) chain.push(next);
    const last = chain.pop()!;
    return chain.reduceRight((inner, flight) => flight.before(inner), asyncFault(last.node, last.asyncPart));
  }

  private before(inner: Fault): Fault {
    return this.node.kind === 'list' ? inner : inner.via(this.node);
  }
}

function asyncFault(node: Node, part: string): Fault {
  return fault(stillAsync(node.token, part, node.scope === 'singleton'), node);
}
