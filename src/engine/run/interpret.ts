import { fault } from '../../errors/fault';
import { circular, noScope } from '../../errors/problems';
import { ambient } from '../life/ambient';
import { register } from '../life/life';
import { failureOf, failureThrough } from '../plan/failure-path';
import { injectionOf, isAbsent, type Edge, type Node } from '../plan/node';
import {
  CREATING,
  FILLED,
  instanceAt,
  saveInstance,
  setState,
  stateAt,
  type Store,
} from '../store/instances';
import { compile, tuning, type Compiled } from './compile';
import { SYNC, type Mode, type ResolutionContext } from './context';
import { MiddlewareChain } from './middleware-chain';
import { failSlot, PendingCreation, setCurrent } from './pending-creation';
import type { Constructor } from './steps';

/** Gives the value of a validated node, or a `PendingCreation` if the caller can wait. It throws a `Fault`. */
export function run(node: Node, context: ResolutionContext, mode: Mode, isInterpreted = false): unknown {
  const { caching, cache, slot } = node;
  let store: Store | undefined;
  if (caching !== 'transient') {
    store = node.store ?? (caching === 'request' ? context.scopeStore : context.call!.storeOf(node));
    if (store === undefined) throw fault(noScope(node.token), node);
    const instance = instanceAt(store, slot);
    if (instance !== undefined) return instance;
    const state = stateAt(store, slot);
    if (state !== undefined) {
      if (state === FILLED) return undefined;
      if (state === CREATING) throw fault(circular(node.token), node);
      return PendingCreation.is(state)
        ? state.join(mode)
        : saveInstance(store, slot, (state as () => unknown)(), FILLED);
    }
  }
  // A singleton is created only once, so compiling it would gain nothing.
  // A node with no height is valid only in this scope, and generated code serves them all.
  if (caching !== 'singleton' && !isInterpreted && context.planner.settings.jit) {
    if (cache.compiled === undefined && cache.height > 0 && cache.calls++ >= tuning.compileAfter)
      compile(node, mode, RUNTIME);
    if (cache.compiled && mode.allowsCompiled) return (cache.compiled as Compiled)(context, mode);
  }
  if (store) return fillSlot(node, context.homeOf(node), mode, store);
  return mode === SYNC && node.creation.isPlain
    ? construct(node, context)
    : create(node, context, mode, store);
}

/** Gives the value that an edge injects into its consumer. */
function runEdge(edge: Edge, context: ResolutionContext, mode: Mode): unknown {
  try {
    if (edge.isDirect === true) return run(edge.to, context, mode);
    const { dependency, to } = edge;
    if (dependency.defer !== 'getter' && dependency.optional && isAbsent(to, context.scopeStore))
      return dependency.fallback;
    return dependency.defer ? context.defer(edge) : run(to, context, mode);
  } catch (error) {
    throw failureThrough(edge, error);
  }
}

function fillSlot(node: Node, home: ResolutionContext, mode: Mode, store: Store): unknown {
  // Only a singleton's home can differ from its consumer's context in the ambient scope.
  if (node.store && ambient.scopes?.mustEnter(home.ambient))
    return ambient.scopes.enter(home.ambient, fillSlot, node, home, mode, store);
  const { slot } = node;
  setState(store, slot, CREATING);
  try {
    const result =
      mode === SYNC && node.creation.isPlain ? construct(node, home) : create(node, home, mode, store);
    // A creation that had to wait has put itself in the slot, and saves its instance later.
    return stateAt(store, slot) === CREATING ? saveInstance(store, slot, result, injectionOf(node)) : result;
  } catch (error) {
    if (stateAt(store, slot) === CREATING) failSlot(node, home, store);
    throw error;
  }
}

function create(node: Node, context: ResolutionContext, mode: Mode, store: Store | undefined): unknown {
  const creation = new PendingCreation(node, context, mode, store);
  const hasMiddleware = mode.middleware.length > 0 && node.binding?.creates === true;
  let isFinished: boolean | undefined;
  if (hasMiddleware || node.creation.mayWait) {
    const outer = creation.begin();
    try {
      isFinished = hasMiddleware ? new MiddlewareChain(creation, runCreation).run() : runCreation(creation);
    } finally {
      setCurrent(outer);
      if (isFinished !== false) creation.end(isFinished);
    }
  } else {
    isFinished = runCreation(creation);
  }
  return isFinished ? creation.instance : creation.suspend().join(mode);
}

function runCreation(creation: PendingCreation): boolean {
  return creation.run(dependencyValues(creation.node, creation.context, creation.mode));
}

function dependencyValues({ edges }: Node, context: ResolutionContext, mode: Mode): unknown[] {
  const values = new Array<unknown>(edges.length);
  for (let i = 0; i < edges.length; i++) values[i] = runEdge(edges[i], context, mode);
  return values;
}

/** Runs the two steps of a plain class without allocating a creation or, for most classes, an array. */
function construct(node: Node, context: ResolutionContext, edge?: Edge): unknown {
  const { edges } = node;
  const { length } = edges;
  const Target = node.binding!.source as Constructor;
  try {
    let instance: unknown;
    if (length === 0) instance = new Target();
    else if (length > 4) instance = new Target(...dependencyValues(node, context, SYNC));
    else {
      const a = argument(edges[0], context);
      const b = length > 1 ? argument(edges[1], context) : undefined;
      const c = length > 2 ? argument(edges[2], context) : undefined;
      if (length > 3) instance = new Target(a, b, c, argument(edges[3], context));
      else instance = length === 1 ? new Target(a) : length === 2 ? new Target(a, b) : new Target(a, b, c);
    }
    if (context.disposesInstances === true) register(node, context, instance, instance);
    return instance;
  } catch (error) {
    throw edge ? failureThrough(edge, error) : failureOf(node, error);
  }
}

/** Does what `runEdge` does, with fewer calls for a plain transient that will never be compiled. */
function argument(edge: Edge, context: ResolutionContext): unknown {
  const { to } = edge;
  const isPlain = edge.isDirect && to.caching === 'transient' && to.creation.isPlain;
  return isPlain && !context.planner.settings.jit
    ? construct(to, context, edge)
    : runEdge(edge, context, SYNC);
}

/**
 * Generated code hands a node over to this when a dependency is pending, or the step at `index` has given a promise.
 * `known` is the number of requests that had been made before that step.
 */
function handOver(
  node: Node,
  context: ResolutionContext,
  mode: Mode,
  values: unknown[],
  begun?: PendingCreation,
  index?: number,
  promise?: unknown,
  known?: number,
  instance?: unknown,
): unknown {
  const store = node.caching === 'request' ? context.scopeStore : undefined;
  const creation = begun ?? new PendingCreation(node, context, mode, store);
  if (index === undefined) creation.run(values);
  else creation.continueAfter(index, promise, values, instance, known!);
  return begun ?? creation.suspend().join(mode);
}

const RUNTIME = { run, runEdge, handOver, isPending: PendingCreation.is };
