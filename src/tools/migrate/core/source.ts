import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { Editor } from './editor';
import { Packages, type Package } from './packages';

export type Call = TS.CallExpression | TS.NewExpression;

/** Answers questions about the program's symbols and types, and holds an editor for each of its files. */
export class Source {
  readonly checker: TS.TypeChecker;
  readonly packages: Packages;
  /** The installed package of the old library, once one of its declarations has been met. */
  installed: Package | undefined;
  private readonly editors = new Map<TS.SourceFile, Editor>();
  private readonly libraryFiles = new Map<TS.SourceFile, boolean>();

  constructor(
    readonly ts: typeof TS,
    readonly program: TS.Program,
    private readonly library: { readonly package: string; readonly parts?: RegExp },
    private readonly isWritable: (path: string) => boolean,
  ) {
    this.checker = program.getTypeChecker();
    this.packages = new Packages(library.package);
  }

  editorOf(node: TS.Node): Editor {
    const create = (file: TS.SourceFile): Editor => new Editor(this.ts, file, this.isWritable(file.fileName));
    return getOrAdd(this.editors, node.getSourceFile(), create);
  }

  isInLibrary(node: TS.Node): boolean {
    return getOrAdd(this.libraryFiles, node.getSourceFile(), ({ fileName }) => {
      const found = this.packages.of(fileName);
      if (found?.name === this.library.package) this.installed ??= found;
      return found?.name === this.library.package || this.library.parts?.test(found?.name ?? '') === true;
    });
  }

  /** Whether the node belongs to an installed package or to the compiler. */
  isExternal(node: TS.Node): boolean {
    const file = node.getSourceFile();
    return file.fileName.includes('/node_modules/') || this.program.isSourceFileDefaultLibrary(file);
  }

  /** The symbol that a name stands for, past all imports and re-exports. */
  symbolOf(node: TS.Node): TS.Symbol | undefined {
    const symbol = this.localSymbolOf(node);
    return symbol && symbol.flags & this.ts.SymbolFlags.Alias
      ? this.checker.getAliasedSymbol(symbol)
      : symbol;
  }

  localSymbolOf(node: TS.Node): TS.Symbol | undefined {
    const { ts, checker } = this;
    if (ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node)
      return checker.getShorthandAssignmentValueSymbol(node.parent);
    return checker.getSymbolAtLocation(node);
  }

  declarationOf(node: TS.Node): TS.Declaration | undefined {
    const symbol = this.symbolOf(node);
    return symbol?.valueDeclaration ?? symbol?.declarations?.[0];
  }

  /** The name under which the library declares a symbol, with a dot before it if it is a member. */
  keyOf(symbol: TS.Symbol | undefined): string | undefined {
    const { ts } = this;
    const declaration = symbol?.declarations?.find((each) => this.isInLibrary(each));
    if (!declaration) return undefined;
    if (ts.isSourceFile(declaration)) return '*';
    const name = ts.getNameOfDeclaration(declaration)?.getText();
    const isMember =
      ts.isClassElement(declaration) || ts.isTypeElement(declaration) || ts.isEnumMember(declaration);
    return name && (isMember ? `.${name}` : name);
  }

  /** The key of the library's export or member that an expression names or calls. */
  keyAt(node: TS.Expression): string | undefined {
    const { ts } = this;
    const inner = this.bare(node);
    return this.keyOf(
      this.symbolOf(ts.isCallExpression(inner) || ts.isNewExpression(inner) ? inner.expression : inner),
    );
  }

  typeOf(node: TS.Node): TS.Type {
    return this.checker.getNonNullableType(this.checker.getTypeAtLocation(node));
  }

  isPromise(type: TS.Type): boolean {
    return type.getProperty('then') !== undefined;
  }

  /** Looks past parentheses and type assertions. */
  bare(node: TS.Expression): TS.Expression {
    return this.isWrapper(node) ? this.bare(node.expression) : node;
  }

  /** The node with the parentheses and type assertions around it. */
  wrapped(node: TS.Node): TS.Node {
    return this.isWrapper(node.parent) && node.parent.expression === node ? this.wrapped(node.parent) : node;
  }

  isFunction(node: TS.Node | undefined): node is TS.ArrowFunction | TS.FunctionExpression {
    return node !== undefined && (this.ts.isArrowFunction(node) || this.ts.isFunctionExpression(node));
  }

