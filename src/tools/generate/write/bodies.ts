import { dependenciesOf, targetsOf, type Provider } from '../model';
import type { Placement } from '../placement';
import { block, list } from '../syntax';
import { operand, type Creation, type Creations, type Place } from './creations';
import type { LifetimeFeature } from './lifetime';

/** Writes the bodies of the functions and methods that give transient and request-scoped instances. */
export class Bodies {
  private readonly localsByMethod: ReadonlyMap<Provider, readonly Provider[]>;

  constructor(
    private readonly placement: Placement,
    private readonly creations: Creations,
    order: readonly Provider[],
    private readonly features: Set<LifetimeFeature>,
  ) {
    this.localsByMethod = placement.localsByMethod(order);
  }

  /** `cache` is the field that keeps a request-scoped instance. */
  of(provider: Provider, place: Place, cache?: string): string[] {
    const override = this.creations.overrideOf(provider);
    const prefix = override ? `${override} ?? ` : '';
    const shortcut = override
      ? [`const override = ${override};`, 'if (override !== undefined) return override;']
      : [];
    const { statements, result } = this.withLocals(provider, place);

    if (this.placement.awaited.has(provider)) {
      const work =
        statements.length === 0
          ? `async () => ${prefix}${operand(result)}`
          : block('async () =>', [...shortcut, ...statements, `return ${result};`]);
      return [`return ${this.tracked(work, place, cache)};`];
    }
    if (!cache)
      return statements.length === 0
        ? [`return ${prefix}${result};`]
        : [...shortcut, ...statements, `return ${result};`];
    // The array tells a result of `undefined` from no result yet.
    if (provider.isNullable) return [`return ${prefix}(${cache} ??= [${result}])[0];`];
    if (statements.length === 0) return [`return (${cache} ??= ${prefix}${result});`];
    return [...shortcut, `if (${cache}) return ${cache};`, ...statements, `return (${cache} = ${result});`];
  }

  private tracked(work: string, place: Place, cache: string | undefined): string {
    this.features.add('track').add('scopes');
    if (!cache) return `${place.owner()}.track(${work})`;
    // A failure is not kept, so the next use tries again.
    return `(${cache} ??= ${list(`${place.owner()}.track(`, [work, `() => (${cache} = undefined)`], ')')})`;
  }

  /** Makes the provider's locals first. What several of them take from the scope is asked for once. */
  private withLocals(provider: Provider, outside: Place): Creation {
    const { creations } = this;
    const made = this.localsByMethod.get(provider) ?? [];
    if (made.length === 0) return creations.create(provider, outside);
    const [seen, shared, locals] = [new Set<Provider>(), new Set<Provider>(), new Set(made)];
    const single = [...made, provider]
      .flatMap(dependenciesOf)
      .filter(({ isGetter, isList }) => !isGetter && !isList);
    for (const target of single.flatMap(targetsOf)) {
      if (target.scope === 'request' && !locals.has(target)) (seen.has(target) ? shared : seen).add(target);
    }

    const place = { ...outside, locals: new Set([...shared, ...made]) };
    const declare = (local: Provider, value: string): string =>
      `const ${creations.variableOf(local)} = ${value};`;
    const declarations = [
      ...[...shared].map((each) => declare(each, creations.reference(each, outside))),
      ...made.map((each) => declare(each, creations.create(each, place).result)),
    ];
    const { statements, result } = creations.create(provider, place);
    return { statements: [...declarations, ...statements], result };
  }
}
