import type TS from 'typescript';
import * as mistakes from '../mistakes';
import { isOfKind, type DeclaredType, type Export, type Key, type WiringModel } from '../model';
import { checkImportable, type ReadContext } from './context';
import { readEntries, type Entry } from './entries';
import { bareRecipe, readClass, readFactory, type Recipe } from './providers';
import { Registry } from './registry';
import type { Symbols } from './symbols';
import { isMatchable, required } from './type-forms';

const SECTIONS = ['inputs', 'scopeInputs', 'providers', 'exports'];

/** The members of a generated application, and `then`, which would make it look like a promise. */
const APP_MEMBERS = ['createScope', 'dispose', 'then'];

/** The interfaces of a file that extend `Wiring`. One that is not exported may be a base of the others. */
export function findWirings(symbols: Symbols, file: TS.SourceFile): TS.InterfaceDeclaration[] {
  const { ts, checker } = symbols;
  const extendsWiring = (symbol: TS.Symbol | undefined): boolean =>
    symbol !== undefined &&
    (checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? []).some(
      (base) => symbols.tenonName(base.getSymbol()) === 'Wiring' || extendsWiring(base.getSymbol()),
    );
  const all = file.statements
    .filter(ts.isInterfaceDeclaration)
    .filter((each) => each.heritageClauses && extendsWiring(symbols.at(each.name)));
  const module = all.length > 0 ? checker.getSymbolAtLocation(file) : undefined;
  const exported = new Set(
    module && checker.getExportsOfModule(module).map((each) => symbols.idOf(symbols.resolve(each))),
  );
  const chosen = all.filter(({ name }) => exported.has(symbols.idOf(symbols.at(name)!)));
  return [...new Map((chosen.length > 0 ? chosen : all).map((each) => [each.name.text, each])).values()];
}

export function readWiring(context: ReadContext, declaration: TS.InterfaceDeclaration): WiringModel {
  const { symbols, types, report } = context;
  const { ts, checker } = symbols;
  const symbol = symbols.at(declaration.name)!;
  const reference = symbols.reference(symbol, false);
  checkImportable(context, [reference], declaration.name);
  if (declaration.typeParameters) report(declaration.name, mistakes.genericWiring(reference.name));

  /** A member that only `Wiring` itself declares was left out. */
  const member = (name: string): TS.Symbol | undefined => {
    const property = checker.getDeclaredTypeOfSymbol(symbol).getProperty(name);
    const owner = property?.valueDeclaration?.parent;
    return owner && ts.isInterfaceDeclaration(owner) && symbols.tenonName(symbols.at(owner.name))
      ? undefined
      : property;
  };
  for (const { name, valueDeclaration } of checker.getDeclaredTypeOfSymbol(symbol).getProperties()) {
    if (!SECTIONS.includes(name))
      report(valueDeclaration ?? declaration.name, mistakes.unknownSection(name, SECTIONS));
  }
  const properties = (
    section: string,
  ): { name: string; node: TS.Node; type: DeclaredType; isOptional: boolean }[] => {
    const found = member(section);
    if (found && found.flags & ts.SymbolFlags.Optional)
      report(found.valueDeclaration ?? declaration.name, mistakes.optionalSection(section));
    return (found ? checker.getTypeOfSymbol(found).getProperties() : []).map((property) => ({
      name: property.name,
      node: property.declarations?.[0] ?? declaration.name,
      type: types.readProperty(property),
      isOptional: (property.flags & ts.SymbolFlags.Optional) !== 0,
    }));
  };

  const registry = new Registry(context);
  const provide = (type: DeclaredType, site: string, recipe: Recipe): void => {
    if (isMatchable(type)) registry.add(type, recipe);
    else report(recipe.node, mistakes.unmatchable(type, site));
  };
  for (const [section, kind, scope] of [
    ['inputs', 'input', 'singleton'],
    ['scopeInputs', 'scope-input', 'request'],
  ] as const) {
    for (const input of properties(section)) {
      const { type, isOptional } = required(input.type);
      provide(type, `input ${input.name}`, {
        ...bareRecipe(kind, input.name, input.node, scope),
        isOptional: isOptional || input.isOptional,
        mayBeLeftOut: input.isOptional,
      });
    }
  }

  const listed = member('providers');
  const entries = listed ? readEntries(context, listed, declaration.name) : [];
  const factories = new Map(
    entries
      .filter(({ kind }) => kind === 'factory')
      .map((entry) => [entry, readFactory(context, entry.source, entry.node, entry.scope, registry.defer)]),
  );
  const typeOf = (entry: Entry): DeclaredType | undefined =>
    entry.kind === 'bind' ? entry.type : entry.kind === 'class' ? entry.source : factories.get(entry)?.type;
  const provided = new Set([
    ...registry.providers.map(({ key }) => key.type.id),
    ...entries.map((entry) => typeOf(entry)?.id),
  ]);
  for (const entry of entries) {
    const type = typeOf(entry);
    const { node, scope, source } = entry;
    if (!type) continue;
    if (entry.kind === 'factory') {
      const { recipe } = factories.get(entry)!;
      provide(type, `result of ${recipe.name}`, recipe);
      continue;
    }
    const expansions = types.expansions(source);
    const isShared =
      entry.kind === 'bind' &&
      !scope &&
      expansions.every(({ id }) => id !== type.id) &&
      expansions.some(({ id }) => provided.has(id));
    if (isShared) {
      const dependencies = registry.defer([
        { node, site: `Bind<${type.text}, ${source.text}>`, type: source, isOmittable: false },
      ]);
      provide(type, 'this Bind', { ...bareRecipe('alias', source.text, node, 'transient'), dependencies });
    } else {
      const recipe = readClass(
        context,
        expansions.filter((each) => isOfKind(each, 'named')).at(-1) ?? source,
        node,
        scope,
        registry.defer,
      );
      if (entry.kind === 'bind' || isMatchable(type)) provide(type, 'this Bind', recipe);
    }
  }

  const requests = properties('exports').map(({ name, node, type, isOptional }) => ({
    name,
    node,
    type,
    site: `export ${name}`,
    isOmittable: isOptional,
  }));
  const dependencies = registry.defer(requests);
  registry.link();
  const exports = requests.map(({ name }, i) => ({ name, dependency: dependencies[i] }));
  const { providers } = registry;
  const scopeInputs = new Map(
    providers.filter(({ kind }) => kind === 'scope-input').map(({ name, key }) => [name, key]),
  );
  for (const each of exports) checkExport(context, each, scopeInputs);
  return { reference, node: declaration.name, providers, exports };
}

function checkExport(
  { output, report }: ReadContext,
  { name, dependency }: Export,
  scopeInputs: ReadonlyMap<string, Key>,
): void {
  // In a module, exports and scope inputs share one object of tokens.
  const isTaken =
    output === 'app'
      ? APP_MEMBERS.includes(name)
      : scopeInputs.has(name) && (scopeInputs.get(name) !== dependency.key || dependency.isList);
  if (isTaken || name in Object.prototype) report(dependency.node, mistakes.reservedName(name));
  if (dependency.isGetter) report(dependency.node, mistakes.getterExport(name));
}
