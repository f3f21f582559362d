import { getOrAdd } from '../../../support/collections';
import {
  dependenciesOf,
  isOfKind,
  targetsOf,
  titleOf,
  type Dependency,
  type Hook,
  type Key,
  type Provider,
  type WiringModel,
} from '../model';
import type { Placement } from '../placement';
import { access, list, quote } from '../syntax';
import type { OutputFile } from './file';
import type { LifetimeFeature } from './lifetime';
import { camelCase, pascalCase } from './names';

/** Where an expression stands. */
export interface Place {
  /** Gives the `Lifetime` that owns what is created here. */
  readonly owner: () => string;
  readonly isScope?: boolean;
  /** The request-scoped providers whose instances are in local variables here. */
  readonly locals?: ReadonlySet<Provider>;
  /** Inside a getter, the provider that was given the getter. */
  readonly getterConsumer?: Provider;
}

/** The steps that make one instance, and the expression that then gives it. */
export interface Creation {
  readonly statements: readonly string[];
  readonly result: string;
}

export const IN_APP: Place = { owner: () => 'app' };
export const IN_SCOPE: Place = { owner: () => 'this.#lifetime', isScope: true };

/** Writes the expressions of a generated application, and notes what they refer to. */
export class Creations {
  /** The providers whose variable, method or function some expression refers to, in the order of first use. */
  readonly used = new Set<Provider>();
  /** The singletons that are assigned when their async work ends, and are `undefined` until then. */
  readonly assignedLate = new Set<Provider>();
  usesOverrides = false;
  private readonly ranks: ReadonlyMap<Provider, number>;
  private readonly needingOwner: ReadonlySet<Provider>;
  private readonly variables = new Map<Provider, string>();
  private readonly functions = new Map<Provider, string>();
  private readonly exportNames = new Map<Key | undefined, string[]>();
  private readonly listExportNames = new Map<Key | undefined, string[]>();

  constructor(
    private readonly file: OutputFile,
    wiring: WiringModel,
    private readonly placement: Placement,
    order: readonly Provider[],
    private readonly features: Set<LifetimeFeature>,
  ) {
    this.ranks = new Map(order.map((provider, i) => [provider, i]));
    for (const { name, dependency } of wiring.exports) {
      if (dependency.key)
        getOrAdd(dependency.isList ? this.listExportNames : this.exportNames, dependency.key, () => []).push(
          name,
        );
    }
    this.needingOwner = placement.spread(
      (provider) =>
        provider.mayBeDisposable === true ||
        (provider.kind !== 'alias' && placement.awaited.has(provider)) ||
        dependenciesOf(provider).some((each) => each.isGetter && createsSomething(each)),
      (target, _consumer, isGetter) => !isGetter && target.scope === 'transient',
    );
  }

  rankOf(provider: Provider): number {
    return this.ranks.get(provider)!;
  }

  variableOf(provider: Provider): string {
    return getOrAdd(this.variables, provider, () => this.file.names.take(camelCase(this.wordsFor(provider))));
  }

  /** The function or private method that gives an instance. */
  functionOf(provider: Provider): string {
    return getOrAdd(this.functions, provider, () =>
      this.file.names.take(
        `${provider.scope === 'request' ? 'get' : 'create'}${pascalCase(this.wordsFor(provider))}`,
      ),
    );
  }

  needsOwner(provider: Provider): boolean {
    return this.needingOwner.has(provider);
  }

  /** The overrides that replace the provider, as one expression. */
  overrideOf({ key }: Provider): string | undefined {
    return this.overridesNamed(this.exportNames.get(key));
  }

  overridesNamed(names: readonly string[] | undefined): string | undefined {
    this.usesOverrides ||= names !== undefined;
    return names?.map((name) => `overrides${access(name)}`).join(' ?? ');
  }

  /** The value that a dependency gets. It is a promise if the placement says so. */
  valueOf(dependency: Dependency, place: Place, consumer?: Provider): string {
    if (!dependency.isGetter) return this.resolved(dependency, place);
    let usesOwner = false;
    const owner = (): string => ((usesOwner = true), 'owner');
    const value = this.resolved(dependency, {
      ...place,
      getterConsumer: consumer,
      ...(!place.isScope && { owner }),
    });
    if (!createsSomething(dependency)) return `() => ${value}`;
    this.features.add('getter');
    return `${place.owner()}.getter((${usesOwner ? 'owner' : ''}) => ${value})`;
  }

