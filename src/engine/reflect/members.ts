import { DECLARED } from '../../../decorators/markers';
import { membersOf, type Member } from '../../../decorators/metadata';
import type { Class } from '../../../decorators/tokens';
import { NONE } from '../../support/collections';
import { baseOf } from './hierarchy';

/** A decorated field or method, with what its overrides added. */
export interface InheritedMember extends Member {
  /** The emitted types of this class describe the member. */
  readonly owner: Class;
}

/** Lists the decorated members of a class and its bases, base first. An overridden member appears once. */
export function inheritedMembers(target: Class): readonly InheritedMember[] {
  const base = baseOf(target);
  const inherited = base ? inheritedMembers(base) : NONE;
  const own = membersOf(target);
  if (!own) return inherited;

  // A #private member overrides nothing, whatever its name.
  const identity = (member: Member): unknown => member.access ?? member.key;
  const merged = new Map(inherited.map((member) => [identity(member), member]));
  for (const member of own.values()) {
    const overridden = merged.get(identity(member));
    const redeclared = member[DECLARED] ?? member.postConstruct;
    merged.set(identity(member), {
      ...overridden,
      ...(redeclared && { [DECLARED]: undefined, parameters: undefined }),
      ...member,
      owner: target,
    });
  }
  return [...merged.values()];
}

export function callMember(instance: object, member: Member, args: readonly unknown[]): unknown {
  const method: unknown = member.access ? member.access.get!(instance) : Reflect.get(instance, member.key);
  return Reflect.apply(method as () => unknown, instance, args);
}

export function setMember(instance: object, member: Member, value: unknown): void {
  if (member.access) member.access.set!(instance, value);
  else (instance as Record<string | symbol, unknown>)[member.key] = value;
}

/** Says whether `start` calls the method. */
export function isServiceHook(member: Member): boolean | undefined {
  return member.onStart ?? member.onStop ?? member.healthCheck;
}
