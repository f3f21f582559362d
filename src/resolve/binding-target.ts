import type { Token } from '../../decorators/tokens';
import type { BindingTarget } from '../bind/binder';
import type { Binding } from '../bind/binding';
import type { Transaction, ChangeKind } from '../bind/registry';
import type { Context } from './context-impl';
import { claim } from '../dispose/registration';

/** Joins a binder to its container's wiring and lifetime. */
export class ContainerTarget implements BindingTarget {
  constructor(private readonly context: Context) {}

  get depth(): number {
    return this.context.wiring.depth;
  }

  record(
    verb: ChangeKind,
    token: Token,
    binding: Binding | undefined,
    transaction: Transaction | undefined,
  ): void {
    this.context.assertOpen();
    this.context.wiring.record(verb, token, binding, transaction);
  }

  changed(token: Token): void {
    this.context.wiring.changed(token);
  }

  keep(binding: Binding, dispose?: (value: unknown) => unknown): void {
    // Claiming the value keeps it its caller's, even when a factory passes it on.
    claim(this.context, binding.source);
    if (dispose) this.context.lifetime.owe(binding, undefined, [() => dispose(binding.source)]);
  }
}
