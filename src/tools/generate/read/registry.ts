import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import * as mistakes from '../mistakes';
import {
  dependenciesOf,
  isOfKind,
  targetsOf,
  unwrapped,
  type Absence,
  type DeclaredType,
  type Dependency,
  type Derivation,
  type Key,
  type Provider,
  type Scope,
  type Vacancy,
} from '../model';
import type { ReadContext } from './context';
import { Formulas, isBuiltIn, isOptional, type Formula } from './derived';
import { Keys, PLAIN, type Match } from './keys';
import { bareRecipe, readClass, type Defer, type Recipe, type Request } from './providers';
import { isMatchable, required } from './type-forms';
import { MAX_NESTING } from './types';

/** No type that a programmer writes has an id this long. A generic class that needs ever larger types does. */
const MAX_ID_LENGTH = 2000;

/** Holds the providers of one wiring, and links each dependency to them. */
export class Registry {
  readonly providers: Provider[] = [];
  readonly vacancies: Vacancy[] = [];
  readonly lackingProperties = new Map<Key, readonly string[]>();
  private readonly keys: Keys;
  private readonly formulas: Formulas;
  private readonly derivedKeys = new Map<string, Key>();
  private readonly unlinked: { requests: readonly Request[]; into: Dependency[]; inner?: Key }[] = [];

  constructor(private readonly context: ReadContext) {
    this.keys = new Keys(context);
    this.formulas = new Formulas(context, this.keys);
  }

  readonly defer: Defer = (requests) => this.deferFor(requests, undefined);

  provide(type: DeclaredType, site: string, recipe: Recipe): void {
    this.noteUse(type);
    if (isMatchable(type)) this.add(this.keys.of(type), recipe);
    else this.context.report(recipe.node, mistakes.unmatchable(type, site));
  }

  /** Links every request. That may add `@Injectable` classes, whose requests are then linked too. */
  link(): void {
    for (const { requests, into, inner } of this.unlinked)
      for (const request of requests) into.push(...this.dependencyOf(request, inner));
    this.unlinked.length = 0;
  }

  /** Puts a wrapper, which `read` makes, in place of each provider of the type. Call it after `link`. */
  wrap(type: DeclaredType, node: TS.Node, read: (defer: Defer) => Recipe | undefined): void {
    const { report } = this.context;
    const match = this.keys.match({ ...PLAIN, type });
    if (!this.keys.isProvided(match.type))
      return report(
        node,
        mistakes.missing(type.text, 'this Wrap', [mistakes.howToProvide(type.text, false)]),
      );
    const outer = this.keyFor(match, node);
    this.link();
    outer.providers.forEach((wrapped, i) => {
      const wraps: Key = { type: outer.type, name: outer.name, providers: [wrapped], outer };
      const recipe = read((requests) => this.deferFor(requests, wraps));
      if (!recipe) return;
      const wrapper = { ...recipe, key: outer, wraps, scope: lifetimeOf(wrapped) };
      this.providers.push((outer.providers[i] = wrapper));
      this.link();
      checkWrapper(this.context, wrapper);
    });
  }

  private noteUse({ code, node }: DeclaredType): void {
    if (code && node) this.context.origins.noteUse(code, node.getSourceFile());
  }

  private deferFor(requests: readonly Request[], inner: Key | undefined): Dependency[] {
    const into: Dependency[] = [];
    this.unlinked.push({ requests, into, inner });
    return into;
  }

  private add(key: Key, recipe: Recipe): Key {
    const provider = { ...recipe, key };
    key.providers.push(provider);
    this.providers.push(provider);
    return key;
  }

