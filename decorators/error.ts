/** What went wrong, in a form that a program can test. */
export type ErrorCode =
  | 'MISSING_BINDING'
  | 'AMBIGUOUS_BINDING'
  | 'CIRCULAR_DEPENDENCY'
  | 'CAPTIVE_DEPENDENCY'
  | 'NO_SCOPE'
  | 'ASYNC_DEPENDENCY'
  | 'METADATA'
  | 'INVALID_BINDING'
  | 'TOO_DEEP'
  | 'DISPOSED'
  | 'CREATION_FAILED'
  | 'PRELOAD_FAILED'
  | 'VALIDATION_FAILED'
  | 'DISPOSAL_FAILED'
  | 'START_FAILED'
  | 'STOP_FAILED';

const BRAND = Symbol.for('tenon-di.error');

/** Every error that Tenon throws. */
export class TenonError extends Error {
  /** What went wrong. */
  readonly code: ErrorCode;
  /** Display names, from what was asked for to what failed. */
  readonly path: readonly string[];

  constructor(code: ErrorCode, message: string, path: readonly string[] = [], options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.path = path;
  }

  /** Makes `instanceof TenonError` hold for the errors of another copy or module format too. @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === TenonError ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }

  static {
    Object.assign(this.prototype, { name: 'TenonError', [BRAND]: true });
  }
}

/** Names the type of a wrong argument but never its value, which may be a secret. */
export function wrongArgument(call: string, expected: string, actual: unknown): TenonError {
  const type = Array.isArray(actual) ? 'array' : typeof actual;
  const got =
    actual === undefined || actual === null
      ? actual
      : `${type === 'object' || type === 'array' ? 'an' : 'a'} ${type}`;
  const hint =
    actual === undefined
      ? '\n  If it is imported, two files may import each other: move it to a file of its own.'
      : '';
  return new TenonError('INVALID_BINDING', `${call} needs ${expected}, but got ${got}${hint}`);
}

export function assertFunction(value: unknown, call: string): void {
  if (typeof value !== 'function') throw wrongArgument(call, 'a function', value);
}

export function assertOptions(value: unknown, call: string, example: string): void {
  const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value);
  // A marker or a container is passed here by mistake, and would otherwise count as empty options.
  if (!isRecord || 'tenon' in value || 'resolve' in value)
    throw wrongArgument(call, `options such as ${example}`, value);
}
