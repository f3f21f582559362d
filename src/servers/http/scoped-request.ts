import { TenonError } from '../../../decorators/error';
import { printable } from '../../errors/text';
import { isThenable } from '../../support/promises';
import { disposeIfIdle, disposeScope, provideLazily, withAmbient } from '../../container/internal';
import { ABORT_SIGNAL, LazyAbortController } from '../../service/scopes/abort-signal';
import { RunningWork } from '../../service/scopes/running-work';
import { warn } from '../../service/scopes/warn';
import type { Settings } from './options';

/**
 * One request and its scope, under any framework. The unfinished response and each running handler hold the scope
 * open, and it is disposed when the last of them releases it.
 */
export class ScopedRequest extends RunningWork {
  responseEnded = false;

  /** The first hold is the response's, and `endResponse` releases it. */
  private holds = 1;
  private scopeEnded = false;
  private clientLeft = false;
  private readonly controller = new LazyAbortController();
  private endListeners: (() => void)[] | undefined = undefined;

  /** `request` is the framework's own object: its request or its context. */
  constructor(
    readonly settings: Settings,
    private readonly request: unknown,
  ) {
    super(settings.workList, settings.container.createScope());
    provideLazily(this.scope, ABORT_SIGNAL, () => this.controller.signal);
  }

  describe(): string {
    // The query may hold a secret.
    return printable(this.settings.describe(this.request as never).split('?')[0]);
  }

  abort(): void {
    this.enter(() => this.controller.abort());
  }

  assertOpen(): void {
    if (!this.scopeEnded) return;
    const why = this.clientLeft ? 'the client left' : 'the response was sent';
    throw new TenonError(
      'DISPOSED',
      `This request's scope has been disposed: ${why} before this handler was reached\n  To keep the scope open across async middleware, write that middleware with handle().`,
    );
  }

  /** Runs `work` with the scope ambient, unless the application turned that off. */
  enter<R>(work: () => R): R {
    return this.settings.ambient ? withAmbient(this.scope, work) : work();
  }

  hold(): void {
    this.holds++;
  }

  release(): void {
    if (--this.holds > 0 || this.scopeEnded) return;
    this.scopeEnded = true;
    if (disposeIfIdle(this.scope)) return this.end();
    this.enter(() => {
      const disposal = disposeScope(this.scope);
      if (!disposal) return this.end();
      disposal.then(
        () => this.end(),
        (error: unknown) => this.report(error),
      );
    });
  }

  /** Holds the scope and makes it ambient until `work` has settled, and gives its outcome. */
  run(work: () => unknown, release: () => void = () => this.releaseAfterCaller()): unknown {
    let pending = false;
    this.hold();
    try {
      return this.enter(() => {
        const result = work();
        if (!isThenable(result)) return result;
        // A query builder runs its query at each call of `then`, so the caller gets a promise in its place.
        const promise = Promise.resolve(result);
        promise.then(release, release);
        pending = true;
        return promise;
      });
    } finally {
      if (!pending) release();
    }
  }

  /** Lets the framework take a handler's result or error, which may use the scope, before the scope can end. */
  releaseAfterCaller(): void {
    if (this.responseEnded) queueMicrotask(() => this.release());
    else this.release();
  }

  /** Calls `listener` once the response has ended, which may be at once. */
  onResponseEnd(listener: () => void): void {
    if (this.responseEnded) listener();
    else (this.endListeners ??= []).push(listener);
  }

  /** Only the first call counts, so several events may report the same end. */
  endResponse(clientLeft: boolean): void {
    if (this.responseEnded) return;
    this.responseEnded = true;
    this.clientLeft = clientLeft;
    if (clientLeft) this.abort();
    if (this.endListeners) for (const listener of this.endListeners.splice(0)) listener();
    this.release();
  }

  private async report(error: unknown): Promise<void> {
    try {
      const { onDisposeError } = this.settings;
      await onDisposeError(error, this.request as never);
    } catch (second) {
      warn(second);
    }
    this.end();
  }
}
