import { revisions } from '../../../decorators/shared';
import { DisposalError, type DisposalFailure } from '../../errors/aggregates';
import { Fault } from '../../errors/fault';
import { asyncDisposal } from '../../errors/problems';
import { NONE } from '../../support/collections';
import { isThenable, markHandled } from '../../support/promises';
import { running } from '../../support/running';
import type { Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import { clearScopeStore, type Store } from '../store/instances';
import { ambient, type Ambient } from './ambient';
import type { Lender } from './borrowed';
import { DisposalList } from './disposal-list';
import { disposeBySymbol } from './disposal-symbols';
import type { DisposalEntry, Disposer } from './order';

export const OPEN = 0;
/** Outside callers are refused in this state, but disposers and pending creations may still resolve. */
export const CLOSING = 1;
export const CLOSED = 2;

/** A creation that has had to wait. */
export interface Pending {
  readonly node: Node;
  readonly context: object;
  /** This is its place in its owner's list. */
  position: number;
  waitsFor(): readonly unknown[];
}

/** A disposal that has had to wait. */
interface Closing {
  readonly done: Promise<readonly DisposalFailure[]>;
  /** The failures go to whoever began the disposal. */
  readonly isByParent: boolean;
  /** This makes it look again at what it waits for. */
  wake?: () => void;
}

const RESOLVED = Promise.resolve();

/**
 * Tracks and disposes what one container or scope owns. Its parent refers to it only while it or a descendant has
 * something to dispose or a pending creation, so an idle child that is dropped is simply collected.
 */
export class Owner {
  /** The work of a scope, which includes its disposers, runs in this ambient scope. A container's runs in none. */
  ambient: Ambient = undefined;
  /** A server sets this on the owner of a request's scope. */
  lender: Lender | undefined = undefined;
  pending: Pending[] = NONE as never[];
  /** This is set while an async disposer runs. */
  awaited: DisposalEntry | undefined = undefined;

  #state = OPEN;
  #isRetained = false;
  // The retained children form a linked list, because adding each request's scope to a set would be slower.
  newestChild: Owner | undefined = undefined;
  olderSibling: Owner | undefined = undefined;
  #newerSibling: Owner | undefined;
  #list: DisposalList | undefined;
  readonly #revision = revisions.changes;
  #failures: DisposalFailure[] | undefined;
  #closing: Closing | undefined;

  constructor(
    readonly name: 'container' | 'scope',
    private readonly parent: Owner | undefined,
    private readonly planner: Planner,
    private readonly scopeStore?: Store,
  ) {}

  /** Finds the nearest of this owner and its ancestors whose disposal has got as far as `state`. */
  reached(state: number): Owner | undefined {
    return this.#state >= state ? this : this.parent?.reached(state);
  }

  isWithin(ancestor: Owner): boolean {
    return this === ancestor || this.parent?.isWithin(ancestor) === true;
  }

  /** Adds the disposers of one object, which will run in the order given. */
  add(
    binding: DisposalEntry['binding'],
    node: Node | undefined,
    context: object | undefined,
    instance: unknown,
    disposers: readonly Disposer[],
  ): void {
    const entry = { binding, node, context, instance, disposers, called: 0 };
    if (this.#list) this.#list.add(entry);
    else this.#list = new DisposalList([entry]);
    this.#retain();
    // A constructor can dispose its own container, and its instance must still be disposed.
    if (this.reached(CLOSED)) void this.#closeLater();
  }

  addPending(creation: Pending): void {
    creation.position = this.pending.length;
    if (creation.position > 0) this.pending.push(creation);
    else this.pending = [creation];
    this.#retain();
  }

  removePending(creation: Pending): void {
    const { pending } = this;
    if (pending[creation.position] !== creation) return;
    const last = pending.pop()!;
    if (last !== creation) pending[(last.position = creation.position)] = last;
    if (pending.length === 0) this.#lookAgain();
  }

  /** Disposes what was made for a singleton that has failed, once none of that is pending. */
  discard(context: object): void {
    if (!this.#list || this.pending.some((creation) => creation.context === context)) return;
    const remains = new Owner('scope', this, this.planner);
    remains.#list = this.#list.extract(context);
    remains.#retain();
    this.#closeChild(remains);
  }

  /** Lets a disposal go on without the creations and the disposer that are unfinished now. */
  stopWaiting(): void {
    this.pending = NONE as never[];
    this.awaited = undefined;
    this.#lookAgain();
  }

  /** Does all of `dispose` if there is nothing to run or wait for, and says whether it did. */
  closeIfIdle(): boolean {
    if (this.#state === CLOSING || this.#hasWork()) return false;
    if (this.#state === OPEN) this.#finish();
    return true;
  }

  dispose(): Promise<void> {
    if (this.closeIfIdle()) return RESOLVED;
    const caller = running.owner as Owner | undefined;
    // A constructor or a disposer that calls this has to return before anything is disposed under it.
    const mayBegin = this.#state === OPEN && running.levels === 0 && !caller;
    if (mayBegin && this.#advance(false) && !this.#failures) {
      this.#finish();
      return RESOLVED;
    }
    const closing = this.#closeLater();
    // A disposer that waited for its own owner's disposal would wait for ever.
    return caller?.isWithin(this) ? RESOLVED : closing.then(throwIfAny);
  }

  disposeSync(): void {
    if (this.#state === OPEN) throwIfAny(this.#closeSync());
  }

  /**
   * This is the one loop that disposes: children first, then what pending creations make, then the instances.
   * A disposer may add to any of those, so the next action is chosen anew each time. It says whether all is done.
   */
  #advance(isSync: boolean): boolean {
    if (this.#state === OPEN) this.#state = CLOSING;
    for (let skipped: Owner | undefined; !this.awaited;) {
      const child = skipped ? skipped.olderSibling : this.newestChild;
      if (child && isSync) {
        this.#fail(child.#closeSync());
        if (child.#isRetained) skipped = child;
      } else if (child) {
        if (!this.#closeChild(child)) return false;
      } else if (this.pending.length > 0 && !isSync) {
        return false;
      } else if (this.#list && !this.#list.isEmpty) {
        this.#disposeNext(isSync);
      } else {
        return !this.#closing;
      }
    }
    return false;
  }

  /** Says whether the child could be closed at once. */
  #closeChild(child: Owner): boolean {
    if (child.#closing) return false;
    const isClosed = child.#advance(false);
    if (isClosed) this.#fail(child.#finish());
    else void child.#closeLater(true);
    return isClosed;
  }

  #closeLater(isByParent = false): Promise<readonly DisposalFailure[]> {
    if (this.#state === OPEN) this.#state = CLOSING;
    return (this.#closing ??= { done: this.#drain(), isByParent }).done;
  }

  async #drain(): Promise<readonly DisposalFailure[]> {
    await RESOLVED;
    const closing = this.#closing!;
    for (this.#advance(false); this.#isBusy(); this.#advance(false))
      await new Promise<void>((resolve) => (closing.wake = resolve));
    this.#closing = undefined;
    const failures = this.#finish();
    if (closing.isByParent) this.parent!.#fail(failures);
    if (this.parent) this.parent.#lookAgain();
    return failures;
  }

  #closeSync(): readonly DisposalFailure[] {
    if (this.#closing) return [{ token: this.name, error: cannotWait() }];
    this.#advance(true);
    if (this.pending.length > 0) this.#fail([{ token: this.name, error: cannotWait(this.pending.length) }]);
    // A creation that could not be waited for is still disposed when it finishes.
    if (this.#isBusy()) void this.#closeLater();
    return this.#finish();
  }

  /** Runs one disposer and records its failure. */
  #disposeNext(isSync: boolean): void {
    const entry = this.#list!.next(this.planner, this.scopeStore, this.#revision);
    const { token } = entry.binding;
    const outer = running.owner;
    running.owner = this;
    try {
      const result = ambient.scopes?.mustEnter(this.ambient)
        ? ambient.scopes.enter(this.ambient, call, entry, isSync)
        : call(entry, isSync);
      if (!isThenable(result)) return;
      if (isSync) {
        void markHandled(result);
        throw cannotWait();
      }
      this.awaited = entry;
      const resume = (): void => {
        if (this.awaited === entry) this.awaited = undefined;
        this.#lookAgain();
      };
      Promise.resolve(result).then(resume, (error) => {
        if (this.awaited === entry) this.#fail([{ token, error }]);
        resume();
      });
    } catch (error) {
      this.#fail([{ token, error }]);
    } finally {
      running.owner = outer;
    }
  }

  #finish(): readonly DisposalFailure[] {
    const failures = this.#failures ?? NONE;
    this.#state = CLOSED;
    this.#failures = undefined;
    if (this.#list?.isEmpty) this.#list = undefined;
    this.#release();
    this.#dropInstances();
    return failures;
  }

  /** A timer or a pooled socket may still refer to an ended scope, and must not keep its instances alive. */
  #dropInstances(): void {
    if (!this.scopeStore || this.#isBusy()) return;
    // A constructor may have ended its own scope, and the rest of its graph still reads the store.
    if (running.levels > 0) void RESOLVED.then(() => this.#dropInstances());
    else clearScopeStore(this.scopeStore);
  }

  #fail(failures: readonly DisposalFailure[]): void {
    for (const failure of failures) (this.#failures ??= []).push(failure);
    if (this.#failures) this.#retain();
  }

  #isBusy(): boolean {
    return (
      this.pending.length > 0 ||
      this.#list?.isEmpty === false ||
      (this.newestChild ?? this.awaited) !== undefined
    );
  }

  /** Failures that nobody has been told of count as work, and so does a disposal that is waiting. */
  #hasWork(): boolean {
    return this.#isBusy() || (this.#failures ?? this.#closing) !== undefined;
  }

  #lookAgain(): void {
    this.#closing?.wake?.();
    this.#release();
  }

  #retain(): void {
    const { parent } = this;
    if (this.#isRetained || !parent) return;
    this.#isRetained = true;
    this.olderSibling = parent.newestChild;
    if (this.olderSibling) this.olderSibling.#newerSibling = this;
    parent.newestChild = this;
    parent.#retain();
  }

  #release(): void {
    if (!this.#isRetained || this.#hasWork()) return;
    this.#isRetained = false;
    const { parent, olderSibling } = this;
    const newerSibling = this.#newerSibling;
    if (olderSibling) olderSibling.#newerSibling = newerSibling;
    if (newerSibling) newerSibling.olderSibling = olderSibling;
    else parent!.newestChild = olderSibling;
    this.olderSibling = this.#newerSibling = undefined;
    parent!.#release();
  }
}

function call(entry: DisposalEntry, isSync: boolean): unknown {
  const dispose = entry.disposers[entry.called++];
  return dispose === disposeBySymbol ? disposeBySymbol(entry.instance, isSync) : dispose(entry.instance);
}

function cannotWait(pendingCreations?: number): unknown {
  return new Fault(asyncDisposal(pendingCreations)).toError();
}

function throwIfAny(failures: readonly DisposalFailure[]): void {
  if (failures.length > 0) throw new DisposalError(failures);
}
