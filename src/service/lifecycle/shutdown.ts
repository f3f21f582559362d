// A stop always ends, because it has three steps and none can outlast its share of the time:
//
//   1. Stop hooks, running work, servers   graceMs
//   2. If that ran out: abort what is left  ABORT_MS
//   3. Disposal                             see disposal.ts
//
// Each step waits with `settlesWithin`, and goes on to the next whatever the answer.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Container } from '../../container/container';
import type { RequestScope } from '../../container/request-scope';
import { withAmbient } from '../../container/internal';
import { passOver, unfinishedIn } from '../../container/components';
import { shorten } from '../../errors/text';
import { ignore } from '../../support/promises';
import { workListOf, type RunningWork } from '../scopes/running-work';
import { disposeInTime } from './disposal';
import { stopFailed, type StopReport } from './errors';
import type { Log } from './log';
import type { Singletons } from './singletons';
import { after, Latch, settlesWithin } from './time';
import { watchWork, type WorkWatch } from './work-watch';

/** How long work has to react to its `ABORT_SIGNAL`, and the remaining stop hooks have to run. */
const ABORT_MS = 1000;
/** A stop is slow after the first of these, and the logger then hears of it at intervals of the second. */
const SLOW_MS = 1000;
const REMINDER_MS = 5000;

/** A server that has more to close when the running work has ended. */
export interface OpenServer {
  /** Names the connections that are left. */
  unfinished(): string[];
  destroyConnections(): void;
  /** Closes the upgraded connections and the framework. */
  close(): Promise<void>;
}

/** A service as a shutdown sees it. */
export interface Member {
  readonly container: Container;
  /** The children that have been started, or that have a started descendant. */
  readonly children: ReadonlySet<Member>;
  readonly singletons: Singletons | undefined;
  readonly servers: Set<OpenServer>;
  readonly log: Log;
  /** Makes `shutdown` the one that stops this service, unless it has one, and gives the one that does. */
  join(shutdown: Shutdown): Shutdown;
  end(): void;
}

/** Lists a service and its started descendants, parents first. */
export function familyOf<M extends { readonly children: Iterable<M> }>(head: M): M[] {
  const family = [head];
  for (const member of family) for (const child of member.children) family.push(child);
  return family;
}

/** Stops a service and its started descendants. */
export class Shutdown {
  readonly done: Promise<void>;
  readonly report: StopReport = { reasons: [], failures: [], passedOver: [] };

  private readonly work: WorkWatch;
  private readonly callers = new Set<RequestScope>();
  private readonly graceOver = new Latch();
  private idle: Latch | undefined = undefined;
  private gaveUpBuilding = false;
  private reminder: NodeJS.Timeout | undefined = undefined;

  constructor(
    readonly head: Member,
    private readonly graceMs: number,
  ) {
    this.work = watchWork(head.container, (work, isRunning) => this.observe(work, isRunning));
    // The hooks are singletons' own, so they must not see the scope from which `stop` was called.
    this.done = withAmbient(undefined, () => Promise.resolve().then(() => this.run()));
  }

  /** Stops waiting for a scope that waits for this shutdown, and for the scopes that it was begun in. */
  excludeCaller(caller: RequestScope | undefined): void {
    if (!caller) return;
    const scopes = new Set([caller]);
    for (const scope of scopes) {
      this.callers.add(scope);
      for (const work of workListOf(this.head.container))
        if (work.scope === scope && work.enclosingScope) scopes.add(work.enclosingScope);
    }
    if (!this.isBusy()) this.idle?.open();
  }

  /** Stops waiting for what is being built or started, because its time is up. */
  giveUpStart(member: Member): void {
    for (const { singletons } of familyOf(member)) {
      this.gaveUpBuilding ||= singletons?.isBuilding === true;
      singletons?.giveUpStart();
    }
  }

  private async run(): Promise<void> {
    const { head, graceMs, report } = this;
    if (head.log.logger) this.remindAfter(SLOW_MS);

    const finished = this.finishWork();
    const inTime = await settlesWithin(graceMs, Promise.race([finished, this.graceOver.opened]));
    if (!inTime || this.graceOver.isOpen) await this.abortWork(finished);
    this.work.end();
    for (const { singletons } of familyOf(head)) singletons?.hooks.cancelStop();

    // Start-up has had all its time, so the disposal does not wait for it again.
    if (this.gaveUpBuilding) for (const name of passOver(head.container)) report.passedOver.push(name);
    await disposeInTime(head.container, graceMs, report);

    clearTimeout(this.reminder);
    for (const member of familyOf(head).reverse()) member.end();
    if (report.timeout || report.reasons.length + report.failures.length > 0) throw stopFailed(report);
  }

