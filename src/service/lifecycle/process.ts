import cluster from 'node:cluster';
import { constants } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { shared } from '../../../decorators/shared';
import { getOrAdd } from '../../support/collections';
import { ignore } from '../../support/promises';
import type { Lifecycle, Supervisor } from './lifecycle';
import { condensed, textOf } from './printing';
import { after, MAX_DELAY, settlesWithin } from './time';

/** Launchers pass signals on, so within this time of the first signal, the same one again is taken for a copy. */
const REPEAT_MS = 1000;
/** How long standard output and standard error get to drain. */
const FLUSH_MS = 2000;
/** How often a cluster worker looks whether it is being disconnected. */
const CLUSTER_POLL_MS = 100;

/** Stops the services of this process on a signal, a failure or a disconnection, and then ends the process. */
class ProcessSupervisor implements Supervisor {
  /** Whether the services are being stopped so that the process can exit. */
  exiting = false;

  /** The services that handle signals. */
  private readonly services = new Set<Lifecycle>();
  private readonly stopOnCrash = new Set<Lifecycle>();
  private readonly wantedBy = new Map<string, Set<Lifecycle>>();
  private keepAlive: NodeJS.Timeout | undefined = undefined;
  private firstSignal: { name: string; at: number } | undefined = undefined;
  private firstCrash: { error: unknown } | undefined = undefined;

  add(service: Lifecycle): void {
    service.supervisor = this;
    if (service.settings.stopOnCrash && this.stopOnCrash.add(service).size === 1) this.watchCrashes('on');
    // A worker thread gets no signals, and the process is not its own to end.
    if (!isMainThread || service.settings.signals.length === 0) return;
    for (const signal of new Set(service.settings.signals)) {
      const wanting = getOrAdd(this.wantedBy, signal, () => new Set());
      if (wanting.add(service).size === 1) process.on(signal, this.onSignal);
    }
    if (this.services.add(service).size > 1) return;
    // A signal handler does not keep a process alive, and a service runs until it is stopped.
    this.keepAlive = setInterval(this.pollCluster, cluster.isWorker ? CLUSTER_POLL_MS : MAX_DELAY);
    cluster.worker?.on('disconnect', this.onDisconnect);
  }

  onEnd(service: Lifecycle): void {
    if (this.exiting) return;
    if (this.stopOnCrash.delete(service) && this.stopOnCrash.size === 0) this.watchCrashes('off');
    for (const [signal, wanting] of this.wantedBy)
      if (wanting.delete(service) && wanting.size === 0) process.off(signal, this.onSignal);
    if (!this.services.delete(service) || this.services.size > 0) return;
    clearInterval(this.keepAlive);
    cluster.worker?.off('disconnect', this.onDisconnect);
  }

  onFail(service: Lifecycle): boolean {
    if (!this.services.has(service)) return false;
    this.stopAndExit('another service failed', false);
    return true;
  }

  private watchCrashes(turn: 'on' | 'off'): void {
    this.firstCrash = undefined;
    process[turn]('uncaughtException', this.onCrash);
    process[turn]('unhandledRejection', this.onRejection);
  }

  private readonly onSignal = (name: NodeJS.Signals): void => {
    const first = this.firstSignal;
    if (!first) {
      this.firstSignal = { name, at: performance.now() };
      this.stopAndExit(`of ${name}`, name !== 'SIGINT');
    } else if (name !== first.name || performance.now() - first.at > REPEAT_MS) {
      // A shell reports this status for a process that the signal has killed.
      this.exitAtOnce(128 + constants.signals[name], []);
    }
  };

  private readonly onCrash = (error: unknown): void => {
    if (this.firstCrash) return this.exitAtOnce(1, [this.firstCrash.error, error]);
    this.firstCrash = { error };
    // Without this, a service that handles no signals would end with success after a crash.
    process.exitCode ||= 1;
    for (const service of [...this.stopOnCrash]) service.fail(error);
  };

  /** Under `--unhandled-rejections=strict`, one rejection is announced as both kinds of crash. */
  private readonly onRejection = (error: unknown): void => {
    const wasRaised = this.firstCrash && this.firstCrash.error === error;
    if (!wasRaised) this.onCrash(error);
  };

  /** Node closes a worker's servers first, and tells it of the disconnection only when every client has left. */
  private readonly pollCluster = (): void => {
    if (cluster.worker?.exitedAfterDisconnect) this.onDisconnect();
  };

  private readonly onDisconnect = (): void => {
    // If the primary has died, Node exits at once unless this is set.
    cluster.worker!.exitedAfterDisconnect = true;
    if (!this.exiting) this.stopAndExit('the cluster worker was disconnected', false);
  };

  private stopAndExit(because: string, drains: boolean): void {
    for (const [head, drainMs] of this.heads()) {
      if (drains && drainMs > 0 && head.drain(drainMs, because)) after(drainMs, () => head.stop(because));
      else head.stop(because);
    }
    if (this.exiting) return;
    this.exiting = true;
    void this.exitWhenStopped();
  }

  /** The services that no other one here takes into its shutdown, each with the longest `drainMs` in its family. */
  private heads(): Map<Lifecycle, number> {
    const heads = new Map<Lifecycle, number>();
    for (const service of this.services) {
      let head = service;
      for (let each = service.parent; each; each = each.parent) if (this.services.has(each)) head = each;
      heads.set(head, Math.max(heads.get(head) ?? 0, service.settings.drainMs));
    }
    return heads;
  }

  private async exitWhenStopped(): Promise<void> {
    const errors = new Set<unknown>();
    for (const service of [...this.services]) {
      await service.ended.opened;
      const { startFailure, shutdown, log } = service;
      if (startFailure && !errors.has(startFailure.error)) {
        errors.add(startFailure.error);
        if (!log.error(textOf(startFailure.error))) console.error(condensed(startFailure.error));
      }
      await shutdown?.done.catch((error: unknown) => {
        if (!errors.has(error) && !shutdown.head.log.hasLogger) console.error(condensed(error));
        errors.add(error);
      });
    }
    // The code that awaits `stop()` gets its turn.
    await nextTurn();
    await settlesWithin(FLUSH_MS, Promise.all([process.stdout, process.stderr].map(flushed)));
    process.exit(Number(process.exitCode ?? 0) || (errors.size > 0 ? 1 : 0));
  }

  /** Prints the failures that a finished stop would have reported. */
  private exitAtOnce(status: number, crashes: readonly unknown[]): void {
    const reasons = [...this.services].flatMap(({ shutdown }) => shutdown?.report.reasons ?? []);
    for (const error of new Set([...reasons, ...crashes])) console.error(error);
    process.exit(status);
  }
}

export const supervisor: ProcessSupervisor = /* @__PURE__ */ shared(
  'process-supervisor',
  () => new ProcessSupervisor(),
);

function flushed(stream: NodeJS.WriteStream): Promise<void> {
  return new Promise((resolve) => {
    // The reader may have gone, as when Ctrl-C ends both sides of a pipe.
    stream.on('error', ignore);
    if (stream.writableLength === 0) resolve();
    else stream.write('', () => resolve());
  });
}
