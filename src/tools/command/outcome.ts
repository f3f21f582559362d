import { messageOf, printable } from '../../errors/text';

/** How the command ends: 0 is sound, 1 wiring problems, 2 wrong usage or a file that will not load. */
export interface Outcome {
  readonly status: 0 | 1 | 2;
  /** For standard output. */
  readonly output?: string;
  /** For standard error. */
  readonly complaint?: string;
}

/** Carries an outcome out of a step that cannot go on. */
export class Stop extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome.complaint);
  }
}

export function refusal(headline: string, ...hints: string[]): Outcome {
  return { status: 2, complaint: [`tenon: ${headline}`, ...hints].map(printable).join('\n  ') };
}

/** The outcome of an error from the application's code, which may have its own copy of Tenon. */
export function thrownBy(headline: string, error: unknown, ...hints: string[]): Outcome {
  const lines = messageOf(error).trimEnd().split(/\r?\n/);
  if (codeOf(error) === 'VALIDATION_FAILED') return { status: 1, complaint: lines.map(printable).join('\n') };
  return refusal(headline, ...lines, ...originOf(error), ...hints);
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

/** The first line of the stack that is the application's own, if there is one. */
function originOf(error: unknown): string[] {
  const { stack } = Object(error) as { stack?: unknown };
  const ownFolder = new URL('.', import.meta.url).pathname;
  const isLibrary = (frame: string): boolean =>
    /\bnode:|node_modules/.test(frame) || frame.includes(ownFolder);
  const frames = typeof stack === 'string' ? stack.match(/(?<=^ +)at .*:\d+:\d+\)?$/gm) : null;
  return frames?.filter((frame) => !isLibrary(frame)).slice(0, 1) ?? [];
}
