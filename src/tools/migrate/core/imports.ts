import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import type { Editor, Need } from './editor';
import type { Context, Library } from './library';
import { isMarked } from './marks';

/** What one file's imports become. */
interface Change {
  readonly unused: Set<Imported>;
  /** The exports of Tenon that are yet to be imported. */
  readonly needs: Map<string, Need>;
  /** The local name of each export of Tenon. */
  readonly names: Map<string, string>;
}

type Imported = TS.ImportSpecifier | TS.NamespaceImport | TS.ImportClause;

/**
 * Rewrites imports and exports after the rules have run. An old import goes once nothing refers to it. A file that
 * exports a name of the library keeps that name, for Tenon's counterpart, so that its importers need not change.
 */
export class Imports {
  /** The library's symbols that a file still imports. */
  private readonly stillImported = new Set<TS.Symbol | undefined>();
  /** The imports that stay because an export still needs them. */
  private readonly keptForExport = new Set<TS.Symbol | undefined>();

  constructor(
    private readonly library: Library,
    private readonly context: Context,
  ) {}

  /** Gives each file's new text. */
  finish(files: readonly Editor[]): Map<Editor, string> {
    const changes = new Map(files.map((file) => [file, this.changeOf(file)]));
    const results = new Map<Editor, string>();
    for (const file of files.filter(({ isWritable }) => isWritable)) {
      const exports = file.source.statements.filter(this.context.ts.isExportDeclaration);
      for (const declaration of exports) this.rewriteExport(file, declaration);
      const change = changes.get(file)!;
      this.rewriteImports(file, change);
      results.set(
        file,
        file.result((name) => change.names.get(name)!),
      );
    }
    return results;
  }

  private changeOf(file: Editor): Change {
    const { ts, source } = this.context;
    const change: Change = { unused: new Set(), needs: file.needs(), names: new Map() };
    const imported = file.source.statements
      .filter(ts.isImportDeclaration)
      .flatMap((it) => importedBy(ts, it));
    const isOld = ({ name }: Imported): boolean => this.isOld(source.symbolOf(name!));
    if (file.dropped.size === 0 && !imported.some(isOld)) return change;

    const references = new Map<string, TS.Identifier[]>();
    for (const statement of file.source.statements.filter((it) => !ts.isImportDeclaration(it)))
      for (const name of source.identifiersIn(statement))
        getOrAdd(references, name.text, () => []).push(name);
    for (const each of imported) {
      const all = references.get(each.name!.text) ?? [];
      if (!isOld(each)) {
        if (all.length > 0 && all.every((name) => file.isDropped(name))) change.unused.add(each);
        continue;
      }
      const local = source.localSymbolOf(each.name!);
      const isUsed = all.some(
        (name) =>
          !ts.isExportSpecifier(name.parent) && !file.isDropped(name) && source.localSymbolOf(name) === local,
      );
      if (isUsed || !file.isWritable) this.stillImported.add(source.symbolOf(each.name!));
      else if (!this.followsCounterpart(each, change)) change.unused.add(each);
    }
    return change;
  }

  private isOld(symbol: TS.Symbol | undefined): boolean {
    const { ts, source } = this.context;
    if (source.keyOf(symbol) !== undefined) return true;
    // A module of only `export * from 'library'` stands for the library.
    const file = symbol?.declarations?.find(ts.isSourceFile);
    return (
      !!file &&
      file.statements.length > 0 &&
      file.statements.every((it) => ts.isExportDeclaration(it) && this.isStarOfLibrary(it))
    );
  }

  private isStarOfLibrary({ exportClause, moduleSpecifier }: TS.ExportDeclaration): boolean {
    return !exportClause && this.isOld(this.context.source.symbolOf(moduleSpecifier!));
  }

  private counterpartOf(name: TS.Node): string | undefined {
    const { source } = this.context;
    const key = source.keyOf(source.symbolOf(name)) ?? '';
    return Object.hasOwn(this.library.counterparts, key) ? this.library.counterparts[key] : undefined;
  }

  /** Whether the import already leads to Tenon, once the file that it comes from has been rewritten. */
  private followsCounterpart(imported: Imported, { needs, names }: Change): boolean {
    const counterpart = this.counterpartOf(imported.name!) ?? '';
    const need = needs.get(counterpart);
    if (!need || !isExportedAgain(imported.name!, this.context)) return false;
    if (isTypeOnly(this.context.ts, imported) && !need.isType) return false;
    needs.delete(counterpart);
    names.set(counterpart, imported.name!.text);
    return true;
  }

