import type { InjectionToken } from '../../../decorators/tokens';
import type { Container } from '../../container/container';
import { ambientScope, assertContainer, containerOf, containerToken } from '../../container/internal';
import { ignore } from '../../support/promises';
import { lifecycleOf } from './lifecycle';
import { settingsOf, type StartOptions } from './options';
import { condensed } from './printing';
import { supervisor } from './process';
import type { Service } from './service';

/** The service of the container that owns the consumer. It needs no binding, and is there before `start` too. */
export const SERVICE: InjectionToken<Service> = /* @__PURE__ */ containerToken(
  'node.Service',
  'Service',
  (container) => lifecycleOf(container).service,
);

/**
 * Validates the container, builds its singletons and runs their start hooks. The service runs until a signal or `stop()`.
 * If a step fails, it stops what had started, disposes the container and rejects with that step's error.
 */
export async function start(container: Container, options: StartOptions = {}): Promise<Service> {
  assertContainer(container, 'start()');
  const lifecycle = lifecycleOf(containerOf(container));
  lifecycle.configure(settingsOf(options));
  supervisor.add(lifecycle);
  try {
    await lifecycle.start();
  } catch (error) {
    // The supervisor reports the outcome and sets the exit status. A request or job must go on, or the stop waits.
    if (supervisor.exiting && !ambientScope()) await new Promise(ignore);
    throw condensed(error);
  }
  return lifecycle.service;
}
