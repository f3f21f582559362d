import { wrongArgument } from '../../../decorators/error';
import { parseLeniently, type Dependency, type Resolved } from '../../../decorators/markers';
import type { InjectionToken } from '../../../decorators/tokens';
import { computePlan } from '../plan/creation-plan';
import { Node } from '../plan/node';
import { planDependency } from '../reflect/dependency';
import { isArray } from '../../support/collections';
import { plannedToken } from './planned-token';
import { specialiser } from './specialiser';

/** Injects one object with a property for each dependency, for a constructor that destructures its argument. */
export function props<const D extends Record<keyof D, Dependency>>(
  dependencies: D,
): InjectionToken<{ -readonly [K in keyof D]: Resolved<D[K]> }> {
  if (
    typeof dependencies !== 'object' ||
    !dependencies ||
    isArray(dependencies) ||
    isDependency(dependencies)
  )
    throw wrongArgument('props()', 'an object such as { db: Database }', dependencies);
  const record = { ...dependencies } as Record<string | symbol, unknown>;
  const keys = Reflect.ownKeys(record);
  const declarations = keys.map((key) => parseLeniently(record[key], `Property ${String(key)} of props()`));
  const compute = (values: readonly unknown[]): object => {
    // A copy already has every key, so even `__proto__` is set as an ordinary property.
    const result = { ...record };
    for (let i = 0; i < keys.length; i++) result[keys[i]] = values[i];
    return result;
  };
  return plannedToken({
    describe: () => `props(${keys.map(String).join(', ')})`,
    create(token, plan) {
      // A lazy proxy or a getter has to know its consumer, in case its target comes to read the injection point.
      if (declarations.some(({ defer }) => defer)) plan.input.tree.specialiser ??= specialiser;
      const planned = keys.map((key, i) => planDependency(token, `property ${String(key)}`, declarations[i]));
      return new Node('props', token, { creation: computePlan(compute, planned) });
    },
  });
}

function isDependency({ tenon }: { tenon?: unknown }): boolean {
  return tenon === 'token' || tenon === 'marker';
}
