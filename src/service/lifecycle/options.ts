import { constants } from 'node:os';
import { assertFunction, assertOptions, wrongArgument } from '../../../decorators/error';
import { warnOfUnknownOptions } from '../../../decorators/warnings';
import type { PreloadResult } from '../../container/internal';
import { assertDuration } from './time';

/** What a service tells of its life, one text at a time. `console` and pino's logger both fit. */
export interface ServiceLogger {
  /** Takes the usual events: the start, the address, the reason for a stop and the end. */
  info(message: string): unknown;
  /** Takes what failed. */
  error(message: string): unknown;
}

/** How a service starts and stops. */
export interface StartOptions {
  /** How long the stop hooks and the running work may take together. The default is 25,000 ms. */
  graceMs?: number;
  /** How long the service goes on serving, but is not ready, after any signal but SIGINT. The default is 0. */
  drainMs?: number;
  /** Start-up fails after this long. By default it has no limit. */
  startTimeoutMs?: number;
  /** A health check fails after this long. The default is 2,000 ms. */
  healthTimeoutMs?: number;
  /** The signals that stop the service and end the process. The default is `['SIGINT', 'SIGTERM']`. */
  signals?: readonly `SIG${string}`[];
  /** Whether an uncaught exception or an unhandled rejection calls `fail`. The default is `false`. */
  stopOnCrash?: boolean;
  /** Is told of the start, the stop, and the jobs and checks that fail. */
  logger?: ServiceLogger;
  /** Called as each singleton becomes ready. */
  onProgress?: (result: PreloadResult) => void;
}

type WithNoDefault = 'startTimeoutMs' | 'logger' | 'onProgress';

export type Settings = Required<Omit<StartOptions, WithNoDefault>> & Pick<StartOptions, WithNoDefault>;

/** Checks the options, and fills in the defaults. */
export function settingsOf(options: StartOptions): Settings {
  assertOptions(options, 'start()', '{ graceMs }');
  const { graceMs = 25_000, drainMs = 0, healthTimeoutMs = 2000, startTimeoutMs } = options;
  const { signals = ['SIGINT', 'SIGTERM'], stopOnCrash = false, logger, onProgress } = options;
  const durations = { graceMs, drainMs, startTimeoutMs, healthTimeoutMs };
  const settings = { ...durations, signals, stopOnCrash, logger, onProgress };
  warnOfUnknownOptions(options, 'start()', Object.keys(settings));
  for (const [name, ms] of Object.entries(durations)) if (ms !== undefined) assertDuration(ms, name);
  if (!Array.isArray(signals) || !signals.every(isCatchable))
    throw wrongArgument('signals', "the names of signals that can be caught, such as ['SIGTERM']", signals);
  if (typeof stopOnCrash !== 'boolean') throw wrongArgument('stopOnCrash', 'true or false', stopOnCrash);
  if (logger !== undefined && (typeof logger?.info !== 'function' || typeof logger.error !== 'function'))
    throw wrongArgument('logger', 'the methods info and error, as console has', logger);
  if (onProgress !== undefined) assertFunction(onProgress, 'onProgress');
  return settings;
}

/** Whether a process can listen for a signal of this name. */
function isCatchable(signal: unknown): boolean {
  const known = typeof signal === 'string' && Object.hasOwn(constants.signals, signal);
  // Only Windows has SIGBREAK, and listening for it elsewhere does no harm.
  return (known || signal === 'SIGBREAK') && signal !== 'SIGKILL' && signal !== 'SIGSTOP';
}
