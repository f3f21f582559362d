import { nextTick } from 'node:process';
import { clearTimeout, setTimeout } from 'node:timers';
import { TenonError } from '../../../decorators/error';
import { printable } from '../../errors/text';
import { isThenable } from '../../support/promises';
import { disposeScope, isAmbient, provideLazily, withAmbient } from '../../container/internal';
import { ABORT_SIGNAL, LazyAbortController } from '../../service/scopes/abort-signal';
import { RunningWork } from '../../service/scopes/running-work';
import { isTaken } from '../../service/scopes/taken';
import { warn } from '../../service/scopes/warn';
import type { Settings } from './options';

/** Something to run for a request. It is made once and takes what varies as arguments, so it needs no closure. */
export type Work<Args> = (scoped: ScopedRequest, args: Args) => unknown;

/**
 * One request and its scope, under any framework. An adapter's subclass says which tokens and events the framework has.
 *
 * The unfinished response and each running call hold the scope open, and it is disposed when the last of them releases
 * it. Some code cannot be tracked like that, because it returns no promise to Tenon: a plain Express handler, or a
 * callback. While its client is there, the response stands in for it. If the client leaves before the response has
 * begun, the request lingers: it stays running work until the application ends the response or `lingerMs` runs out,
 * and so does the scope, if the application has taken it.
 */
export abstract class ScopedRequest<Request = unknown, Response = unknown> extends RunningWork {
  responseEnded = false;
  /** An upgraded connection may stay for days, so it is running work only while code runs for it. */
  isUpgrade = false;

  /** This counts the calls whose promises have not settled. Each of them has a hold. */
  protected pendingCalls = 0;

  /** The first hold is the response's, and `endResponse` releases it. The second is for the caller of `open`. */
  private holds = 2;
  private scopeState: 'open' | 'disposing' | 'disposed' = 'open';
  private clientLeft = false;
  private awaitsAnswer = false;
  private lingering: NodeJS.Timeout | undefined = undefined;
  private outer: ScopedRequest | undefined = undefined;
  private innerScopes = 0;
  private readonly controller = new LazyAbortController();
  private endListeners: (() => unknown)[] | undefined = undefined;

  /** `request` and `response` are the framework's own objects. A context serves as the request. */
  constructor(
    readonly settings: Settings,
    readonly request: Request,
    readonly response: Response,
  ) {
    super(settings.workList, settings.container.createScope());
  }

  /** Provides the framework's tokens, and sees to it that `endResponse` will be called. */
  protected abstract connect(): void;

  protected abstract methodAndUrl(): string;

  /** Whether the request is with code that does not say when it has ended. */
  protected hasUntrackedCode(): boolean {
    return false;
  }

  /** Begins the request. `outer` is its scope in another container, whose instances the later code may still use. */
  open(outer: ScopedRequest | undefined): void {
    provideLazily(this.scope, ABORT_SIGNAL, () => this.controller.signal);
    this.outer = outer;
    if (outer) {
      outer.innerScopes++;
      outer.hold();
    }
    this.begin();
    this.connect();
  }

  describe(): string {
    // The query may hold a secret.
    return printable(this.methodAndUrl().split('?')[0]);
  }

  abort(reason?: unknown): void {
    this.enter(() => this.controller.abort(reason));
  }

  assertOpen(): void {
    if (this.scopeState === 'open') return;
    const [why, hint] = this.clientLeft
      ? [
          'the client left',
          'To keep the scope open across async middleware, write that middleware with handle().',
        ]
      : [
          'the response was sent',
          'Put a time-out middleware before scopePerRequest, or write the middleware behind it with handle().',
        ];
    throw new TenonError(
      'DISPOSED',
      `This request's scope has been disposed: ${why} before this handler was reached\n  ${hint}`,
    );
  }

  /** Calls `work` with the scope ambient, unless the application turned that off. */
  enter<R>(work: () => R): R;
  enter<A, R>(work: (argument: A) => R, argument: A): R;
  enter<A, R>(work: (argument?: A) => R, argument?: A): R {
    return this.needsEntering() ? withAmbient(this.scope, () => work(argument)) : work(argument);
  }

  hold(): void {
    this.holds++;
    if (this.isUpgrade && this.scopeState === 'open') this.begin();
  }

  release(): void {
    if (--this.holds === 0) this.finish();
    else if (this.isUpgrade && this.holds === 1 + this.innerScopes && !this.responseEnded) this.end();
  }