  /** Calls the constructor or factory, then the hooks, and hands the instance to its owner. */
  create(provider: Provider, place: Place): Creation {
    const { source, postConstruct, promise } = provider;
    const awaited = dependenciesOf(provider).filter(
      (each) => !each.isGetter && this.placement.givesPromise(each),
    );
    // Several promises are awaited together, and each hook's arguments are ready before the constructor runs.
    const isGathered = awaited.length > 1 || (awaited.length > 0 && postConstruct.length > 0);
    const gathered = new Map(
      isGathered
        ? awaited.map((each) => [each, this.file.names.take(camelCase(`new ${each.key!.type.text}`))])
        : [],
    );
    const statements = isGathered
      ? [
          awaitAll(
            [...gathered.values()],
            awaited.map((each) => this.valueOf(each, place)),
          ),
        ]
      : [];
    const call = (callee: string, dependencies: readonly Dependency[]): string => {
      const given = [...dependencies];
      while (given.at(-1)?.isOmittable && !given.at(-1)!.key && !given.at(-1)!.isGetter) given.pop();
      const args = given.map(
        (each) =>
          gathered.get(each) ??
          (awaited.includes(each)
            ? `await ${operand(this.valueOf(each, place))}`
            : this.valueOf(each, place, provider)),
      );
      return list(`${callee}(`, args, ')');
    };

    const callee =
      isOfKind(source, 'named') || isOfKind(source, 'typeof') ? this.file.print(source.value!) : '';
    let instance = call(
      provider.kind === 'class' ? `new ${callee}` : `${promise ? 'await ' : ''}${callee}`,
      provider.dependencies,
    );
    if (postConstruct.length > 0) {
      const name = this.variableOf(provider);
      const type = this.placement.behindGetter.has(provider) ? `: ${this.file.print(source!.code!)}` : '';
      statements.push(`const ${name}${type} = ${instance};`);
      for (const hook of postConstruct)
        statements.push(`${hook.isAsync ? 'await ' : ''}${call(methodOf(name, hook), hook.dependencies)};`);
      instance = name;
    }
    return { statements, result: this.owned(provider, instance, place) };
  }

  private owned(provider: Provider, instance: string, place: Place): string {
    const { kind, scope, preDestroy, mayBeDisposable, mayBeStream, mayBeServer } = provider;
    if (!mayBeDisposable) return instance;
    const wanted = {
      own: true,
      adopt: kind === 'factory',
      hooks: preDestroy.length > 0,
      scopes: scope !== 'singleton',
      streams: mayBeStream,
      servers: mayBeServer,
    };
    for (const [feature, isWanted] of Object.entries(wanted))
      if (isWanted) this.features.add(feature as LifetimeFeature);
    const args = [
      instance,
      ...(this.features.has('ranks') ? [String(this.rankOf(provider))] : []),
      ...(wanted.hooks
        ? [
            list(
              '[',
              preDestroy.map((hook) => `(it) => ${methodOf('it', hook)}()`),
              ']',
            ),
          ]
        : []),
    ];
    const callee = `${place.owner()}.${wanted.adopt ? 'adopt' : 'own'}(`;
    return args.length === 1 ? `${callee}${instance})` : list(callee, args, ')');
  }

  private resolved(dependency: Dependency, place: Place): string {
    const { key, isList } = dependency;
    if (!key) return 'undefined';
    if (!isList) return this.reference(key.providers[0], place);
    const members = key.providers.map((provider) => this.reference(provider, place));
    const isAsync = this.placement.givesPromise(dependency);
    const items = isAsync ? list('Promise.all([', members, '])') : list('[', members, ']');
    return overridden(this.overridesNamed(this.listExportNames.get(key)), items, isAsync);
  }

  reference(provider: Provider, place: Place): string {
    const { kind, scope, name } = provider;
    if (kind === 'alias') {
      const [target] = provider.dependencies;
      return overridden(
        this.overrideOf(provider),
        this.resolved(target, place),
        this.placement.givesPromise(target),
      );
    }
    if (place.locals?.has(provider)) return this.variableOf(provider);
    this.used.add(provider);
    if (kind === 'scope-input')
      return overridden(this.overrideOf(provider), `this.#inputs${access(name)}`, false);
    if (this.placement.inScope.has(provider)) return `this.#${this.functionOf(provider)}()`;
    if (scope === 'transient')
      return `${this.functionOf(provider)}(${this.needsOwner(provider) ? place.owner() : ''})`;
    const mayBeEarly =
      place.getterConsumer &&
      this.assignedLate.has(provider) &&
      !provider.isNullable &&
      this.rankOf(provider) >= this.rankOf(place.getterConsumer);
    if (!mayBeEarly) return this.variableOf(provider);
    this.features.add('notReady');
    return `${this.variableOf(provider)} ?? notReady(${quote(titleOf(provider))})`;
  }

  private wordsFor(provider: Provider): string {
    const { kind, key, name } = provider;
    if (kind === 'input') return name;
    if (key.providers.length > 1 && kind === 'class') return name;
    return (
      this.exportNames.get(key)?.[0] ??
      (isOfKind(key.type, 'result') ? name.replace(/^(create|make)(?=\p{Lu})/u, '') : key.type.text)
    );
  }
}

function awaitAll(names: readonly string[], promises: readonly string[]): string {
  if (names.length === 1) return `const ${names[0]} = await ${promises[0]};`;
  return `const ${list('[', names, ']')} = await ${list('Promise.all([', promises, '])')};`;
}

function createsSomething(dependency: Dependency): boolean {
  return targetsOf(dependency).some(({ scope }) => scope !== 'singleton');
}

function overridden(override: string | undefined, value: string, isPromise: boolean): string {
  if (!override) return value;
  return isPromise ? `Promise.resolve(${override} ?? ${value})` : `${override} ?? ${value}`;
}

/** Parentheses make an `await` easy to read next to another operator. */
export function operand(expression: string): string {
  return expression.startsWith('await ') ? `(${expression})` : expression;
}

/** Brackets reach a private or protected method, as a container does. */
function methodOf(instance: string, { name, isPublic }: Hook): string {
  return instance + (isPublic ? access(name) : `[${quote(name)}]`);
}
