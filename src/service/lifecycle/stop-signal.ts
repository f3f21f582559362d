import { setMaxListeners } from 'node:events';
import { shared } from '../../../decorators/shared';
import type { InjectionToken } from '../../../decorators/tokens';
import type { Container } from '../../container/container';
import { getOrAdd } from '../../support/collections';
import { containerToken } from '../../container/internal';

/**
 * A signal that fires first when the service stops, so that endless work such as an event stream can finish.
 * It belongs to the container of its consumer, and fires when that container or an ancestor stops. It needs no binding.
 */
export const STOP_SIGNAL: InjectionToken<AbortSignal> = containerToken(
  'node.StopSignal',
  'StopSignal',
  (container) => sourceOf(container).controller.signal,
);

interface Source {
  readonly controller: AbortController;
  /** These are weak, so that a parent does not keep a child that has been dropped. */
  readonly children: Set<WeakRef<Source>>;
}

const sources = shared('stop-signals', () => new WeakMap<Container, Source>());
const collected = new FinalizationRegistry<() => void>((forget) => forget());

function sourceOf(container: Container): Source {
  return getOrAdd(sources, container, () => {
    const source: Source = { controller: new AbortController(), children: new Set() };
    // Each open stream may listen, so many listeners are no sign of a leak.
    setMaxListeners(0, source.controller.signal);
    const parent = container.getParent();
    if (parent) follow(sourceOf(parent), source);
    return source;
  });
}

function follow({ controller, children }: Source, child: Source): void {
  if (controller.signal.aborted) return child.controller.abort(controller.signal.reason);
  const reference = new WeakRef(child);
  children.add(reference);
  collected.register(child, () => children.delete(reference));
}

/** Fires the `STOP_SIGNAL` of a container and of its descendants. */
export function fireStopSignal(container: Container): void {
  const reached = new Set([sourceOf(container)]);
  for (const { controller, children } of reached) {
    controller.abort();
    for (const reference of children) {
      const child = reference.deref();
      if (child) reached.add(child);
    }
  }
}
