import { isInterceptor, type Interceptor } from '../../decorators/intercept';
import { fault, Fault } from '../errors/fault';
import { notAnInterceptor } from '../errors/problems';
import { callMember, setMember } from '../reflect/members';
import { isAbsent, type Constructor, type Instance, type Node } from '../plan/node';
import { describeMethod, type MemberSpan } from '../plan/creation-plan';
import { forwardingProxies } from '../support/forwarding-proxy';
import { markHandled, isPromise, isThenable } from '../support/promises';
import { Flight, type Steps } from './pending-creation';
import type { Host } from './context';
import { claim, own } from '../dispose/registration';
import { interceptInstance, interceptResult } from '../intercept/methods';
import { failureAlong, failureOf } from '../plan/failure-path';

/**
 * The steps of creation, for sync and async callers alike: they only wait where they are given a promise.
 * `values` has one entry for each edge, which is a flight where the dependency is not ready.
 */
export function* creationSteps(flight: Flight, values: unknown[]): Steps {
  const { node, host } = flight;
  if (flight.mode.waits && values.some(Flight.is)) yield arrivalOf(flight, values);
  if (!node.binding?.creates) {
    flight.value = node.kind === 'list' ? values : values[0];
    return;
  }

  const { source, deps, onActivation, onError } = node.binding;
  const { recipe } = node;
  let made: unknown;
  let instance: unknown;
  try {
    if (node.kind === 'class') {
      instance = made = construct(node, host, values);
      if (recipe.interception)
        interceptInstance(made as object, recipe.interception, interceptorsOf(node, values));
      for (let i = 0; i < recipe.calls.length; i++) {
        const { member, from, to } = recipe.calls[i];
        const result = callMember(made as object, member, values.slice(from, to));
        if (member.postConstruct ? isThenable(result) : givesPromise(result))
          yield wait(flight, describeMethod(member), result);
      }
    } else {
      const factory = source as (...args: unknown[]) => unknown;
      let result = deps ? factory(...values.slice(0, recipe.arity)) : factory(host.resolverFor(flight));
      if (node.kind === 'async-factory' || givesPromise(result))
        result = yield wait(flight, 'its factory', result);
      made = result;
      instance = recipe.interception ? interceptResult(made, interceptorsOf(node, values)) : made;
    }

    for (let i = 0; onActivation && i < onActivation.length; i++) {
      const activate = onActivation[i];
      let result = activate(instance, host.resolverFor(flight));
      if (givesPromise(result)) result = yield wait(flight, 'its onActivation', result);
      if (result !== undefined) instance = result;
    }
  } catch (error) {
    // What comes back through a resolver is a dependency's failure, not this provider's own.
    if (!onError || error instanceof Fault || Fault.behind(error)) throw failureOf(node, error);
    try {
      let result = onError(error, instance);
      if (givesPromise(result)) result = yield wait(flight, 'its onError', result);
      if (result !== instance) made = instance = result;
    } catch (second) {
      throw failureOf(node, second);
    }
  }

  flight.value = instance;
  own(node, host, instance, made);
}

/** Calls the constructor, then sets the injected fields: after their initialisers, under any compiler. */
export function construct(node: Node, host: Host, values: readonly unknown[]): Instance {
  const { arity, fields } = node.recipe;
  const instance = new (node.binding!.source as Constructor)(
    ...(arity === values.length ? values : values.slice(0, arity)),
  );
  for (const field of fields) injectField(node, host, field, instance, values[field.from]);
  return instance;
}

export function injectField(
  node: Node,
  host: Host,
  { member, from }: MemberSpan,
  instance: object,
  value: unknown,
): void {
  const { need, to } = node.edges[from];
  const keepsInitialiser = value === undefined && need.optional && isAbsent(to, host.slots);
  if (!keepsInitialiser) setMember(instance, member, value);
}

/** What comes from a foreign parent stays its own, even when a factory passes it on. */
export function fromForeignParent(node: Node, host: Host): unknown {
  try {
    const value = host.wiring.family.foreign!.resolve(node.token);
    claim(host, value);
    return value;
  } catch (error) {
    throw failureOf(node, error);
  }
}

function interceptorsOf(node: Node, values: readonly unknown[]): Interceptor[] {
  const { from } = node.recipe.interception!;
  return values.slice(from).map((value, i) => {
    if (forwardingProxies.has(value as object) || isInterceptor(value)) return value as Interceptor;
    const edge = node.edges[from + i];
    throw failureAlong(edge, fault(notAnInterceptor(edge.to.token), edge.to));
  });
}

function givesPromise(result: unknown): boolean {
  return !forwardingProxies.has(result as object) && isPromise(result);
}

function wait(flight: Flight, part: string, result: unknown): PromiseLike<unknown> {
  flight.asyncPart = part;
  return result as PromiseLike<unknown>;
}

/** Replaces each flight among `values` with its value. They have all started, so they run concurrently. */
function arrivalOf(flight: Flight, values: unknown[]): Promise<unknown> {
  const arrivals: Promise<void>[] = [];
  values.forEach((other, i) => {
    if (!Flight.is(other)) return;
    const edge = flight.node.edges[i];
    try {
      other.awaitedBy(flight);
    } catch (loop) {
      throw failureAlong(edge, loop);
    }
    const arrival = other.promise!.then(
      () => void (values[i] = other.value),
      (failure: unknown) => {
        throw failureAlong(edge, failure);
      },
    );
    arrivals.push(flight.promise ? markHandled(arrival) : arrival);
  });
  return arrivals.length === 1 ? arrivals[0] : Promise.all(arrivals);
}