  /**
   * Holds the scope and makes it ambient until `work` has settled, and gives its outcome.
   * If there is a `fail`, a failure goes to that and not to the caller.
   */
  run<Args>(work: Work<NoInfer<Args>>, args: Args, fail?: (error: unknown, args: Args) => void): unknown {
    return this.needsEntering()
      ? withAmbient(this.scope, () => this.runHeld(work, args, fail))
      : this.runHeld(work, args, fail);
  }

  /** Calls `listener` once the response has ended, which may be at once. */
  onResponseEnd(listener: () => unknown): void {
    if (this.responseEnded) listener();
    else (this.endListeners ??= []).push(listener);
  }

  /** Only the first call counts, so several events may report the same end. */
  endResponse(clientLeft: boolean): void {
    if (this.responseEnded) return;
    this.responseEnded = true;
    this.clientLeft = clientLeft;
    if (this.isUpgrade) this.begin();
    if (clientLeft) this.abort();
    if (this.endListeners) for (const listener of this.endListeners.splice(0)) listener();
    this.release();
  }

  /** Notes that the client has left before the response began. The result notes that the application has ended it. */
  awaitAnswer(): () => void {
    this.awaitsAnswer = true;
    // The code that ends the response may go on to use the scope, as it can while the client is there.
    return () => nextTick(() => this.stopLingering());
  }

  /** Lets the framework take a call's result or error, which may use the scope, before the scope can end. */
  releaseAfterCaller(): void {
    if (this.responseEnded) queueMicrotask(() => this.release());
    else this.release();
  }

  protected settleCall(): void {
    this.pendingCalls--;
    this.releaseAfterCaller();
  }

  private needsEntering(): boolean {
    return this.settings.ambient && !isAmbient(this.scope);
  }

  private runHeld<Args>(work: Work<Args>, args: Args, fail?: (error: unknown, args: Args) => void): unknown {
    this.hold();
    try {
      const result = work(this, args);
      return isThenable(result) ? this.follow(result, args, fail) : result;
    } catch (error) {
      if (!fail) throw error;
      return fail(error, args);
    } finally {
      this.releaseAfterCaller();
    }
  }

  private follow<Args>(
    result: PromiseLike<unknown>,
    args: Args,
    fail?: (error: unknown, args: Args) => void,
  ): Promise<unknown> {
    // A query builder runs its query at each call of `then`, so the caller gets a promise in its place.
    const promise = Promise.resolve(result);
    const settle = (): void => this.settleCall();
    const failAndSettle = (error: unknown): void => {
      try {
        fail?.(error, args);
      } finally {
        settle();
      }
    };
    this.pendingCalls++;
    this.hold();
    promise.then(settle, fail ? failAndSettle : settle);
    return promise;
  }

  /** Runs whenever nothing holds the request, which happens again if code is reached while it lingers. */
  private finish(): void {
    const { lingerMs } = this.settings;
    this.awaitsAnswer &&= lingerMs > 0 && this.hasUntrackedCode();
    if (this.awaitsAnswer) {
      // A service that stops has a timer of its own, and nothing else needs the process to stay for this one.
      this.lingering ??= setTimeout(() => this.stopLingering(), lingerMs).unref();
      if (isTaken(this.scope)) return;
    } else if (this.lingering) {
      clearTimeout(this.lingering);
      this.lingering = undefined;
    }
    if (this.scopeState === 'open') this.dispose();
    else this.endIfDone();
  }

  private stopLingering(): void {
    this.awaitsAnswer = false;
    if (this.holds === 0) this.finish();
  }

  private dispose(): void {
    this.scopeState = 'disposing';
    const disposal = disposeScope(this.scope);
    if (!disposal) return this.disposed();
    disposal.then(
      () => this.disposed(),
      (error: unknown) => this.enter(() => this.report(error)),
    );
  }

  private async report(error: unknown): Promise<void> {
    try {
      const { onDisposeError } = this.settings;
      await onDisposeError(error, this.request as never);
    } catch (second) {
      warn(second);
    }
    this.disposed();
  }

  private disposed(): void {
    this.scopeState = 'disposed';
    this.outer?.release();
    this.endIfDone();
  }

  private endIfDone(): void {
    if (this.scopeState === 'disposed' && !this.lingering) this.end();
  }
}
