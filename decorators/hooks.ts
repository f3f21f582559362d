import { assertCalled, placementOf, type ForMethod } from './placement';

function hook(
  decorator: string,
  flag: 'postConstruct' | 'preDestroy' | 'onStart' | 'onStop' | 'healthCheck',
  given: [],
): ForMethod {
  assertCalled(decorator, given);
  return (...args: unknown[]): void => {
    placementOf(decorator, ['method'], args).on[flag] = true;
  };
}

/** Runs the method after all injection and before anyone gets the instance. It may be async. */
export function PostConstruct(...none: []): ForMethod {
  return hook('@PostConstruct', 'postConstruct', none);
}

/** Runs the method when the instance's owner is disposed. It may be async. */
export function PreDestroy(...none: []): ForMethod {
  return hook('@PreDestroy', 'preDestroy', none);
}

/** Runs the method when `start` has built every singleton, to begin taking work. It may be async. */
export function OnStart(...none: []): ForMethod {
  return hook('@OnStart', 'onStart', none);
}

/** Runs the method first at shutdown, while everything is still open, to stop taking work. It may be async. */
export function OnStop(...none: []): ForMethod {
  return hook('@OnStop', 'onStop', none);
}

/** Makes the method a check of the service's readiness, which fails if it throws or gives `false`. It may be async. */
export function HealthCheck(...none: []): ForMethod {
  return hook('@HealthCheck', 'healthCheck', none);
}
