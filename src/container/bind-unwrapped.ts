import { displayName, InjectionToken, type Token } from '../../decorators/tokens';
import { Binding } from '../engine/bind/binding';
import { CONTEXT } from '../engine/resolve/base-resolver';
import type { Container } from './container';

/** Binds a value that no wrapper applies to, as a mock has to be. */
export function bindUnwrapped({ [CONTEXT]: context }: Container, token: Token, value: unknown): void {
  // A wrapper applies to the bindings that carry its token, so this one carries another of the same name.
  const namesake = new InjectionToken(displayName(token));
  const binding = new Binding(namesake, 'value', value, undefined, context.planner.depth, true);
  context.record('bind', token, binding, undefined);
  context.registerValue(binding);
}