  /** Whether the expression can be written twice without doing anything twice. */
  isSimple(node: TS.Expression): boolean {
    const { ts } = this;
    const inner = this.bare(node);
    if (ts.isPropertyAccessExpression(inner)) return this.isSimple(inner.expression);
    if (ts.isElementAccessExpression(inner))
      return [inner.expression, inner.argumentExpression].every((it) => this.isSimple(it));
    return (
      ts.isIdentifier(inner) || ts.isLiteralExpression(inner) || inner.kind === ts.SyntaxKind.ThisKeyword
    );
  }

  /** The values of an object literal by name. It gives nothing unless every property can be read off the text. */
  optionsOf(node: TS.Expression | undefined): Map<string, TS.Expression> | undefined {
    const { ts } = this;
    const options = new Map<string, TS.Expression>();
    if (!node) return options;
    if (!ts.isObjectLiteralExpression(node)) return undefined;
    for (const property of node.properties) {
      if (ts.isShorthandPropertyAssignment(property)) options.set(property.name.text, property.name);
      else if (ts.isPropertyAssignment(property) && !ts.isComputedPropertyName(property.name))
        options.set(property.name.text, property.initializer);
      else return undefined;
    }
    return options;
  }

  /** The value of a literal `true` or `false`. A flag that is left out is false. */
  flagOf(node: TS.Expression | undefined): boolean | undefined {
    if (!node || node.kind === this.ts.SyntaxKind.FalseKeyword) return false;
    return node.kind === this.ts.SyntaxKind.TrueKeyword ? true : undefined;
  }

  /** Lists the identifiers within a node that name a variable, a type or a function, and not a property. */
  identifiersIn(root: TS.Node): TS.Identifier[] {
    const { ts } = this;
    const found: TS.Identifier[] = [];
    const visit = (node: TS.Node): void => {
      if (!ts.isIdentifier(node)) return ts.forEachChild(node, visit);
      const { parent } = node;
      const isProperty =
        ts.isPropertyAccessExpression(parent) ||
        ts.isPropertyAssignment(parent) ||
        ts.isClassElement(parent) ||
        ts.isTypeElement(parent)
          ? parent.name === node
          : ts.isQualifiedName(parent)
            ? parent.right === node
            : (ts.isBindingElement(parent) || ts.isImportSpecifier(parent)) && parent.propertyName === node;
      if (!isProperty) found.push(node);
    };
    visit(root);
    return found;
  }

  /** Lists the references to a declared name within a node. */
  referencesTo(name: TS.Identifier, within: TS.Node): TS.Identifier[] {
    const declaration = this.declarationOf(name);
    return this.identifiersIn(within).filter(
      (each) => each !== name && each.text === name.text && this.declarationOf(each) === declaration,
    );
  }

  decoratorsOf(node: TS.Node): readonly TS.Decorator[] {
    return (this.ts.canHaveDecorators(node) && this.ts.getDecorators(node)) || [];
  }

  /** The library's decorators on a node, by key. */
  decorator(node: TS.Node, ...keys: string[]): TS.CallExpression | undefined {
    return this.decoratorsOf(node)
      .map(({ expression }) => expression)
      .filter(this.ts.isCallExpression)
      .find((call) => keys.includes(this.keyAt(call) ?? ''));
  }

  constructorOf(target: TS.ClassLikeDeclaration): TS.ConstructorDeclaration | undefined {
    return target.members.filter(this.ts.isConstructorDeclaration).at(-1);
  }

  /** Lists a class and then its bases. */
  lineageOf(target: TS.ClassLikeDeclaration): TS.ClassLikeDeclaration[] {
    const lineage = new Set([target]);
    for (const each of lineage) {
      const clause = each.heritageClauses?.find(({ token }) => token === this.ts.SyntaxKind.ExtendsKeyword);
      const base = clause && this.declarationOf(clause.types[0].expression);
      if (base && this.ts.isClassLike(base)) lineage.add(base);
    }
    return [...lineage];
  }

  /** The class that a parameter or a field is typed as, which is what the compiler emits for it. */
  classOfType(node: TS.Node): TS.ClassLikeDeclaration | undefined {
    return this.typeOf(node).getSymbol()?.declarations?.find(this.ts.isClassLike);
  }

  private isWrapper(node: TS.Node): node is TS.Expression & { readonly expression: TS.Expression } {
    const { ts } = this;
    return (
      ts.isParenthesizedExpression(node) ||
      ts.isAssertionExpression(node) ||
      ts.isNonNullExpression(node) ||
      ts.isSatisfiesExpression(node)
    );
  }
}
