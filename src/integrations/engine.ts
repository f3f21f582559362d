// Everything that the integrations need of the engine beyond its public API is in this file.
import { AsyncLocalStorage } from 'node:async_hooks';
import { wrongArgument } from '../../decorators/error';
import { parseDependency, parseDeps } from '../../decorators/markers';
import { shared } from '../../decorators/shared';
import { InjectionToken, type Token } from '../../decorators/tokens';
import type { Container } from '../container';
import { LENDER, type Lender } from '../dispose/borrowed';
import { CLOSED } from '../dispose/owner';
import { BUILT_IN } from '../plan/built-in-tokens';
import type { RequestScope } from '../request-scope';
import { CONTEXT } from '../resolve/base-resolver';
import { provideOnDemand } from '../resolve/provide';
import { ambient } from '../run/ambient-scope';
import type { ResolutionContext } from '../run/context';
import { FIRST_SLOT, instanceAt, stateAt } from '../store/instances';

const storage = (ambient.storage ??= new AsyncLocalStorage<ResolutionContext | undefined>());

/** Runs `work`, and whatever it starts, with `scope` as the ambient scope. */
export function withAmbient<R>(scope: RequestScope | undefined, work: () => R): R {
  return storage.run(scope?.[CONTEXT], work);
}

/** The ambient scope, unless it has been disposed. */
export function ambientScope(): RequestScope | undefined {
  const context = storage.getStore();
  return context && !context.owner.reached(CLOSED)
    ? (instanceAt(context.scopeStore!, FIRST_SLOT) as RequestScope)
    : undefined;
}

export function assertContainer(container: Container, call: string): void {
  if (typeof container?.createScope !== 'function') throw wrongArgument(call, 'a Container', container);
}

export function assertOpenScope(scope: RequestScope, call: string): void {
  if (typeof scope?.provide !== 'function') throw wrongArgument(call, 'a RequestScope', scope);
  scope[CONTEXT].assertOpen(undefined, CLOSED);
}

/** The container of a scope, or the real container behind the view that a module is given. */
export function containerOf(owner: Container | RequestScope): Container {
  return owner[CONTEXT].container as Container;
}

/** An object that a root container shares with all its descendants, and with no other container. */
export function hierarchyOf(owner: Container | RequestScope): object {
  return owner[CONTEXT].planner.tree;
}

/** Whether `owner` is `container`, one of its descendants, or a scope of either. */
export function isWithin(owner: Container | RequestScope, container: Container): boolean {
  return owner[CONTEXT].owner.isWithin(container[CONTEXT].owner);
}

/** Disposes a scope that has no disposer to run and nothing to wait for, and says whether it did. */
export function disposeIfIdle(scope: RequestScope): boolean {
  return scope[CONTEXT].owner.closeIfIdle();
}

/** A request-scoped token that needs no binding. Every copy of Tenon gets the same token for one `key`. */
export function scopeToken<T>(key: string, name: string): InjectionToken<T> {
  return shared(key, () => Object.assign(new InjectionToken<T>(name), { [BUILT_IN]: 'scope-value' }));
}

/** Provides what `create` gives, if anyone ever asks. */
export function provideLazily<T>(scope: RequestScope, token: Token<T>, create: () => T): void {
  provideOnDemand(scope[CONTEXT], token, create);
}

/** Whether the token is a scope value that the scope has not been given. */
export function lacksValue(scope: RequestScope, token: Token): boolean {
  const context = scope[CONTEXT];
  const node = context.planner.plan.lookup(token, false);
  return node.kind === 'scope-value' && stateAt(context.scopeStore!, node.slot) === undefined;
}

/** Keeps the scope from disposing what `lender` lends it, when one of its factories passes that on. */
export function setLender(scope: RequestScope, lender: Lender): void {
  (scope as { [LENDER]?: Lender })[LENDER] = lender;
}

/** Checks `deps` now. The result resolves them in a scope, and gives a promise only if one is not ready. */
export function resolverOf(
  deps: unknown,
  call: string,
): (scope: RequestScope) => unknown[] | Promise<unknown[]> {
  const declarations = Array.isArray(deps) ? parseDeps(deps, call) : [parseDependency(deps, call)];
  return (scope) => scope[CONTEXT].resolveDeps(declarations, call);
}
