import { fault } from '../errors/fault';
import { circular } from '../errors/problems';
import { isBuilt, type Node } from '../plan/node';
import { validateFirstUse } from '../validate/first-use';
import { canInline, runHot } from './compile';
import { SYNC, type Mode, type ResolutionContext } from './context';
import { interpret } from './interpret';
import { assertStackRoom, SAFE_LEVELS } from './stack-guard';
import { stack } from '../support/call-depth';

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
    // A graph with no cached height may be broken behind an instance that is built, so it is never compiled.
    if (cache.height === 0 || !isSync(node, context, mode)) return interpret(node, context, mode);
    return context.planner.settings.jit && canInline(node)
      ? runHot(node, context)
      : interpret(node, context, SYNC);
  } finally {
    cache.runningIn = outer;
    stack.levels = levels;
  }
}

/** A caller who can wait takes the sync path too, if there can be nothing to wait for. */
function isSync(node: Node, context: ResolutionContext, mode: Mode): boolean {
  if (mode === SYNC) return true;
  const hasPendingWork = context.scopeStore !== undefined && context.owner.pendingCreations > 0;
  return mode.middleware.length === 0 && !hasPendingWork && hasNoAsyncWork(node);
}

/** Says whether no step in the node's graph can return a promise. Once that is true, it stays true. */
function hasNoAsyncWork(node: Node): boolean {
  const { cache } = node;
  if (cache.hasNoAsyncWork) return true;
  if (node.scope === 'singleton') return (cache.hasNoAsyncWork = isBuilt(node));
  if (node.creation.mayWait) return false;
  for (const { dependency, to } of node.edges) if (!dependency.defer && !hasNoAsyncWork(to)) return false;
  return (cache.hasNoAsyncWork = true);
}