  private rewriteExport(file: Editor, declaration: TS.ExportDeclaration): void {
    const { ts, source } = this.context;
    const { exportClause, moduleSpecifier } = declaration;
    if (isMarked(ts, file.source, declaration.getStart())) return;
    const advice = `This still exports a part of ${this.library.title}. Remove it when nothing imports it any more.`;
    if (!exportClause || !ts.isNamedExports(exportClause)) {
      if (!this.isOld(source.symbolOf(moduleSpecifier!))) return;
      if (this.stillImported.size > 0) file.mark(declaration, advice);
      else if (source.keyOf(source.symbolOf(moduleSpecifier!)))
        file.replace(moduleSpecifier!, file.quote('tenon-di'));
      return;
    }
    const moved: string[] = [];
    const removed = new Set<TS.Node>();
    for (const specifier of exportClause.elements) {
      const symbol = source.symbolOf(specifier.name);
      if (!this.isOld(symbol)) continue;
      const counterpart = this.counterpartOf(specifier.name);
      if (counterpart && moduleSpecifier && isExportedAgain(specifier.name, this.context, 1)) continue;
      if (counterpart) {
        const isType =
          !declaration.isTypeOnly && (specifier.isTypeOnly || !(symbol!.flags & ts.SymbolFlags.Value));
        moved.push((isType ? 'type ' : '') + spelled(counterpart, specifier.name.text));
      } else if (this.stillImported.has(symbol)) {
        file.mark(declaration, advice);
        if (!moduleSpecifier)
          this.keptForExport.add(source.checker.getExportSpecifierLocalTargetSymbol(specifier));
        continue;
      }
      removed.add(specifier);
    }
    if (removed.size === 0) return;
    const statement = `export ${declaration.isTypeOnly ? 'type ' : ''}{ ${moved.join(', ')} } from ${file.quote('tenon-di')}${declaration.getText().endsWith(';') ? ';' : ''}`;
    if (removed.size < exportClause.elements.length) {
      file.removeFrom(exportClause.elements, (each) => removed.has(each));
      if (moved.length > 0) file.after(declaration, file.eol + statement);
    } else if (moved.length > 0) file.replace(declaration, statement);
    else file.remove(declaration);
  }

  /** Removes the unused imports and adds Tenon's. */
  private rewriteImports(file: Editor, change: Change): void {
    const { unused } = change;
    const { ts, source } = this.context;
    for (const each of unused)
      if (this.keptForExport.has(source.localSymbolOf(each.name!))) unused.delete(each);
    const declarations = file.source.statements.filter(ts.isImportDeclaration);
    let statements = this.newImports(file, declarations, change);

    for (const declaration of declarations) {
      const all = importedBy(ts, declaration);
      const gone = all.filter((each) => unused.has(each));
      if (gone.length === 0) continue;
      const target = source.declarationOf(declaration.moduleSpecifier);
      if (gone.length < all.length) removeSome(file, declaration.importClause!, unused);
      else if (target && hasEffects(target, this.context))
        file.between(declaration.importClause!.pos, declaration.moduleSpecifier.getStart(), ' ');
      else if (statements) file.replace(declaration, statements + commentsIn(file, declaration));
      else file.remove(declaration);
      if (statements && !file.dropped.has(declaration)) file.before(declaration, statements + file.eol);
      statements = '';
    }
    const last = declarations.at(-1) ?? file.source.statements.filter(isPrologue(ts)).at(-1);
    if (statements && last) file.afterLine(last, file.eol + statements);
    else if (statements) file.atTop(statements + file.eol);
  }

