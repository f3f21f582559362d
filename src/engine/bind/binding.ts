import type { DeclaredDependency } from '../../../decorators/markers';
import type { BindingScope } from '../../../decorators/scope';
import type { Token } from '../../../decorators/tokens';
import type { Resolver } from './resolver';

export type BindingKind =
  'class' | 'factory' | 'async-factory' | 'value' | 'alias' | 'scope-value' | 'child-value';

/** One way to provide a token. Instances are kept per binding, so its identity outlives every plan. */
export class Binding {
  scope: BindingScope | undefined = undefined;
  onActivation: ((instance: unknown, resolver: Resolver) => unknown)[] | undefined = undefined;
  onError: ((error: unknown, instance?: unknown) => unknown) | undefined = undefined;
  onDispose: ((instance: unknown) => unknown)[] | undefined = undefined;
  onStart: ((instance: unknown) => unknown)[] | undefined = undefined;
  onStop: ((instance: unknown) => unknown)[] | undefined = undefined;
  onHealthCheck: ((instance: unknown) => unknown)[] | undefined = undefined;
  interceptors: DeclaredDependency[] | undefined = undefined;
  /** The container that holds this binding keeps its singleton here. Only `store/` reads this and `slot`. */
  store: unknown[] | undefined = undefined;
  slot = -1;
  vertex: object | undefined = undefined;

  constructor(
    readonly token: Token,
    readonly kind: BindingKind,
    /** The class, the factory or the value. */
    readonly source: unknown,
    readonly deps: readonly DeclaredDependency[] | undefined,
    /** How many ancestors the container that holds this binding has. */
    readonly depth: number,
    /** This is false for a provider that needs no `bind` call, such as an `@Injectable` class. */
    readonly explicit: boolean,
  ) {}

  /** Whether the container runs users' code to make the instance. */
  get creates(): boolean {
    return this.kind === 'class' || this.kind === 'factory' || this.kind === 'async-factory';
  }
}

/** Gives what stands for a binding in the order of disposal. It refers to nothing, so it may outlive the binding. */
export function vertexOf(binding: Pick<Binding, 'vertex'>): object {
  return (binding.vertex ??= {});
}
