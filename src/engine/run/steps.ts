import { isInterceptor, type Interceptor } from '../../../decorators/intercept';
import { accept, register } from '../life/life';
import { fault } from '../../errors/fault';
import { notAnInterceptor } from '../../errors/problems';
import { interceptInstance, interceptResult } from '../intercept/methods';
import { withPathThrough } from '../plan/failure-path';
import { isAbsent, type Edge, type Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { callMember, setMember } from '../reflect/members';
import { FORWARDS } from '../../support/forwarding-proxy';
import { isObject } from '../../support/objects';
import { isPromise, isThenable } from '../../support/promises';
import type { Consumer, ResolutionContext } from './context';

export type Constructor = new (...args: unknown[]) => Record<symbol, unknown>;

/** The state that the steps of one creation read and write. */
export interface CreationState extends Consumer {
  readonly node: Node;
  readonly context: ResolutionContext;
  /** There is one value for each edge of the node. */
  readonly values: readonly unknown[];
  /** This is the result so far. A hook or an interceptor may replace it. */
  instance: unknown;
  /** This is what the constructor or factory gave, before any replacement. */
  original: unknown;
}

/** Carries out one step and gives its result. `error` is the failure that a `recover` step handles. */
export function runStep(step: Step, state: CreationState, error?: unknown): unknown {
  const { node, context, values, instance } = state;
  switch (step.kind) {
    case 'construct':
      return new (node.binding!.source as Constructor)(...argumentsOf(state));
    case 'call-factory':
      return Reflect.apply(
        step.factory,
        undefined,
        step.takesResolver ? [context.resolverFor(state)] : argumentsOf(state),
      );
    case 'set-field': {
      const value = values[step.index];
      return (
        keepsInitialiser(node.edges[step.index], context, value) ||
        setMember(instance as object, step.member, value)
      );
    }
    case 'intercept-methods':
      return interceptInstance(instance as object, step.interception, interceptorsOf(state, step.from));
    case 'intercept-result':
      return interceptResult(instance, interceptorsOf(state, step.from));
    case 'call-method':
      return callMember(instance as object, step.member, values.slice(step.from, step.to));
    case 'activate':
      return step.activate.call(undefined, instance, context.resolverFor(state));
    case 'recover':
      return step.recover.call(undefined, error, instance);
    case 'register':
      if (!context.disposesInstances) return undefined;
      return register(
        node,
        context,
        instance,
        state.original,
        step.wrapped < 0 ? undefined : values[step.wrapped],
      );
    case 'compute':
      return step.compute(values, context);
    case 'ask-foreign-parent': {
      const parent = context.planner.tree.foreignParent!;
      const given = step.all ? [...parent.resolveAll!(node.token)] : [parent.resolve(node.token)];
      for (const value of given) accept(context, value);
      return step.all ? given : given[0];
    }
  }
}

/** Says whether the creation has to wait for the step's result. */
export function mustAwait(step: Step, result: unknown): step is Step & { name: string } {
  if (step.kind === 'call-factory' && step.alwaysWaits) return true;
  if (result === undefined || !('name' in step)) return false;
  return step.kind === 'call-method' && step.member.postConstruct ? isThenable(result) : isPromise(result);
}

/** Stores the result of a step that has one, after it has been awaited if need be. */
export function applyResult({ kind }: Step, state: CreationState, result: unknown): void {
  if (kind === 'activate' || kind === 'intercept-result') {
    if (result !== undefined) state.instance = result;
  } else if (
    kind !== 'set-field' &&
    kind !== 'intercept-methods' &&
    kind !== 'call-method' &&
    kind !== 'register'
  ) {
    if (result !== state.instance) state.original = state.instance = result;
  }
}

/** An optional field keeps its initial value when nothing provides it and it has no fallback. */
function keepsInitialiser({ dependency, to }: Edge, context: ResolutionContext, value: unknown): boolean {
  return value === undefined && dependency.optional && isAbsent(to, context.scopeStore);
}

function argumentsOf({ node: { creation }, values }: CreationState): readonly unknown[] {
  return creation.argumentCount === values.length ? values : values.slice(0, creation.argumentCount);
}

function interceptorsOf({ node, values }: CreationState, from: number): Interceptor[] {
  return values.slice(from).map((value, i) => checkedInterceptor(value, node.edges[from + i]));
}

export function checkedInterceptor(value: unknown, edge: Edge): Interceptor {
  if ((isObject(value) && FORWARDS in value) || isInterceptor(value)) return value as Interceptor;
  throw withPathThrough(edge, fault(notAnInterceptor(edge.to.token), edge.to));
}
