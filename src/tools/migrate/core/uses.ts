import type TS from 'typescript';
import type { Context, Library, Use } from './library';

/** The keys of uses that are not references to the library. The core has the rules for them. */
export const PASSED = 'passed';
export const DEPENDENT = 'dependent package';
export const UNREADABLE = 'unreadable use';

/** Lists a file's uses of the library, inner ones first, and tells the wiring of its classes and calls. */
export function usesIn(sourceFile: TS.SourceFile, library: Library, context: Context): Use[] {
  const { ts, source, wiring } = context;
  const file = source.editorOf(sourceFile);
  const uses: Use[] = [];

  function add(key: string, node: TS.Node, declaration?: TS.Node): void {
    const { parent } = node;
    const isCallee =
      (ts.isCallExpression(parent) || ts.isNewExpression(parent)) && parent.expression === node;
    const call = isCallee ? parent : undefined;
    const receiver = ts.isPropertyAccessExpression(node) && key.startsWith('.') ? node.expression : undefined;
    const owner = key.startsWith('.')
      ? (declaration?.parent as TS.NamedDeclaration | undefined)?.name?.getText()
      : undefined;
    uses.push({ ...context, key, node, owner, receiver, call, args: call?.arguments ?? [], file });
  }

  function visitName(name: TS.Identifier): void {
    const { parent } = name;
    const isQualified = ts.isPropertyAccessExpression(parent)
      ? parent.name === name
      : ts.isQualifiedName(parent) && parent.right === name;
    const node = isQualified ? parent : name;
    const symbol = source.symbolOf(name);
    const key = source.keyOf(symbol);
    const declaration = symbol?.declarations?.[0];
    if (key === undefined) {
      if (declaration && needsLibrary(node, declaration, library, context)) add(DEPENDENT, node, declaration);
      return;
    }
    // A namespace is used through its members.
    const isQualifier = ts.isQualifiedName(node.parent) || ts.isPropertyAccessExpression(node.parent);
    if (isQualifier && (key === '*' || ts.isModuleDeclaration(declaration!))) return;
    add(key, node, declaration);
  }

  function visit(node: TS.Node): void {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    wiring.flow.add(node);
    if (ts.isClassLike(node)) wiring.classes.push(node);
    const special = library.keyOf?.(node, source);
    if (special !== undefined) add(special, node);
    else if (isUnreadable(node, library, context)) add(UNREADABLE, node);
    else if (ts.isIdentifier(node) && !isPatternKey(ts, node)) visitName(node);
    ts.forEachChild(node, visit);
    if (isPassedContainer(node, library, context)) add(PASSED, node);
  }

  visit(sourceFile);
  const spanOf = ({ call, node }: Use): TS.Node =>
    call ??
    (ts.isTypeReferenceNode(node.parent) || ts.isExpressionWithTypeArguments(node.parent)
      ? node.parent
      : node);
  return uses.sort((a, b) => spanOf(a).end - spanOf(b).end || spanOf(b).pos - spanOf(a).pos);
}

function isPatternKey(ts: typeof TS, name: TS.Identifier): boolean {
  return ts.isBindingElement(name.parent) && name.parent.propertyName === name;
}

/** Recognises `require('library')`, `import('library')`, `container['get']` and `const { get } = container`. */
function isUnreadable(node: TS.Node, library: Library, { ts, source }: Context): boolean {
  if (
    ts.isBindingElement(node) &&
    ts.isObjectBindingPattern(node.parent) &&
    !library.keyOf?.(node.parent, source)
  )
    return (
      source.keyOf(source.typeOf(node.parent).getProperty((node.propertyName ?? node.name).getText())) !==
      undefined
    );
  if (!ts.isStringLiteralLike(node)) return false;
  const { parent } = node;
  if (ts.isElementAccessExpression(parent)) return source.keyOf(source.symbolOf(node)) !== undefined;
  if (node.text !== library.package) return false;
  return ts.isCallExpression(parent)
    ? /^(require|import)$|[mM]ock$|Actual$/.test(parent.expression.getText())
    : ts.isExternalModuleReference(parent) || ts.isModuleDeclaration(parent);
}

function isPassedContainer(node: TS.Node, { containers }: Library, { ts, source }: Context): boolean {
  if (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node)) return false;
  const { parent } = node;
  const isPassed =
    ts.isCallExpression(parent) || ts.isNewExpression(parent)
      ? parent.expression !== node
      : ts.isShorthandPropertyAssignment(parent) ||
        (ts.isPropertyAssignment(parent) && parent.initializer === node);
  const symbol = isPassed && source.localSymbolOf(node);
  if (!symbol) return false;
  const type = source.checker.getNonNullableType(source.checker.getTypeOfSymbol(symbol));
  return containers.includes(source.keyOf(type.getSymbol()) ?? '');
}

const mentions = new WeakMap<TS.Node, boolean>();

/** Whether a name of another package works only with the old library: it has that in its type, or it injects. */
function needsLibrary(
  node: TS.Node,
  declaration: TS.Node,
  { neutral }: Library,
  { ts, source }: Context,
): boolean {
  if (!source.isExternal(declaration)) return false;
  const owner = source.packages.of(declaration.getSourceFile().fileName);
  if (!owner || !source.packages.isDependent(owner)) return false;
  const { parent } = node;
  const isDecorator =
    ts.isCallExpression(parent) && parent.expression === node && ts.isDecorator(parent.parent);
  const decorated = isDecorator ? parent.parent.parent : undefined;
  if (decorated)
    return (
      ts.isClassLike(decorated) ||
      ts.isPropertyDeclaration(decorated) ||
      ts.isConstructorDeclaration(decorated.parent)
    );
  // The members of an object are covered by the mark at which the object or its type enters the program.
  if (
    ts.isClassElement(declaration) ||
    ts.isTypeElement(declaration) ||
    ts.isSourceFile(declaration) ||
    ts.isModuleDeclaration(declaration)
  )
    return false;
  if (!mentions.has(declaration))
    mentions.set(
      declaration,
      source
        .identifiersIn(declaration)
        .map((name) =>
          source.keyOf(source.symbolOf(ts.isQualifiedName(name.parent) ? name.parent.right : name)),
        )
        .some((key) => key && !neutral.includes(key)),
    );
  return mentions.get(declaration)!;
}
