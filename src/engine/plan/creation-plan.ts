import { noteRead } from '../../../decorators/declarations';
import { DECLARED, type DeclaredDependency } from '../../../decorators/markers';
import type { BindingScope } from '../../../decorators/scope';
import type { Class, Token } from '../../../decorators/tokens';
import type { Binding } from '../bind/binding';
import { neverCalled } from '../../errors/metadata-problems';
import { fault } from '../../errors/fault';
import { notProvided, serviceHookNeedsSingleton } from '../../errors/problems';
import * as reflect from '../reflect/class';
import {
  planDependencies,
  planDependency,
  unknownDependency,
  type PlannedDependency,
} from '../reflect/dependency';
import { inheritedMembers, isServiceHook, type InheritedMember } from '../reflect/members';
import { constructorDependencies } from '../reflect/parameters';
import { NONE } from '../../support/collections';
import { isAsyncFunction } from '../../support/promises';
import { REGISTER, type Compute, type Range, type Step } from './steps';

/** Describes how one provider makes an instance, whichever container supplies the dependencies. */
export interface CreationPlan {
  /** These are all resolved first. Steps refer to their values by position. */
  readonly dependencies: readonly PlannedDependency[];
  /** This many of the first dependencies are arguments of the constructor or factory. */
  readonly argumentCount: number;
  readonly steps: readonly Step[];
  /** If the provider's own code throws, these steps replace the remaining ones. */
  readonly recovery: readonly Step[] | undefined;
  /** This is true if a step calls a factory or a hook, either of which may return a promise. */
  readonly mayWait: boolean;
  /** If a step is declared async, this names it for messages. */
  readonly asyncPart: string | undefined;
  /** This is true for a class that only has to be constructed and registered. */
  readonly isPlain: boolean;
}

type Draft = { -readonly [K in keyof CreationPlan]: CreationPlan[K] };

export function simplePlan(steps: readonly Step[], dependencies: readonly PlannedDependency[] = NONE): Draft {
  const argumentCount = dependencies.length;
  return {
    dependencies,
    argumentCount,
    steps,
    recovery: undefined,
    mayWait: false,
    asyncPart: undefined,
    isPlain: false,
  };
}

export const NO_CREATION: CreationPlan = simplePlan(NONE);

const CONSTRUCT: readonly Step[] = [{ kind: 'construct' }, REGISTER];

export function computePlan(compute: Compute, dependencies?: readonly PlannedDependency[]): CreationPlan {
  return simplePlan([{ kind: 'compute', compute }], dependencies);
}

export function aliasPlan(target: PlannedDependency): CreationPlan {
  return computePlan((values) => values[0], [target]);
}

export function creationPlanOf(binding: Binding, scope: BindingScope): CreationPlan {
  const { kind, token, deps, onActivation, onError } = binding;
  if (kind === 'value') return NO_CREATION;
  if (kind === 'scope-value' || kind === 'child-value')
    return computePlan(() => {
      throw fault(notProvided(token, kind === 'child-value'), { token, binding });
    });
  if (kind === 'alias') return aliasPlan(planDependency(token, 'alias', deps![0]));

  const plan = kind === 'class' ? classPlan(binding, binding.source as Class, scope) : factoryPlan(binding);
  if (binding.onStart ?? binding.onStop ?? binding.onHealthCheck) allowServiceHooks(plan, token, scope);
  for (const activate of onActivation ?? NONE)
    addCall(plan, { kind: 'activate', activate, name: 'its onActivation' }, isAsyncFunction(activate));
  if (onError) {
    plan.recovery = [{ kind: 'recover', recover: onError, name: 'its onError' }, REGISTER];
    plan.mayWait = true;
  }
  plan.isPlain = plan.steps === CONSTRUCT && !onError;
  return plan;
}

