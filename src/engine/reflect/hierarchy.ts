import { originalOf } from '../../../decorators/metadata';
import { superclassOf, type Class } from '../../../decorators/tokens';

/** Gives the class from which `target` takes parameters and members: the one it replaced, or its superclass. */
export function baseOf(target: Class): Class | undefined {
  return originalOf(target) ?? superclassOf(target);
}

/** Lists a class and then its bases. */
export function lineageOf(target: Class | undefined): Class[] {
  return target ? [target, ...lineageOf(baseOf(target))] : [];
}

/** Lists a prototype and those above it, except the last, which is `Object.prototype` of whichever realm. */
export function prototypesOf(prototype: object | null): object[] {
  const above = prototype && Reflect.getPrototypeOf(prototype);
  return above ? [prototype, ...prototypesOf(above)] : [];
}