  private async finishWork(): Promise<void> {
    await this.stopHooks(this.head);
    await this.untilIdle();
    // Closing a WebSocket may begin more work.
    if (await this.closeServers()) await this.untilIdle();
    for (const { singletons } of familyOf(this.head)) await singletons?.hooks.settled();
  }

  /** Runs the stop hooks that have not run yet: those of all the children at once, and then the parent's. */
  private async stopHooks(member: Member): Promise<void> {
    const own = member.join(this);
    // A child that was already stopping reports to whoever stopped it.
    if (own !== this) return Promise.race([own.done.catch(ignore), this.graceOver.opened]);
    await Promise.all([...member.children].map((child) => this.stopHooks(child)));
    await member.singletons?.stop(this.report.failures);
  }

  private async untilIdle(): Promise<void> {
    do {
      if (this.isBusy()) await (this.idle = new Latch()).opened;
      // The code that awaited the last job gets its turn, and may begin another.
      await nextTurn();
      // That work may also have started a child container.
      if (!this.isBusy()) await this.stopHooks(this.head);
    } while (this.isBusy());
  }

  /** Says whether there were any. */
  private async closeServers(): Promise<boolean> {
    const closings = familyOf(this.head).flatMap(({ servers }) =>
      [...servers].map((server) =>
        server.close().catch((error: unknown) => {
          if (!this.report.failures.some((failure) => failure.error === error))
            this.report.failures.push({ what: 'Closing the HTTP server', error });
        }),
      ),
    );
    await Promise.all(closings);
    return closings.length > 0;
  }

  private async abortWork(finished: Promise<void>): Promise<void> {
    const family = familyOf(this.head);
    const servers = family.flatMap((member) => [...member.servers]);
    const running = this.unfinished();
    this.report.timeout = { graceMs: this.graceMs, running, hasHttpServer: servers.length > 0 };
    // A child that is stopping by itself gets no more time than its parent.
    for (const member of family) member.join(this).graceOver.open();
    this.giveUpStart(this.head);
    for (const work of [...this.work.running]) work.abort();
    for (const { singletons } of family) singletons?.hooks.passOver();

    const ended = Promise.all([finished, servers.length > 0 && this.destroyServers(servers)]);
    const halfway = after(ABORT_MS / 2, () => family.forEach((each) => each.singletons?.hooks.callTheRest()));
    await settlesWithin(ABORT_MS, ended);
    clearTimeout(halfway);
    const named = new Set(running);
    for (const name of family.flatMap(({ singletons }) => singletons?.unfinished() ?? []))
      if (!named.has(name)) this.report.passedOver.push(name);
  }

  private async destroyServers(servers: readonly OpenServer[]): Promise<void> {
    // A handler that gives up at once can still answer.
    await nextTurn();
    for (const server of servers) server.destroyConnections();
    await this.closeServers();
  }

  private observe(work: RunningWork, isRunning: boolean): void {
    if (isRunning && this.report.timeout) work.abort();
    if (this.idle && !this.isBusy()) this.idle.open();
  }

  private isBusy(): boolean {
    for (const { scope } of this.work.running) if (!this.callers.has(scope)) return true;
    return false;
  }

  private unfinished(): string[] {
    const family = familyOf(this.head).reverse();
    return [
      ...family.flatMap(({ singletons }) => singletons?.unfinished() ?? []),
      ...family.flatMap(({ servers }) => [...servers].flatMap((server) => server.unfinished())),
      ...[...this.work.running]
        .filter(({ scope }) => !this.callers.has(scope))
        .map((work) => work.describe()),
    ];
  }

  private remindAfter(ms: number): void {
    this.reminder = after(ms, () => {
      const names = [...this.unfinished(), ...unfinishedIn(this.head.container)];
      if (names.length > 0) this.head.log.info(`Waiting for ${shorten(names).join(', ')}`);
      this.remindAfter(REMINDER_MS);
    });
  }
}