function factoryPlan({ kind, token, source, deps, interceptors }: Binding): Draft {
  const plan = simplePlan([REGISTER], planDependencies(token, 'factory dependency', deps ?? NONE));
  const factory = source as (...args: unknown[]) => unknown;
  const alwaysWaits = kind === 'async-factory';
  const step: Step = {
    kind: 'call-factory',
    factory,
    takesResolver: !deps,
    alwaysWaits,
    name: 'its factory',
  };
  addCall(plan, step, alwaysWaits || isAsyncFunction(factory));
  if (interceptors?.length) {
    const { from } = addDependencies(plan, planDependencies(token, 'interceptor', interceptors));
    addStep(plan, { kind: 'intercept-result', from });
  }
  return plan;
}

function classPlan({ deps, interceptors }: Binding, target: Class, scope: BindingScope): Draft {
  noteRead(target);
  const plan = simplePlan(CONSTRUCT, constructorDependencies(target, deps));
  if (!interceptors && reflect.hasOnlyConstructor(target)) return plan;

  const members = inheritedMembers(target);
  const calls: (Range & { member: InheritedMember })[] = [];
  for (const member of members) {
    const { owner, key, isMethod } = member;
    if (!isMethod && member[DECLARED]) {
      const { from } = addDependencies(plan, [reflect.fieldDependency(member)]);
      addStep(plan, { kind: 'set-field', member, index: from });
    } else if (isMethod && (member[DECLARED] || member.postConstruct)) {
      calls.push({ member, ...addDependencies(plan, reflect.methodDependencies(target, member)) });
    } else if (!isMethod || member.parameters) {
      const site = `${isMethod ? 'method ' : ''}${String(key)}`;
      addDependencies(plan, [unknownDependency(owner, neverCalled(owner, site))]);
    }
  }
  addInterception(plan, target, [...(interceptors ?? NONE), ...reflect.classInterceptors(target)], members);
  // Injected methods run before `@PostConstruct` hooks, which may rely on them.
  for (const call of calls.sort(
    (a, b) => Number(!!a.member.postConstruct) - Number(!!b.member.postConstruct),
  )) {
    const name = `its ${call.member.postConstruct ? '@PostConstruct' : 'injected'} method ${String(call.member.key)}`;
    addCall(plan, { kind: 'call-method', ...call, name }, reflect.isAsyncMethod(target, call.member));
  }
  if (members.some(isServiceHook)) allowServiceHooks(plan, target, scope);
  return plan;
}

/** `start` runs these hooks itself, so they need no step. */
function allowServiceHooks(plan: Draft, owner: Token, scope: BindingScope): void {
  if (scope !== 'singleton')
    addDependencies(plan, [unknownDependency(owner, serviceHookNeedsSingleton(owner, scope))]);
}

function addInterception(
  plan: Draft,
  owner: Token,
  ofAllMethods: readonly DeclaredDependency[],
  members: readonly InheritedMember[],
): void {
  const from = plan.dependencies.length;
  const add = (place: string, declarations: readonly DeclaredDependency[]): Range => {
    const range = addDependencies(plan, planDependencies(owner, place, declarations));
    return { from: range.from - from, to: range.to - from };
  };
  const everywhere = add('interceptor', ofAllMethods);
  const methods = new Map<string | symbol, Range>();
  for (const { key, interceptors } of members)
    if (interceptors) methods.set(key, add(`method ${String(key)} interceptor`, interceptors));
  if (plan.dependencies.length === from) return;
  const hooks = members
    .filter((each) => each[DECLARED] || each.postConstruct || each.preDestroy || isServiceHook(each))
    .map(({ key }) => key);
  addStep(plan, { kind: 'intercept-methods', interception: { everywhere, methods, hooks }, from });
}

function addDependencies(plan: Draft, dependencies: readonly PlannedDependency[]): Range {
  const from = plan.dependencies.length;
  plan.dependencies = plan.dependencies.concat(dependencies);
  return { from, to: plan.dependencies.length };
}

/** Registering for disposal stays the last step, so that only finished instances are disposed. */
function addStep(plan: Draft, step: Step): void {
  plan.steps = [...plan.steps.slice(0, -1), step, REGISTER];
}

function addCall(plan: Draft, step: Step & { name: string }, isDeclaredAsync: boolean): void {
  addStep(plan, step);
  plan.mayWait = true;
  if (isDeclaredAsync) plan.asyncPart ??= step.name;
}
