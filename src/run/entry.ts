import { fault, Fault } from '../errors/fault';
import { circular } from '../errors/problems';
import { Precheck } from '../validate/graph-walk';
import { isBuilt, type Node } from '../plan/node';
import { canInline, runHot } from './compile';
import { SYNC, type Host, type Mode } from './context';
import { run } from './interpret';
import { assertRoom, SAFE_LEVELS, stack } from './stack-guard';

/** The one way into the engine. It checks a graph before it first runs, and stops runaway re-entry. */
export function enter(node: Node, host: Host, mode: Mode): unknown {
  const height = node.height || check(node, host);
  // A constructor that calls the container leaves no other trace on a transient.
  if (node.enteredBy === host) throw fault(circular(node.token), node);
  const { levels } = stack;
  // The check caps one graph's height. Only graphs inside graphs can outgrow the stack.
  if (levels > 0 && levels + height > SAFE_LEVELS) assertRoom(node, height);

  const outer = node.enteredBy;
  node.enteredBy = host;
  stack.levels = levels + height;
  try {
    // A graph with no recorded height may be broken behind what is built, and is left to the interpreter.
    if (node.height === 0 || !isSync(node, host, mode)) return run(node, host, mode);
    return host.wiring.settings.jit && canInline(node) ? runHot(node, host) : run(node, host, SYNC);
  } finally {
    node.enteredBy = outer;
    stack.levels = levels;
  }
}

/** A graph that is broken may still do for a scope that was provided, or has built, the broken part. */
function check(node: Node, { wiring, slots }: Pick<Host, 'wiring' | 'slots'>, inScope = false): number {
  try {
    return new Precheck(wiring, inScope ? slots : undefined).check(node);
  } catch (error) {
    if (slots && !inScope) return check(node, { wiring, slots }, true);
    if (error instanceof Fault) wiring.afterFailure(error.problem.code);
    throw error;
  }
}

/** A caller who can wait takes the sync path too, when there can be nothing to wait for. */
function isSync(node: Node, host: Host, mode: Mode): boolean {
  if (mode === SYNC) return true;
  const settled = host.slots === undefined || host.lifetime.flights === 0;
  return mode.middleware.length === 0 && settled && isCalm(node);
}

/** Whether nothing that the node runs could give a promise. Once true, it stays true. */
function isCalm(node: Node): boolean {
  if (node.calm) return true;
  if (node.scope === 'singleton') return (node.calm = isBuilt(node));
  if (node.binding?.creates && !node.plain) return false;
  for (const { need, to } of node.edges) if (!need.defer && !isCalm(to)) return false;
  return (node.calm = true);
}
