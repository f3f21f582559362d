import { TenonError } from './error';

/** How long an instance lives. */
export type BindingScope = 'singleton' | 'transient' | 'request';

/** Names for the scope strings. */
export const BindingScope = {
  /** One instance per container. */
  Singleton: 'singleton',
  /** One instance per injection or call. */
  Transient: 'transient',
  /** One instance per `RequestScope`. */
  Request: 'request',
} as const;

export function checkedScope(scope: unknown, option: string): BindingScope | undefined {
  if (scope === undefined || scope === 'singleton' || scope === 'transient' || scope === 'request')
    return scope;
  throw new TenonError('INVALID_BINDING', `${option} must be 'singleton', 'transient' or 'request'`);
}
