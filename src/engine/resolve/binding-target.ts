import type { Token } from '../../../decorators/tokens';
import type { BindingTarget } from '../bind/binder';
import type { Binding } from '../bind/binding';
import type { Transaction, ChangeKind } from '../bind/registry';
import type { ResolutionContextImpl } from './context-impl';
import { takeOwnership } from '../life/registration';

/** Connects a binder to its container's planner and owner. */
export class ContainerTarget implements BindingTarget {
  constructor(private readonly context: ResolutionContextImpl) {}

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

  registerValue(binding: Binding, dispose?: (value: unknown) => unknown): void {
    // Taking ownership and dropping the disposers stops a factory that passes the value on from disposing it.
    takeOwnership(this.context, binding.source);
    if (dispose) this.context.owner.register(binding, undefined, [() => dispose(binding.source)]);
  }
}
