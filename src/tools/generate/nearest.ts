// Finds the provider that the user may have meant for a type that nothing provides. It only feeds hints and
// warnings: a dependency never gets a provider for fitting its type.
import type TS from 'typescript';
import * as mistakes from './mistakes';
import { isOfKind, titleOf, type DeclaredType, type Key, type Provider } from './model';
import type { ReadContext } from './read/context';

/** A provider that would fit a type. */
export interface Candidate {
  readonly provider: Provider;
  /** True if its declaration names the type. Otherwise it only has the same shape. */
  readonly isDeclared: boolean;
  /** The provider as messages name it. */
  readonly title: string;
  /** Says which entry would make it provide the type. */
  readonly change: string;
}

type Fit = 'declared' | 'shape' | undefined;

/** The candidates among the providers, with the declared ones first. `isUsed` says whose entry has to stay. */
export function candidatesFor(
  context: ReadContext,
  wanted: Key,
  providers: readonly Provider[],
  isUsed: (provider: Provider) => boolean,
): Candidate[] {
  const type =
    context.types
      .expansions(wanted.type)
      .filter(({ kind }) => kind === 'named')
      .at(-1) ?? wanted.type;
  const candidates = providers.flatMap((provider): Candidate[] => {
    const { kind, key, source, name, wraps } = provider;
    if (kind === 'derived' || wraps || key === wanted) return [];
    const implementation =
      kind === 'class' ? source : kind === 'alias' ? provider.dependencies[0].key?.type : undefined;
    const [byKey, byImplementation] = [key.type, implementation].map(
      (each) => each && fitOf(context, each, type),
    );
    if (!byKey && !byImplementation) return [];
    const title =
      kind === 'factory'
        ? `Factory<typeof ${name}>`
        : kind.endsWith('input')
          ? `the input ${name}`
          : titleOf(provider);
    const bind = (what: string): string => `Bind<${wanted.name}, ${what}>`;
    let change: string;
    if (provider.hasInferredType && isOfKind(key.type, 'named') && haveOneSymbol(context, key.type, type))
      change = mistakes.declareResult(name, key.type.text, wanted.name);
    else if (!implementation || implementation.id === key.type.id) change = mistakes.addEntry(bind(key.name));
    else if (kind === 'alias') change = mistakes.addEntry(bind(implementation.text));
    else if (isUsed(provider)) change = mistakes.shareEntry(implementation.text, bind(implementation.text));
    else
      change = mistakes.replaceEntry(`Bind<${key.name}, ${implementation.text}>`, bind(implementation.text));
    return [{ provider, title, change, isDeclared: byKey === 'declared' || byImplementation === 'declared' }];
  });
  return candidates.sort((a, b) => Number(b.isDeclared) - Number(a.isDeclared));
}

function fitOf(context: ReadContext, given: DeclaredType, wanted: DeclaredType): Fit {
  const { symbols, types } = context;
  const { ts, checker } = symbols;
  const offered =
    types
      .expansions(given)
      .filter(({ kind }) => kind === 'named')
      .at(-1) ?? given;
  const [from, to] = [types.checked(offered), types.checked(wanted)];
  const isAssignable = from && to && checker.isTypeAssignableTo(from, to);
  if (isOfKind(offered, 'named') && isOfKind(wanted, 'named')) {
    // `Handler<Pay>` is a near miss for `Handler<Command>`, whichever way the type parameter varies.
    if (haveOneSymbol(context, offered, wanted))
      return isAssignable ||
        offered.inferred ||
        offered.args.every((arg, i) => areRelated(context, arg, wanted.args[i]))
        ? 'declared'
        : undefined;
    if (isAssignable !== false && descendsFrom(context, offered.symbol, wanted.symbol, new Set()))
      return 'declared';
  }
  // Nearly everything has the shape of a type that demands nothing, and a class is only meant by name.
  if (
    !isAssignable ||
    from.flags & ts.TypeFlags.Any ||
    symbols.isPrimitive(to) ||
    symbols.classOf(to.getSymbol())
  )
    return undefined;
  return to.getProperties().some(({ flags }) => !(flags & ts.SymbolFlags.Optional)) ? 'shape' : undefined;
}

function haveOneSymbol({ symbols }: ReadContext, a: DeclaredType, b: DeclaredType): boolean {
  return isOfKind(a, 'named') && isOfKind(b, 'named') && symbols.idOf(a.symbol) === symbols.idOf(b.symbol);
}

function areRelated(
  { symbols: { checker }, types }: ReadContext,
  a: DeclaredType,
  b: DeclaredType | undefined,
): boolean {
  const [one, other] = [types.checked(a), b && types.checked(b)];
  return !one || !other || checker.isTypeAssignableTo(one, other) || checker.isTypeAssignableTo(other, one);
}

/** Whether the class or interface extends or implements the other, however indirectly. */
function descendsFrom(
  context: ReadContext,
  symbol: TS.Symbol,
  ancestor: TS.Symbol,
  seen: Set<TS.Symbol>,
): boolean {
  const { symbols } = context;
  const { ts } = symbols;
  if (symbols.idOf(symbol) === symbols.idOf(ancestor)) return true;
  if (seen.has(symbol)) return false;
  seen.add(symbol);
  return (symbol.declarations ?? [])
    .flatMap(
      (each) => ((ts.isClassLike(each) || ts.isInterfaceDeclaration(each)) && each.heritageClauses) || [],
    )
    .flatMap((clause) => clause.types.flatMap(({ expression }) => symbols.at(expression) ?? []))
    .some((base) => descendsFrom(context, base, ancestor, seen));
}
