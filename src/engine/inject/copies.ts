import type { NamedToken } from '../../../decorators/named';
import { displayName, type Token } from '../../../decorators/tokens';
import { Binding } from '../bind/binding';
import { fault, type Fault, type Problem } from '../../errors/fault';
import { simplePlan, type CreationPlan } from '../plan/creation-plan';
import { Edge, link, Node } from '../plan/node';
import type { Step } from '../plan/steps';
import { PlannedDependency } from '../reflect/dependency';
import type { Mode, ResolutionContext } from '../run/context';
import { enter } from '../run/entry';
import { PendingCreation } from '../run/pending-creation';
import type { CreationState } from '../run/steps';
import { computeStep } from './planned-token';

/** Says who asks for a node, and by which name. */
export interface Site {
  readonly consumer?: Token | undefined;
  readonly named?: NamedToken | undefined;
}

/** The context of one call of a factory, as the nodes in this file use it. `factory-call.ts` implements it. */
export interface Call extends ResolutionContext {
  /** This is the context of the instance that holds the outermost factory. */
  readonly holder: ResolutionContext;
  /** Finds the innermost of this call and those around it that was given one of the tokens. */
  callWith(tokens: readonly Token[]): Call;
  argument(token: Token): unknown;
  /** Gives the instance that this call has of the node, or the creation that will make it. */
  once(node: Node, mode: Mode): unknown;
}

export function failingPlan(token: Token, problem: Problem): CreationPlan {
  const run = (): never => {
    throw fault(problem, { token });
  };
  return simplePlan([{ kind: 'custom', run }]);
}

/** Makes the constant that stands for `INJECTION_POINT` at one site. */
export function pointNode(origin: Node, { consumer, named }: Site): Node {
  const consumerName = consumer === undefined ? undefined : displayName(consumer);
  const point = Object.freeze({ consumer, consumerName, name: named?.qualifier });
  return new Node(origin.kind, origin.token, { origin, creation: simplePlan([computeStep(() => point)]) });
}

export function argumentNode(token: Token): Node {
  const run = ({ context }: CreationState): unknown => (context as Call).argument(token);
  return new Node('argument', token, { creation: simplePlan([{ kind: 'custom', run }]) });
}

/** An unbound singleton that needs arguments has one instance for each call that gives them. */
export function oncePerCall(node: Node, tokens: readonly Token[]): Node {
  return indirection(node, (call, mode) => call.callWith(tokens).once(node, mode));
}

/** A request-scoped instance is made by the holder's scope, so that it neither sees the call nor ends with it. */
export function inHoldersScope(node: Node): Node {
  return indirection(node, (call, mode) => enter(node, call.holder, mode));
}

/** The result is boxed, so that an instance is never taken for a promise or for a pending creation. */
interface Box {
  readonly result: unknown;
}

const WAIT: Step = {
  kind: 'activate',
  name: 'a dependency',
  activate(box) {
    const { result } = box as Box;
    return PendingCreation.is(result) ? result.whenSettled().then(throwIfFailed) : undefined;
  },
};

function throwIfFailed(failure: Fault | undefined): void {
  if (failure) throw failure;
}

const UNBOX: Step = {
  kind: 'custom',
  run({ instance }: CreationState): unknown {
    const { result } = instance as Box;
    return PendingCreation.is(result) ? result.instance : result;
  },
};

/** Makes a node that runs `target` in another context. Its edge is deferred, so that only `obtain` follows it. */
function indirection(target: Node, obtain: (call: Call, mode: Mode) => unknown): Node {
  const { token, isBound, wraps } = target;
  const run = (creation: PendingCreation): Box => {
    const result = obtain(creation.context as Call, creation.mode);
    if (PendingCreation.is(result)) result.recordRequest();
    return { result };
  };
  const node = new Node('indirection', token, {
    // The check for recursion tells the creations on the stack apart by their bindings.
    binding: new Binding(token, 'alias', undefined, undefined, 0, false),
    creation: { ...simplePlan([{ kind: 'custom', run }, WAIT, UNBOX]), mayWait: true },
    origin: target.origin,
    isBound,
    wraps,
  });
  return link(node, [new Edge(node, new PlannedDependency(token, undefined, { defer: 'lazy' }), target)]);
}
