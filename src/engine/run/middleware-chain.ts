import type { BindingScope } from '../../../decorators/scope';
import { displayName, type Token } from '../../../decorators/tokens';
import type { UsedMiddleware } from '../bind/registry';
import { fault, type Fault } from '../../errors/fault';
import { nextNotCalled } from '../../errors/problems';
import { failureOf } from '../plan/failure-path';
import { ignore, isThenable, markHandled } from '../../support/promises';
import { setCurrent, type PendingCreation, type RunCreation } from './pending-creation';
import { assertStackRoom, SAFE_LEVELS } from './stack-guard';
import { running } from '../../support/running';
import { ambient } from '../life/ambient';
import { CLOSED } from '../life/owner';

/**
 * Runs one creation inside the caller's middleware. Middleware can refuse the creation, but cannot run it twice,
 * hide its failure or hand out an instance that is not finished.
 */
export class MiddlewareChain {
  readonly #middleware: readonly UsedMiddleware[];
  readonly #info: { token: Token; name: string; scope: BindingScope; instance: unknown };
  readonly #ambient = ambient.scopes?.current();
  #hasStarted = false;
  #hasEnded = false;
  /** This is set if the creation's steps had to wait. */
  #promise: Promise<void> | undefined;
  #failure: Fault | undefined;
  /** Middleware sees `failure` as this error, and usually throws it on. */
  #error: unknown;
  /** This is set if middleware threw an error of its own. */
  #refusal: Fault | undefined;

  constructor(
    private readonly creation: PendingCreation,
    /** This resolves the dependencies and runs the steps. */
    private readonly create: RunCreation,
  ) {
    const { token, lifetime: scope, cache } = creation.node;
    this.#middleware = creation.mode.middleware;
    this.#info = { token, name: (cache.displayName ??= displayName(token)), scope, instance: undefined };
  }

  /** Gives true if the creation has finished, and false if it will settle later. */
  run(): boolean {
    const { creation } = this;
    if (running.levels > SAFE_LEVELS) assertStackRoom(creation.node, 1);
    try {
      const outcome = this.#next(0);
      if (!this.#hasStarted) creation.asyncPart = 'a middleware';
      // An `async` middleware around a creation that is already over must not break `resolve`.
      if (outcome && (creation.mode.canWait || !this.#hasEnded)) return this.#settleAfter(outcome);
    } catch (error) {
      this.#refuse(error);
    }
    if (this.#promise && !this.#hasEnded) return this.#settleAfter(undefined);
    const failure = this.#outcome();
    if (failure) throw failure;
    return true;
  }

  /** Binding this method takes fewer stack frames than wrapping it, and a chain of 500 has to fit the stack. */
  #next(index: number): Promise<void> | undefined {
    // Middleware may put the call off, and then makes it from whichever request happens to be running.
    if (ambient.scopes?.mustEnter(this.#ambient))
      return ambient.scopes.enter(this.#ambient, this.#next.bind(this), index);
    if (index < this.#middleware.length) {
      const { middleware } = this.#middleware[index];
      const result = middleware(this.#info, this.#next.bind(this, index + 1));
      return isThenable(result)
        ? markHandled(Promise.resolve(result).then(() => this.#promise))
        : this.#promise;
    }
    const { creation } = this;
    if (this.#failure) throw this.#error;
    if (this.#hasStarted || creation.isDone) return this.#promise;
    this.#hasStarted = true;
    let failure: Fault | undefined;
    const outer = setCurrent(creation);
    try {
      // No owner waits for an `owned` call, so its container or scope may have been disposed by now.
      creation.context.call?.outer.assertOpen(undefined, CLOSED);
      if (!this.create(creation)) {
        const stepsEnded = new Promise<Fault | undefined>((resolve) => (creation.onStepsEnded = resolve));
        return (this.#promise = markHandled(stepsEnded.then((result) => this.#end(result))));
      }
    } catch (error) {
      failure = failureOf(creation.node, error);
    } finally {
      setCurrent(outer);
    }
    return this.#end(failure);
  }

  #end(failure: Fault | undefined): undefined {
    this.#hasEnded = true;
    this.#failure = failure;
    if (failure) throw (this.#error = failure.toError());
    this.#info.instance = this.creation.instance;
  }

  #refuse(error: unknown): void {
    if (!this.#failure || error !== this.#error) this.#refusal = failureOf(this.creation.node, error);
  }

  #settleAfter(middlewareResult: Promise<void> | undefined): false {
    const settle = (): unknown =>
      this.#promise && !this.#hasEnded
        ? this.#promise.catch(ignore).then(settle)
        : this.creation.settle(this.#outcome());
    void Promise.resolve(middlewareResult)
      .catch((error) => this.#refuse(error))
      .then(settle);
    return false;
  }

  #outcome(): Fault | undefined {
    const { node } = this.creation;
    return (
      this.#refusal ?? this.#failure ?? (this.#hasEnded ? undefined : fault(nextNotCalled(node.token), node))
    );
  }
}
