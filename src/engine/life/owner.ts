import { revisions } from '../../../decorators/shared';
import type { Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import { DisposalError, type DisposalFailure } from '../../errors/aggregates';
import { Fault } from '../../errors/fault';
import { asyncDisposal } from '../../errors/problems';
import type { Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import { clearScopeStore, type Store } from '../store/instances';
import { stack } from '../../support/call-depth';
import { isThenable, markHandled } from '../../support/promises';
import type { Disposer } from './disposers';
import { DisposalList } from './disposal-list';

export const OPEN = 0;
/** Outside callers are refused in this state, but disposers and pending creations may still resolve. */
export const CLOSING = 1;
export const CLOSED = 2;

const RESOLVED = Promise.resolve();

/** This is the owner whose disposer is on the stack. */
let disposing: Owner | undefined;

/**
 * Tracks and disposes what one container or scope owns. Its parent refers to it only while it or a descendant has
 * something to dispose or a pending creation, so an idle child that is dropped is simply collected.
 */
export class Owner {
  pendingCreations = 0;
  /** `start` sets this to notice late singletons. It is called for every one that could have a start hook. */
  onSingletonCreated: ((node: Node, instance: unknown) => void) | undefined = undefined;

  private state = OPEN;
  private isRetained = false;
  // The retained children form a linked list, because adding each request's scope to a set would be slower.
  private newestChild: Owner | undefined = undefined;
  private olderSibling: Owner | undefined = undefined;
  private newerSibling: Owner | undefined = undefined;
  private list: DisposalList | undefined = undefined;
  private readonly revision = revisions.changes;
  private onCreationsSettled: (() => void) | undefined = undefined;
  /** This is set while an async disposer runs. */
  private runningDisposer: Promise<unknown> | undefined = undefined;
  private failures: DisposalFailure[] | undefined = undefined;
  private closing: Promise<DisposalFailure[]> | undefined = undefined;

  constructor(
    readonly name: 'container' | 'scope',
    private readonly parent: Owner | undefined,
    private readonly planner: Planner,
    private readonly scopeStore?: Store,
  ) {}

  /** The list is made on first use, because many scopes have nothing to dispose. */
  get disposals(): DisposalList {
    return (this.list ??= new DisposalList(this.revision));
  }

  /** Finds the nearest of this owner and its ancestors whose disposal has got as far as `state`. */
  reached(state: number): Owner | undefined {
    return this.state >= state ? this : this.parent?.reached(state);
  }

  isWithin(ancestor: Owner): boolean {
    return this === ancestor || this.parent?.isWithin(ancestor) === true;
  }

  /** Adds the disposers of one object, which will run in the order given. */
  register(binding: Binding, node: Node | undefined, disposers: readonly Disposer[]): void {
    this.disposals.add(binding, node, disposers);
    this.retain();
    // A constructor can dispose its own container, and its instance must still be disposed.
    if (this.reached(CLOSED)) void this.close();
  }

  addPendingCreation(): void {
    this.pendingCreations++;
    this.retain();
  }

  removePendingCreation(): void {
    if (--this.pendingCreations > 0) return;
    this.onCreationsSettled?.();
    this.release();
  }

  /** Does all of `dispose` if there is nothing to run or wait for, and says whether it did. */
  closeIfIdle(): boolean {
    if (this.state === CLOSING || this.closing || this.hasWork()) return false;
    if (this.state === OPEN) this.finish();
    return true;
  }

  dispose(): Promise<void> {
    if (this.closeIfIdle()) return RESOLVED;
    // A constructor or a disposer that calls this has to return before anything is disposed under it.
    if (this.state === OPEN && stack.levels === 0 && !disposing) return this.disposeAtOnce();
    const closing = this.close();
    // A disposer that waited for its own owner's disposal would wait for ever.
    return disposing?.isWithin(this) ? RESOLVED : closing.then(throwIfAny);
  }

  disposeSync(): void {
    if (this.state === OPEN) throwIfAny(this.closeSync());
  }

  /** Runs sync disposers without any promise, and hands over to `drain` at the first thing to wait for. */
  private disposeAtOnce(): Promise<void> {
    this.state = CLOSING;
    while (this.hasDisposers() && !this.runningDisposer && !this.newestChild && this.pendingCreations === 0)
      this.disposeNext(false);
    if (this.hasWork() || this.failures || this.closing) return this.close().then(throwIfAny);
    this.finish();
    return RESOLVED;
  }

  private hasDisposers(): boolean {
    return this.list !== undefined && !this.list.isEmpty;
  }

  private hasWork(): boolean {
    return (
      this.pendingCreations > 0 ||
      this.hasDisposers() ||
      (this.newestChild ?? this.runningDisposer) !== undefined
    );
  }

  private retain(): void {
    const { parent } = this;
    if (this.isRetained || !parent) return;
    this.isRetained = true;
    this.olderSibling = parent.newestChild;
    if (this.olderSibling) this.olderSibling.newerSibling = this;
    parent.newestChild = this;
    parent.retain();
  }

  private release(): void {
    if (!this.isRetained || this.hasWork() || this.closing) return;
    this.isRetained = false;
    const { parent, olderSibling, newerSibling } = this;
    if (olderSibling) olderSibling.newerSibling = newerSibling;
    if (newerSibling) newerSibling.olderSibling = olderSibling;
    else parent!.newestChild = olderSibling;
    this.olderSibling = this.newerSibling = undefined;
    parent!.release();
  }

  private childrenNewestFirst(): Owner[] {
    const children: Owner[] = [];
    for (let child = this.newestChild; child; child = child.olderSibling) children.push(child);
    return children;
  }

  private close(): Promise<DisposalFailure[]> {
    if (this.state === OPEN) this.state = CLOSING;
    return (this.closing ??= RESOLVED.then(() => this.drain()));
  }

  /** A disposer may create more instances, so the next action is chosen anew each time. */
  private async drain(): Promise<DisposalFailure[]> {
    while (this.hasWork()) {
      if (this.runningDisposer) {
        await this.runningDisposer;
        this.runningDisposer = undefined;
      } else if (this.newestChild) {
        for (const child of this.childrenNewestFirst()) {
          // A child that was already closing reports its failures to whoever closed it.
          const reportsHere = !child.closing;
          for (const failure of await child.close()) if (reportsHere) this.fail(failure.token, failure.error);
        }
      } else if (this.pendingCreations > 0) {
        await new Promise<void>((resolve) => (this.onCreationsSettled = resolve));
      } else {
        this.disposeNext(false);
      }
    }
    this.closing = undefined;
    this.finish();
    return this.takeFailures();
  }

  private closeSync(): DisposalFailure[] {
    if (this.closing) return [{ token: this.name, error: cannotWait() }];
    this.state = CLOSING;
    for (const child of this.childrenNewestFirst())
      for (const { token, error } of child.closeSync()) this.fail(token, error);
    while (this.hasDisposers()) this.disposeNext(true);
    if (this.pendingCreations > 0) this.fail(this.name, cannotWait(this.pendingCreations));
    // A creation that could not be waited for is still disposed when it finishes.
    if (this.hasWork()) void this.close();
    this.finish();
    return this.takeFailures();
  }

  private fail(token: Token, error: unknown): void {
    (this.failures ??= []).push({ token, error });
  }

  private takeFailures(): DisposalFailure[] {
    const { failures = [] } = this;
    this.failures = undefined;
    return failures;
  }

  private finish(): void {
    this.state = CLOSED;
    if (!this.hasDisposers()) this.list = undefined;
    this.release();
    this.dropInstances();
  }

  /** A timer or a pooled socket may still refer to an ended scope, and must not keep its instances alive. */
  private dropInstances(): void {
    if (!this.scopeStore || this.hasWork()) return;
    // A constructor may have ended its own scope, and the rest of its graph still reads the store.
    if (stack.levels > 0) void RESOLVED.then(() => this.dropInstances());
    else clearScopeStore(this.scopeStore);
  }

  /** Runs one disposer and records its failure. */
  private disposeNext(isSync: boolean): void {
    const { binding, dispose } = this.list!.takeNext(this.planner, this.scopeStore);
    const outer = disposing;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- It is restored below.
    disposing = this;
    try {
      const result = dispose(isSync);
      if (!isThenable(result)) return;
      if (isSync) {
        markHandled(result);
        throw cannotWait();
      }
      this.runningDisposer = Promise.resolve(result).catch((error) => this.fail(binding.token, error));
    } catch (error) {
      this.fail(binding.token, error);
    } finally {
      disposing = outer;
    }
  }
}

function cannotWait(pendingCreations?: number): unknown {
  return new Fault(asyncDisposal(pendingCreations)).toError();
}

function throwIfAny(failures: readonly DisposalFailure[]): void {
  if (failures.length > 0) throw new DisposalError(failures);
}
