import type { Provider } from '../model';
import { block, list } from '../syntax';
import { operand, type AppContext, type Creations, type Place } from './creations';

/** Writes the bodies of the functions and methods that give transient and request-scoped instances. */
export class Bodies {
  private readonly localsByMethod: ReadonlyMap<Provider, ReadonlySet<Provider>>;

  constructor(
    private readonly context: AppContext,
    private readonly creations: Creations,
  ) {
    this.localsByMethod = context.placement.localsByMethod(context.order);
  }

  /** `cache` is the field that keeps a request-scoped instance. */
  of(provider: Provider, place: Place, cache?: string): string[] {
    const { overrides, placement } = this.context;
    const override = overrides.of(provider);
    const prefix = override ? `${override} ?? ` : '';
    const shortcut = override
      ? [`const override = ${override};`, 'if (override != null) return override;']
      : [];
    const { statements, result } = this.creations.create(provider, place, this.localsByMethod.get(provider));

    if (placement.awaited.has(provider)) {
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
    const [stored, read] = provider.isNullable ? [`[${result}]`, '[0]'] : [result, ''];
    if (statements.length > 0)
      return [
        ...shortcut,
        `if (${cache} !== undefined) return ${cache}${read};`,
        ...statements,
        `return (${cache} = ${stored})${read};`,
      ];
    return [
      provider.isNullable
        ? `return ${prefix}(${cache} ??= ${stored})[0];`
        : `return (${cache} ??= ${prefix}${result});`,
    ];
  }

  private tracked(work: string, place: Place, cache: string | undefined): string {
    this.context.features.add('track').add('scopes');
    if (!cache) return `${place.owner()}.track(${work})`;
    // A failure is not kept, so the next use tries again.
    return `(${cache} ??= ${list(`${place.owner()}.track(`, [work, `() => (${cache} = undefined)`], ')')})`;
  }
}
