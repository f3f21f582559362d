import { editDistance } from './edit-distance';
import { shared } from './shared';

const reported = shared('warnings', () => new Set<string>());

/** Emits a process warning, or else a console warning. Each message is emitted once. */
export function warn(message: string): void {
  if (reported.has(message)) return;
  reported.add(message);
  if (typeof globalThis.process?.emitWarning === 'function') process.emitWarning(message, 'TenonWarning');
  else console.warn(message);
}

/** An unknown option is a likely typo. It is no error, because it may be meant for a later version. */
export function warnOfUnknownOptions(options: object, call: string, known: readonly string[]): void {
  for (const key in options) {
    if (known.includes(key)) continue;
    const [nearest] = [...known].sort((a, b) => editDistance(key, a) - editDistance(key, b));
    warn(`${call} ignores the unknown option ${JSON.stringify(key)}. Did you mean "${nearest}"?`);
  }
}
