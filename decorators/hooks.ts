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
