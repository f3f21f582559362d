import { wrongArgument } from '../../../decorators/error';
import {
  parseLeniently,
  type Dependency,
  type Resolved,
  type ResolvedAll,
} from '../../../decorators/markers';
import { revisions } from '../../../decorators/shared';
import { assertToken, displayName, type InjectionToken, type Token } from '../../../decorators/tokens';
import { Fault } from '../../errors/fault';
import { isArray, NONE } from '../../support/collections';
import { ignore } from '../../support/promises';
import { accept } from '../life/life';
import { CLOSED, Owner } from '../life/owner';
import { aliasPlan } from '../plan/creation-plan';
import type { Linker } from '../plan/extensions';
import { consumerOf, Node, nodeOver, targetsOf, type Edge } from '../plan/node';
import { wrapperPlan } from '../plan/wrappers';
import { planDependency } from '../reflect/dependency';
import type { Context } from '../resolve/context';
import { FactoryCall } from './factory-call';
import { plannedToken } from './planned-token';
import { tooFewArguments } from './problems';
import { specialiser } from './specialiser';

/** An instance together with the duty to dispose all that was made for it. */
export interface Owned<T> {
  /** The instance. */
  readonly value: T;
  /** Disposes the instance and what was made for it, consumers first. Nothing else disposes them. */
  dispose(this: void): Promise<void>;
  /** Calls `dispose`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The function that `factoryOf` injects. It makes a `T` from the arguments `A`. */
export interface FactoryOf<T, A extends readonly unknown[] = []> {
  /** Builds a new instance. The holder's request scope disposes it, and without one it is the caller's. */
  (...values: A): T;
  /** Builds a new instance, which only the result's `dispose` disposes. */
  owned(this: void, ...values: A): Owned<T>;
}

/** The function that `asyncFactoryOf` injects. It makes a `T` from the arguments `A`, and waits for async work. */
export interface AsyncFactoryOf<T, A extends readonly unknown[] = []> {
  /** Builds a new instance. The holder's request scope disposes it, and without one it is the caller's. */
  (...values: A): Promise<T>;
  /** Builds a new instance, which only the result's `dispose` disposes. */
  owned(this: void, ...values: A): Promise<Owned<T>>;
}

/**
 * Injects a function that takes one value for each of `tokens`, and builds a new instance of `target` with them.
 * The values also reach its transient and unbound dependencies, and the tokens need no binding.
 */
export function factoryOf<K extends Dependency, const A extends readonly Token[] = []>(
  target: K,
  tokens?: A,
): InjectionToken<FactoryOf<Resolved<K>, ResolvedAll<A>>> {
  return factoryToken('factoryOf', target, tokens, syncFactory);
}

/** Like `factoryOf`, but the function gives a promise, and so can build a graph that has async work. */
export function asyncFactoryOf<K extends Dependency, const A extends readonly Token[] = []>(
  target: K,
  tokens?: A,
): InjectionToken<AsyncFactoryOf<Resolved<K>, ResolvedAll<A>>> {
  return factoryToken('asyncFactoryOf', target, tokens, asyncFactory);
}

/** Gives the instance, or a promise of it if the caller can wait and has to. */
type Build = (values: unknown[], canWait: boolean, owner?: Owner) => unknown;
type MakeFactory = (build: Build, context: Context) => unknown;

function factoryToken<T>(
  name: string,
  target: unknown,
  given: readonly Token[] = [],
  makeFactory: MakeFactory,
): InjectionToken<T> {
  const declared = parseLeniently(target, `${name}()`);
  if (declared.defer ?? declared.all ?? declared.optional)
    throw wrongArgument(`${name}()`, 'a token or a forwardRef', target);
  if (!isArray(given)) throw wrongArgument(`${name}()`, 'an array of tokens as the second argument', given);
  const tokens = [...given];
  tokens.forEach((token, i) => {
    assertToken(token, `Entry ${i + 1} of the tokens in ${name}()`);
    if (tokens.indexOf(token) < i)
      throw wrongArgument(`${name}()`, `the token ${displayName(token)} only once`, given);
  });

  const create = (edge: Edge, context: Context): unknown => makeFactory(builderFor(edge, context), context);
  return plannedToken({
    describe() {
      const { token, unknown } = planDependency(name, 'target', declared);
      return `${name}(${unknown ? '?' : displayName(token)})`;
    },
    create(token, plan) {
      plan.input.tree.specialiser ??= specialiser;
      const dependency = planDependency(token, 'target', { ...declared, factory: { tokens, create } });
      return new Node('factory-of', token, { creation: aliasPlan(dependency) });
    },
    retarget: (node, plan, weakly) => forEachCall(node, plan, weakly, new Set()),
  });
}

/** Plans the provider anew with this container's bindings, so that each call builds it, its wrappers and its target. */
function forEachCall(node: Node, plan: Linker, weakly: boolean, seen: Set<Node>): Node {
  const { kind, token, binding, isBound, lifetime } = node;
  const anew = (target: Node): Node => forEachCall(target, plan, weakly, seen);
  if (kind === 'ambiguous') return nodeOver(kind, token, targetsOf(node).map(anew));
  if (seen.has(node) || (kind !== 'alias' && !binding?.creates)) return node;
  seen.add(node);
  const wraps = node.wraps && { ...node.wraps, inner: anew(node.wraps.inner) };
  const creation = wraps ? wrapperPlan(binding!, lifetime, wraps.inner) : node.creation;
  // The call keeps an unbound singleton, so that a lazy link from one of its dependencies back to it gets the same instance.
  const callTokens = lifetime === 'singleton' && !node.ignoresOverrides ? NONE : undefined;
  const copy = new Node(kind, token, { binding, creation, isBound, wraps, callTokens });
  plan.unlinked.push(() => plan.link(copy, weakly, kind === 'alias' ? anew : undefined));
  return copy;
}

function builderFor(planned: Edge, context: Context): Build {
  const { token } = planned.from;
  const { tokens } = planned.dependency.factory!;
  const consumer = { binding: consumerOf(planned.from) };
  let factory = planned.from;
  let seenChanges = -1;
  return (values, canWait, owner) => {
    context.assertOpen(token, CLOSED);
    if (values.length < tokens.length)
      throw new Fault(tooFewArguments(token, tokens, values.length)).toError();
    // Each call uses the bindings that the container has now, as a new child would.
    if (seenChanges !== revisions.changes) {
      // Inside another call, the graph also depends on that one's arguments.
      const known = context.call ? undefined : context.planner.plan.memo.at<Node>([planned]);
      const current = known?.value ?? context.lookup(token, false, consumer);
      if (known) known.value = current;
      if (current.kind === 'factory-of') factory = current;
      seenChanges = revisions.changes;
    }
    // The scope disposes what a call makes, unless it has an owner of its own. Otherwise that is the caller's.
    const disposes =
      owner !== undefined || (context.call ? context.disposesInstances : context.scope !== undefined);
    const call = context.derive(owner ?? context.owner, disposes);
    call.scope = context.scope;
    call.scopeStore = context.scopeStore;
    call.holder = context.holder;
    call.guard = context.guard;
    call.call = new FactoryCall(context, tokens, values);
    // The arguments stay the caller's, even if a factory passes one on.
    if (call.disposesInstances) for (const value of values) accept(call, value);
    const { dependency, to } = factory.edges[0];
    // Validating the factory's own node reports a target that is unknown or not allowed.
    const result = call.run(dependency.unknown ? factory : to, canWait, consumer);
    return canWait ? call.awaited(result) : result;
  };
}

function syncFactory(build: Build, context: Context): FactoryOf<unknown, unknown[]> {
  const factory = (...values: unknown[]): unknown => build(values, false);
  factory.owned = (...values: unknown[]): Owned<unknown> => {
    const owner = detachedOwner(context);
    try {
      return owned(build(values, false, owner), owner);
    } catch (error) {
      // The caller gets no `dispose`, and needs to see the first error.
      owner.dispose().catch(ignore);
      throw error;
    }
  };
  return factory;
}

function asyncFactory(build: Build, context: Context): AsyncFactoryOf<unknown, unknown[]> {
  // eslint-disable-next-line @typescript-eslint/require-await -- Being async turns a failure into a rejection.
  const factory = async (...values: unknown[]): Promise<unknown> => build(values, true);
  factory.owned = async (...values: unknown[]): Promise<Owned<unknown>> => {
    const owner = detachedOwner(context);
    try {
      return owned(await build(values, true, owner), owner);
    } catch (error) {
      await owner.dispose().catch(ignore);
      throw error;
    }
  };
  return factory;
}

function detachedOwner({ planner, scope }: Context): Owner {
  const owner = new Owner('scope', undefined, planner);
  owner.ambient = scope;
  return owner;
}

function owned(value: unknown, owner: Owner): Owned<unknown> {
  const dispose = (): Promise<void> => owner.dispose();
  return { value, dispose, [Symbol.asyncDispose]: dispose };
}
