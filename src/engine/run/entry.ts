import { fault } from '../../errors/fault';
import { circular } from '../../errors/problems';
import { neverWaits, type Node } from '../plan/node';
import { validateFirstUse } from '../validate/first-use';
import { runTiered, type Compiled } from './compile';
import { SYNC, type Mode, type ResolutionContext } from './context';
import { interpret } from './interpret';
import { assertStackRoom, SAFE_LEVELS } from './stack-guard';
import { stack } from '../../support/call-depth';

/** Every call enters the engine here. This validates a graph on its first use, and chooses how to run it. */
export function enter(node: Node, context: ResolutionContext, mode: Mode): unknown {
  const { cache } = node;
  const height = cache.height || validateFirstUse(node, context.planner, context.scopeStore);
  // Only this check notices a transient whose constructor asks the container for the same transient.
  if (cache.runningIn === context) throw fault(circular(node.token), node);
  const { levels } = stack;
  // Validation limits the height of one graph, so only nested calls can overflow the stack.
  if (levels > 0 && levels + height > SAFE_LEVELS) assertStackRoom(node, height);

  const outer = cache.runningIn;
  cache.runningIn = context;
  stack.levels = levels + height;
  try {
    // A graph has no cached height if it is valid only in this scope, which was provided with the broken part.
    // Generated code serves every scope, so such a graph is never compiled.
    // Generated code also assumes that nothing is pending in its scope but what it has started itself.
    if (
      cache.height === 0 ||
      (mode.canWait && context.scopeStore !== undefined && context.owner.pendingCreations > 0)
    )
      return interpret(node, context, mode);
    const { jit } = context.planner.settings;
    if (jit && cache.compiled !== undefined && mode.middleware.length === 0)
      return (cache.compiled as Compiled)(context, mode);
    // A caller who can wait takes the sync path too, if there can be nothing to wait for.
    const needed = mode !== SYNC && mode.middleware.length === 0 && neverWaits(node) ? SYNC : mode;
    return jit ? runTiered(node, context, needed) : interpret(node, context, needed);
  } finally {
    cache.runningIn = outer;
    stack.levels = levels;
  }
}
