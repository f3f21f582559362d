import { basename } from 'node:path';
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import type { Code, Compiler, Reference } from '../model';
import { access } from '../syntax';

/** The module specifiers of a file. The compiler has kept this list since version 2, but does not declare it. */
export function specifiersOf(file: TS.SourceFile): readonly TS.StringLiteralLike[] {
  return ((file as { imports?: TS.StringLiteralLike[] }).imports ?? []).filter(({ pos }) => pos >= 0);
}

/** Finds what the names in a program stand for, through every import and re-export. */
export class Symbols {
  readonly checker: TS.TypeChecker;
  private readonly ids = new Map<object, string>();
  private readonly tenonNames = new Map<string, string>();

  constructor(
    readonly ts: Compiler,
    readonly program: TS.Program,
  ) {
    this.checker = program.getTypeChecker();
    const specifiers = program
      .getSourceFiles()
      .flatMap(specifiersOf)
      .filter(({ text }) => /^tenon-di(\/decorators|\/wiring)?$/.test(text));
    for (const module of new Set(specifiers.map((each) => this.checker.getSymbolAtLocation(each)))) {
      for (const exported of module ? this.checker.getExportsOfModule(module) : []) {
        const symbol = this.resolve(exported);
        // A class that is exported under two names keeps its own.
        if (symbol.name === exported.name || !this.tenonName(symbol))
          this.tenonNames.set(this.idOf(symbol), exported.name);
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