  /** `inner` is what the consumer wraps, if it is a wrapper. */
  private dependencyOf(request: Request, inner: Key | undefined): Dependency[] {
    const { context, keys } = this;
    const { symbols, report, output } = context;
    const { node, site, isOmittable, injection } = request;
    const markers = injection?.markers;
    const unprovided = { node, site, isOmittable, key: undefined, isList: false, isGetter: false };
    if (injection?.token) return [{ ...unprovided, token: injection.token, markers }];

    const match = this.matchOf(request);
    const { type, isList, isGetter } = match;
    const isProvided = keys.isProvided(type);
    this.noteUse(type);
    if (request.isRest) {
      const needsArguments =
        request.type.kind !== 'array' && this.context.types.hasRequiredElement(request.type);
      if (isProvided || needsArguments) report(node, mistakes.restParameter(site));
      return [];
    }
    const isContainer = !isProvided && isBuiltIn(context, type);
    if (isContainer && output === 'app') report(node, mistakes.needsContainer(`The ${site}`));
    const isClass = isOfKind(type, 'named') && symbols.classOf(type.symbol) !== undefined;
    // Such a token is bound outside the wiring, so only the container can check it.
    if (isClass && (isContainer || markers?.some(({ name }) => name === 'named')))
      return [{ ...unprovided, isList, isGetter, token: [symbols.reference(type.symbol, true)], markers }];
    if (request.isHookParameter && output === 'module' && !injection?.target) {
      const isEmitted =
        isClass && !isList && !isGetter && symbols.program.getCompilerOptions().emitDecoratorMetadata;
      if (!isEmitted) report(node, mistakes.hookParameter(site));
    }
    const doubt = this.doubtAbout(request, match);
    if (doubt) return (report(node, doubt), [unprovided]);

    const accepted = acceptedAbsences(request, match);
    const linked = (key: Key): Dependency[] => [
      { ...unprovided, key, isList, isGetter, markers, fallback: isGetter ? accepted[0] : undefined },
    ];
    const formula = isProvided ? undefined : this.formulas.find(request, match);
    if (formula) return linked(this.derivedKey(request, type, formula, inner));

    const isDispensable = isOptional(request, match) || match.resultAbsences.length > 0;
    if (!isProvided && isDispensable && !isOfKind(type, 'unresolved')) {
      if (isMatchable(type)) this.vacancies.push({ kind: 'optional', key: keys.of(type), site });
      if (!isOptional(request, match)) return [{ ...unprovided, isGetter, fallback: accepted[0] }];
      const fallback = acceptedAbsences(request, { ...match, isList: false, isGetter: false })[0];
      return [{ ...unprovided, fallback, markers: markers?.filter(({ name }) => name === 'optional') }];
    }
    if (!isMatchable(type)) return (report(node, mistakes.unmatchable(type, site)), [unprovided]);

    const key = this.keyFor(match, node);
    if (isList) this.vacancies.push({ kind: 'list', key, site });
    else if (!isProvided) this.lackingProperties.set(key, this.formulas.lackingProperties(request, type));
    return linked(this.adapted(key === inner?.outer ? inner : key, request, accepted));
  }

  /** A class that a decorator names overrules the parameter's type, unless the type only adds its arguments. */
  private matchOf({ type, injection }: Request): Match {
    const { symbols, types } = this.context;
    if (!injection?.target) return this.keys.match({ ...PLAIN, type });
    const has = (marker: string): boolean => injection.markers.some(({ name }) => name === marker);
    const declared = required(type).type;
    const isSame =
      isOfKind(declared, 'named') && symbols.idOf(declared.symbol) === symbols.idOf(injection.target);
    const target = isSame ? type : types.named(injection.target, []);
    return this.keys.match({ ...PLAIN, type: target, isList: has('all'), isGetter: has('getter') });
  }

  /** Says why it would be a guess to take the match. */
  private doubtAbout({ type, site }: Request, match: Match): mistakes.Explanation | undefined {
    if (match.rivals)
      return mistakes.sameInferredResult(
        match.alias ?? match.type.text,
        site,
        match.rivals.map(({ name }) => name),
      );
    const others = type.mayHaveLostAlias
      ? this.keys.sameTypeAs(match.type).filter((key) => key.type.id !== match.type.id)
      : [];
    return others.length > 0
      ? mistakes.lostAlias(
          match.type.text,
          site,
          others.map(({ name }) => name),
        )
      : undefined;
  }

  /** The key of a match. An `@Injectable` class gets its provider here, and an inferred type its name. */
  private keyFor({ type, alias }: Match, node: TS.Node): Key {
    const { context, keys } = this;
    const key = keys.of(type);
    if (alias && key.name === key.type.text && key.providers.some((each) => unwrapped(each).hasInferredType))
      key.name = alias;
    if (keys.isListed(type) || !keys.isProvided(type) || !isOfKind(type, 'named')) return key;

    const declaration = context.symbols.classOf(type.symbol)!;
    if (type.id.length > MAX_ID_LENGTH) context.report(node, mistakes.endlessType(type.symbol.name));
    const defer: Defer = type.id.length > MAX_ID_LENGTH ? () => [] : this.defer;
    const around = { node: declaration.name ?? declaration, scope: undefined, hooks: [] };
    return this.add(key, readClass(context, type, around, defer));
  }

