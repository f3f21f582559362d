import { DECLARED, type DeclaredDependency } from '../../decorators/markers';
import { emitted, hasEmitted, membersOf, metadataOf } from '../../decorators/metadata';
import type { Class } from '../../decorators/tokens';
import { NONE } from '../support/collections';
import { isAsyncFunction } from '../support/promises';
import { NOT_EMITTED, planDependency, type PlannedDependency } from './dependency';
import type { InheritedMember } from './members';
import { baseOf, parameterDependencies } from './parameters';

/** Most classes have no base, no decorated member and no interceptor, and need no further reading. */
export function hasOnlyConstructor(target: Class): boolean {
  return !baseOf(target) && !membersOf(target) && !metadataOf(target)?.interceptors;
}

export function fieldDependency({ owner, key, [DECLARED]: declared }: InheritedMember): PlannedDependency {
  const prototype = owner.prototype as object;
  // Absent metadata reads as `undefined`, which is also the type that a circular import leaves.
  const isEmitted = hasEmitted('design:type', prototype, key);
  const type = isEmitted ? emitted('design:type', prototype, key) : NOT_EMITTED;
  return planDependency(owner, `field ${String(key)}`, declared, type);
}

export function methodDependencies(target: Class, member: InheritedMember): PlannedDependency[] {
  const { owner, key, [DECLARED]: declared, parameters } = member;
  const types = emitted('design:paramtypes', owner.prototype as object, key) as unknown[] | undefined;
  const namesItsArgument = declared && Object.keys(declared).length > 0;
  const all = namesItsArgument
    ? Object.assign([], parameters, [{ ...parameters?.[0], ...declared }])
    : parameters;
  return parameterDependencies(
    owner,
    `method ${String(key)} parameter`,
    methodOf(target, member),
    all,
    types,
  );
}

export function isAsyncMethod(target: Class, member: InheritedMember): boolean {
  return isAsyncFunction(methodOf(target, member));
}

/** Lists the interceptors of the class, then those of its bases. */
export function classInterceptors(target: Class | undefined): readonly DeclaredDependency[] {
  return target
    ? [...(metadataOf(target)?.interceptors ?? NONE), ...classInterceptors(baseOf(target))]
    : NONE;
}

function methodOf(target: Class, { access, method, key }: InheritedMember): () => unknown {
  return (access ? method : Reflect.get(target.prototype as object, key)) as () => unknown;
}
