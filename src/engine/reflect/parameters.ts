import { NOTHING } from '../../../decorators/intercept';
import type { DeclaredDependency } from '../../../decorators/markers';
import { emitted } from '../../../decorators/emitted';
import { originalOf, ownMetadataOf } from '../../../decorators/metadata';
import type { Class } from '../../../decorators/tokens';
import { bareInjectable, inInheritedConstructor, noTypes } from '../../errors/metadata-problems';
import { read } from '../../support/objects';
import {
  CONSTRUCTOR,
  unknownDependency,
  PlannedDependency,
  planDependency,
  planDependencies,
  NOT_EMITTED,
  siteOf,
} from './dependency';
import { baseOf, lineageOf } from './hierarchy';
import { forwardsArguments, isPlatformClass, parameterForms } from './signature';

const OPTIONAL: DeclaredDependency = { optional: true };
const LEFT_OUT = new PlannedDependency(NOTHING, undefined, OPTIONAL);

/** Reads the parameters of the class's own constructor, or else of the nearest base that has one. */
export function constructorDependencies(
  target: Class,
  deps: readonly DeclaredDependency[] | undefined,
): readonly PlannedDependency[] {
  if (deps) return planDependencies(target, CONSTRUCTOR, deps);
  let isInherited = false;
  for (let owner: Class | undefined = target; owner; owner = baseOf(owner)) {
    const dependencies = ownDependencies(owner, isInherited);
    if (dependencies) return isInherited ? namingSubclass(dependencies, target) : dependencies;
    isInherited ||= !originalOf(owner);
  }
  return [];
}

/** Gives nothing if the class leaves its parameters to its base, or to the class that it replaced. */
function ownDependencies(owner: Class, isInherited: boolean): readonly PlannedDependency[] | undefined {
  const metadata = ownMetadataOf(owner);
  if (metadata?.deps) return planDependencies(owner, CONSTRUCTOR, metadata.deps);
  if (metadata?.isDecorator) return [unknownDependency(owner, bareInjectable(owner))];

  const types = emittedParameters(owner);
  if (metadata?.parameters || (types && describesOwnConstructor(types, owner))) {
    return parameterDependencies(owner, CONSTRUCTOR, owner, metadata?.parameters, types);
  }
  if (lengthOf(owner) === 0 || takesOriginalParameters(owner)) return undefined;
  if (isInherited && isPlatformClass(owner)) return undefined;
  const isDecorated = Boolean(metadata?.injectable || metadata?.interceptors);
  return [unknownDependency(owner, noTypes(owner, `${CONSTRUCTOR} 1`, isDecorated))];
}

function lengthOf(callable: { length: number }): number {
  return read(callable, 'length');
}

function emittedParameters(owner: Class): unknown[] | undefined {
  return emitted('design:paramtypes', owner) as unknown[] | undefined;
}

/** Types may have been copied from a base by another decorator, or describe a mixin's `constructor(...args)`. */
function describesOwnConstructor(types: readonly unknown[], owner: Class): boolean {
  const base = baseOf(owner);
  if (!base) return true;
  if (owner.prototype === base.prototype || lineageOf(base).some((it) => emittedParameters(it) === types))
    return false;
  return types.length === 0 || owner.length > 0 || !forwardsArguments(owner);
}

/** A subclass whose constructor is longer than any that it replaced needs parameters of its own. */
function takesOriginalParameters(owner: Class): boolean {
  const original = originalOf(owner);
  if (!original) return false;
  return (
    owner.prototype === original.prototype || lineageOf(original).some((it) => it.length >= owner.length)
  );
}

function namingSubclass(dependencies: readonly PlannedDependency[], subclass: Class): PlannedDependency[] {
  return dependencies.map((dependency) => {
    const { unknown } = dependency;
    return unknown?.problem.code === 'METADATA'
      ? unknownDependency(unknown.owner, inInheritedConstructor(unknown.problem, subclass))
      : dependency;
  });
}

export function parameterDependencies(
  owner: Class,
  place: string,
  callable: { length: number },
  declarations: readonly (DeclaredDependency | undefined)[] | undefined,
  types: readonly unknown[] | undefined,
): PlannedDependency[] {
  const required = lengthOf(callable);
  const count = Math.max(required, declarations?.length ?? 0, types?.length ?? 0);
  const forms = types && count > required ? parameterForms(callable, count, callable === owner) : undefined;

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
