import { displayName, InjectionToken, type Token } from '../../decorators/tokens';
import type { BindingTarget } from '../engine/bind/binder';
import { Binding } from '../engine/bind/binding';
import type { ChangeKind, Transaction } from '../engine/bind/registry';
import { accept } from '../engine/life/life';
import type { Context } from '../engine/resolve/context';

/** Connects a binder to its container's planner and owner. */
export class ContainerTarget implements BindingTarget {
  constructor(private readonly context: Context) {}

  get depth(): number {
    return this.context.planner.depth;
  }

  record(
    change: ChangeKind,
    token: Token,
    binding: Binding | undefined,
    transaction: Transaction | undefined,
  ): void {
    this.context.assertOpen();
    this.context.planner.record(change, token, binding, transaction);
  }

  changed(token: Token): void {
    this.context.planner.changed(token);
  }

  registerValue(binding: Binding): void {
    accept(this.context, binding.source, binding);
  }
}

/** Binds a value that no wrapper applies to, as a mock has to be. */
export function bindUnwrapped(context: Context, token: Token, value: unknown): void {
  const target = new ContainerTarget(context);
  // A wrapper applies to the bindings that carry its token, so this one carries another of the same name.
  const binding = new Binding(
    new InjectionToken(displayName(token)),
    'value',
    value,
    undefined,
    target.depth,
    true,
  );
  target.record('bind', token, binding, undefined);
  target.registerValue(binding);
}
