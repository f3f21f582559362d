import { TenonError } from './error';
import { adoptMembers, editClass, editMember, type ClassMetadata, type Member } from './metadata';
import type { Class } from './tokens';

/** A decorator for a class, legacy or standard. */
export type ForClass = (target: object, context?: { kind: 'class' }) => void;

/** A decorator for a method, legacy or standard. */
export interface ForMethod {
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
  (method: unknown, context: Pick<ClassMethodDecoratorContext, 'kind'>): void;
}

/** A decorator for a field, legacy or standard, or for a parameter. */
export interface ForField {
  (target: object, key: string | symbol | undefined, index?: number | PropertyDescriptor): void;
  (value: unknown, context: { kind: 'field' | 'accessor' | 'setter' }): void;
}

/** Describes what a decorator was put on, in the same way for legacy and standard decorators. */
export type Placement =
  | { kind: 'class'; on: ClassMetadata }
  | { kind: 'parameter'; on: ClassMetadata | Member; index: number }
  | { kind: 'field'; on: Member }
  | { kind: 'method'; on: Member };

type Kind = Placement['kind'];

/** Reads a decorator's arguments, and refuses a place that is not among `kinds`. */
export function placementOf<K extends Kind>(
  decorator: string,
  kinds: readonly K[],
  args: readonly unknown[],
): Extract<Placement, { kind: K }> {
  // An array pattern would run an iterator for every decorator, which slows start-up.
  const { 0: target, 1: second, 2: third } = args as [object, unknown, unknown];
  const placement =
    typeof second === 'object' && second !== null
      ? standard(target, second as DecoratorContext)
      : legacy(target, second as string | symbol | undefined, third);
  if (placement && kinds.includes(placement.kind as K)) return placement as Extract<Placement, { kind: K }>;
  throw new TenonError(
    'INVALID_BINDING',
    `${decorator} cannot stand here\n  Put it on a ${kinds.join(' or ')}, and on nothing static.`,
  );
}

/** Refuses the arguments that a decorator's factory gets when its parentheses were left out. */
export function assertCalled(decorator: string, args: ArrayLike<unknown>): void {
  if (args.length < 2) return;
  const isStandard = typeof (args[1] as DecoratorContext | undefined)?.kind === 'string';
  // `Array.prototype.map` passes three arguments too, but the second is a number.
  if (isStandard || (args.length === 3 && typeof args[1] !== 'number')) throw notCalled(decorator);
}

export function notCalled(decorator: string): TenonError {
  return new TenonError('INVALID_BINDING', `${decorator} must be called\n  Write ${decorator}().`);
}

function standard(target: object, context: DecoratorContext): Placement | undefined {
  if (context.kind === 'class') {
    if (context.metadata) adoptMembers(target as Class, context.metadata);
    return { kind: 'class', on: editClass(target) };
  }
  if (context.static || context.kind === 'getter') return undefined;
  const isMethod = context.kind === 'method';
  const hidden = context.private && { access: context.access, method: target };
  const on = editMember(context.metadata, { key: context.name, isMethod, ...hidden });
  return { kind: isMethod ? 'method' : 'field', on };
}

function legacy(target: object, key: string | symbol | undefined, third: unknown): Placement | undefined {
  if (typeof target === 'function') {
    if (key !== undefined) return undefined;
    const on = editClass(target);
    return typeof third === 'number' ? { kind: 'parameter', on, index: third } : { kind: 'class', on };
  }
  if (key === undefined || !target) return undefined;
  const method: unknown = Object.getOwnPropertyDescriptor(target, key)?.value;
  const isMethod = typeof method === 'function';
  // A class decorator may yet point `constructor` at a wrapper, which must still lead to this class.
  editClass(target.constructor);
  const on = editMember(target.constructor, { key, isMethod, method });
  if (typeof third === 'number') return { kind: 'parameter', on, index: third };
  return { kind: isMethod ? 'method' : 'field', on };
}
