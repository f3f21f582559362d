import { getOrAdd } from '../../support/collections';
import type { Node } from '../plan/node';
import type { Mode, ResolutionContext } from './context';
import { FunctionOf, GraphWriter, isDirect, type Runtime } from './graph-writer';
import { StepWriter } from './step-writer';

/** Does what `run` does for one node. */
export type Compiled = (context: ResolutionContext, mode: Mode) => unknown;

/** A node is compiled after this many calls. The tests set it to 0, to run generated code from the first call. */
export const tuning = { compileAfter: 100 };

let isForbidden = false;
let compilations = 0;

/** Generates a function for the root, and one for each node that it calls and that has none yet. */
export function compileGraph(root: Node, runtime: Runtime): void {
  root.cache.compiled = null;
  if (isForbidden || !isDirect(root)) return;
  const writers = new Map<Node, GraphWriter>();
  const add = (node: Node): unknown => getOrAdd(writers, node, () => new GraphWriter(node, runtime));
  add(root);
  // Iterating a map visits later additions too.
  for (const { constants } of writers.values()) {
    for (const each of constants) if (FunctionOf.is(each) && !each.node.cache.compiled) add(each.node);
  }
  const factories = evaluate([...writers.values()].map((writer) => writer.source(writer.graphFunction)));
  if (!factories) return;

  // Each function gets its own constants, so that a parent's node never keeps a child's alive.
  const factoryOf = new Map([...writers.keys()].map((node, i) => [node, factories[i]]));
  const functionOf = (node: Node): unknown =>
    (node.cache.compiled ??= factoryOf.get(node)!(
      writers.get(node)!.constants.map((each) => (FunctionOf.is(each) ? functionOf(each.node) : each)),
    ));
  functionOf(root);
}

/** Generates a function that runs the node's steps for a `PendingCreation`. */
export function compileSteps(node: Node): void {
  const writer = new StepWriter();
  const factories =
    !isForbidden && !node.creation.recovery && evaluate([writer.source(writer.stepsFunction(node))]);
  node.cache.compiledSteps = factories ? factories[0](writer.constants) : null;
}

function evaluate(sources: string[]): ((constants: unknown[]) => unknown)[] | undefined {
  try {
    // V8 shares type feedback between functions with the same source, so each source gets its own number.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The source holds only numbers and fixed words.
    return (new Function(`"use strict"; /* ${compilations++} */ return [${sources.join()}];`) as () => [])();
  } catch (error) {
    // A Content-Security-Policy or an edge runtime forbids it, and each further attempt would be reported.
    if (!(error instanceof RangeError)) isForbidden = true;
    return undefined;
  }
}
