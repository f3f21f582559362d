import {
  dependenciesOf,
  isPassThrough,
  mayBeDisposable,
  setUpOf,
  targetsOf,
  titleOf,
  type Dependency,
  type Hook,
  type Provider,
} from '../model';
import type { Placement } from '../placement';
import { access, arrow, list, quote } from '../syntax';
import { derive, isLeftOut } from './derivations';
import type { OutputFile } from './file';
import type { Features } from './lifetime';
import { camelCase } from './names';
import type { Overrides } from './overrides';
import type { Variables } from './variables';

/** What the writers of one application share. */
export interface AppContext {
  readonly file: OutputFile;
  readonly placement: Placement;
  readonly overrides: Overrides;
  readonly variables: Variables;
  readonly features: Features;
  /** Each provider comes after what it uses. */
  readonly order: readonly Provider[];
}

/** Where an expression stands. */
export interface Place {
  /** Gives the `Lifetime` that owns what is created here. */
  readonly owner: () => string;
  readonly isScope?: boolean;
  /** Inside a getter, the provider that was given the getter. */
  readonly getterConsumer?: Provider;
  /** Present where each dependency is made in a statement of its own. */
  readonly steps?: Steps;
}

/** The statements that make a provider's dependencies one by one, in the order in which a container would. */
interface Steps {
  readonly statements: string[];
  readonly promises: string[];
  /** The variables of the request-scoped instances so far, and of what a wrapper wraps. */
  readonly variables: Map<Provider, string>;
  /** The request-scoped providers that are constructed here, because nothing else uses them. */
  readonly locals: ReadonlySet<Provider>;
}

/** The statements that make one instance, and the expression that then gives it. */
export interface Creation {
  readonly statements: readonly string[];
  readonly result: string;
}

export const IN_APP: Place = { owner: () => 'app' };

/** Writes the expressions of a generated application, and notes what they refer to. */
export class Creations {
  /** The providers whose variable, method or function some expression refers to, in the order of first use. */
  readonly used = new Set<Provider>();
  /** The singletons whose variable is `undefined` until they are assigned. */
  readonly assignedLate = new Set<Provider>();
  private readonly ranks: ReadonlyMap<Provider, number>;
  private readonly needingOwner: ReadonlySet<Provider>;

  constructor(private readonly context: AppContext) {
    const { placement, order } = context;
    this.ranks = new Map(order.map((provider, i) => [provider, i]));
    this.needingOwner = placement.spread(
      (provider) =>
        mayBeDisposable(provider) ||
        (!isPassThrough(provider) && placement.awaited.has(provider)) ||
        dependenciesOf(provider).some((each) => each.isGetter && createsSomething(each)),
      (target, _consumer, isGetter) => !isGetter && target.scope === 'transient',
    );
  }

  needsOwner(provider: Provider): boolean {
    return this.needingOwner.has(provider);
  }

  /** The value of an export. It is a promise if the placement says so. */
  exported(dependency: Dependency, place: Place): string {
    const isComputed = this.context.placement.givesPromise(dependency) && derivedTargetOf(dependency);
    return isComputed
      ? `(async () => ${operand(this.argument(dependency, place))})()`
      : this.resolved(dependency, place);
  }

  /** Calls the constructor or factory, then the hooks, and hands the instance to its owner. */
  create(provider: Provider, outside: Place, locals: ReadonlySet<Provider> = new Set()): Creation {
    const { file, placement, variables } = this.context;
    const hooks = setUpOf(provider);
    const creating = leavesOf(dependenciesOf(provider)).filter(createsSomething);
    const awaits = creating.some((each) => placement.givesPromise(each));
    // A container starts every dependency before it waits for one, and has a hook's arguments before it constructs.
    const isStepwise =
      locals.size > 0 ||
      (awaits && (creating.length > 1 || hooks.length > 0)) ||
      (provider.wraps !== undefined && provider.kind === 'factory');
    const steps: Steps = { statements: [], promises: [], variables: new Map(), locals };
    const place = isStepwise ? { ...outside, steps } : outside;

    const name = hooks.length > 0 ? variables.another(provider) : undefined;
    const instance = this.construction(provider, place);
    const hookCalls = hooks.map((hook) => {
      const call = this.call(methodOf(name!, hook, provider), hook.dependencies, provider, place);
      return `${hook.isAsync ? 'await ' : ''}${call};`;
    });
    const { statements, promises } = steps;
    if (promises.length > 1) statements.push(`await ${list('Promise.all([', promises, '])')};`);
    else if (promises.length > 0 && name) statements.push(`await ${promises[0]};`);
    if (name) {
      const isCyclic = provider.kind === 'class' && placement.behindGetter.has(provider);
      statements.push(
        `const ${name}${isCyclic ? `: ${file.print(provider.source!.code!)}` : ''} = ${instance};`,
        ...hookCalls,
      );
    }
    return { statements, result: this.owned(provider, name ?? instance, place) };
  }

