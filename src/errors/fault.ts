import { TenonError, type ErrorCode } from '../../decorators/error';
import { displayName, type Token } from '../../decorators/tokens';
import { printable, shorten } from './text';

/** Hints that are costly to find come as a function, which runs only if someone reads the message. */
export type Hints = string[] | (() => string[]);

/** What is wrong and how to fix it, apart from the chain that led there. */
export interface Problem {
  readonly code: ErrorCode;
  readonly headline: string;
  readonly hints: readonly string[];
  readonly lazyHints?: () => string[];
  /** This property exists only when users' code threw, which may have thrown `undefined`. */
  readonly cause?: unknown;
  /** An error with data of its own, such as a `ValidationError`, is passed on unchanged. */
  readonly intact?: TenonError;
}

/** One provider in an error's path. The binding tells two providers of one token apart. */
export interface Subject {
  readonly token: Token;
  readonly binding?: object | undefined;
}

interface Step {
  readonly subject: Subject;
  /** Where the subject asks for the next step: a parameter or a field. */
  readonly site: string | undefined;
  readonly next: Step | undefined;
}

const origins = new WeakMap<object, Fault>();

/**
 * A failure on its way up. The chain is gathered while unwinding, so success pays nothing for it.
 * It is immutable because callers that share one creation each get their own chain.
 * Users never see one: it becomes a `TenonError` wherever it leaves the engine.
 */
export class Fault {
  constructor(
    readonly problem: Problem,
    private readonly first?: Step,
  ) {}

  /** Finds the fault from which an error was made, after the error has passed through users' code. */
  static behind(error: unknown): Fault | undefined {
    return origins.get(error as object);
  }

  /** Makes a fault that keeps the code and message of an error from outside a resolution. */
  static from(error: TenonError): Fault {
    const { code, message: headline, name, path } = error;
    const cause = 'cause' in error && { cause: error.cause };
    const intact = name === 'TenonError' ? undefined : error;
    const fault = new Fault({ code, headline, hints: [], intact, ...cause });
    return path.reduceRight((inner, token) => inner.via({ token }), fault);
  }

  /** Gives a copy whose path starts at the consumer `subject`. */
  via(subject: Subject, site?: string): Fault {
    return new Fault(this.problem, { subject, site, next: this.first });
  }

  /** Gives a copy with one more line before its hints. */
  noting(line: string): Fault {
    return new Fault({ ...this.problem, hints: [line, ...this.problem.hints] }, this.first);
  }

  toError(): TenonError {
    const { problem } = this;
    if (problem.intact) return problem.intact;

    const steps = this.#steps();
    const path = steps.map((step) => displayName(step.subject.token));
    const chain = steps.map(({ site }, i) =>
      site && i === steps.length - 2 ? `${path[i]} (${site})` : path[i],
    );
    const neededBy = chain.length > 1 ? [`needed by: ${printable(shorten(chain).join(' -> '))}`] : [];
    const message = [problem.headline, ...neededBy, ...problem.hints].join('\n  ');
    const error = new TenonError(problem.code, message, path, problem);
    if (problem.lazyHints) appendWhenRead(error, problem.lazyHints);
    origins.set(error, this);
    return error;
  }

  /** A cycle may be noticed only on its second round, so the path is cut where it first repeats. */
  #steps(): Step[] {
    const steps: Step[] = [];
    const seen = new Set<object>();
    for (let step = this.first; step; step = step.next) {
      steps.push(step);
      const { binding } = step.subject;
      if (!binding || this.problem.code !== 'CIRCULAR_DEPENDENCY') continue;
      if (seen.has(binding)) break;
      seen.add(binding);
    }
    return steps;
  }
}

/** The stack begins with the message, so reading either of them adds the lines to both. */
function appendWhenRead(error: TenonError, lines: () => string[]): void {
  const { message, stack } = error;
  let complete: string | undefined;
  const readMessage = (): string => (complete ??= [message, ...lines()].join('\n  '));
  const readers = { message: readMessage, stack: (): unknown => stack?.replace(message, readMessage) };
  for (const [key, get] of Object.entries(readers)) {
    const set = (value: unknown): unknown => Object.defineProperty(error, key, { value, writable: true });
    Object.defineProperty(error, key, { get, set, configurable: true });
  }
}

export function fault(problem: Problem, subject: Subject): Fault {
  return new Fault(problem).via(subject);
}

/** Makes a fault from what the code of `subject` threw. Tenon's own errors keep their code. */
export function attributeTo(
  thrown: unknown,
  subject: Subject,
  wrap: (token: Token, cause: unknown) => Problem,
): Fault {
  if (thrown instanceof Fault) return thrown;
  if (thrown instanceof TenonError) return (Fault.behind(thrown) ?? Fault.from(thrown)).via(subject);
  return fault(wrap(subject.token, thrown), subject);
}
