import type { ErrorCode } from '../../../decorators/error';
import type { BindingScope } from '../../../decorators/scope';

/** A container's wiring as plain JSON. It holds names, and never a bound value. */
export interface Graph {
  /** Every provider, and every token that lacks one. Outside cycles, consumers come before what they use. */
  readonly nodes: readonly GraphNode[];
  /** One for each parameter, field, interceptor or entry of `deps`, in the order of their declaration. */
  readonly edges: readonly GraphEdge[];
}

/** One provider of a token, or what stands in its place. */
export interface GraphNode {
  /** Unique in the graph: the name, with `#2`, `#3` and so on where several nodes have that name. */
  readonly id: string;
  /** The token's display name. */
  readonly name: string;
  /**
   * What gives the value. `built-in` is a token such as `Container` or `INJECTION_POINT`, and `foreign` a foreign parent.
   * A `list` (from `@InjectAll`) and an `ambiguous` token have an edge to each of their providers.
   * A `factory-of` has a lazy edge to what it builds, and an `argument` is a value that its caller passes.
   * A `missing` token is no problem while every edge to it is optional.
   */
  readonly kind:
    | 'class'
    | 'factory'
    | 'value'
    | 'alias'
    | 'scope-value'
    | 'child-value'
    | 'props'
    | 'factory-of'
    | 'argument'
    | 'built-in'
    | 'foreign'
    | 'list'
    | 'ambiguous'
    | 'missing';
  /** The lifetime. Absent where the node has none of its own, as with an alias. */
  readonly scope?: BindingScope;
  /** The name of the class that is constructed, where that is not the token itself. */
  readonly implementation?: string;
  /** Present on a wrapper, which has an edge to the provider that it wraps. */
  readonly wrapper?: true;
  /** Whether its factory or one of its hooks is declared async. */
  readonly async: boolean;
  /** Whether it is a factory with no `deps`, whose dependencies cannot be seen. */
  readonly unchecked: boolean;
  /** How many of its neighbours `tenon graph --depth` left out. Absent if it left out none. */
  readonly omitted?: {
    /** The providers that it uses. */
    readonly dependencies: number;
    /** The providers that use it. */
    readonly consumers: number;
  };
  /** What `validate` reports here. */
  readonly problems: readonly GraphProblem[];
}

/** One dependency. */
export interface GraphEdge {
  /** The consumer's `id`. */
  readonly from: string;
  /** The dependency's `id`. */
  readonly to: string;
  /** When it is resolved: with the consumer, on first use, or at each call. */
  readonly kind: 'eager' | 'lazy' | 'getter';
  /** Whether the consumer can do without it. */
  readonly optional: boolean;
  /**
   * Where the consumer asks for it, as messages put it: `constructor parameter 2`, `field mailer`.
   * Absent on the edges of a list, of an ambiguous token and of an `@Injectable(token)` default.
   */
  readonly site?: string;
  /** The code of the problem that this edge is part of. Every edge of a cycle has it. */
  readonly problem?: ErrorCode;
}

/** A wiring mistake. */
export interface GraphProblem {
  /** The error's code. */
  readonly code: ErrorCode;
  /** The error's whole message. */
  readonly message: string;
}
