import type { Node } from '../plan/node';
import type { Mode, ResolutionContext } from './context';
import { hasCode, MAX_SIZE, NodeWriter, type Runtime } from './node-writer';

/** Does what `run` does for one node. */
export type Compiled = (context: ResolutionContext, mode: Mode) => unknown;

/** Runs a node's steps for a creation whose values are ready. It gives the instance, or the creation if that has to wait. */
export type CompiledSteps = (
  context: ResolutionContext,
  mode: Mode,
  values: unknown[],
  creation: object,
) => unknown;

/** A node is compiled after this many calls. The tests set it to 0, to run generated code from the first call. */
export const tuning = { compileAfter: 100 };

let isForbidden = false;
let compilations = 0;

/** Generates the functions of a node, and of the nodes that it calls and that have none yet. */
export function compile(root: Node, mode: Mode, runtime: Runtime): void {
  const functionOf = (node: Node): unknown => {
    if (node.cache.compiled) return node.cache.compiled;
    // Middleware sees each creation, so there nothing would use what is inlined.
    const writer = new NodeWriter(runtime, mode.middleware.length > 0 ? 0 : MAX_SIZE, functionOf);
    // V8 shares type feedback between functions with the same source, so each source gets its own number.
    const source = `"use strict"; /* ${compilations++} */ ${writer.write(node)}`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The source holds only numbers and fixed words.
    const factory = new Function('constants', source) as (constants: unknown[]) => unknown[];
    [node.cache.compiled, node.cache.compiledSteps] = factory(writer.constants);
    return node.cache.compiled;
  };
  root.cache.compiled = null;
  try {
    if (!isForbidden && hasCode(root)) functionOf(root);
  } catch (error) {
    // A Content-Security-Policy or an edge runtime forbids it, and each further attempt would be reported.
    if (!(error instanceof RangeError)) isForbidden = true;
  }
}
