import { fault, type Fault } from '../../errors/fault';
import { circular, stillAsync } from '../../errors/problems';
import type { Node } from '../plan/node';
import type { ResolutionContext } from './context';

/** The view of a pending creation that is needed to find cycles through resolvers, which no plan shows. */
export interface Waiter {
  readonly node: Node;
  readonly context: ResolutionContext;
  /** This creation was on the stack when this one began. */
  readonly caller: Waiter | undefined;
  /** This names the step that last returned a promise. */
  readonly asyncPart: string;
  /** Lists the unfinished creations that this one waits for. */
  waitsFor(): Waiter[];
}

/** A cached instance meets itself in its store. A transient has none and a failure leaves it, so the callers are searched too. */
export function assertNotRecursive({ node, context, caller: first }: Waiter): void {
  for (let caller = first; caller; caller = caller.caller) {
    const other = caller.context;
    if (
      caller.node.binding === node.binding &&
      other.owner === context.owner &&
      other.holder?.token === context.holder?.token &&
      other.call === context.call
    )
      throw fault(circular(node.token), node);
  }
}

/** Throws if `target` already waits for `waiter`, because then neither could ever finish. */
export function assertNoDeadlock(waiter: Waiter, target: Waiter): void {
  const reachedFrom = new Map<Waiter, Waiter | undefined>([[target, undefined]]);
  for (const each of reachedFrom.keys()) {
    for (const next of each.waitsFor()) if (!reachedFrom.has(next)) reachedFrom.set(next, each);
  }
  if (!reachedFrom.has(waiter)) return;
  let cycle = fault(circular(waiter.node.token), waiter.node);
  for (let each = reachedFrom.get(waiter); each; each = reachedFrom.get(each)) cycle = via(each, cycle);
  throw cycle;
}

/** Explains to a caller who cannot wait which step keeps the creation pending. */
export function stillPending(creation: Waiter): Fault {
  const chain = [creation];
  for (let next; (next = chain[chain.length - 1].waitsFor()[0]);) chain.push(next);
  const last = chain.pop()!;
  return chain.reduceRight((inner, each) => via(each, inner), asyncFault(last.node, last.asyncPart));
}

export function asyncFault(node: Node, part: string): Fault {
  return fault(stillAsync(node.token, part, node.caching === 'singleton'), node);
}

function via({ node }: Waiter, inner: Fault): Fault {
  return node.kind === 'list' ? inner : inner.via(node);
}
