import { shared } from '../../../decorators/shared';
import type { Container } from '../../container/container';
import type { RequestScope } from '../../container/request-scope';
import { getOrAdd } from '../../support/collections';
import { ambientScope, hierarchyOf } from '../../container/internal';

/**
 * The work that is running in the scopes of a root container and its descendants.
 * The items are the links of the list, so that beginning and ending work allocates nothing.
 */
export class WorkList {
  newest: RunningWork | undefined = undefined;
  /** Told whenever work begins or ends. There are none until a service stops. */
  observers: Set<(work: RunningWork, isRunning: boolean) => void> | undefined = undefined;

  *[Symbol.iterator](): Iterator<RunningWork> {
    for (let work = this.newest; work; work = work.older) yield work;
  }

  notify(work: RunningWork, isRunning: boolean): void {
    if (this.observers) for (const observer of this.observers) observer(work, isRunning);
  }
}

const lists = shared('running-work', () => new WeakMap<object, WorkList>());
const newList = (): WorkList => new WorkList();

export function workListOf(owner: Container | RequestScope): WorkList {
  return getOrAdd(lists, hierarchyOf(owner), newList);
}

/** A request, a job or a `withScope` call, which a service waits for when it stops. */
export abstract class RunningWork {
  /** The scope in which this work was begun, and which may be waiting for it. */
  enclosingScope: RequestScope | undefined = ambientScope();
  older: RunningWork | undefined = undefined;
  private newer: RunningWork | undefined = undefined;

  constructor(
    private readonly list: WorkList,
    readonly scope: RequestScope,
  ) {}

  /** Names the work in the error of a shutdown that timed out. */
  abstract describe(): string;

  /** Fires the scope's `ABORT_SIGNAL`. */
  abstract abort(): void;

  /** Puts the work on the list, unless it is there. */
  begin(): void {
    const { list } = this;
    if (this.isListed()) return;
    if (list.newest) list.newest.newer = this;
    this.older = list.newest;
    list.newest = this;
    list.notify(this, true);
  }

  /** Takes the work off the list, if it is there. */
  end(): void {
    const { list, older, newer } = this;
    if (!this.isListed()) return;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else list.newest = older;
    this.older = this.newer = this.enclosingScope = undefined;
    list.notify(this, false);
  }

  private isListed(): boolean {
    return this.newer !== undefined || this.list.newest === this;
  }
}
