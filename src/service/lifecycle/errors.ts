import { TenonError } from '../../../decorators/error';
import { messageOf, shorten } from '../../errors/text';

/** Something that threw while a service was starting or stopping. */
export interface Failure {
  /** Names what threw, as the subject of a sentence. */
  readonly what: string;
  readonly error: unknown;
}

/** What was unfinished when the grace period ran out. */
export interface Timeout {
  readonly graceMs: number;
  readonly running: readonly string[];
  readonly hasHttpServer: boolean;
}

/** What went wrong during a stop. */
export interface StopReport {
  /** The errors that were given to `fail`. */
  readonly reasons: unknown[];
  readonly failures: Failure[];
  timeout?: Timeout;
  /** Names what was stuck after the grace period, and was not waited for. */
  readonly passedOver: string[];
}

export function alreadyStarted(): TenonError {
  return new TenonError(
    'INVALID_BINDING',
    'This container has been started already\n  Call start() once for each container, and keep the service that it gives.',
  );
}

export function startFailed(name: string, cause: unknown): TenonError {
  const message = `The start hook of ${name} failed: ${messageOf(cause)}`;
  return new TenonError('START_FAILED', message, [name], { cause });
}

export function startTimedOut(ms: number, running: readonly string[]): TenonError {
  return new TenonError(
    'START_FAILED',
    `The service did not start in time\n  Still running after ${ms} ms: ${shorten(running).join(', ')}\n  Find out what it waits for, or give start() a larger startTimeoutMs.`,
  );
}

/** `reasons` are the errors that were given to `fail`. */
export function stoppedWhileStarting(reasons: readonly unknown[]): TenonError {
  if (reasons.length === 0)
    return new TenonError(
      'START_FAILED',
      "The service did not start, because it or its parent's service was stopped",
    );
  const [cause] = reasons;
  return new TenonError('START_FAILED', `The service failed while it started: ${messageOf(cause)}`, [], {
    cause,
  });
}

export const STOP_HOOK_OF = 'the stop hook of ';
const KEEP_ALIVE =
  'A hook that closes a server must also end its keep-alive connections, or it waits for them. HttpServer does that.';

export function stopFailed({ reasons, failures, timeout, passedOver }: StopReport): TenonError {
  const lines = [
    ...reasons.map((error) => `It stopped because of a failure: ${messageOf(error)}`),
    ...(timeout ? timeoutLines(timeout) : []),
    ...failures.map(({ what, error }) => `${what} failed: ${messageOf(error)}`),
    ...(passedOver.length > 0 ? [`Passed over: ${shorten(passedOver).join(', ')}`] : []),
  ];
  const errors = reasons.length > 0 ? [reasons[0]] : failures.map(({ error }) => error);
  const cause = errors.length > 1 ? new AggregateError(errors) : errors[0];
  const message = ['The service did not stop cleanly', ...lines].join('\n').replaceAll('\n', '\n  ');
  return new TenonError('STOP_FAILED', message, [], errors.length > 0 ? { cause } : undefined);
}

function timeoutLines({ graceMs, running, hasHttpServer }: Timeout): string[] {
  return [
    `Still running after ${graceMs} ms: ${shorten(running).join(', ')}`,
    'Make long work end when STOP_SIGNAL or ABORT_SIGNAL fires, or give start() a larger graceMs.',
    ...(!hasHttpServer && running.some((name) => name.startsWith(STOP_HOOK_OF)) ? [KEEP_ALIVE] : []),
  ];
}

export function startHookMissed(name: string): string {
  return `The start hook of ${name} did not run, because ${name} was built after its container had started\n  Before start(), bind it or something that depends on it.`;
}

/** Whether an error only says that work gave up because a signal fired. */
export function isAbort(error: unknown): boolean {
  const seen = new Set<unknown>();
  const check = (each: unknown): boolean => {
    if (typeof each !== 'object' || each === null || seen.has(each)) return false;
    seen.add(each);
    const { name, cause, failures } = each as Error & { failures?: unknown };
    if (name === 'AbortError') return true;
    if (failures instanceof Map) return [...failures.values()].every(isAbort);
    return check(cause);
  };
  return check(error);
}
