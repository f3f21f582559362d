import { TenonError } from '../../decorators/error';
import type { Token } from '../../decorators/tokens';
import { count, messageOf, numbered, show } from './text';

/** Thrown by `validate`, with every wiring mistake that it found. */
export class ValidationError extends TenonError {
  /** The name of the class, which survives minifying. */
  override readonly name: string = 'ValidationError';
  /** One error for each cause. */
  readonly problems: readonly TenonError[];

  /** @internal */
  constructor(problems: readonly TenonError[]) {
    const list = numbered(problems.map(({ code, message }) => `[${code}] ${message}`));
    super('VALIDATION_FAILED', `The wiring has ${count(problems.length, 'problem')}${list}`);
    this.problems = problems;
  }
}

/** Thrown by `resolveSingletons` when a singleton failed or ran out of time. */
export class PreloadError extends TenonError {
  /** The name of the class, which survives minifying. */
  override readonly name: string = 'PreloadError';
  /** The error of each token that failed, or that still ran at the time-out. */
  readonly failures: ReadonlyMap<Token, TenonError>;

  /** @internal */
  constructor(failures: readonly (readonly [Token, TenonError])[]) {
    // One failure also fails its consumers, so it is listed only once, with the longest path.
    const causes = new Map<string, TenonError>();
    for (const [, error] of failures) {
      const [headline] = error.message.split('\n');
      if (error.path.length >= (causes.get(headline)?.path.length ?? 0)) causes.set(headline, error);
    }
    const list = numbered([...causes.values()].map(messageOf));
    super('PRELOAD_FAILED', `${count(failures.length, 'singleton')} did not start${list}`);
    this.failures = new Map(failures);
  }
}

export interface DisposalFailure {
  readonly token: Token;
  readonly error: unknown;
}

/** Thrown by `dispose` once every disposer has run, if any failed. */
export class DisposalError extends TenonError {
  /** The name of the class, which survives minifying. */
  override readonly name: string = 'DisposalError';
  /** What each failing disposer threw, in the order they ran. */
  readonly errors: readonly unknown[];

  /** @internal */
  constructor(failures: readonly DisposalFailure[]) {
    const list = numbered(failures.map(({ token, error }) => `${show(token)}: ${messageOf(error)}`));
    super('DISPOSAL_FAILED', `${count(failures.length, 'disposer')} failed; the others have run${list}`);
    this.errors = failures.map(({ error }) => error);
  }
}
