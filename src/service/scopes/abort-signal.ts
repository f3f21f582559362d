import type { InjectionToken } from '../../../decorators/tokens';
import { scopeToken } from '../../container/internal';

// Lets the published types compile where neither `lib` nor `@types/node` declares it.
declare global {
  interface AbortSignal {
    readonly aborted: boolean;
  }
}

/**
 * A signal that fires when the scope's work should give up: the client has left, the signal that was given to
 * `runInScope` has fired, or the grace period of a shutdown is over. It needs no binding.
 */
export const ABORT_SIGNAL: InjectionToken<AbortSignal> = scopeToken('express.AbortSignal', 'AbortSignal');

/** An `AbortController` that is made only if its signal is asked for, because making one is slow. */
export class LazyAbortController {
  private controller: AbortController | undefined = undefined;
  private aborted = false;
  private reason: unknown = undefined;

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.aborted) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  abort(reason?: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    this.controller?.abort(reason);
  }
}
