import { fault, type Fault } from '../errors/fault';
import { circular, stillAsync } from '../errors/problems';
import { settle, type Node, type Store } from '../plan/node';
import { abandon } from '../support/promises';
import type { Holder, Host, Mode } from './host';

/** Work that yields each promise it must wait for. One that yields none has run synchronously. */
export type Steps = Generator<PromiseLike<unknown>, void, unknown>;

/** The flight whose code is on the stack. */
let current: Flight | undefined;

/**
 * One creation, from its first step to its last. While it waits, it stands in for its value, which is never
 * put into a promise: so a value that has a `then` is delivered untouched.
 */
export class Flight implements Holder {
  value: unknown;
  done = false;
  /** Settles with nothing, or rejects with a `Fault`. Present once the creation has had to wait. */
  promise: Promise<void> | undefined;
  /** The part of the provider that last gave a promise, for messages. */
  asyncPart = 'its factory';

  /** The creation that set this one off. */
  #caller: Flight | undefined = current;
  #awaits: Flight[] | undefined;

  constructor(
    readonly node: Node,
    readonly host: Host,
    readonly mode: Mode,
  ) {}

  /** Unlike `instanceof`, this cannot set off the traps of a user's proxy. */
  static is(this: void, value: unknown): value is Flight {
    return typeof value === 'object' && value !== null && #caller in value;
  }

  /** Runs the steps. Gives the value, or else this flight, which `store` keeps for other callers. */
  start(steps: Steps, store: Store | undefined): unknown {
    if (!store) this.refuseRecursion();
    let rest: Promise<void> | undefined;
    try {
      rest = this.drive(steps);
    } finally {
      if (!rest) this.end();
    }
    if (!rest) return this.value;

    const { lifetime } = this.host;
    const { slot } = this.node;
    const land = (): void => {
      this.end();
      lifetime.land();
    };
    lifetime.takeOff();
    if (store) store[slot + 1] = this;
    this.promise = rest.then(
      () => {
        if (store) settle(store, slot, this.value);
        land();
      },
      (failure: unknown) => {
        // A failure is never cached.
        if (store) store[slot + 1] = undefined;
        land();
        throw failure;
      },
    );
    abandon(this.promise);
    return this.join(this.mode);
  }

  /** Runs steps at once as far as they go, and gives a promise only if they have to wait. */
  drive(steps: Steps): Promise<void> | undefined {
    const first = this.during(() => steps.next());
    return first.done ? undefined : this.resume(steps, first.value);
  }

  during<R>(work: () => R): R {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- a dynamic variable, restored below
    current = this;
    try {
      return work();
    } finally {
      current = outer;
    }
  }

  /** What a caller gets while this creation waits. */
  join(mode: Mode): this {
    if (mode.waits) return this;
    throw this.loopTo(current) ?? this.whyAsync();
  }

  awaits(other: Flight): void {
    (this.#awaits ??= []).push(other);
  }

  /**
   * Notes that the running creation waits for this one through a resolver. Nothing waits for a creation
   * before it has joined its declared dependencies, so only such a wait can close a loop.
   */
  awaitedByCurrent(): void {
    const loop = this.loopTo(current);
    if (loop) throw loop;
    current?.awaits(this);
  }

  private async resume(steps: Steps, first: PromiseLike<unknown>): Promise<void> {
    for (let awaited = first; ;) {
      let next: () => IteratorResult<PromiseLike<unknown>, void>;
      try {
        const result = await awaited;
        next = () => steps.next(result);
      } catch (error) {
        next = () => steps.throw(error);
      }
      const step = this.during(next);
      if (step.done) return;
      awaited = step.value;
    }
  }

  /** A kept resolver holds its flight, which must not hold the request that first asked. */
  private end(): void {
    this.done = true;
    this.#caller = this.#awaits = undefined;
  }

  /** A transient has no store in which to meet itself. */
  private refuseRecursion(): void {
    const { node, host } = this;
    for (let caller = this.#caller; caller && node.binding; caller = caller.#caller) {
      if (caller.node.binding === node.binding && caller.host === host)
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

export function asyncFault(node: Node, part: string): Fault {
  return fault(stillAsync(node.token, part, node.scope === 'singleton'), node);
}
