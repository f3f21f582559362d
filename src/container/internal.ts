// What services and servers need of the engine beyond its public API. `components.ts` has what only `start` needs.
import { wrongArgument } from '../../decorators/error';
import { parseDependency, parseDeps } from '../../decorators/markers';
import { membersOf, ownMetadataOf } from '../../decorators/metadata';
import type { BindingScope } from '../../decorators/scope';
import { shared } from '../../decorators/shared';
import { InjectionToken, type Class, type Token } from '../../decorators/tokens';
import type { Container } from './container';
import type { Lender } from '../engine/life/borrowed';
import { accept } from '../engine/life/life';
import { CLOSED, CLOSING } from '../engine/life/owner';
import { BUILT_IN, FROM_CONTAINER } from '../engine/plan/built-in-tokens';
import { throughAliases, type Node } from '../engine/plan/node';
import { listOf } from '../engine/plan/dependency-list';
import { planDependencies } from '../engine/reflect/dependency';
import { lineageOf } from '../engine/reflect/hierarchy';
import { forwardsArguments, isPlatformClass } from '../engine/reflect/signature';
import type { RequestScope } from './request-scope';
import { CONTEXT } from '../engine/resolve/base-resolver';
import { provideOnDemand } from '../engine/resolve/provide';
import { scopes } from '../engine/resolve/ambient-scopes';
import { FIRST_SLOT, instanceAt, stateAt } from '../engine/store/instances';

export type { PreloadResult } from '../engine/resolve/preload';

/** Runs `work`, and whatever it starts, with `scope` as the ambient scope. */
export function withAmbient<R>(scope: RequestScope | undefined, work: () => R): R {
  const context = scope?.[CONTEXT];
  if (context) context.hasBeenAmbient = true;
  return scopes.enter(context, work);
}

export function isAmbient(scope: RequestScope): boolean {
  return scopes.current() === scope[CONTEXT];
}

/** The ambient scope while outside callers may use it, and its container from when its disposal begins. */
export function ambientOwner(): RequestScope | Container | undefined {
  const context = scopes.current();
  return context?.owner.reached(CLOSING) ? (context.host.container as Container) : ambientScope();
}

/** The ambient scope, unless it has been disposed. */
export function ambientScope(): RequestScope | undefined {
  const context = scopes.current();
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
  return owner[CONTEXT].host.container as Container;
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

/** Disposes a scope, and gives a promise only if that has not simply succeeded by now. */
export function disposeScope(scope: RequestScope): Promise<void> | undefined {
  const disposal = scope.dispose();
  return disposeIfIdle(scope) ? undefined : disposal;
}

/** A request-scoped token that needs no binding. Every copy of Tenon gets the same token for one `key`. */
export function scopeToken<T>(key: string, name: string): InjectionToken<T> {
  return shared(key, () => Object.assign(new InjectionToken<T>(name), { [BUILT_IN]: 'scope-value' }));
}

/** A token that needs no binding, and whose value depends on the container of its consumer. */
export function containerToken<T>(
  key: string,
  name: string,
  select: (container: Container) => T,
): InjectionToken<T> {
  return shared(key, () =>
    Object.assign(new InjectionToken<T>(name), { [BUILT_IN]: 'container', [FROM_CONTAINER]: select }),
  );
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

/** The lifetime of what the token gives, or `undefined` if nothing provides it. */
export function lifetimeOf(owner: Container | RequestScope, token: Token): BindingScope | undefined {
  const node = owner[CONTEXT].lookup(token, false, undefined);
  return node.kind === 'missing' ? undefined : throughAliases(node).lifetime;
}

/** Whether `new` alone makes the class whole: it has no decorator of Tenon's, and no constructor parameters. */
export function isPlainClass(target: Class): boolean {
  const lineage = lineageOf(target);
  const constructedBy = lineage.find((each) => !forwardsArguments(each));
  const takesArguments = constructedBy && constructedBy.length > 0 && !isPlatformClass(constructedBy);
  return !takesArguments && !lineage.some((each) => ownMetadataOf(each) ?? membersOf(each));
}

/** Keeps the scope from disposing what `lender` lends it, when one of its factories passes that on. */
export function setLender(scope: RequestScope, lender: Lender): void {
  scope[CONTEXT].owner.lender = lender;
}

/** Keeps every container of the hierarchy from disposing `value`, when one of its factories passes that on. */
export function neverDispose(container: Container, value: object): void {
  accept(container[CONTEXT], value);
}

/** Checks `deps` now. The result resolves them in a scope, and gives a promise only if one is not ready. */
export function resolverOf(
  deps: unknown,
  call: string,
): (scope: RequestScope) => unknown[] | Promise<unknown[]> {
  const declarations = Array.isArray(deps) ? parseDeps(deps, call) : [parseDependency(deps, call)];
  return ({ [CONTEXT]: context }) => {
    context.assertOpen();
    const { plan } = context.planner;
    const known = plan.memo.at<Node>([declarations]);
    known.value ??= plan.specialised(listOf(plan, call, planDependencies(call, 'dependency', declarations)));
    return context.awaited(context.run(known.value, true, undefined)) as unknown[];
  };
}

/** Whether the disposal of the container or an ancestor has begun. */
export function isDisposed(container: Container): boolean {
  return container[CONTEXT].owner.reached(CLOSING) !== undefined;
}

/** Calls `listener` when the container is disposed, after the singletons that it builds from now on. */
export function onDisposed(container: Container, listener: () => void): void {
  container[CONTEXT].owner.add({ token: 'start()', vertex: undefined }, undefined, undefined, undefined, [
    listener,
  ]);
}
