import { messageOf } from '../errors/text';

/** Reports a problem that no caller is left to catch. */
export function warn(problem: unknown): void {
  process.emitWarning(messageOf(problem), 'TenonWarning');
}