  private newImports(
    file: Editor,
    declarations: TS.ImportDeclaration[],
    { unused, needs, names }: Change,
  ): string {
    const { ts, source } = this.context;
    if (needs.size === 0) return '';
    const leaving = new Set([...unused].map(({ name }) => name as TS.Node));
    const taken = new Set(
      source
        .identifiersIn(file.source)
        .filter((it) => !leaving.has(it) && !file.isDropped(it))
        .map(({ text }) => text),
    );
    const byModule = new Map<string, { text: string; isType: boolean }[]>();
    for (const [name, { module, isType }] of [...needs].sort(([a], [b]) => a.localeCompare(b, 'en'))) {
      const present = declarations
        .filter(({ moduleSpecifier }) => (moduleSpecifier as TS.StringLiteral).text === module)
        .flatMap((each) => importedBy(ts, each))
        .find(
          (it) =>
            ts.isImportSpecifier(it) &&
            (it.propertyName ?? it.name).text === name &&
            (isType || !isTypeOnly(ts, it)),
        );
      // A name that the author chose for the old export is kept.
      const old = [...unused].filter((it) => this.counterpartOf(it.name!) === name);
      const chosen = old.every((it) => ts.isImportSpecifier(it) && it.propertyName) ? old.at(0) : undefined;
      const fallback =
        name === 'container' ? 'rootContainer' : /^[A-Z]/.test(name) ? `Tenon${name}` : `${name}Token`;
      const local = present?.name!.text ?? freeName([chosen?.name!.text ?? name, name, fallback], taken);
      names.set(name, local);
      taken.add(local);
      if (!present) getOrAdd(byModule, module, () => []).push({ text: spelled(name, local), isType });
    }
    // A list that had a line for each name keeps that form.
    const first = [...unused].find(ts.isImportSpecifier)?.parent;
    const indent = /^\{((?:\r\n|\n|\r)[ \t]+)/.exec(first?.getText() ?? '')?.[1];
    return [...byModule]
      .sort()
      .map(([module, list]) => {
        const isAllTypes = list.every(({ isType }) => isType);
        const items = list.map(({ text, isType }) => (isType && !isAllTypes ? `type ${text}` : text));
        const lineBreak = module === 'tenon-di' && indent;
        const braces = lineBreak
          ? `{${items.map((it) => `${lineBreak}${it},`).join('')}${file.eol}}`
          : `{ ${items.join(', ')} }`;
        return `import ${isAllTypes ? 'type ' : ''}${braces} from ${file.quote(module)}${file.semicolon}`;
      })
      .join(file.eol);
  }
}

/** Gives the first of the names that is not taken, or else the last with a number. */
export function freeName(candidates: readonly string[], taken: ReadonlySet<string>): string {
  let name = candidates.find((each) => !taken.has(each));
  for (let i = 2; name === undefined || taken.has(name); i++) name = `${candidates.at(-1)}${i}`;
  return name;
}

/** Whether a file in the folder passes the name on by itself, and not through `export *`. */
function isExportedAgain(name: TS.Node, { ts, source }: Context, skipped = 0): boolean {
  const steps: TS.Declaration[] = [];
  for (
    let symbol = source.localSymbolOf(name);
    symbol && symbol.flags & ts.SymbolFlags.Alias;
    symbol = source.checker.getImmediateAliasedSymbol(symbol)
  )
    steps.push(symbol.declarations![0]);
  return steps
    .slice(skipped)
    .some((it) => (ts.isExportSpecifier(it) || ts.isExportAssignment(it)) && source.editorOf(it).isWritable);
}

function importedBy(ts: typeof TS, { importClause }: TS.ImportDeclaration): Imported[] {
  const bindings = importClause?.namedBindings;
  const named = !bindings ? [] : ts.isNamespaceImport(bindings) ? [bindings] : bindings.elements;
  return [...(importClause?.name ? [importClause] : []), ...named];
}

function isTypeOnly(ts: typeof TS, imported: Imported): boolean {
  return ts.isTypeOnlyImportOrExportDeclaration(imported);
}

function spelled(name: string, local: string): string {
  return name === local ? name : `${name} as ${local}`;
}

function removeSome(file: Editor, clause: TS.ImportClause, unused: ReadonlySet<TS.Node>): void {
  const { name, namedBindings } = clause;
  if (unused.has(clause)) file.between(name!.getStart(), namedBindings!.getStart(), '');
  const items = file.ts.isNamedImports(namedBindings!) ? namedBindings.elements : undefined;
  if (items?.some((each) => !unused.has(each))) file.removeFrom(items, (each) => unused.has(each));
  else if (items ?? unused.has(namedBindings!)) file.between(name!.end, namedBindings!.end, '');
}

function commentsIn(file: Editor, { importClause }: TS.ImportDeclaration): string {
  return (importClause!.getText().match(/\/\/.*|\/\*[^]*?\*\//g) ?? []).map((it) => file.eol + it).join('');
}

/** A module of the project that does more than pass names on must still be loaded. */
function hasEffects(module: TS.Node, { ts, source }: Context): boolean {
  if (!ts.isSourceFile(module) || module.isDeclarationFile || source.isExternal(module)) return false;
  return !module.statements.every((it) => ts.isExportDeclaration(it) || ts.isImportDeclaration(it));
}

function isPrologue(ts: typeof TS): (statement: TS.Statement) => boolean {
  return (statement) => ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}
