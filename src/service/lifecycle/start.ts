import { assertFunction, assertOptions, wrongArgument } from '../../../decorators/error';
import { warnOfUnknownOptions } from '../../../decorators/warnings';
import type { Container } from '../../container/container';
import { ignore } from '../../support/promises';
import { assertContainer, containerOf, type PreloadResult } from '../../container/internal';
import { Lifecycle } from './lifecycle';
import { isCatchable, signalHandler } from './signals';

/** How a service starts and stops. */
export interface StartOptions {
  /** How long the stop hooks and the running work may take together. The default is 25,000 ms. */
  graceMs?: number;
  /** The signals that stop the service and end the process. The default is `['SIGINT', 'SIGTERM']`. */
  signals?: readonly `SIG${string}`[];
  /** Called as each singleton becomes ready. */
  onProgress?: (result: PreloadResult) => void;
}

/** A container that has been started. */
export interface Service {
  /**
   * Fires `STOP_SIGNAL`, runs the stop hooks, waits for the running work, and disposes the container.
   * It rejects with `STOP_FAILED` after a time-out or a failure. A second call waits for the first.
   */
  stop(): Promise<void>;
  /** Calls `stop`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/**
 * Validates the container, builds its singletons and runs their start hooks. The service runs until a signal or `stop()`.
 * If a step fails, it stops what had started, disposes the container and rejects with that step's error.
 */
export async function start(container: Container, options: StartOptions = {}): Promise<Service> {
  assertContainer(container, 'start()');
  const { graceMs, signals, onProgress } = checked(options);
  const lifecycle = new Lifecycle(containerOf(container), graceMs);
  if (signals.length > 0) {
    signalHandler.add(lifecycle, signals);
    lifecycle.onEnd = () => signalHandler.remove(lifecycle);
  }
  try {
    await lifecycle.start(onProgress);
  } catch (error) {
    // After a signal, the signal handler reports the outcome and sets the exit status.
    if (signalHandler.exiting) await new Promise(ignore);
    throw error;
  }
  const stop = (): Promise<void> => lifecycle.stop();
  return { stop, [Symbol.asyncDispose]: stop };
}

function checked(options: StartOptions): StartOptions & { graceMs: number; signals: readonly string[] } {
  assertOptions(options, 'start()', '{ graceMs }');
  warnOfUnknownOptions(options, 'start()', ['graceMs', 'signals', 'onProgress']);
  const { graceMs = 25_000, signals = ['SIGINT', 'SIGTERM'], onProgress } = options;
  if (typeof graceMs !== 'number' || !(graceMs >= 0))
    throw wrongArgument('graceMs', 'a number of 0 or more', graceMs);
  if (!Array.isArray(signals) || !signals.every(isCatchable))
    throw wrongArgument('signals', "the names of signals that can be caught, such as ['SIGTERM']", signals);
  if (onProgress !== undefined) assertFunction(onProgress, 'onProgress');
  return { graceMs, signals, onProgress };
}
