// The ambient scope: which one users' code runs in, and what it means for a singleton's getter.
// Only `tenon-di/node` and the servers import this file.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Token } from '../../../decorators/tokens';
import { ambient, type Ambient, type AmbientScopes } from '../life/ambient';
import { CLOSED } from '../life/owner';
import { listOf } from '../plan/dependency-list';
import type { Plan } from '../plan/plan';
import { PlannedDependency } from '../reflect/dependency';
import { needsScope } from '../validate/captive';
import type { Context } from './context';

class Scopes implements AmbientScopes {
  readonly #storage = new AsyncLocalStorage<Context | undefined>();

  current(): Context | undefined {
    return this.#storage.getStore();
  }

  /** A scope that nobody has made ambient only takes the place of another, so that the storage stays off until it is used. */
  mustEnter(wanted: Ambient | null): boolean {
    if (wanted === null) return false;
    const current = this.current();
    return current !== wanted && (current !== undefined || (wanted as Context).hasBeenAmbient);
  }

  enter<R, A extends unknown[]>(wanted: Ambient | null, work: (...args: A) => R, ...args: A): R {
    return this.#storage.run(wanted as Context | undefined, work, ...args);
  }

  forGetter({ planner, owner, host }: Context, { token, all }: PlannedDependency): Context | undefined {
    const scope = this.current();
    if (scope?.planner.tree !== planner.tree) return undefined;
    const isWithin = scope.owner.isWithin(owner);
    // A scope that has ended, or that cannot see the consumer's bindings, is only asked for request data.
    if ((isWithin && !scope.owner.reached(CLOSED)) || needsScope(planner.plan.lookup(token, all)))
      return scope;
    if (!isWithin || scope.planner === planner) return undefined;

    // A tenant's ended scope also answers for what the tenant changes, so that the consumer's never stands in for that.
    if (differs(scope.planner.plan, planner.plan, token, all)) return scope;
    const guarded = host.context.derive(owner, false);
    guarded.guard = (token, all): void => {
      if (differs(scope.planner.plan, planner.plan, token, all)) scope.assertOpen(token);
    };
    return guarded as Context;
  }
}

/** Says whether a plan gives something else for a token than an ancestor's plan does. */
function differs(plan: Plan, ancestor: Plan, token: Token, all: boolean): boolean {
  if (plan === ancestor) return false;
  const asked = listOf(plan.parent!, token, [new PlannedDependency(token, undefined, { all })]);
  return plan.isOverridden(asked) || differs(plan.parent!, ancestor, token, all);
}

export const scopes = (ambient.scopes ??= new Scopes()) as Scopes;
