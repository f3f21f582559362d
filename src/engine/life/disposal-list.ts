import { revisions } from '../../../decorators/shared';
import type { Binding } from '../bind/binding';
import type { Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import type { Store } from '../store/instances';
import { getOrAdd } from '../../support/collections';
import type { Disposer } from './disposers';
import { sortAsPlanned } from './known-orders';
import { sortForDisposal, type DisposalEntry, type RuntimeDependencies } from './order';

let entryCount = 0;

/** Holds the disposers that one owner has yet to run, and hands them out with consumers before what they use. */
export class DisposalList {
  /** Set this when an instance may use something that is created after it, so that "newest first" is not enough. */
  needsSorting = false;

  /** The last entry is disposed first. */
  private entries: DisposalEntry[] | undefined = undefined;
  private runtimeDependencies: RuntimeDependencies | undefined = undefined;
  private isSorted = false;

  /** `revision` is the value that `revisions.changes` had when the owner was made. */
  constructor(private revision: number) {}

  get isEmpty(): boolean {
    return this.entries === undefined || this.entries.length === 0;
  }

  /** Adds the disposers of one object, which will run in the order given. */
  add(binding: Binding, node: Node | undefined, disposers: readonly Disposer[]): void {
    for (let i = disposers.length - 1; i >= 0; i--) {
      const entry = { binding, node, dispose: disposers[i], serial: entryCount++ };
      // Most scopes have one entry, and pushing it to an empty array would reserve room for 17.
      if (this.entries) this.entries.push(entry);
      else this.entries = [entry];
    }
    this.isSorted = false;
  }

  /**
   * Records that an instance resolved `target` at run time, which the order must respect.
   * A request that can repeat replaces the last one for its token, so that a getter keeps no replaced binding alive.
   */
  recordDependency(consumer: Binding, target: Node, canRepeat: boolean): void {
    if (!target.binding && target.edges.length === 0) return;
    this.runtimeDependencies ??= new WeakMap();
    const targets = getOrAdd(this.runtimeDependencies, consumer, () => new Map<unknown, Node>());
    // The copies of a transient for any number of names share one record.
    targets.set(canRepeat ? ((!target.store && target.origin) || target).token : target, target);
  }

  recordedFor(consumer: Binding): Iterable<Node> {
    return this.runtimeDependencies?.get(consumer)?.values() ?? [];
  }

  takeNext(planner: Planner, scopeStore: Store | undefined): DisposalEntry {
    const entries = this.entries!;
    if (this.needsSorting && !this.isSorted && entries.length > 1) {
      const isAsPlanned = scopeStore && !this.runtimeDependencies && this.revision === revisions.changes;
      if (isAsPlanned) sortAsPlanned(entries, planner, scopeStore);
      else sortForDisposal(entries, this.runtimeDependencies, planner, scopeStore);
      // A disposer may add entries after this, and the list is then no longer in the order of creation.
      this.revision = -1;
    }
    this.isSorted = true;
    return entries.pop()!;
  }
}
