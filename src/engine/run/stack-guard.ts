import { fault } from '../../errors/fault';
import { tooDeep } from '../../errors/problems';
import type { Node } from '../plan/node';

/** This many levels fit any stack, and need no check. */
export const SAFE_LEVELS = 64;

// Both count arguments of 8 bytes. The reserve is for users' code and for making the error.
const PER_LEVEL = 150;
const RESERVE = 6000;

/**
 * Refuses to run `levels` more levels unless the stack has room for them. Catching the overflow itself would
 * be too late: V8 aborts the process if it has to compile a regular expression at the end of the stack.
 */
export function assertStackRoom(node: Node, levels: number): void {
  try {
    Reflect.apply(Function.prototype, undefined, new Array(RESERVE + levels * PER_LEVEL));
  } catch {
    throw fault(tooDeep('for the call stack'), node);
  }
}
