import { revisions } from '../../../decorators/shared';
import type { Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import { providersIn, type Store } from '../store/instances';
import { usageGraphOf, type DisposalEntry, type Ranks } from './order';

/** Holds what one owner has yet to dispose, and hands it out with consumers before what they use. */
export class DisposalList {
  /** The first `sorted` of these are in order, with the next one last. The rest were added since. */
  #sorted = 0;
  #last: DisposalEntry | undefined;
  #ranks: Ranks = false;
  #isStale = true;

  constructor(private entries: DisposalEntry[]) {}

  /** What a disposer creates need not be sorted in while other instances of its provider are known to come first. */
  add(entry: DisposalEntry): void {
    const ranks = this.#last && this.#ranks;
    this.#isStale ||= !(ranks && ranks.get(entry.binding.vertex!)! > ranks.get(this.#last!.binding.vertex!)!);
    this.entries.push(entry);
  }

  get isEmpty(): boolean {
    return this.entries.length === 0 && !this.#isLastUnfinished();
  }

  /** Moves what was made in one context to a list of its own. */
  extract(context: object): DisposalList {
    const taken = this.entries.filter((entry) => entry.context === context);
    this.entries = this.entries.filter((entry) => entry.context !== context);
    this.#sorted = 0;
    return new DisposalList(taken);
  }

  /** Gives the entry whose disposer runs next. `revision` is the value of `revisions.changes` when the owner was made. */
  next(planner: Planner, scopeStore: Store | undefined, revision: number): DisposalEntry {
    const { entries } = this;
    const last = this.#last;
    if (this.#isLastUnfinished()) return last!;
    if (
      this.#sorted < entries.length &&
      (this.#isStale || entries[this.#sorted - 1]?.binding !== last?.binding)
    ) {
      if (entries.length > 1 && planner.tree.hasLateUses) {
        const graph = usageGraphOf(planner);
        // An instance from before a change of the bindings was injected with what the plan no longer shows.
        if (scopeStore && revision !== revisions.changes)
          for (const node of providersIn(scopeStore)) graph.record(node as Node);
        this.#ranks = graph.sort(entries, scopeStore !== undefined);
      }
      this.#sorted = entries.length;
      this.#isStale = false;
    }
    return (this.#last =
      --this.#sorted === entries.length - 1 ? entries.pop()! : entries.splice(this.#sorted, 1)[0]);
  }

  #isLastUnfinished(): boolean {
    return this.#last !== undefined && this.#last.called < this.#last.disposers.length;
  }
}
