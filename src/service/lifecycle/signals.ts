import { constants } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { shared } from '../../../decorators/shared';
import { ignore } from '../../support/promises';
import { depthOf, type Lifecycle } from './lifecycle';
import { MAX_DELAY } from './shutdown';

/** Within this time of a Ctrl-C, one more SIGINT may be the package manager's copy of it. */
const COPY_MS = 1000;

/** Stops the services of this process on a signal, and then ends the process. */
class SignalHandler {
  /** Whether a signal has arrived, so that the process is about to exit. */
  exiting = false;

  private readonly services = new Map<Lifecycle, readonly string[]>();
  private installed: readonly string[] = [];
  private keepAlive: NodeJS.Timeout | undefined = undefined;
  private expectsCopyUntil = 0;

  add(service: Lifecycle, signals: readonly string[]): void {
    this.services.set(service, signals);
    this.install();
  }

  remove(service: Lifecycle): void {
    this.services.delete(service);
    if (!this.exiting) this.install();
  }

  private install(): void {
    const wanted = [...new Set([...this.services.values()].flat())];
    for (const signal of this.installed) if (!wanted.includes(signal)) process.off(signal, this.listener);
    for (const signal of wanted) if (!this.installed.includes(signal)) process.on(signal, this.listener);
    this.installed = wanted;
    // A signal handler does not keep a process alive, and a service runs until it is stopped.
    clearInterval(this.keepAlive);
    this.keepAlive = wanted.length > 0 ? setInterval(ignore, MAX_DELAY) : undefined;
  }

  private readonly listener = (signal: NodeJS.Signals): void => {
    if (!this.exiting) {
      // Under `npm start` and the like, one Ctrl-C arrives twice: from the terminal, and from the package manager.
      if (signal === 'SIGINT' && process.env.npm_lifecycle_event)
        this.expectsCopyUntil = performance.now() + COPY_MS;
      void this.stopAndExit();
    } else if (signal === 'SIGINT' && performance.now() < this.expectsCopyUntil) {
      this.expectsCopyUntil = 0;
    } else {
      // A shell reports this status for a process that the signal has killed.
      process.exit(128 + constants.signals[signal]);
    }
  };

  private async stopAndExit(): Promise<void> {
    this.exiting = true;
    // A parent goes first, because its shutdown takes its children's in.
    const services = [...this.services.keys()].sort((a, b) => depthOf(a.container) - depthOf(b.container));
    const outcomes = await Promise.allSettled(services.map((service) => service.stop()));
    const errors = new Set<unknown>();
    for (const { startFailure } of services) if (startFailure) errors.add(startFailure.error);
    for (const outcome of outcomes) if (outcome.status === 'rejected') errors.add(outcome.reason);
    for (const error of errors) console.error(error);
    // The code that awaits `stop()` gets its turn.
    await nextTurn();
    process.exit(errors.size > 0 ? 1 : 0);
  }
}

export const signalHandler: SignalHandler = shared('signal-handler', () => new SignalHandler());

/** Whether a process can listen for a signal of this name. */
export function isCatchable(signal: unknown): boolean {
  const known = typeof signal === 'string' && Object.hasOwn(constants.signals, signal);
  // Only Windows has SIGBREAK, and listening for it elsewhere does no harm.
  return (known || signal === 'SIGBREAK') && signal !== 'SIGKILL' && signal !== 'SIGSTOP';
}
