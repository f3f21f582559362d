import { TenonError } from './error';

/** How long an instance lives. */
export type BindingScope = 'singleton' | 'transient' | 'request' | 'container';

/** Names for the scope strings. */
export const BindingScope = {
  /** One instance, which children share. */
  Singleton: 'singleton',
  /** One instance per injection or call. */
  Transient: 'transient',
  /** One instance per `RequestScope`. */
  Request: 'request',
  /** One instance for each container that asks. */
  Container: 'container',
} as const;

export function checkedScope(scope: unknown, option: string): BindingScope | undefined {
  if (scope === undefined || Object.values<unknown>(BindingScope).includes(scope))
    return scope as BindingScope | undefined;
  throw new TenonError(
    'INVALID_BINDING',
    `${option} must be 'singleton', 'transient', 'request' or 'container'`,
  );
}
