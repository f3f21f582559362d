import { displayName } from '../../../decorators/tokens';
import { Binding } from '../bind/binding';
import { shareDisposer } from '../life/disposers';
import { PlannedDependency } from '../reflect/dependency';
import { getOrAdd } from '../../support/collections';
import { creationPlanOf } from './creation-plan';
import { PLAN, type PlannedToken } from './extensions';
import { Node } from './node';
import { providerNode, type PlanInput } from './providers';
import { REGISTER } from './steps';

/** A wrapper gets a binding for each thing that it wraps, because instances are kept by binding. */
const bindings = new WeakMap<Binding, WeakMap<object, Binding>>();

/** Makes the unlinked node that wraps `inner`. `instance` is the provider behind it, which differs for an alias. */
export function wrapperNode(input: PlanInput, wrapper: Binding, inner: Node, instance: Node): Node {
  const { token, kind, source, deps, depth } = wrapper;
  const { lifetime, store, binding: wrapped = wrapper } = instance;
  const binding = getOrAdd(
    getOrAdd(bindings, wrapper, () => new WeakMap()),
    (instance.kind !== 'value' && store) || wrapped,
    () => {
      const declared = kind === 'class' ? deps : [{ token }, ...(deps ?? [])];
      return new Binding(token, kind, source, declared, Math.max(depth, wrapped.depth), false);
    },
  );

  // With a token of its own, what is wrapped can also be reached through a lazy proxy or a getter.
  const innerToken: PlannedToken = { tenon: 'token', description: displayName(token), [PLAN]: () => inner };
  const plan = creationPlanOf(binding, lifetime);
  const dependencies = plan.dependencies.map((each) =>
    each.token === token ? new PlannedDependency(innerToken, each.site, each) : each,
  );
  // A factory may give a proxy or a copy of what it wraps, and disposing that would dispose the original again.
  const disown = ({ values, instance }: { values: unknown[]; instance: object }): object => {
    if (shareDisposer(values[0], instance)) input.tree.ownedObjects.add(instance);
    return instance;
  };
  const steps =
    kind === 'class' ? plan.steps : [plan.steps[0], { kind: 'custom', run: disown } as const, REGISTER];
  const creation = { ...plan, dependencies, steps };
  const node = providerNode(input, binding, { lifetime, creation }, inner.ignoresOverrides);
  return new Node(kind, token, { ...node, isBound: inner.isBound, wraps: { inner, wrapper } });
}
