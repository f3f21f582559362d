// Tenon's message already lists every cause. Node would print each again, with a stack, under every property that
// leads to it. So an error that may end the process keeps that data out of sight, and its stack shows where the
// causes were thrown in place of Tenon's own frames.
import { inspect } from 'node:util';
import { TenonError } from '../../../decorators/error';
import { messageOf } from '../../errors/text';
import { isObject } from '../../support/objects';

const DATA = ['cause', 'errors', 'failures', 'problems'] as const;
/** The causes share this many lines of stack. */
const FRAMES = 10;

type Thrown = Partial<Record<(typeof DATA)[number] | 'stack', unknown>>;

/** Makes an error of Tenon's print each cause once. Its properties keep their values. */
export function condensed<E>(error: E): E {
  if (!(error instanceof TenonError)) return error;
  const causes = causesOf(error);
  if (causes.length > 0) error.stack = stackOf(error, causes);
  for (const key of DATA) {
    if (!Object.hasOwn(error, key)) continue;
    let value = (error as Thrown)[key];
    // Node prints `cause` and `errors` even if they are not enumerable, but it calls no getter.
    const accessors = { get: () => value, set: (next: unknown) => void (value = next) };
    Object.defineProperty(error, key, { ...accessors, enumerable: false, configurable: true });
  }
  return error;
}

/** Gives whatever was thrown as text for a log, with its stack. */
export function textOf(thrown: unknown): string {
  return typeof thrown === 'string' ? thrown : inspect(condensed(thrown));
}

/** Lists the errors of other code that led to `error`, each once, the outermost first. */
function causesOf(error: TenonError): Thrown[] {
  const reached = new Set<Thrown>([error]);
  for (const each of reached) {
    for (const key of DATA) {
      const value = key in each && each[key];
      const inner: unknown[] = value instanceof Map || Array.isArray(value) ? [...value.values()] : [value];
      for (const cause of inner) if (isObject(cause) && 'stack' in cause) reached.add(cause);
    }
  }
  return [...reached].filter((each) => !(each instanceof TenonError) && messageOf(each) !== '');
}

function stackOf(error: TenonError, causes: readonly Thrown[]): string {
  let text = `${error.name}: ${error.message}`;
  const shown = causes.slice(0, FRAMES);
  shown.forEach((cause, i) => {
    const [headline] = messageOf(cause).split('\n');
    if (!text.includes(headline)) text += `\n  Caused by: ${headline}`;
    else if (shown.length > 1) text += `\n  Cause ${i + 1} was thrown`;
    const frames = String(cause.stack).match(/\n +at .*/g) ?? [];
    text += frames.slice(0, Math.floor(FRAMES / shown.length)).join('');
  });
  return text;
}
