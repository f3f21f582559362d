import { assertFunction, assertOptions, wrongArgument } from '../../../decorators/error';
import { shared } from '../../../decorators/shared';
import { warnOfUnknownOptions } from '../../../decorators/warnings';
import type { Container } from '../../container/container';
import { printable } from '../../errors/text';
import type { RequestScope } from '../../container/request-scope';
import { getOrAdd } from '../../support/collections';
import { isThenable } from '../../support/promises';
import {
  assertContainer,
  assertOpenScope,
  disposeScope,
  lacksValue,
  provideLazily,
  withAmbient,
} from '../../container/internal';
import { warn } from './warn';
import { ABORT_SIGNAL, LazyAbortController } from './abort-signal';
import { RunningWork, workListOf } from './running-work';

/** How `runInScope` runs its work. */
export interface RunInScopeOptions {
  /** When this fires, so does the scope's `ABORT_SIGNAL`, with the same reason. */
  signal?: AbortSignal;
}

/** A call of `runInScope` or `withScope`, or a run of a periodic job. */
class Job extends RunningWork {
  constructor(
    scope: RequestScope,
    private readonly call: 'runInScope' | 'withScope' | { readonly description: string },
    private readonly work: (scope: RequestScope) => unknown,
    private readonly controller: LazyAbortController | undefined,
  ) {
    super(workListOf(scope), scope);
  }

  describe(): string {
    const { call } = this;
    return typeof call === 'string' ? `${call}(${printable(this.work.name)})` : call.description;
  }

  abort(reason?: unknown): void {
    withAmbient(this.scope, () => this.controller?.abort(reason));
  }
}

/** Gives the scope an `ABORT_SIGNAL`, unless it has one or the application has bound that token itself. */
function addAbortSignal(scope: RequestScope): LazyAbortController | undefined {
  if (!lacksValue(scope, ABORT_SIGNAL)) return undefined;
  const controller = new LazyAbortController();
  provideLazily(scope, ABORT_SIGNAL, () => controller.signal);
  return controller;
}

/**
 * Opens a scope, makes it ambient while `work` runs, and disposes it.
 * If both fail, the error of `work` is thrown and that of the disposal becomes a process warning.
 */
export function runInScope<R>(
  container: Container,
  work: (scope: RequestScope) => R,
  options?: RunInScopeOptions,
): Promise<Awaited<R>> {
  try {
    assertContainer(container, 'runInScope()');
    assertFunction(work, 'runInScope()');
    const signal = options === undefined ? undefined : signalOf(options);
    const scope = container.createScope();
    const job = new Job(scope, 'runInScope', work, addAbortSignal(scope));
    return withAmbient(scope, () => runToEnd(job, work, signal));
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is what was thrown.
    return Promise.reject(error);
  }
}

/** Does what `runInScope` does, for work that has a description of its own. */
export async function runJob(
  container: Container,
  description: string,
  work: (scope: RequestScope) => unknown,
): Promise<void> {
  const scope = container.createScope();
  const job = new Job(scope, { description }, work, addAbortSignal(scope));
  await withAmbient(scope, () => runToEnd(job, work, undefined));
}

async function runToEnd<R>(
  job: Job,
  work: (scope: RequestScope) => R,
  signal: AbortSignal | undefined,
): Promise<Awaited<R>> {
  const { scope } = job;
  const stopListening = signal && onAbort(signal, () => job.abort(signal.reason));
  job.begin();
  try {
    let result: Awaited<R>;
    try {
      result = await work(scope);
    } catch (error) {
      await scope.dispose().catch(warn);
      throw error;
    }
    const disposal = disposeScope(scope);
    if (disposal) await disposal;
    return result;
  } finally {
    stopListening?.();
    job.end();
  }
}

function signalOf(options: RunInScopeOptions): AbortSignal | undefined {
  assertOptions(options, 'runInScope()', '{ signal }');
  // A signal in place of the options would pass for empty options, and never cancel anything.
  if ('aborted' in options) throw wrongArgument('runInScope()', 'its signal as { signal }', options);
  warnOfUnknownOptions(options, 'runInScope()', ['signal']);
  const { signal } = options;
  if (signal === undefined || typeof signal?.addEventListener === 'function') return signal;
  throw wrongArgument('signal', 'an AbortSignal', signal);
}

/** All the jobs that share a signal share one listener, because Node takes more than ten for a leak. */
const subscriptions = new WeakMap<AbortSignal, { listeners: Set<() => void>; tellAll: () => void }>();

function onAbort(signal: AbortSignal, listener: () => void): (() => void) | undefined {
  if (signal.aborted) return void listener();
  const { listeners, tellAll } = getOrAdd(subscriptions, signal, () => {
    const listeners = new Set<() => void>();
    return { listeners, tellAll: () => listeners.forEach((each) => each()) };
  });
  if (listeners.add(listener).size === 1) signal.addEventListener('abort', tellAll);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) signal.removeEventListener('abort', tellAll);
  };
}

/** The signals that `withScope` gave to scopes from `createScope`. All calls in one scope share its signal. */
const controllers = shared('scope-controllers', () => new WeakMap<RequestScope, LazyAbortController>());

/** Makes an existing scope ambient while `work` runs, and does not dispose it. A service that stops waits for `work`. */
export function withScope<R>(scope: RequestScope, work: (scope: RequestScope) => PromiseLike<R>): Promise<R>;
/** Makes an existing scope ambient while `work` runs, and does not dispose it. */
export function withScope<R>(scope: RequestScope, work: (scope: RequestScope) => R): R;
export function withScope(scope: RequestScope, work: (scope: RequestScope) => unknown): unknown {
  assertOpenScope(scope, 'withScope()');
  assertFunction(work, 'withScope()');
  const added = addAbortSignal(scope);
  if (added) controllers.set(scope, added);
  const job = new Job(scope, 'withScope', work, controllers.get(scope));
  let pending = false;
  job.begin();
  try {
    return withAmbient(scope, () => {
      const result = work(scope);
      if (!isThenable(result)) return result;
      pending = true;
      return Promise.resolve(result).finally(() => job.end());
    });
  } finally {
    if (!pending) job.end();
  }
}