  private construction(provider: Provider, place: Place): string {
    const { kind, promise, dependencies } = provider;
    const prefix = kind === 'class' ? 'new ' : promise ? 'await ' : '';
    return this.call(prefix + this.context.file.sourceOf(provider), dependencies, provider, place);
  }

  private call(
    callee: string,
    dependencies: readonly Dependency[],
    consumer: Provider,
    place: Place,
  ): string {
    const given = [...dependencies];
    while (given.length > 0 && isLeftOut(given.at(-1)!)) given.pop();
    return list(
      `${callee}(`,
      given.map((each) => this.argument(each, place, consumer)),
      ')',
    );
  }

  /** The value that a dependency gets, awaited if need be. */
  private argument(dependency: Dependency, place: Place, consumer?: Provider): string {
    const { placement, overrides, features } = this.context;
    if (dependency.isGetter) return this.getter(dependency, place, consumer);
    const derived = derivedTargetOf(dependency);
    if (derived) {
      const override = overrides.of(derived);
      const inside = override ? withoutSteps(place) : place;
      return overridden(
        override,
        derive(derived, (each) => this.argument(each, inside, consumer)),
        false,
      );
    }
    if (!placement.givesPromise(dependency)) return this.resolved(dependency, place);

    let promise = this.resolved(dependency, withoutSteps(place));
    if (!place.steps) return `await ${promise}`;
    // Tracking handles the list's rejection, in case a later step throws before it is awaited.
    if (dependency.isList) promise = `${place.owner()}.track(() => ${promise})`;
    features.add('track');
    const name = this.declare(place.steps, camelCase(`${dependency.key!.name} promise`), promise);
    place.steps.promises.push(name);
    if (!dependency.isList) place.steps.variables.set(dependency.key!.providers[0], `await ${name}`);
    return `await ${name}`;
  }

  private getter(dependency: Dependency, place: Place, consumer: Provider | undefined): string {
    let usesOwner = false;
    const owner = (): string => ((usesOwner = true), 'owner');
    const inside = { ...withoutSteps(place), getterConsumer: consumer, ...(!place.isScope && { owner }) };
    const value = this.argument({ ...dependency, isGetter: false }, inside, consumer);
    if (!createsSomething(dependency)) return arrow('()', value);
    this.context.features.add('getter');
    return `${place.owner()}.getter(${arrow(usesOwner ? '(owner)' : '()', value)})`;
  }

  private owned(provider: Provider, instance: string, place: Place): string {
    const { features } = this.context;
    const { kind, scope, disposer, hooks, preDestroy, wraps } = provider;
    if (!mayBeDisposable(provider)) return instance;
    features.add('disposal');
    if (scope !== 'singleton') features.add('scopes');
    const rank = features.has('ranks') ? [String(this.ranks.get(provider))] : [];
    const call = (method: 'own' | 'adopt' | 'onDispose', ...more: string[]): string => {
      features.add(method);
      const [callee, args] = [`${place.owner()}.${method}(`, [instance, ...rank, ...more]];
      return args.length === 1 ? `${callee}${instance})` : list(callee, args, ')');
    };

    const methods = hooks?.dispose.length ? hooks.dispose : disposer === 'declared' ? preDestroy : [];
    if (methods.length > 0)
      return call('onDispose', ...methods.map((hook) => `(it) => ${methodOf('it', hook, provider)}()`));
    if (disposer === 'declared') return call('own');
    if (!wraps || kind === 'class') return call('adopt');
    features.add('wrappers');
    const [inner] = wraps.providers;
    return call('adopt', place.steps!.variables.get(inner) ?? this.reference(inner, withoutSteps(place)));
  }

