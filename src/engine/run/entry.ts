import { fault } from '../../errors/fault';
import { circular } from '../../errors/problems';
import { running } from '../../support/running';
import { ambient } from '../life/ambient';
import { neverWaits, type Node } from '../plan/node';
import { validateFirstUse } from '../validate/first-use';
import type { Compiled } from './compile';
import { SYNC, type Mode, type ResolutionContext } from './context';
import { run } from './interpret';
import { assertStackRoom, SAFE_LEVELS } from './stack-guard';

/** Every call enters the engine here. This validates a graph on its first use, and runs it in the right ambient scope. */
export function enter(node: Node, context: ResolutionContext, mode: Mode): unknown {
  const { cache } = node;
  const height = cache.height || validateFirstUse(node, context.planner, context.scopeStore);
  // Only this check notices a transient whose constructor asks the container for the same transient.
  if (cache.runningIn === context) throw fault(circular(node.token), node);
  const { levels } = running;
  // Validation limits the height of one graph, so only nested calls can overflow the stack.
  if (levels > 0 && levels + height > SAFE_LEVELS) assertStackRoom(node, height);
  const outer = cache.runningIn;
  cache.runningIn = context;
  running.levels = levels + height;
  try {
    if (ambient.scopes?.mustEnter(context.ambient))
      return ambient.scopes.enter(context.ambient, run, node, context, mode);
    if (cache.compiled && mode.allowsCompiled) return (cache.compiled as Compiled)(context, mode);
    // A caller who can wait takes the interpreter's sync path too, if there can be nothing to wait for.
    return run(
      node,
      context,
      mode.canWait && mode.allowsCompiled && cache.height > 0 && neverWaits(node) ? SYNC : mode,
    );
  } finally {
    cache.runningIn = outer;
    running.levels = levels;
    if (levels === 0 && running.requests.length > 0) running.requests.length = 0;
  }
}
