import { messageOf } from '../../errors/text';

/** Reports a problem that no caller is left to catch. Unlike a warning about the wiring, it is repeated each time. */
export function warn(problem: unknown): void {
  process.emitWarning(messageOf(problem), 'TenonWarning');
}
