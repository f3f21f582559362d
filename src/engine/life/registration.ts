import type { Node } from '../plan/node';
import type { Planner } from '../plan/planner';
import type { Store } from '../store/instances';
import { isBorrowed } from './borrowed';
import { disposersOf, hasDisposalKey, shareDisposer, type Disposer } from './disposers';
import type { Owner } from './owner';

/** The part of a resolution context that decides who disposes a new instance. */
export interface OwningContext {
  readonly planner: Planner;
  readonly owner: Owner;
  readonly scopeStore: Store | undefined;
  /** This is false for a direct call on a container, whose caller disposes the transients that it gets. */
  readonly disposesInstances: boolean;
  /** Says whether the value is this context's own scope or container, or an ancestor of it. */
  isSelf(value: unknown): boolean;
}

/** Registers a finished instance for disposal. `original` is what a hook may have replaced with `instance`. */
export function registerInstance(
  node: Node,
  context: OwningContext,
  instance: unknown,
  original: unknown,
): void {
  if (!context.disposesInstances) return;
  if (node.store) context.owner.onSingletonCreated?.(node, instance);
  const binding = node.binding!;
  let disposers = takeOwnership(context, instance);
  if (original !== instance && !shareDisposer(original, instance))
    disposers = [...disposers, ...takeOwnership(context, original)];
  const chosen = binding.onDispose?.map((dispose) => () => dispose(instance)) ?? disposers;
  if (chosen.length > 0) context.owner.register(binding, node, chosen);
}

/** Does the same for a class with no hooks, and returns early for the many that have nothing to dispose. */
export function registerConstructed(node: Node, context: OwningContext, instance: object): void {
  if (node.creation.declaresDisposer || hasDisposalKey(instance))
    registerInstance(node, context, instance, instance);
}

/** Gives an object's disposers to the first caller only, so that they run once however many providers return it. */
export function takeOwnership(context: OwningContext, value: unknown): readonly Disposer[] {
  const disposers = disposersOf(value);
  if (disposers.length === 0) return disposers;
  const { ownedObjects } = context.planner.tree;
  if (ownedObjects.has(value as object) || context.isSelf(value)) return [];
  if (isBorrowed(value as object, context.scopeStore)) return [];
  ownedObjects.add(value as object);
  return disposers;
}
