import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Container } from '../../container/container';
import type { RequestScope } from '../../container/request-scope';
import { isWithin, withAmbient } from '../../container/internal';
import { workListOf, type RunningWork, type WorkList } from '../scopes/running-work';
import { stopFailed, type Failure, type Timeout } from './errors';

/** A longer delay makes a timer fire at once. */
export const MAX_DELAY = 2 ** 31 - 1;
/** How long work has to react to its `ABORT_SIGNAL`. */
const ABORT_MS = 1000;
/** After a time-out, disposal gets at least this long. */
const MIN_DISPOSAL_MS = 3000;

/** The first step of a shutdown, for one container or several. */
export interface StopStep {
  /** Runs the stop hooks that have not run yet. */
  run(failures: Failure[]): Promise<void>;
  /** Names what `run` is waiting for. */
  running(): string[];
  /** Called when the grace period is over. */
  hurry(): void;
  /** Called just before the container is disposed. */
  cancel(): void;
}

/** Runs the stop hooks, waits for the running work, and disposes the container. */
export class Shutdown {
  readonly done: Promise<void>;

  private readonly workList: WorkList;
  private readonly callers = new Set<RequestScope>();
  private readonly failures: Failure[] = [];
  private timeout: Timeout | undefined = undefined;
  private onIdle: (() => void) | undefined = undefined;

  constructor(
    private readonly container: Container,
    private readonly graceMs: number,
    private readonly hooks: StopStep,
  ) {
    this.workList = workListOf(container);
    // The hooks are singletons' own, so they must not see the scope from which `stop` was called.
    this.done = withAmbient(undefined, () => Promise.resolve().then(() => this.run()));
  }

  /** Stops waiting for a scope that waits for this shutdown, and for the scopes that it was begun in. */
  excludeCaller(caller: RequestScope | undefined): void {
    if (!caller) return;
    const scopes = new Set([caller]);
    for (const scope of scopes) {
      this.callers.add(scope);
      for (const work of this.workList)
        if (work.scope === scope && work.enclosingScope) scopes.add(work.enclosingScope);
    }
    this.observe();
  }

  private async run(): Promise<void> {
    const { workList, graceMs, failures, hooks } = this;
    (workList.observers ??= new Set()).add(this.observe);
    const drained = this.drain();
    if (!(await settlesWithin(graceMs, drained))) {
      const running = [...hooks.running(), ...this.awaitedWork().map((work) => work.describe())];
      this.timeout = { graceMs, running };
      for (const work of [...workList]) this.abort(work);
      hooks.hurry();
      await settlesWithin(ABORT_MS, drained);
    }
    workList.observers.delete(this.observe);
    hooks.cancel();
    await this.dispose();
    if (this.timeout || failures.length > 0) throw stopFailed(failures, this.timeout);
  }

  private async drain(): Promise<void> {
    await this.hooks.run(this.failures);
    do {
      if (this.isBusy()) await new Promise<void>((resolve) => (this.onIdle = resolve));
      // The code that awaited the last job gets its turn, and may begin another.
      await nextTurn();
      // That work may also have started a child container.
      if (!this.isBusy()) await this.hooks.run(this.failures);
    } while (this.isBusy());
  }

  private async dispose(): Promise<void> {
    const fail = (error: unknown): void => void this.failures.push({ what: 'Disposal', error });
    const disposed = this.container.dispose().catch(fail);
    if (!this.timeout) return disposed;
    // Disposal waits for every creation in flight, and the work that never ended may be one of those.
    const limit = Math.max(this.graceMs, MIN_DISPOSAL_MS);
    if (!(await settlesWithin(limit, disposed))) fail(new Error(`it was not finished after ${limit} ms`));
  }

  private readonly observe = (): void => {
    if (this.timeout && this.workList.newest) this.abort(this.workList.newest);
    if (this.onIdle && !this.isBusy()) this.onIdle();
  };

  private abort(work: RunningWork): void {
    if (isWithin(work.scope, this.container)) work.abort();
  }

  private waitsFor({ scope }: RunningWork): boolean {
    return isWithin(scope, this.container) && !this.callers.has(scope);
  }

  private isBusy(): boolean {
    for (const work of this.workList) if (this.waitsFor(work)) return true;
    return false;
  }

  private awaitedWork(): RunningWork[] {
    return [...this.workList].filter((work) => this.waitsFor(work)).reverse();
  }
}

/** The timer also keeps the process alive, which work that merely waits does not. */
async function settlesWithin(ms: number, promise: Promise<void>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<boolean>(
    (resolve) => (timer = setTimeout(resolve, Math.min(ms, MAX_DELAY), false)),
  );
  try {
    return await Promise.race([promise.then(() => true), timedOut]);
  } finally {
    clearTimeout(timer);
  }
}
