import { ASYNC_DISPOSE, DISPOSE, disposersOf, shareDisposer, type Disposer } from './disposers';
import type { Instance, Node } from '../plan/node';
import { read } from '../support/objects';
import type { Host } from '../run/context';

/** `own` for a plain class, most of whose instances have nothing to dispose. */
export function ownPlain(node: Node, host: Host, instance: Instance): unknown {
  // A singleton's class is met only once, so an inline cache would only miss.
  const symbolic = node.store
    ? (read(instance, ASYNC_DISPOSE) ?? read(instance, DISPOSE))
    : (instance[ASYNC_DISPOSE] ?? instance[DISPOSE]);
  if (symbolic !== undefined || node.declaresDisposer) own(node, host, instance, instance);
  return instance;
}

/** Makes the host answer for a finished creation. `made` is what a hook may have replaced with `instance`. */
export function own(node: Node, host: Host, instance: unknown, made: unknown): void {
  if (!host.owns) return;
  const binding = node.binding!;
  let disposers = claim(host, instance);
  if (made !== instance && !shareDisposer(made, instance)) disposers = [...disposers, ...claim(host, made)];
  const chosen = binding.onDispose?.map((dispose) => () => dispose(instance)) ?? disposers;
  if (chosen.length > 0) host.lifetime.owe(binding, node, chosen);
}

/** Gives the object's disposers to the first who asks, so that they run once however many providers give it. */
export function claim(host: Host, value: unknown): readonly Disposer[] {
  const disposers = disposersOf(value);
  if (disposers.length === 0) return disposers;
  const { claimed } = host.wiring.family;
  if (claimed.has(value as object) || host.isSelf(value)) return [];
  claimed.add(value as object);
  return disposers;
}
