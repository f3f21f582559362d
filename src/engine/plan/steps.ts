import type { Resolver } from '../bind/resolver';
import type { Interception } from '../intercept/methods';
import type { InheritedMember } from '../reflect/members';

/** Selects the dependencies from position `from` up to, but not including, `to`. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/**
 * One step of creating an instance. The interpreter runs a list of these, and the compiler emits the same list.
 * A step that has a `name` calls users' code that may return a promise, and messages refer to it by that name.
 */
export type Step = Readonly<
  | { kind: 'construct' }
  | {
      kind: 'call-factory';
      name: string;
      factory: (...args: unknown[]) => unknown;
      takesResolver: boolean;
      alwaysWaits: boolean;
    }
  | { kind: 'set-field'; member: InheritedMember; index: number }
  // The interceptors are the last dependencies of a provider, and start at `from`.
  | { kind: 'intercept-methods'; interception: Interception; from: number }
  | { kind: 'intercept-result'; from: number }
  | ({ kind: 'call-method'; name: string; member: InheritedMember } & Range)
  | { kind: 'activate'; name: string; activate: (instance: unknown, resolver: Resolver) => unknown }
  | { kind: 'recover'; name: string; recover: (error: unknown, instance?: unknown) => unknown }
  // A wrapper's dependency at `wrapped` is what it wraps.
  | { kind: 'register'; wrapped: number }
  // A provider that runs none of the user's code has just this step.
  | { kind: 'compute'; compute: Compute }
  | { kind: 'ask-foreign-parent'; all: boolean }
>;

/** Makes a node's value from the values of its dependencies. */
export type Compute = (values: readonly unknown[], context: { host: { container: object } }) => unknown;

export const REGISTER: Step = { kind: 'register', wrapped: -1 };