  /** Consumers share the provider of a property or a promise, so that exporting it lets a test replace it. */
  private derivedKey(request: Request, type: DeclaredType, formula: Formula, inner: Key | undefined): Key {
    const { derivation, requests, isImplied } = formula;
    if (isImplied) this.vacancies.push({ kind: 'object', key: this.keys.of(type), site: request.site });
    if (derivation.kind === 'property' && this.context.output === 'module' && derivation.value?.isUnion()) {
      const promises = derivation.value.types.filter((member) => member.getProperty('then'));
      if (
        promises.length > 0 &&
        derivation.value.types.some((member) => this.context.symbols.isPrimitive(member))
      )
        this.context.report(request.node, mistakes.optionalPromise(type.text, request.site));
    }
    const create = (): Key =>
      this.derive(
        type,
        request,
        derivation,
        requests.flatMap((each) => this.dependencyOf(each, inner)),
      );
    return inner || derivation.kind === 'object' ? create() : getOrAdd(this.derivedKeys, type.id, create);
  }

  private derive(
    type: DeclaredType,
    { node }: Request,
    derivation: Derivation,
    dependencies: Dependency[],
  ): Key {
    const recipe = { ...bareRecipe('derived', type.text, node, 'transient'), derivation, dependencies };
    return this.add({ type, name: type.text, providers: [] }, recipe);
  }

  /** Turns a provider's `undefined` into the `null` that a consumer accepts, or the other way round. */
  private adapted(key: Key, request: Request, accepted: readonly Absence[]): Key {
    const { node, site } = request;
    for (const { name, absences } of key.providers) {
      const absence = absences.find((each) => !accepted.includes(each));
      if (!absence) continue;
      if (accepted.length === 0)
        return (this.context.report(node, mistakes.mayBeAbsent(key.name, site, name, absence)), key);
      const value = { node, site, key, isList: false, isGetter: false, isOmittable: false };
      return this.derive(key.type, request, { kind: 'fallback', value: accepted[0] }, [value]);
    }
    return key;
  }
}

/** What may be given in place of a value, best first. */
function acceptedAbsences(request: Request, match: Match): Absence[] {
  if (match.isList) return [];
  const written = match.isGetter ? match.resultAbsences : match.absences;
  const mayBeLeftOut = !match.isGetter && isOptional(request, { ...match, absences: [] });
  return (['undefined', 'null'] as const).filter(
    (each) => written.includes(each) || (each === 'undefined' && mayBeLeftOut),
  );
}

/** An alias has the lifetime of its target. */
function lifetimeOf(provider: Provider, depth = 0): Scope {
  const target =
    provider.kind === 'alias' && depth < MAX_NESTING && targetsOf(provider.dependencies[0]).at(0);
  return target ? lifetimeOf(target, depth + 1) : provider.scope;
}

/** Only a class that a container constructs can be given a getter of what it wraps, and only that has its decorators run. */
function checkWrapper({ report, output }: ReadContext, wrapper: Provider): void {
  const { node, name, kind, key, wraps, hasDecoratedMembers } = wrapper;
  const usesOf = (consumer: Provider): Dependency[] =>
    dependenciesOf(consumer).flatMap((each) =>
      each.key === wraps
        ? each
        : targetsOf(each)
            .filter(({ derivation }) => derivation)
            .flatMap(usesOf),
    );
  const uses = usesOf(wrapper);
  const isConstructed = kind === 'class' && uses.every((each) => dependenciesOf(wrapper).includes(each));
  const needsContainer =
    uses.some(({ isGetter }) => isGetter) || (output === 'module' && hasDecoratedMembers);
  if (uses.length === 0) report(node, mistakes.wrapsNothing(name, key.name));
  else if (uses.some(({ isList }) => isList) || (needsContainer && !isConstructed))
    report(node, mistakes.indirectWrapper(name, key.name));
}
