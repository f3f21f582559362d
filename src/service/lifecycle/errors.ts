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

export function stoppedWhileStarting(): TenonError {
  return new TenonError(
    'START_FAILED',
    "The service did not start, because its parent's service was stopped",
  );
}

export const STOP_HOOK_OF = 'the stop hook of ';
const KEEP_ALIVE =
  'A hook that closes a server must also end its keep-alive connections, or it waits for them.';

export function stopFailed(failures: readonly Failure[], timeout: Timeout | undefined): TenonError {
  const lines = failures.map(({ what, error }) => `${what} failed: ${messageOf(error)}`);
  if (timeout) {
    lines.unshift(
      `Still running after ${timeout.graceMs} ms: ${shorten(timeout.running).join(', ')}`,
      'Make long work end when STOP_SIGNAL or ABORT_SIGNAL fires, or give start() a larger graceMs.',
      ...(timeout.running.some((name) => name.startsWith(STOP_HOOK_OF)) ? [KEEP_ALIVE] : []),
    );
  }
  const errors = failures.map(({ error }) => error);
  const cause = errors.length > 1 ? new AggregateError(errors) : errors[0];
  const message = ['The service did not stop cleanly', ...lines].join('\n').replaceAll('\n', '\n  ');
  return new TenonError('STOP_FAILED', message, [], errors.length > 0 ? { cause } : undefined);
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
