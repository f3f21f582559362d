import { DECLARED, type DeclaredDependency } from '../../../decorators/markers';
import { emitted, hasEmitted } from '../../../decorators/emitted';
import { membersOf, ownMetadataOf } from '../../../decorators/metadata';
import type { Class } from '../../../decorators/tokens';
import { NONE } from '../../support/collections';
import { ignore, isAsyncFunction } from '../../support/promises';
import { NOT_EMITTED, planDependency, type PlannedDependency } from './dependency';
import type { InheritedMember } from './members';
import { baseOf, prototypesOf } from './hierarchy';
import { parameterDependencies } from './parameters';

/** Most classes have no base, no decorated member and no interceptor, and need no further reading. */
export function hasOnlyConstructor(target: Class): boolean {
  return !baseOf(target) && !membersOf(target) && !ownMetadataOf(target)?.interceptors;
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

/** Whether the emitted return type of a method is `Promise`, of whichever realm. */
export function returnsPromise({ owner, key }: InheritedMember): boolean {
  return (
    (emitted('design:returntype', owner.prototype as object, key) as Class | undefined)?.name === 'Promise'
  );
}

/** Lists the interceptors of the class, then those of its bases. */
export function classInterceptors(target: Class | undefined): readonly DeclaredDependency[] {
  return target
    ? [...(ownMetadataOf(target)?.interceptors ?? NONE), ...classInterceptors(baseOf(target))]
    : NONE;
}

/** An accessor is never read here, because one that binds the method may store the result on its receiver. */
function methodOf(target: Class, { access, method, key }: InheritedMember): () => unknown {
  const holder = access
    ? undefined
    : prototypesOf(target.prototype as object).find((it) => Object.hasOwn(it, key));
  return ((holder && Object.getOwnPropertyDescriptor(holder, key)!.value) ??
    method ??
    ignore) as () => unknown;
}
