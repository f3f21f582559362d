import { registerConstructed } from '../life/registration';
import { fault } from '../../errors/fault';
import { circular, noScope } from '../../errors/problems';
import { failureOf, failureThrough } from '../plan/failure-path';
import { isAbsent, type Edge, type Node } from '../plan/node';
import { CONSTRUCT_ONLY } from '../plan/steps';
import {
  CREATING,
  FILLED,
  instanceAt,
  saveInstance,
  setState,
  stateAt,
  type Store,
} from '../store/instances';
import { ambientScope, outsideAmbientScope } from './ambient-scope';
import { SYNC, type Mode, type ResolutionContext } from './context';
import { MiddlewareChain } from './middleware-chain';
import { PendingCreation, setCurrent, type RunCreation } from './pending-creation';
import type { Constructor } from './steps';

/** Gives the value of a validated node, or a `PendingCreation` if the caller can wait. It throws a `Fault`. */
export function interpret(
  node: Node,
  context: ResolutionContext,
  mode: Mode,
  run: RunCreation = runCreation,
): unknown {
  if (node.caching === 'transient') return create(node, context, mode, undefined, run);
  const store = node.store ?? context.scopeStore;
  if (store === undefined) throw fault(noScope(node.token), node);
  const instance = instanceAt(store, node.slot);
  return instance !== undefined ? instance : fillSlot(node, context, mode, store, run);
}

/** Gives the value that an edge injects into its consumer. */
export function interpretEdge(edge: Edge, context: ResolutionContext, mode: Mode): unknown {
  try {
    if (edge.isDirect === true) return interpret(edge.to, context, mode);
    const { dependency, to } = edge;
    if (dependency.defer !== 'getter' && dependency.optional && isAbsent(to, context.scopeStore))
      return dependency.fallback;
    return dependency.defer ? context.defer(edge) : interpret(to, context, mode);
  } catch (error) {
    throw failureThrough(edge, error);
  }
}

function fillSlot(
  node: Node,
  context: ResolutionContext,
  mode: Mode,
  store: Store,
  run: RunCreation,
): unknown {
  const { slot } = node;
  const state = stateAt(store, slot);
  if (state !== undefined) {
    if (state === FILLED) return undefined;
    if (state === CREATING) throw fault(circular(node.token), node);
    if (PendingCreation.is(state)) return state.join(mode);
    return saveInstance(store, slot, (state as () => unknown)(), node.eagerEdges);
  }
  setState(store, slot, CREATING);
  try {
    let result: unknown;
    // A singleton is created for its owner and outside the ambient scope, whoever asks for it first.
    if (node.store === undefined) result = create(node, context, mode, store, run);
    else if (ambientScope())
      result = outsideAmbientScope(create, node, context.forSingleton(node), mode, store, run);
    else result = create(node, context.forSingleton(node), mode, store, run);
    // A creation that had to wait has put itself in the slot, and saves its instance later.
    return stateAt(store, slot) === CREATING ? saveInstance(store, slot, result, node.eagerEdges) : result;
  } catch (error) {
    if (stateAt(store, slot) === CREATING) setState(store, slot, undefined);
    throw error;
  }
}

function create(
  node: Node,
  context: ResolutionContext,
  mode: Mode,
  store: Store | undefined,
  run: RunCreation,
): unknown {
  if (mode === SYNC && node.creation.steps === CONSTRUCT_ONLY) return construct(node, context, undefined);
  const creation = new PendingCreation(node, context, mode, store);
  const hasMiddleware = mode.middleware.length > 0 && node.binding?.creates === true;
  let isFinished = true;
  if (hasMiddleware || node.creation.mayWait) {
    const outer = creation.begin();
    try {
      isFinished = hasMiddleware ? new MiddlewareChain(creation, run).run() : run(creation);
    } finally {
      setCurrent(outer);
      if (isFinished) creation.end();
    }
  } else {
    isFinished = run(creation);
  }
  return isFinished ? creation.instance : creation.suspend().join(mode);
}

/** Generated code hands a node over to this when some of its dependencies turn out to be pending. */
export function waitForDependencies(
  node: Node,
  context: ResolutionContext,
  mode: Mode,
  values: unknown[],
  steps: RunCreation,
): PendingCreation {
  const creation = new PendingCreation(
    node,
    context,
    mode,
    node.caching === 'request' ? context.scopeStore : undefined,
  );
  creation.run(values, steps);
  return creation.suspend();
}

function runCreation(creation: PendingCreation): boolean {
  return creation.run(dependencyValues(creation.node, creation.context, creation.mode));
}

function dependencyValues({ edges }: Node, context: ResolutionContext, mode: Mode): unknown[] {
  const values: unknown[] = [];
  for (let i = 0; i < edges.length; i++) values.push(interpretEdge(edges[i], context, mode));
  return values;
}

/** Runs the two steps of `CONSTRUCT_ONLY` without allocating a creation or, for most classes, an array. */
function construct(node: Node, context: ResolutionContext, edge: Edge | undefined): unknown {
  const { edges } = node;
  const { length } = edges;
  const Target = node.binding!.source as Constructor;
  try {
    let instance: Record<symbol, unknown>;
    if (length === 0) instance = new Target();
    else if (length > 4) instance = new Target(...dependencyValues(node, context, SYNC));
    else {
      const a = argument(edges[0], context);
      const b = length > 1 ? argument(edges[1], context) : undefined;
      const c = length > 2 ? argument(edges[2], context) : undefined;
      if (length > 3) instance = new Target(a, b, c, argument(edges[3], context));
      else instance = length === 1 ? new Target(a) : length === 2 ? new Target(a, b) : new Target(a, b, c);
    }
    if (context.disposesInstances === true) registerConstructed(node, context, instance);
    return instance;
  } catch (error) {
    throw edge ? failureThrough(edge, error) : failureOf(node, error);
  }
}

function fillSlotOf(edge: Edge, context: ResolutionContext, store: Store): unknown {
  try {
    return fillSlot(edge.to, context, SYNC, store, runCreation);
  } catch (error) {
    throw failureThrough(edge, error);
  }
}

/** Does what `interpretEdge` does, with fewer calls for a cached instance and for a transient class. */
function argument(edge: Edge, context: ResolutionContext): unknown {
  if (edge.isDirect === true) {
    const { to } = edge;
    if (to.caching === 'transient') {
      // A child rarely calls its root often enough to compile it, so each transient under it counts calls too.
      // Those that the child shares with its parent then get compiled.
      const { depth, settings } = context.planner;
      if (depth > 0 && settings.jit && to.cache.height > 1) return context.runTiered(edge);
      if (to.creation.steps === CONSTRUCT_ONLY) return construct(to, context, edge);
    } else {
      const store = to.store ?? context.scopeStore;
      if (store !== undefined) {
        const instance = instanceAt(store, to.slot);
        return instance !== undefined ? instance : fillSlotOf(edge, context, store);
      }
    }
  }
  return interpretEdge(edge, context, SYNC);
}
