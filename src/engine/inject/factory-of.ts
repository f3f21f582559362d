import { wrongArgument } from '../../../decorators/error';
import {
  parseLeniently,
  type Dependency,
  type Resolved,
  type ResolvedAll,
} from '../../../decorators/markers';
import { revisions } from '../../../decorators/shared';
import { assertToken, displayName, type InjectionToken, type Token } from '../../../decorators/tokens';
import { CLOSED, Owner } from '../life/owner';
import { takeOwnership } from '../life/registration';
import { Fault } from '../../errors/fault';
import { simplePlan } from '../plan/creation-plan';
import type { Linker } from '../plan/extensions';
import { Node, nodeOver, targetsOf } from '../plan/node';
import { planDependency } from '../reflect/dependency';
import { valueOrPromise, type ResolutionContextImpl } from '../resolve/context-impl';
import type { CreationState } from '../run/steps';
import { isArray, NONE } from '../../support/collections';
import { ignore } from '../../support/promises';
import { argumentTokens } from './declared-graph';
import { FactoryCall } from './factory-call';
import { linkWith, plannedToken } from './planned-token';
import { tooFewArguments } from './problems';
import { specialised, specialiser, usageOf } from './specialiser';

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

/** Gives the instance, or a `PendingCreation` if the caller can wait. */
type Build = (values: unknown[], canWait: boolean, owner?: Owner) => unknown;
type MakeFactory = (build: Build, createOwner: () => Owner) => unknown;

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

  const run = (state: CreationState): unknown => {
    const context = state.context as ResolutionContextImpl;
    return makeFactory(
      builderFor(state.node, context, tokens),
      () => new Owner('scope', undefined, context.planner),
    );
  };
  return plannedToken({
    describe() {
      const { token, unknown } = planDependency(name, 'target', declared);
      return `${name}(${unknown ? '?' : displayName(token)})`;
    },
    create(token, plan) {
      plan.input.tree.specialiser = specialiser;
      // The link is lazy, so a class may have a factory of itself, and the captive rule applies to the holder.
      const dependency = planDependency(token, 'target', { ...declared, defer: 'lazy' });
      const node = new Node('factory-of', token, {
        creation: simplePlan([{ kind: 'custom', run }], [dependency]),
      });
      argumentTokens.set(node, tokens);
      return node;
    },
    retarget: (node, plan, weakly) => asTransient(node, plan, weakly, new Set()),
  });
}

/** Plans the provider anew as a transient with this container's bindings, through its aliases and wrappers. */
function asTransient(node: Node, plan: Linker, weakly: boolean, seen: Set<Node>): Node {
  const { kind, token, binding, creation, isBound } = node;
  if (kind === 'ambiguous') {
    const providers = targetsOf(node).map((each) => asTransient(each, plan, weakly, seen));
    return nodeOver(kind, token, providers);
  }
  if (seen.has(node) || (kind !== 'alias' && !binding?.creates)) return node;
  seen.add(node);
  const wraps = node.wraps && { ...node.wraps, inner: asTransient(node.wraps.inner, plan, weakly, seen) };
  return linkWith(new Node(kind, token, { binding, creation, isBound, wraps }), plan, weakly, (target) => {
    if (kind === 'alias') return asTransient(target, plan, weakly, seen);
    return target === node.wraps?.inner ? wraps!.inner : target;
  });
}

function builderFor(planned: Node, context: ResolutionContextImpl, tokens: readonly Token[]): Build {
  const { token } = planned;
  let factory = planned;
  let seenChanges = -1;
  return (values, canWait, owner) => {
    context.assertOpen(token, CLOSED);
    if (values.length < tokens.length)
      throw new Fault(tooFewArguments(token, tokens, values.length)).toError();
    // Each call uses the bindings that the container has now, as a new child would.
    if (seenChanges !== revisions.changes) {
      const current = context.planner.plan.lookup(token);
      // The new graph may need an argument of an enclosing call that the old one did not.
      const args = context instanceof FactoryCall ? context.allTokens() : NONE;
      if (current.kind === 'factory-of') factory = specialised(current, { ...usageOf(factory), args });
      context.assertMayHold(factory);
      // The holder's planned graph does not show what it now gets, which must be disposed after it too.
      // A container records only the latest graph, so that it keeps no replaced binding alive.
      if (factory !== planned && planned.binding && context.disposesInstances)
        context.owner.disposals.recordDependency(
          planned.binding,
          factory,
          context.owner.name === 'container',
        );
      seenChanges = revisions.changes;
    }
    const call = new FactoryCall(context, tokens, values, owner);
    // The arguments stay the caller's, even if a factory passes one on.
    if (call.disposesInstances) for (const value of values) takeOwnership(call, value);
    const { dependency, to } = factory.edges[0];
    // Validating the factory's own node reports a target that is unknown or not allowed.
    if (dependency.unknown) context.run(factory, false, undefined);
    return call.build(to, canWait);
  };
}

function syncFactory(build: Build, createOwner: () => Owner): FactoryOf<unknown, unknown[]> {
  const factory = (...values: unknown[]): unknown => build(values, false);
  factory.owned = (...values: unknown[]): Owned<unknown> => {
    const owner = createOwner();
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

function asyncFactory(build: Build, createOwner: () => Owner): AsyncFactoryOf<unknown, unknown[]> {
  // eslint-disable-next-line @typescript-eslint/require-await -- Being async turns a failure into a rejection.
  const factory = async (...values: unknown[]): Promise<unknown> => valueOrPromise(build(values, true));
  factory.owned = async (...values: unknown[]): Promise<Owned<unknown>> => {
    const owner = createOwner();
    try {
      return owned(await valueOrPromise(build(values, true, owner)), owner);
    } catch (error) {
      await owner.dispose().catch(ignore);
      throw error;
    }
  };
  return factory;
}

function owned(value: unknown, owner: Owner): Owned<unknown> {
  const dispose = (): Promise<void> => owner.dispose();
  return { value, dispose, [Symbol.asyncDispose]: dispose };
}
