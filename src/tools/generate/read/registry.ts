import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import * as mistakes from '../mistakes';
import { isOfKind, type DeclaredType, type Dependency, type Key, type Provider } from '../model';
import type { ReadContext } from './context';
import { decoratorsOf } from './decorators';
import { readClass, type Defer, type Recipe, type Request } from './providers';
import { isMatchable, required } from './type-forms';
import { MAX_NESTING } from './types';

/** What the type of a request asks for. */
interface Match {
  /** The type that is left when arrays, getters and `| undefined` are taken off. */
  readonly type: DeclaredType;
  readonly isList: boolean;
  readonly isGetter: boolean;
  readonly isOptional: boolean;
  /** True for `() => T | undefined`. */
  readonly hasOptionalResult: boolean;
}

const PLAIN = { isList: false, isGetter: false, isOptional: false, hasOptionalResult: false };

/** No type that a programmer writes has an id this long. A generic class that needs ever larger types does. */
const MAX_ID_LENGTH = 2000;

/** Holds the providers of one wiring, and matches each dependency with them by declaration. */
export class Registry {
  readonly providers: Provider[] = [];
  private readonly keys = new Map<string, Key>();
  private readonly unmatched: { requests: readonly Request[]; into: Dependency[] }[] = [];

  constructor(private readonly context: ReadContext) {}

  readonly defer: Defer = (requests) => {
    const into: Dependency[] = [];
    this.unmatched.push({ requests, into });
    return into;
  };

  add(type: DeclaredType, recipe: Recipe): void {
    const key = this.keyOf(type);
    const provider = { ...recipe, key };
    key.providers.push(provider);
    this.providers.push(provider);
  }

  /** Matches every request. That may add `@Injectable` classes, whose requests are then matched too. */
  link(): void {
    for (const { requests, into } of this.unmatched)
      for (const request of requests) into.push(...this.dependencyOf(request));
  }

  private keyOf(type: DeclaredType): Key {
    return getOrAdd(this.keys, type.id, () => ({ type, providers: [] }));
  }

  private isProvided(type: DeclaredType): boolean {
    return Boolean(this.keys.get(type.id)?.providers.length);
  }

  private dependencyOf(request: Request): Dependency[] {
    const { symbols, report, output } = this.context;
    const { node, site, isOmittable, injection } = request;
    const markers = injection?.markers;
    const unprovided = { node, site, isOmittable, key: undefined, isList: false, isGetter: false };
    if (injection?.token) return [{ ...unprovided, token: injection.token, markers }];

    const has = (marker: string): boolean => markers?.some(({ name }) => name === marker) === true;
    const match = this.matchOf(request);
    const { type } = match;
    const isProvided = this.isProvided(type);
    if (request.isRest) {
      if (isProvided) report(node, mistakes.restParameter(site));
      return [];
    }
    const builtIn =
      isOfKind(type, 'named') && /^(Container|RequestScope)$/.test(symbols.tenonName(type.symbol) ?? '');
    const isClass = isOfKind(type, 'named') && symbols.classOf(type.symbol) !== undefined;
    if (!isProvided && builtIn && output === 'app') report(node, mistakes.needsContainer(`The ${site}`));
    // Such a token is bound outside the wiring, so only the container can check it.
    if (isClass && ((builtIn && !isProvided) || has('named')))
      return [
        {
          ...unprovided,
          isList: match.isList,
          isGetter: match.isGetter,
          token: [symbols.reference(type.symbol, true)],
          markers,
        },
      ];
    if (request.isHookParameter && output === 'module' && !injection?.target) {
      const isEmitted =
        isClass &&
        !match.isList &&
        !match.isGetter &&
        symbols.program.getCompilerOptions().emitDecoratorMetadata;
      if (!isEmitted) report(node, mistakes.hookParameter(site));
    }

    const isOptional = isOmittable || request.hasDefault || match.isOptional || has('optional');
    if (!isProvided && isOptional && !isOfKind(type, 'unresolved'))
      return [{ ...unprovided, markers: markers?.filter(({ name }) => name === 'optional') }];
    if (!isMatchable(type)) {
      report(node, mistakes.unmatchable(type, site));
      return [unprovided];
    }
    if (!isProvided && match.hasOptionalResult) return [{ ...unprovided, isGetter: true }];

    const key = this.keyOf(type);
    const acceptsUndefined = !match.isList && (match.isGetter ? match.hasOptionalResult : isOptional);
    const doubtful = acceptsUndefined ? undefined : key.providers.find((each) => each.isOptional);
    if (doubtful) report(node, mistakes.mayBeUndefined(type.text, site, doubtful.name));
    return [{ node, site, isOmittable, key, isList: match.isList, isGetter: match.isGetter, markers }];
  }

  /** A class that a decorator names overrules the parameter's type, unless the type only adds its arguments. */
  private matchOf({ type, node, injection }: Request): Match {
    if (!injection?.target) return this.match({ ...PLAIN, type }, node, 0);
    const has = (marker: string): boolean => injection.markers.some(({ name }) => name === marker);
    const declared = required(type).type;
    const isSame =
      isOfKind(declared, 'named') &&
      this.context.symbols.idOf(declared.symbol) === this.context.symbols.idOf(injection.target);
    const target = isSame ? type : this.context.types.named(injection.target, []);
    return this.match({ ...PLAIN, type: target, isList: has('all'), isGetter: has('getter') }, node, 0);
  }

  private match(outer: Match, node: TS.Node, depth: number): Match {
    const { type, isList, isGetter } = outer;
    const inner = (change: Partial<Match>): Match => this.match({ ...outer, ...change }, node, depth + 1);
    if (depth > MAX_NESTING) return outer;
    const bare = required(type);
    if (bare.isOptional && !isList)
      return inner({ type: bare.type, [isGetter ? 'hasOptionalResult' : 'isOptional']: true });
    if (type.kind === 'getter' && !isGetter && !isList) return inner({ type: type.of, isGetter: true });
    if (type.kind === 'array' && !isList) return inner({ type: type.of, isList: true });
    if (!isMatchable(type) || this.isProvided(type)) return outer;

    // An alias that nothing provides is only another name for the type that it stands for.
    const expanded = this.context.types.expand(type) ?? this.withExpandedArguments(type);
    const match = expanded && inner({ type: expanded });
    if (match && this.isProvided(match.type)) return match;
    this.addIfInjectable(type, node);
    return { ...outer, isOptional: outer.isOptional || match?.isOptional === true };
  }

  private withExpandedArguments(type: DeclaredType): DeclaredType | undefined {
    if (!isOfKind(type, 'named')) return undefined;
    const { types } = this.context;
    const args = type.args.map(
      (arg) =>
        types
          .expansions(arg)
          .filter((each) => each.kind === 'named')
          .at(-1) ?? arg,
    );
    return args.some((arg, i) => arg !== type.args[i]) ? types.named(type.symbol, args) : undefined;
  }

  private addIfInjectable(type: DeclaredType, node: TS.Node): void {
    const { context } = this;
    const declaration = isOfKind(type, 'named') && context.symbols.classOf(type.symbol);
    if (!declaration || !decoratorsOf(context, declaration).some(({ name }) => name === 'Injectable')) return;
    if (type.id.length > MAX_ID_LENGTH) context.report(node, mistakes.endlessType(type.symbol.name));
    const defer: Defer = type.id.length > MAX_ID_LENGTH ? () => [] : this.defer;
    this.add(type, readClass(context, type, declaration.name ?? declaration, undefined, defer));
  }
}
