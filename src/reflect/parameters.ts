import { NOTHING } from '../../decorators/intercept';
import type { DeclaredDependency } from '../../decorators/markers';
import { emitted, metadataOf } from '../../decorators/metadata';
import type { Class } from '../../decorators/tokens';
import { noTypes } from '../errors/metadata-problems';
import {
  CONSTRUCTOR,
  unknownDependency,
  PlannedDependency,
  planDependency,
  planDependencies,
  NOT_EMITTED,
  siteOf,
} from './dependency';
import { isPlatformClass, parameterForms, type ParameterForm } from './signature';

const OPTIONAL: DeclaredDependency = { optional: true };
const LEFT_OUT = new PlannedDependency(NOTHING, undefined, OPTIONAL);

/** Reads the parameters of the class's own constructor, or else of the nearest base that has one. */
export function constructorDependencies(
  target: Class,
  deps: readonly DeclaredDependency[] | undefined,
): readonly PlannedDependency[] {
  if (deps) return planDependencies(target, CONSTRUCTOR, deps);
  for (let owner: Class | undefined = target; owner; owner = baseOf(owner)) {
    const metadata = metadataOf(owner);
    if (metadata?.deps) return planDependencies(owner, CONSTRUCTOR, metadata.deps);

    const types = emitted('design:paramtypes', owner) as unknown[] | undefined;
    if (metadata?.parameters || (types && !passesThrough(owner, types))) {
      return parameterDependencies(owner, CONSTRUCTOR, owner, metadata?.parameters, types);
    }
    if (owner.length > 0 && (owner === target || !isPlatformClass(owner))) {
      return [unknownDependency(owner, noTypes(owner, `${CONSTRUCTOR} 1`, metadata !== undefined))];
    }
  }
  return [];
}

export function baseOf(target: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(target);
  return base !== Function.prototype && typeof base === 'function' && 'prototype' in base
    ? (base as Class)
    : undefined;
}

/** A mixin's `constructor(...args)` only forwards its arguments, so the base's parameters apply. */
function passesThrough(owner: Class, types: readonly unknown[]): boolean {
  return types.length === 1 && owner.length === 0 && parameterForms(owner, true, 1)?.[0] === 'rest';
}

export function parameterDependencies(
  owner: Class,
  place: string,
  callable: { length: number },
  declarations: readonly (DeclaredDependency | undefined)[] | undefined,
  types: readonly unknown[] | undefined,
): PlannedDependency[] {
  const required = callable.length;
  const count = Math.max(required, declarations?.length ?? 0, types?.length ?? 0);
  const forms = types && count > required ? formsOf(callable, callable === owner, count) : undefined;

  const dependencies: PlannedDependency[] = [];
  for (let i = 0; i < count; i++) {
    const declared = declarations?.[i];
    const hasDefault = !declared && i >= required && forms?.[i] !== 'plain';
    if (hasDefault && forms?.[i] === 'rest') break;
    const dependency = planDependency(
      owner,
      siteOf(place, i),
      hasDefault ? OPTIONAL : declared,
      types ? types[i] : NOT_EMITTED,
    );
    dependencies.push(hasDefault && dependency.unknown ? LEFT_OUT : dependency);
  }
  return dependencies;
}

/** Another decorator may have replaced a method with a `(...args)` wrapper, which says nothing of defaults. */
function formsOf(callable: object, isClass: boolean, count: number): ParameterForm[] | undefined {
  const forms = parameterForms(callable, isClass, count);
  return isClass || (forms && forms[0] !== 'rest') ? forms : new Array<ParameterForm>(count).fill('plain');
}
