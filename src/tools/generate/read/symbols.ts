import { basename } from 'node:path';
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import type { Code, Compiler, Reference } from '../model';
import { access } from '../syntax';

/** The module specifiers of a file. The compiler has kept this list since version 2, but does not declare it. */
export function specifiersOf(file: TS.SourceFile): readonly TS.StringLiteralLike[] {
  return ((file as { imports?: TS.StringLiteralLike[] }).imports ?? []).filter(({ pos }) => pos >= 0);
}

/** Every token that one of these exports is a value of the request. */
const SERVER_MODULE = /^tenon-di\/(express|fastify|hono|koa)$/;

/** A longer chain of re-exports is a cycle. */
const MAX_REEXPORTS = 40;

/** Finds what the names in a program stand for, through every import and re-export. */
export class Symbols {
  readonly checker: TS.TypeChecker;
  private readonly ids = new Map<object, string>();
  private readonly tenonNames = new Map<string, string>();
  private readonly requestTokens = new Set<string>();

  constructor(
    readonly ts: Compiler,
    readonly program: TS.Program,
  ) {
    this.checker = program.getTypeChecker();
    const specifiers = program
      .getSourceFiles()
      .flatMap(specifiersOf)
      .filter(({ text }) => /^tenon-di(\/\w+)?$/.test(text));
    const modules = new Map(specifiers.map((each) => [this.checker.getSymbolAtLocation(each), each.text]));
    for (const [module, specifier] of modules) {
      for (const exported of module ? this.checker.getExportsOfModule(module) : []) {
        const symbol = this.resolve(exported);
        // A class that is exported under two names keeps its own.
        if (symbol.name === exported.name || !this.tenonName(symbol))
          this.tenonNames.set(this.idOf(symbol), exported.name);
        if (exported.name === 'ABORT_SIGNAL' || SERVER_MODULE.test(specifier))
          this.requestTokens.add(this.idOf(symbol));
      }
    }
  }

  resolve(symbol: TS.Symbol): TS.Symbol {
    return symbol.flags & this.ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** What the name stands for, unless it leads to no declaration. */
  at(name: TS.Node): TS.Symbol | undefined {
    const symbol = this.checker.getSymbolAtLocation(name);
    const resolved = symbol && this.resolve(symbol);
    return resolved?.declarations?.length ? resolved : undefined;
  }

  /** One declaration can have several symbols, such as a local and an exported one, but has one id. */
  idOf(symbol: TS.Symbol): string {
    return this.identify(symbol.declarations?.[0] ?? symbol);
  }

  identify(thing: object): string {
    return getOrAdd(this.ids, thing, () => `#${this.ids.size}`);
  }

  /** The name under which Tenon exports the symbol, if it does. */
  tenonName(symbol: TS.Symbol | undefined): string | undefined {
    return symbol && this.tenonNames.get(this.idOf(symbol));
  }

  /** Whether the symbol is one of Tenon's tokens that only a scope can give. */
  isRequestToken(symbol: TS.Symbol): boolean {
    return this.requestTokens.has(this.idOf(symbol));
  }

  /** The module that an unresolved name is imported from, directly or through re-exports, if that cannot be found. */
  missingModuleOf(name: TS.Node): string | undefined {
    const { ts, checker } = this;
    const isMissing = (specifier: TS.Node | undefined): specifier is TS.StringLiteralLike =>
      specifier !== undefined && ts.isStringLiteralLike(specifier) && !checker.getSymbolAtLocation(specifier);
    const inline = ts.isImportTypeNode(name.parent) ? name.parent.argument : undefined;
    if (inline && ts.isLiteralTypeNode(inline) && isMissing(inline.literal)) return inline.literal.text;

    let first = name;
    while (ts.isQualifiedName(first) || ts.isPropertyAccessExpression(first))
      first = ts.isQualifiedName(first) ? first.left : first.expression;
    const aliases = new Set([checker.resolveName(first.getText(), first, ts.SymbolFlags.Alias, false)]);
    for (const alias of aliases) {
      if (!alias || !(alias.flags & ts.SymbolFlags.Alias)) break;
      const specifier = this.specifierOf(alias);
      if (isMissing(specifier)) return specifier.text;
      aliases.add(checker.getImmediateAliasedSymbol(alias));
    }
    return undefined;
  }

  /** Whether a `type` keyword on the way from a declaration to a module's export keeps its value from arriving. */
  isTypeOnlyExport(module: TS.Symbol, name: TS.__String, trail: readonly TS.Symbol[] = []): boolean {
    const { ts, checker } = this;
    if (trail.length > MAX_REEXPORTS) return true;
    const through = (specifier: TS.Node | undefined, exported: TS.__String): boolean => {
      const source = specifier && checker.getSymbolAtLocation(specifier);
      return source !== undefined && this.isTypeOnlyExport(source, exported, [...trail, module]);
    };
    const own = module.exports?.get(name);
    if (!own) {
      const stars = (module.exports?.get(ts.InternalSymbolName.ExportStar)?.declarations ?? [])
        .filter(ts.isExportDeclaration)
        .filter(({ moduleSpecifier }) => {
          const source = checker.getSymbolAtLocation(moduleSpecifier!);
          return source && checker.tryGetMemberInModuleExports(ts.unescapeLeadingUnderscores(name), source);
        });
      if (trail.includes(module)) return true;
      return (
        stars.length > 0 && stars.every((star) => star.isTypeOnly || through(star.moduleSpecifier, name))
      );
    }
    const aliases = new Set([own]);
    for (const alias of aliases) {
      const declaration = alias.declarations?.[0];
      if (!declaration || !(alias.flags & ts.SymbolFlags.Alias)) break;
      if (ts.isTypeOnlyImportOrExportDeclaration(declaration)) return true;
      const specifier = this.specifierOf(alias);
      if (specifier && (ts.isImportSpecifier(declaration) || ts.isExportSpecifier(declaration)))
        return through(
          specifier,
          ts.escapeLeadingUnderscores((declaration.propertyName ?? declaration.name).text),
        );
      aliases.add(checker.getImmediateAliasedSymbol(alias) ?? alias);
    }
    return false;
  }

  /** The module that an import or a re-export names. */
  private specifierOf(alias: TS.Symbol): TS.Expression | undefined {
    const { ts } = this;
    const statement = ts.findAncestor(alias.declarations?.[0], ts.isStatement);
    if (
      statement &&
      ts.isImportEqualsDeclaration(statement) &&
      ts.isExternalModuleReference(statement.moduleReference)
    )
      return statement.moduleReference.expression;
    const hasSpecifier =
      statement && (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement));
    return hasSpecifier ? statement.moduleSpecifier : undefined;
  }

