import { fault } from '../errors/fault';
import { tooDeep } from '../errors/problems';
import { MAX_DEPTH } from '../validate/graph-walk';
import type { Node } from '../plan/node';

/** An upper bound on the levels of graphs that are being run, one inside another. */
export const stack = { levels: 0 };

/** So few levels fit any stack, and are not worth a probe. */
export const SAFE_LEVELS = 64;

// In arguments of 8 bytes: what one level takes, and a reserve for users' code and for making the error.
const PER_LEVEL = 150;
const RESERVE = 6000;

/**
 * Refuses to run `levels` more levels unless the stack has room for them. Catching the overflow itself would
 * be too late: V8 aborts the process if it has to compile a regular expression at the end of the stack.
 */
export function assertRoom(node: Node, levels: number): void {
  try {
    Reflect.apply(Function.prototype, undefined, new Array(RESERVE + levels * PER_LEVEL));
  } catch {
    throw fault(tooDeep(MAX_DEPTH), node);
  }
}