  /** The instance or list that a dependency leads to, or a promise of it. */
  private resolved(dependency: Dependency, place: Place): string {
    const { placement, overrides } = this.context;
    const { key, isList, fallback = 'undefined' } = dependency;
    if (!key) return fallback;
    if (derivedTargetOf(dependency)) return this.argument(dependency, place);
    if (!isList) return this.step(key.providers[0], place);
    const override = overrides.of(key);
    const isAsync = placement.givesPromise(dependency);
    const members = key.providers.map((provider) =>
      this.step(provider, override ? withoutSteps(place) : place),
    );
    const items = overridden(
      override,
      isAsync ? list('Promise.all([', members, '])') : list('[', members, ']'),
      isAsync,
    );
    return override && place.steps ? this.declare(place.steps, camelCase(`${key.name} list`), items) : items;
  }

  private step(provider: Provider, place: Place): string {
    const { variables } = this.context;
    const { steps } = place;
    if (!steps || !creates(provider)) return this.reference(provider, withoutSteps(place));
    const isShared = provider.scope === 'request';
    if (isShared && steps.variables.has(provider)) return steps.variables.get(provider)!;
    const value = steps.locals.has(provider)
      ? this.construction(provider, place)
      : this.reference(provider, withoutSteps(place));
    const name = isShared ? variables.of(provider) : variables.another(provider);
    steps.statements.push(`const ${name} = ${value};`);
    steps.variables.set(provider, name);
    return name;
  }

  private declare({ statements }: Steps, wanted: string, value: string): string {
    const name = this.context.file.names.take(wanted);
    statements.push(`const ${name} = ${value};`);
    return name;
  }

  private reference(provider: Provider, place: Place): string {
    const { placement, overrides, variables, features } = this.context;
    const { kind, scope, name } = provider;
    if (kind === 'alias') {
      const [target] = provider.dependencies;
      return overridden(overrides.of(provider), this.resolved(target, place), placement.givesPromise(target));
    }
    this.used.add(provider);
    if (kind === 'scope-input')
      return overridden(overrides.of(provider), `this.#inputs${access(name)}`, false);
    if (placement.inScope.has(provider)) return `this.#${variables.functionOf(provider)}()`;
    if (scope === 'transient')
      return `${variables.functionOf(provider)}(${this.needsOwner(provider) ? place.owner() : ''})`;
    const mayBeEarly =
      place.getterConsumer &&
      this.assignedLate.has(provider) &&
      !provider.isNullable &&
      this.ranks.get(provider)! >= this.ranks.get(place.getterConsumer)!;
    if (!mayBeEarly) return variables.of(provider);
    features.add('notReady');
    return `${variables.of(provider)} ?? notReady(${quote(titleOf(provider))})`;
  }
}

/** Whether asking for the provider can do more than read a singleton. */
export function creates(provider: Provider): boolean {
  return isPassThrough(provider)
    ? provider.dependencies.some(createsSomething)
    : provider.scope !== 'singleton';
}

function createsSomething(dependency: Dependency): boolean {
  return targetsOf(dependency).some(creates);
}

function derivedTargetOf(dependency: Dependency): Provider | undefined {
  return targetsOf(dependency).find(({ kind }) => kind === 'derived');
}

/** What is resolved right away for these dependencies, with a derived one replaced by its own. */
function leavesOf(dependencies: readonly Dependency[]): Dependency[] {
  return dependencies.flatMap((each) => {
    const derived = derivedTargetOf(each);
    return each.isGetter ? [] : derived ? leavesOf(derived.dependencies) : each;
  });
}

/** What is only evaluated under a condition, or later, cannot have a statement ahead of it. */
function withoutSteps(place: Place): Place {
  return { ...place, steps: undefined };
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
export function methodOf(instance: string, { name, isPublic }: Hook, { isNullable }: Provider): string {
  const member = isPublic ? access(name) : `[${quote(name)}]`;
  return instance + (isNullable ? member.replace(/^\.?/, '?.') : member);
}
