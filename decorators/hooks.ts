import { placementOf, type ForMethod } from './placement';

/** Runs the method after all injection and before anyone gets the instance. It may be async. */
export function PostConstruct(): ForMethod {
  return (...args: unknown[]): void => {
    placementOf('@PostConstruct', ['method'], args).on.postConstruct = true;
  };
}

/** Runs the method when the instance's owner is disposed. It may be async. */
export function PreDestroy(): ForMethod {
  return (...args: unknown[]): void => {
    placementOf('@PreDestroy', ['method'], args).on.preDestroy = true;
  };
}

/** Runs the method when `start` has built every singleton, to begin taking work. It may be async. */
export function OnStart(): ForMethod {
  return (...args: unknown[]): void => {
    placementOf('@OnStart', ['method'], args).on.onStart = true;
  };
}

/** Runs the method first at shutdown, while everything is still open, to stop taking work. It may be async. */
export function OnStop(): ForMethod {
  return (...args: unknown[]): void => {
    placementOf('@OnStop', ['method'], args).on.onStop = true;
  };
}
