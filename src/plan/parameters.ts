import { NOTHING } from '../../decorators/intercept';
import type { Wish } from '../../decorators/markers';
import { emitted, metadataOf } from '../../decorators/metadata';
import type { Class } from '../../decorators/tokens';
import { noTypes } from '../errors/metadata-problems';
import { CONSTRUCTOR, flawed, Need, needOf, needsOf, NOT_EMITTED, siteOf } from './need';
import { isPlatformClass, parameterForms, type ParameterForm } from './signature';

const OPTIONAL: Wish = { optional: true };
const LEFT_OUT = new Need(NOTHING, undefined, OPTIONAL);

/** The class's own parameters if it has a constructor, and else those of the nearest base that has one. */
export function constructorNeeds(target: Class, deps: readonly Wish[] | undefined): readonly Need[] {
  if (deps) return needsOf(target, CONSTRUCTOR, deps);
  for (let owner: Class | undefined = target; owner; owner = baseOf(owner)) {
    const metadata = metadataOf(owner);
    if (metadata?.deps) return needsOf(owner, CONSTRUCTOR, metadata.deps);

    const types = emitted('design:paramtypes', owner) as unknown[] | undefined;
    if (metadata?.parameters || (types && !passesThrough(owner, types))) {
      return parameterNeeds(owner, CONSTRUCTOR, owner, metadata?.parameters, types);
    }
    if (owner.length > 0 && (owner === target || !isPlatformClass(owner))) {
      return [flawed(owner, noTypes(owner, `${CONSTRUCTOR} 1`, metadata !== undefined))];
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

/** A mixin's `constructor(...args)` is as good as none. */
function passesThrough(owner: Class, types: readonly unknown[]): boolean {
  return types.length === 1 && owner.length === 0 && parameterForms(owner, true, 1)?.[0] === 'rest';
}

export function parameterNeeds(
  owner: Class,
  place: string,
  callable: { length: number },
  wishes: readonly (Wish | undefined)[] | undefined,
  types: readonly unknown[] | undefined,
): Need[] {
  const required = callable.length;
  const count = Math.max(required, wishes?.length ?? 0, types?.length ?? 0);
  const forms = types && count > required ? formsOf(callable, callable === owner, count) : undefined;

  const needs: Need[] = [];
  for (let i = 0; i < count; i++) {
    const wish = wishes?.[i];
    const hasDefault = !wish && i >= required && forms?.[i] !== 'plain';
    if (hasDefault && forms?.[i] === 'rest') break;
    const need = needOf(
      owner,
      siteOf(place, i),
      hasDefault ? OPTIONAL : wish,
      types ? types[i] : NOT_EMITTED,
    );
    needs.push(hasDefault && need.flaw ? LEFT_OUT : need);
  }
  return needs;
}

/** Another decorator may have replaced a method with a `(...args)` wrapper, which says nothing of defaults. */
function formsOf(callable: object, isClass: boolean, count: number): ParameterForm[] | undefined {
  const forms = parameterForms(callable, isClass, count);
  return isClass || (forms && forms[0] !== 'rest') ? forms : new Array<ParameterForm>(count).fill('plain');
}
