import type TS from 'typescript';
import * as mistakes from '../mistakes';
import { isOfKind, type DeclaredType, type Export, type Key, type WiringModel } from '../model';
import { checkImportable, type ReadContext } from './context';
import { readEntries, type Entry } from './entries';
import { bareRecipe, readClass, readFactory, readToken, type Recipe } from './providers';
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
  for (const [section, kind, scope] of [
    ['inputs', 'input', 'singleton'],
    ['scopeInputs', 'scope-input', 'request'],
  ] as const) {
    for (const input of properties(section)) {
      const { type, absences } = required(input.type);
      registry.provide(type, `input ${input.name}`, {
        ...bareRecipe(kind, input.name, input.node, scope),
        absences: input.isOptional ? [...new Set(['undefined' as const, ...absences])] : absences,
        mayBeLeftOut: input.isOptional,
      });
    }
  }

  const listed = member('providers');
  const entries = listed ? readEntries(context, listed, declaration.name) : [];
  addEntries(
    context,
    registry,
    entries.filter(({ wrapped }) => !wrapped),
  );

  const requests = properties('exports').map(({ name, node, type, isOptional }) => ({
    name,
    node,
    type,
    site: `export ${name}`,
    isOmittable: isOptional,
    isExport: true,
  }));
  const dependencies = registry.defer(requests);
  registry.link();
  for (const entry of entries) if (entry.wrapped) addWrapper(context, registry, entry, entry.wrapped);
  const exports = requests.map(({ name }, i) => ({ name, dependency: dependencies[i] }));
  const { providers, vacancies, lackingProperties } = registry;
  const scopeInputs = new Map(
    providers.filter(({ kind }) => kind === 'scope-input').map(({ name, key }) => [name, key]),
  );
  for (const each of exports) checkExport(context, each, scopeInputs);
  return { reference, node: declaration.name, providers, exports, vacancies, lackingProperties };
}

function addEntries(context: ReadContext, registry: Registry, entries: readonly Entry[]): void {
  const { types, report } = context;
  const factories = new Map(
    entries
      .filter(({ kind }) => kind === 'factory')
      .map((entry) => [entry, readFactory(context, entry.source, entry, registry.defer)]),
  );
  const typeOf = (entry: Entry): DeclaredType | undefined =>
    'type' in entry ? entry.type : entry.kind === 'class' ? entry.source : factories.get(entry)?.type;
  const provided = new Set([
    ...registry.providers.map(({ key }) => key.type.id),
    ...entries.map((entry) => typeOf(entry)?.id),
  ]);
  /** A `Bind` shares the instance of a type that the wiring provides, unless it has a lifetime of its own. */
  const isShared = ({ kind, scope, source }: Entry, type: DeclaredType): boolean => {
    const ids = kind === 'bind' && !scope ? types.expansions(source).map(({ id }) => id) : [];
    return !ids.includes(type.id) && ids.some((id) => provided.has(id));
  };

  for (const entry of entries) {
    const type = typeOf(entry);
    const { kind, node, source, hooks } = entry;
    if (!type) continue;
    if (kind === 'factory') {
      const { recipe } = factories.get(entry)!;
      registry.provide(type, `result of ${recipe.name}`, recipe);
    } else if (kind === 'token') {
      if (hooks.length > 0) report(node, mistakes.hooksOnShared('FromToken', "the token's binding"));
      registry.provide(type, 'this FromToken', readToken(context, source, entry));
    } else if (isShared(entry, type)) {
      const site = `Bind<${type.text}, ${source.text}>`;
      if (hooks.length > 0) report(node, mistakes.hooksOnShared(site, `the provider of ${source.text}`));
      const dependencies = registry.defer([{ node, site, type: source, isOmittable: false }]);
      registry.provide(type, 'this Bind', {
        ...bareRecipe('alias', source.text, node, 'transient'),
        dependencies,
      });
    } else {
      const recipe = readClass(context, classIn(context, source), entry, registry.defer);
      if (kind === 'bind' || isMatchable(type)) registry.provide(type, 'this Bind', recipe);
    }
  }
}

function addWrapper(context: ReadContext, registry: Registry, entry: Entry, wrapped: DeclaredType): void {
  const { kind, node, source } = entry;
  registry.wrap(wrapped, node, (defer): Recipe | undefined =>
    kind === 'factory'
      ? readFactory(context, source, entry, defer)?.recipe
      : readClass(context, classIn(context, source), entry, defer),
  );
}

/** The class that an alias stands for. */
function classIn({ types }: ReadContext, source: DeclaredType): DeclaredType {
  return (
    types
      .expansions(source)
      .filter((each) => isOfKind(each, 'named'))
      .at(-1) ?? source
  );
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
