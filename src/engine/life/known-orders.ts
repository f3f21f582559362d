import { revisions } from '../../../decorators/shared';
import type { Planner } from '../plan/planner';
import type { Store } from '../store/instances';
import { getOrAdd } from '../../support/collections';
import { sortForDisposal, type DisposalEntry } from './order';

/** The path from the root of this trie is a container, then the provider of each entry in the order of creation. */
interface Trie {
  readonly next: WeakMap<object, Trie>;
  revision: number;
  /** This lists the positions of the entries in their sorted order. */
  positions: number[];
}

/** Longer lists come from transients that are made in a loop, and rarely repeat. */
const MAX_ENTRIES = 32;

const createTrie = (): Trie => ({ next: new WeakMap(), revision: -1, positions: [] });
const root = createTrie();

/**
 * Sorts the entries of a scope that has used only planned dependencies. The order then follows from the plan alone,
 * so it is worked out for the first such request, and the others look it up.
 */
export function sortAsPlanned(entries: DisposalEntry[], planner: Planner, scopeStore: Store): void {
  if (entries.length > MAX_ENTRIES) return sortForDisposal(entries, undefined, planner, scopeStore);
  const unsorted = [...entries];
  let trie = getOrAdd(root.next, planner, createTrie);
  for (const { node, binding } of entries) trie = getOrAdd(trie.next, node ?? binding, createTrie);
  if (trie.revision === revisions.changes)
    return trie.positions.forEach((from, to) => (entries[to] = unsorted[from]));
  sortForDisposal(entries, undefined, planner, scopeStore);
  trie.positions = entries.map((entry) => unsorted.indexOf(entry));
  trie.revision = revisions.changes;
}
