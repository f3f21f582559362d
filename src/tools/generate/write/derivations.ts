import type { Dependency, Derivation, Provider } from '../model';
import { access, keyOf, list } from '../syntax';

/** The properties that an options object gets. One that nothing provides is left out, so that it keeps its default. */
export function membersOf(
  names: readonly string[],
  dependencies: readonly Dependency[],
): [string, Dependency][] {
  return dependencies.flatMap((dependency, i): [string, Dependency][] =>
    isLeftOut(dependency) ? [] : [[names[i], dependency]],
  );
}

export function isLeftOut({ isOmittable, key, token, isGetter }: Dependency): boolean {
  return isOmittable && !key && !token && !isGetter;
}

/** Under `exactOptionalPropertyTypes`, an optional property takes such a value only with an assertion. */
export function mayPassUndefined({ isOmittable, isList, isGetter, key }: Dependency): boolean {
  return (
    isOmittable &&
    !isList &&
    !isGetter &&
    key?.providers.some(({ absences }) => absences.includes('undefined')) === true
  );
}

/** The expression that computes a derived provider's value. `valueOf` writes the value of one of its dependencies. */
export function derive(
  { derivation, dependencies }: Provider,
  valueOf: (dependency: Dependency) => string,
): string {
  const how = derivation as Derivation;
  switch (how.kind) {
    case 'object': {
      const members = membersOf(how.names, dependencies).map(([name, dependency]) => {
        const value = mayPassUndefined(dependency) ? `${tight(valueOf(dependency))}!` : valueOf(dependency);
        return value === name ? name : `${keyOf(name)}: ${value}`;
      });
      return members.length > 0 ? list('{ ', members, ' }') : '{}';
    }
    case 'property':
      return tight(valueOf(dependencies[0])) + access(how.name);
    case 'promise':
      return `Promise.resolve(${valueOf(dependencies[0])})`;
    case 'fallback':
      return `${valueOf(dependencies[0])} ?? ${how.value}`;
  }
}

/** The expression as the left side of a member access. */
function tight(expression: string): string {
  return /^await | \?\? /.test(expression) ? `(${expression})` : expression;
}
