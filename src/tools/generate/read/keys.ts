import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { isOfKind, unwrapped, type Absence, type DeclaredType, type Key, type Provider } from '../model';
import type { ReadContext } from './context';
import { decoratorsOf } from './decorators';
import { isMatchable, required } from './type-forms';
import { MAX_NESTING } from './types';

/** What a type asks for. */
export interface Match {
  /** The type that is left when arrays, getters, `| undefined` and `| null` are taken off. */
  readonly type: DeclaredType;
  readonly isList: boolean;
  readonly isGetter: boolean;
  /** What the type accepts in place of a value. */
  readonly absences: readonly Absence[];
  /** The same for what a getter returns, as in `() => T | undefined`. */
  readonly resultAbsences: readonly Absence[];
  /** The outermost alias that leads to the type. */
  readonly alias?: string;
  /** The factories that could each be meant. */
  readonly rivals?: readonly Provider[];
}

export const PLAIN = { isList: false, isGetter: false, absences: [], resultAbsences: [] };

/** The types that one wiring provides, and the rules by which another type stands for one of them. */
export class Keys {
  private readonly keys = new Map<string, Key>();
  private byCheckerType: Map<TS.Type | undefined, Key[]> | undefined;

  constructor(private readonly context: ReadContext) {}

  of(type: DeclaredType): Key {
    return getOrAdd(this.keys, type.id, () => ({ type, providers: [], name: type.text }));
  }

  isListed(type: DeclaredType): boolean {
    return Boolean(this.keys.get(type.id)?.providers.length);
  }

  /** An `@Injectable` class is provided without being listed. */
  isProvided(type: DeclaredType): boolean {
    if (this.isListed(type)) return true;
    const declaration = isOfKind(type, 'named') && this.context.symbols.classOf(type.symbol);
    return Boolean(
      declaration && decoratorsOf(this.context, declaration).some(({ name }) => name === 'Injectable'),
    );
  }

  /** The provided keys that the compiler takes for this very type. Call it once all entries are read. */
  sameTypeAs(type: DeclaredType): readonly Key[] {
    const { types } = this.context;
    if (!this.byCheckerType) {
      this.byCheckerType = new Map();
      for (const key of this.keys.values())
        if (key.providers.length > 0)
          getOrAdd(this.byCheckerType, types.checked(key.type), () => []).push(key);
    }
    const checked = types.checked(type);
    return (checked && this.byCheckerType.get(checked)) ?? [];
  }

  /** Follows a type to the provided one that it stands for, if there is one. It changes nothing. */
  match(outer: Match, depth = 0): Match {
    const { type, isList, isGetter } = outer;
    const inner = (change: Partial<Match>): Match => this.match({ ...outer, ...change }, depth + 1);
    if (depth > MAX_NESTING) return outer;
    const bare = required(type);
    if (bare.absences.length > 0 && !isList) {
      const field = isGetter ? 'resultAbsences' : 'absences';
      return inner({ type: bare.type, [field]: [...outer[field], ...bare.absences] });
    }
    if (type.kind === 'getter' && !isGetter && !isList)
      return inner({ type: type.of, isGetter: true, alias: undefined });
    if (type.kind === 'array' && !isList) return inner({ type: type.of, isList: true, alias: undefined });
    if (!isMatchable(type) || this.isListed(type)) return outer;

    // An alias that nothing provides is only another name for the type that it stands for.
    const target = this.context.types.expand(type);
    const alias = outer.alias ?? (isOfKind(type, 'named') && type.args.length === 0 ? type.text : undefined);
    const expanded = target ?? this.withExpandedArguments(type);
    const match = expanded && inner({ type: expanded, alias });
    if (match && (match.rivals || this.isProvided(match.type))) return match;
    const unmatched = { ...outer, absences: match?.absences ?? outer.absences };
    const factories = this.isProvided(type) ? [] : this.factoriesThatInfer(type);
    if (factories.length > 1) return { ...unmatched, rivals: factories };
    return factories.length === 1 ? { ...unmatched, type: factories[0].key.type, alias } : unmatched;
  }

  /** A computed type, such as a schema's, has no declaration in common with the result that the compiler infers. */
  private factoriesThatInfer(type: DeclaredType): Provider[] {
    const { symbols } = this.context;
    const isComputed =
      !isOfKind(type, 'named') || (type.symbol.flags & symbols.ts.SymbolFlags.TypeAlias) !== 0;
    const keys = isComputed ? this.sameTypeAs(type) : [];
    return keys
      .flatMap(({ providers }) => providers.map(unwrapped))
      .filter(({ hasInferredType }) => hasInferredType);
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
}
