import type { InjectionToken, Token } from '../../../decorators/tokens';
import { Node } from '../plan/node';
import { plannedToken } from './planned-token';
import { pointNotDeclared } from './problems';
import { failingPlan, specialiser } from './specialiser';

/** Says who asked for an instance, and by which name. */
export interface InjectionPoint {
  /** The token of the provider that asked. It is `undefined` for a call on a container or a scope. */
  readonly consumer: Token | undefined;
  /** The display name of `consumer`. */
  readonly consumerName: string | undefined;
  /** The class that is being built for `consumer`. It is `undefined` for a factory too. */
  readonly consumerClass: (new (...args: never) => unknown) | undefined;
  /** The name that it asked with, through `named` or `@Named`. */
  readonly name: string | number | symbol | undefined;
}

/** Tells a transient who asked for it. A binding of `anyNamed` may read `name` from it whatever its lifetime. */
export const INJECTION_POINT: InjectionToken<InjectionPoint> = /* @__PURE__ */ plannedToken({
  describe: () => 'INJECTION_POINT',
  create(token, plan) {
    plan.input.tree.specialiser ??= specialiser;
    // Each declared dependency on this node is redirected to a constant, so only other requests run it.
    return new Node('injection-point', token, { creation: failingPlan(pointNotDeclared()) });
  },
});
