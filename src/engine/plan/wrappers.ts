import { displayName, type Token } from '../../../decorators/tokens';
import { Memo } from '../../support/memo';
import { Binding } from '../bind/binding';
import { PlannedDependency } from '../reflect/dependency';
import { creationPlanOf, type CreationPlan } from './creation-plan';
import { PLAN, type PlannedToken } from './extensions';
import { Node } from './node';
import { providerNode, type PlanInput } from './providers';

/** A wrapper gets a binding for each thing that it wraps, because instances are kept by binding. */
const bindings = new Memo<Binding>();

/** Makes the unlinked node that wraps `inner`. `instance` is the provider behind it, which differs for an alias. */
export function wrapperNode(input: PlanInput, wrapper: Binding, inner: Node, instance: Node): Node {
  const { token, kind, source, deps, depth } = wrapper;
  const { lifetime, store, binding: wrapped = wrapper } = instance;
  const declared = kind === 'class' ? deps : [{ token }, ...(deps ?? [])];
  const known = bindings.at([wrapper, (instance.kind !== 'value' && store) || wrapped]);
  const binding = (known.value ??= new Binding(
    token,
    kind,
    source,
    declared,
    Math.max(depth, wrapped.depth),
    false,
  ));
  const creation = wrapperPlan(binding, lifetime, inner);
  const node = providerNode(input, binding, { lifetime, creation }, inner.ignoresOverrides);
  return new Node(kind, token, { ...node, isBound: inner.isBound, wraps: { inner, wrapper } });
}

/** Plans a wrapper whose dependency on its own token gets `inner`. */
export function wrapperPlan(binding: Binding, lifetime: Node['lifetime'], inner: Node): CreationPlan {
  const { token } = binding;
  // With a token of its own, what is wrapped can also be reached through a lazy proxy or a getter.
  const innerToken: Token = {
    tenon: 'token',
    description: displayName(token),
    [PLAN]: () => inner,
  } as PlannedToken;
  const plan = creationPlanOf(binding, lifetime);
  const wrapped = plan.dependencies.findIndex((each) => each.token === token && !each.defer);
  return {
    ...plan,
    dependencies: plan.dependencies.map((each) =>
      each.token === token ? new PlannedDependency(innerToken, each.site, each) : each,
    ),
    steps: [...plan.steps.slice(0, -1), { kind: 'register', wrapped }],
    isPlain: false,
  };
}
