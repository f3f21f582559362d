import type { Node } from '../plan/node';
import { getOrAdd } from '../../support/collections';
import type { Mode, ResolutionContext } from './context';
import { interpret } from './interpret';
import { canCompile, FunctionOf, NodeWriter } from './node-writer';

/** Does what `interpret` does for one node. */
export type Compiled = (context: ResolutionContext, mode: Mode) => unknown;

/** A node is compiled after this many calls. The tests set it to 0, to run generated code from the first call. */
export const tuning = { compileAfter: 100 };

let isForbidden = false;
let compilations = 0;

/** Runs a validated node, in the interpreter at first and as generated code once it is hot. */
export function runTiered(node: Node, context: ResolutionContext, mode: Mode): unknown {
  const { cache } = node;
  const hasMiddleware = mode.middleware.length > 0;
  let compiled = (hasMiddleware ? cache.compiledForMiddleware : cache.compiled) as Compiled | undefined;
  if (compiled === undefined) {
    if (isForbidden || !canCompile(node) || cache.calls++ < tuning.compileAfter)
      return interpret(node, context, mode);
    compiled = compile(node, hasMiddleware);
  }
  return compiled ? compiled(context, mode) : interpret(node, context, mode);
}

/** Generates a function for the root, and one for each node that it calls and that has none yet. */
function compile(root: Node, hasMiddleware: boolean): Compiled | undefined {
  const field = hasMiddleware ? 'compiledForMiddleware' : 'compiled';
  const writers = new Map<Node, NodeWriter>();
  const add = (node: Node): unknown => getOrAdd(writers, node, () => new NodeWriter(node, hasMiddleware));
  add(root);
  // Iterating a map visits later additions too.
  for (const { constants } of writers.values()) {
    for (const each of constants) if (FunctionOf.is(each) && !each.node.cache[field]) add(each.node);
  }

  let factories: ((constants: unknown[]) => Compiled)[];
  try {
    // V8 shares type feedback between functions with the same source, so each source gets its own number.
    const source = `"use strict"; /* ${compilations++} */ return [${[...writers.values()].map(({ source }) => source).join()}];`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The source holds only numbers and fixed words.
    factories = (new Function(source) as () => typeof factories)();
  } catch (error) {
    // A Content-Security-Policy or an edge runtime forbids it, and each further attempt would be reported.
    if (!(error instanceof RangeError)) isForbidden = true;
    root.cache.calls = 0;
    return undefined;
  }

  // Each function gets its own constants, so that a parent's node never keeps a child's alive.
  const factoryOf = new Map([...writers.keys()].map((node, i) => [node, factories[i]]));
  const functionOf = (node: Node): Compiled =>
    (node.cache[field] ??= factoryOf.get(node)!(
      writers.get(node)!.constants.map((each) => (FunctionOf.is(each) ? functionOf(each.node) : each)),
    )) as Compiled;
  return functionOf(root);
}