  /** Whether the symbol is the type of that name in the standard library, and not a user's namesake. */
  isStandard(symbol: TS.Symbol, ...names: string[]): boolean {
    return (
      names.includes(symbol.name) &&
      symbol.declarations?.some((each) => this.program.isSourceFileDefaultLibrary(each.getSourceFile())) ===
        true
    );
  }

  /** Whether the project's types declare a global value, or a property of one. */
  hasGlobal(name: string, property?: string): boolean {
    const symbol = this.checker.resolveName(name, undefined, this.ts.SymbolFlags.Value, false);
    if (!symbol || property === undefined) return symbol !== undefined;
    return this.checker.getTypeOfSymbol(symbol).getProperty(property) !== undefined;
  }

  classOf(symbol: TS.Symbol | undefined): TS.ClassLikeDeclaration | undefined {
    return symbol?.declarations?.find(this.ts.isClassLike);
  }

  /** What the class extends. */
  baseOf({ heritageClauses }: TS.ClassLikeDeclaration): TS.ExpressionWithTypeArguments | undefined {
    return heritageClauses?.find(({ token }) => token === this.ts.SyntaxKind.ExtendsKeyword)?.types[0];
  }

  isPrimitive(type: TS.Type): boolean {
    const { StringLike, NumberLike, BooleanLike, BigIntLike, ESSymbolLike, Undefined, Null } =
      this.ts.TypeFlags;
    if (type.isUnion()) return type.types.every((member) => this.isPrimitive(member));
    if (type.isIntersection()) return type.types.some((member) => this.isPrimitive(member));
    return (
      (type.flags &
        (StringLike | NumberLike | BooleanLike | BigIntLike | ESSymbolLike | Undefined | Null)) !==
      0
    );
  }

  reference(symbol: TS.Symbol, isValue: boolean): Reference {
    return { symbol, isValue, name: this.nameOf(symbol) };
  }

  /** Reads a dotted name as something that can be imported, followed by its properties. */
  path(name: TS.Node, isValue: boolean): { root: TS.Symbol; code: Code } | undefined {
    const { ts } = this;
    const [left, right] = ts.isQualifiedName(name)
      ? [name.left, name.right]
      : ts.isPropertyAccessExpression(name)
        ? [name.expression, name.name]
        : [];
    const isNamespace = (symbol?: TS.Symbol): boolean =>
      symbol !== undefined && (symbol.flags & ts.SymbolFlags.Module) !== 0 && !this.classOf(symbol);
    if (left && right && !isNamespace(this.at(left))) {
      const owner = this.path(left, isValue);
      return owner && { root: owner.root, code: [...owner.code, access(right.text)] };
    }
    const root = this.at(name);
    return root && { root, code: [this.reference(root, isValue)] };
  }

  /** A default export is named by its declaration, or else by its file. */
  private nameOf(symbol: TS.Symbol): string {
    const declaration = symbol.declarations?.[0];
    if (!declaration || !/^(default|export=|".*)$/s.test(symbol.name)) return symbol.name;
    const name = this.ts.getNameOfDeclaration(declaration);
    if (name && this.ts.isIdentifier(name)) return name.text;
    const file = basename(declaration.getSourceFile().fileName).split('.')[0];
    return this.classOf(symbol) ? file.charAt(0).toUpperCase() + file.slice(1) : file;
  }
}
