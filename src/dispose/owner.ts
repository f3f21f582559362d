import type { Binding } from '../bind/binding';
import { DisposalError, type DisposalFailure } from '../errors/aggregates';
import { Fault } from '../errors/fault';
import { asyncDisposal } from '../errors/problems';
import type { Node, Store } from '../plan/node';
import type { Wiring } from '../plan/planner';
import { getOrAdd } from '../support/collections';
import { markHandled, isThenable } from '../support/promises';
import type { Disposer } from './disposers';
import { sortForDisposal, type Debt, type Uses } from './order';

export const OPEN = 0;
/** Callers are refused, but disposers and creations in flight may still resolve. */
export const CLOSING = 1;
export const CLOSED = 2;

const DONE = Promise.resolve();

let serials = 0;
/** The lifetime whose disposer is on the stack. */
let paying: Lifetime | undefined;

/**
 * What one container or scope has to clean up. A parent holds it only while it is busy: while it or a
 * descendant has debts or creations in flight. So an idle child that is dropped is simply collected.
 */
export class Lifetime {
  flights = 0;

  private state = OPEN;
  private held = false;
  private children: Set<Lifetime> | undefined = undefined;
  private debts: Debt[] | undefined = undefined;
  private uses: Uses | undefined = undefined;
  /** Whether the order of creation may no longer be an order of use. */
  private tangled = false;
  private sorted = false;
  private landed: (() => void) | undefined = undefined;
  private closing: Promise<DisposalFailure[]> | undefined = undefined;

  constructor(
    readonly name: 'container' | 'scope',
    private readonly parent: Lifetime | undefined,
    private readonly wiring: Wiring,
    private readonly slots?: Store,
  ) {}

  /** The nearest of this lifetime and its ancestors that has got as far as `state`. */
  reached(state: number): Lifetime | undefined {
    return this.state >= state ? this : this.parent?.reached(state);
  }

  /** Takes on the disposers of one object, which run in the order given. */
  owe(binding: Binding, node: Node | undefined, disposers: readonly Disposer[]): void {
    const debts = (this.debts ??= []);
    for (let i = disposers.length - 1; i >= 0; i--)
      debts.push({ binding, node, dispose: disposers[i], serial: serials++ });
    this.sorted = false;
    this.hold();
    // A constructor disposed its own container. There is no caller left to tell of a failure.
    if (this.reached(CLOSED)) void this.close();
  }

  /**
   * Notes a use that the order of disposal must respect. One that may recur without end replaces the last
   * use of its token, so that a long-lived getter holds no replaced binding.
   */
  noteUse(user: Binding, target: Node, once: boolean): void {
    if (!target.binding && target.edges.length === 0) return;
    const used = getOrAdd((this.uses ??= new WeakMap()), user, () => new Map<unknown, Node>());
    used.set(once ? target : target.token, target);
  }

  /** Notes that an instance may use something that is finished after it. */
  tangle(): void {
    this.tangled = true;
  }

  takeOff(): void {
    this.flights++;
    this.hold();
  }

  land(): void {
    if (--this.flights > 0) return;
    this.landed?.();
    this.release();
  }

  /** Does all of `dispose` where there is nothing to run or wait for, and says whether that was so. */
  closeIfIdle(): boolean {
    if (this.closing || this.busy) return false;
    if (this.state === OPEN) this.state = CLOSED;
    return true;
  }

  dispose(): Promise<void> {
    if (this.closeIfIdle()) return DONE;
    const closing = this.close();
    // A disposer that waited for its own disposal would wait for ever.
    if (paying?.within(this)) return DONE;
    return closing.then(report);
  }

  disposeSync(): void {
    if (this.state !== OPEN) return;
    const failures: DisposalFailure[] = [];
    this.closeSync(failures);
    report(failures);
  }

  within(ancestor: Lifetime): boolean {
    return this === ancestor || this.parent?.within(ancestor) === true;
  }

  private get busy(): boolean {
    return this.flights > 0 || Boolean(this.debts?.length) || Boolean(this.children?.size);
  }

  private hold(): void {
    if (this.held || !this.parent) return;
    this.held = true;
    (this.parent.children ??= new Set()).add(this);
    this.parent.hold();
  }

  private release(): void {
    if (!this.held || this.busy || this.closing) return;
    this.held = false;
    this.parent!.children!.delete(this);
    this.parent!.release();
  }

  private close(): Promise<DisposalFailure[]> {
    if (this.state === OPEN) this.state = CLOSING;
    return (this.closing ??= DONE.then(() => this.drain()));
  }

  /** Each disposer may set off more work, so what comes next is decided anew after every step. */
  private async drain(): Promise<DisposalFailure[]> {
    const failures: DisposalFailure[] = [];
    while (this.busy) {
      if (this.children?.size) {
        for (const child of [...this.children].reverse()) {
          // A child that was already closing reports to whoever closed it.
          const ours = !child.closing;
          for (const failure of await child.close()) if (ours) failures.push(failure);
        }
      } else if (this.flights > 0) {
        await new Promise<void>((resolve) => (this.landed = resolve));
      } else {
        const debt = this.nextDebt();
        try {
          const result = this.pay(debt, false);
          if (isThenable(result)) await result;
        } catch (error) {
          failures.push({ token: debt.binding.token, error });
        }
      }
    }
    this.closing = undefined;
    this.finish();
    return failures;
  }

  private closeSync(failures: DisposalFailure[]): void {
    if (this.closing) return void failures.push({ token: this.name, error: cannotWait() });
    this.state = CLOSING;
    for (const child of [...(this.children ?? [])].reverse()) child.closeSync(failures);
    while (this.debts?.length) {
      const debt = this.nextDebt();
      try {
        const result = this.pay(debt, true);
        if (!isThenable(result)) continue;
        markHandled(result);
        throw cannotWait();
      } catch (error) {
        failures.push({ token: debt.binding.token, error });
      }
    }
    if (this.flights > 0) failures.push({ token: this.name, error: cannotWait(this.flights) });
    // What could not be waited for is still disposed when it lands.
    if (this.busy) void this.close();
    this.finish();
  }

  private finish(): void {
    this.state = CLOSED;
    this.uses = undefined;
    this.release();
  }

  private nextDebt(): Debt {
    const debts = this.debts!;
    if (this.tangled && !this.sorted && debts.length > 1)
      sortForDisposal(debts, this.uses, this.wiring, this.slots);
    this.sorted = true;
    return debts.pop()!;
  }

  private pay(debt: Debt, sync: boolean): unknown {
    const outer = paying;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- a dynamic variable, restored below
    paying = this;
    try {
      return debt.dispose(sync);
    } finally {
      paying = outer;
    }
  }
}

function cannotWait(flights?: number): unknown {
  return new Fault(asyncDisposal(flights)).toError();
}

function report(failures: readonly DisposalFailure[]): void {
  if (failures.length > 0) throw new DisposalError(failures);
}
