import type { Container } from '../../container/container';
import { containerOf } from '../../container/internal';
import { getOrAdd } from '../../support/collections';
import { workListOf, type RunningWork, type WorkList } from '../scopes/running-work';

type Listener = (work: RunningWork, isRunning: boolean) => void;

interface Entry {
  readonly running: Set<RunningWork>;
  readonly listeners: Set<Listener>;
}

/**
 * Files the running work under its container and each ancestor, so that a tenant that stops looks only at its own.
 * It exists only while someone watches, and so costs a running service nothing.
 */
class WorkIndex {
  watchers = 0;
  private readonly entries = new WeakMap<Container, Entry>();

  constructor(list: WorkList) {
    for (const work of [...list].reverse()) this.observe(work, true);
    (list.observers ??= new Set()).add(this.observe);
  }

  entryOf(container: Container): Entry {
    return getOrAdd(this.entries, container, () => ({ running: new Set(), listeners: new Set() }));
  }

  readonly observe: Listener = (work, isRunning) => {
    for (let owner: Container | null = containerOf(work.scope); owner; owner = owner.getParent()) {
      const { running, listeners } = this.entryOf(owner);
      if (isRunning) running.add(work);
      else running.delete(work);
      for (const listener of listeners) listener(work, isRunning);
    }
  };
}

const indexes = new WeakMap<WorkList, WorkIndex>();

export interface WorkWatch {
  /** The work in the scopes of the container and its descendants, the oldest first. */
  readonly running: ReadonlySet<RunningWork>;
  end(): void;
}

/** Tells `listener` whenever work begins or ends in the container or a descendant. */
export function watchWork(container: Container, listener: Listener): WorkWatch {
  const list = workListOf(container);
  const index = getOrAdd(indexes, list, () => new WorkIndex(list));
  const { running, listeners } = index.entryOf(container);
  index.watchers++;
  listeners.add(listener);
  const end = (): void => {
    listeners.delete(listener);
    if (--index.watchers > 0) return;
    indexes.delete(list);
    list.observers!.delete(index.observe);
  };
  return { running, end };
}
