// An InversifyJS module gets loose functions, such as `bind` and `isBound`, and Tenon's gets the container. So each such
// function becomes the container, wherever its type leads. Several in one list of parameters or arguments become one,
// and an object of nothing else becomes the container too.
import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { freeName } from '../core/imports';
import type { Rule, Use } from '../core/library';
import { renamed } from '../core/rules';
import type { Source } from '../core/source';

const FUNCTIONS = /^\.?(bind|rebind|unbind|isBound|onActivation|onDeactivation)(Async|Sync)?$/i;

/** Gives the name of the container's method that a function of this type stands for. */
function methodOfType(source: Source, type: TS.Type): string | undefined {
  const declaration = source.checker.getNonNullableType(type).getSymbol()?.declarations?.[0];
  if (!declaration || !source.isInLibrary(declaration)) return undefined;
  const named = source.ts.isFunctionTypeNode(declaration) ? declaration.parent : declaration;
  const name = (named as TS.NamedDeclaration).name?.getText() ?? '';
  return FUNCTIONS.test(name) ? name[0].toLowerCase() + name.slice(1) : undefined;
}

function methodOfSymbol(source: Source, symbol: TS.Symbol | undefined): string | undefined {
  const { Variable, Property } = source.ts.SymbolFlags;
  return symbol && symbol.flags & (Variable | Property)
    ? methodOfType(source, source.checker.getTypeOfSymbol(symbol))
    : undefined;
}

/** Whether an object holds only such functions, each under its own name. */
function isStandIn(source: Source, type: TS.Type): boolean {
  const properties = type.getProperties();
  return (
    properties.length > 0 &&
    properties.every((each) => FUNCTIONS.test(each.name) && methodOfSymbol(source, each))
  );
}

function isContainerLike(source: Source, type: TS.Type): boolean {
  return isStandIn(source, type) || source.keyOf(type.getSymbol()) === 'Container';
}

/** Lists the parameters that become one. Two of a kind belong to two containers, and a field keeps its name. */
function mergedParameters(
  source: Source,
  { parameters }: TS.SignatureDeclaration,
): TS.ParameterDeclaration[] {
  const methods = parameters.map((it) =>
    source.ts.isIdentifier(it.name) ? methodOfSymbol(source, source.symbolOf(it.name)) : undefined,
  );
  const found = parameters.filter((_, i) => methods[i]);
  const isMergeable =
    new Set(methods.filter(Boolean)).size === found.length &&
    found.every((it) => !it.modifiers && !it.initializer);
  return isMergeable ? found : [];
}

const names = new WeakMap<TS.Node, string>();

/** Picks the container's name within a function or a block, so that it hides nothing that is used there. */
function nameWithin(source: Source, scope: TS.Node, replaced: readonly TS.Node[]): string {
  return getOrAdd(names, replaced[0], () => {
    const identifiers = source.identifiersIn(scope);
    const taken = new Set(identifiers.map(({ text }) => text));
    for (const each of identifiers) {
      const declaration = methodOfSymbol(source, source.symbolOf(each)) && source.declarationOf(each);
      const isOther =
        declaration &&
        (declaration.pos < replaced[0].pos ||
          (!replaced.includes(declaration) && declaration.pos < scope.pos));
      if (isOther) taken.add(newNameOf(source, declaration) ?? '');
    }
    const isUnused = replaced.every((it) => it.getText().startsWith('_'));
    return freeName(isUnused ? ['_container'] : ['container', 'target'], taken);
  });
}

function newNameOf(source: Source, declaration: TS.Node): string | undefined {
  const { ts } = source;
  if (ts.isParameter(declaration)) {
    const merged = mergedParameters(source, declaration.parent);
    return merged.includes(declaration) ? nameWithin(source, declaration.parent, merged) : undefined;
  }
  if (!ts.isBindingElement(declaration) || keyOfPattern(source, declaration.parent) !== 'module pattern')
    return undefined;
  const scope = ts.findAncestor(
    declaration,
    (it) => ts.isFunctionLike(it) || ts.isBlock(it) || ts.isSourceFile(it),
  )!;
  return nameWithin(source, scope, declaration.parent.elements);
}

function keyOfPattern(source: Source, pattern: TS.BindingPattern): string | undefined {
  const { ts } = source;
  if (!ts.isObjectBindingPattern(pattern) || pattern.elements.length === 0) return undefined;
  if (pattern.elements.some((it) => it.dotDotDotToken ?? it.initializer ?? !ts.isIdentifier(it.name)))
    return undefined;
  if (ts.getCombinedModifierFlags(pattern.parent) & ts.ModifierFlags.Export) return undefined;
  const keys = pattern.elements.map((it) => (it.propertyName ?? it.name).getText());
  if (keys.every((key) => FUNCTIONS.test(key)))
    return isContainerLike(source, source.typeOf(pattern)) ? 'module pattern' : undefined;
  return keys.join() === 'container' && source.keyOf(source.typeOf(pattern).getSymbol()) === 'Context'
    ? 'context pattern'
    : undefined;
}

function isReference(ts: typeof TS, node: TS.Node): boolean {
  if (ts.isPropertyAccessExpression(node)) return true;
  if (!ts.isIdentifier(node)) return false;
  const { name, propertyName } = node.parent as { name?: TS.Node; propertyName?: TS.Node };
  return (
    ts.isShorthandPropertyAssignment(node.parent) ||
    (name !== node && propertyName !== node && !ts.isQualifiedName(node.parent))
  );
}

function methodOfValue(source: Source, node: TS.Node): string | undefined {
  return methodOfType(source, source.checker.getTypeAtLocation(node));
}

export function keyOf(node: TS.Node, source: Source): string | undefined {
  const { ts } = source;
  if (isReference(ts, node)) {
    const symbol = source.symbolOf(node);
    if (!symbol || source.keyOf(symbol)) return undefined;
    // Another package's type of such an object cannot be changed where it is declared.
    if (ts.isTypeReferenceNode(node.parent) && symbol.declarations?.every((it) => source.isExternal(it)))
      return !node.parent.typeArguments && isStandIn(source, source.typeOf(node.parent))
        ? 'module type'
        : undefined;
    const isCallee = ts.isCallExpression(node.parent) && node.parent.expression === node;
    const method = methodOfSymbol(source, symbol);
    if (method) return isCallee ? `.${method}` : 'module value';
    return isCallee && source.checker.getTypeOfSymbol(symbol).isUnion() && methodOfValue(source, node)
      ? 'module union'
      : undefined;
  }
  if (ts.isObjectBindingPattern(node)) return keyOfPattern(source, node);
  if (ts.isFunctionLike(node) && node.parameters.length > 0) {
    if (mergedParameters(source, node).length > 0) return 'module parameters';
    const expected = source.isFunction(node) && source.checker.getContextualType(node);
    return expected && methodOfType(source, expected) ? 'module imitation' : undefined;
  }
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    const given = node.arguments?.filter((it) =>
      isReference(ts, it)
        ? methodOfSymbol(source, source.symbolOf(it))
        : ts.isCallExpression(it) && it.expression.getText().endsWith('.bind') && methodOfValue(source, it),
    );
    return given && given.length > 1 ? 'module arguments' : undefined;
  }
  if (ts.isIndexedAccessTypeNode(node)) return methodOfValue(source, node) && 'module type';
  const members = ts.isObjectLiteralExpression(node)
    ? node.properties
    : ts.isTypeLiteralNode(node) || ts.isInterfaceDeclaration(node)
      ? node.members
      : undefined;
  if (!FUNCTIONS.test(members?.[0]?.name?.getText() ?? '') || !isStandIn(source, source.typeOf(node)))
    return undefined;
  return ts.isObjectLiteralExpression(node) ? 'module object' : 'module type';
}

/** Whether the function is read from something that is, or becomes, the container. */
export function isMethod({ source }: Use, node: TS.Node): node is TS.PropertyAccessExpression {
  return (
    source.ts.isPropertyAccessExpression(node) &&
    (!!source.keyOf(source.symbolOf(node)) || isStandIn(source, source.typeOf(node.expression)))
  );
}

/** Gives the text of the container for which a module's function stands. */
export function containerText(use: Use, node: TS.Node = use.node): string {
  const { ts, source, file } = use;
  if (ts.isIdentifier(node)) return newNameOf(source, source.declarationOf(node)!) ?? node.text;
  return file.copy(isMethod(use, node) ? node.expression : node);
}

/** Replaces a function that is passed on, and not called, with its container. */
export const passedOn: Rule = (use) => {
  const { ts, node, file } = use;
  const { parent } = node;
  const isBound =
    ts.isPropertyAccessExpression(parent) &&
    parent.name.text === 'bind' &&
    ts.isCallExpression(parent.parent);
  if (isBound) return file.replace(parent.parent, containerText(use));
  if (ts.isPropertyAccessExpression(parent))
    return 'This is now the container, and not a function. Call its method directly.';
  file.replaceValue(node, containerText(use));
};

const MIXED =
  'These functions may belong to different containers. Pass the one container that they should act on.';

export const moduleRules: Record<string, Rule> = {
  ...Object.fromEntries(
    [
      'Bind',
      'Rebind',
      'RebindSync',
      'Unbind',
      'UnbindSync',
      'UnbindAsync',
      'IsBound',
      'OnActivation',
      'OnDeactivation',
      'ContainerModuleLoadOptions',
    ].map((name) => [name, renamed('Container', true)]),
  ),
  'module value': passedOn,
  'module union': () =>
    'Both members of this union are now the container. Call its bind, and remove the test that tells them apart.',
  'module imitation': () =>
    'Helpers now take the container in place of its functions. Pass the container, and move what this function adds.',

  'module parameters': ({ source, node, file }) => {
    const signature = node as TS.SignatureDeclaration;
    const [first, ...others] = mergedParameters(source, signature);
    file.replace(first.name, newNameOf(source, first)!);
    file.removeFrom(signature.parameters, (each) => others.includes(each as TS.ParameterDeclaration));
  },

  'module arguments': ({ ts, source, node, file }) => {
    const call = node as TS.CallExpression;
    const signature = source.checker.getResolvedSignature(call)?.declaration;
    if (!signature || ts.isJSDocSignature(signature)) return;
    const [first, ...others] = mergedParameters(source, signature).flatMap(
      (it) => call.arguments[signature.parameters.indexOf(it)] ?? [],
    );
    if (others.some((each) => file.textOf(each) !== file.textOf(first))) return MIXED;
    file.removeFrom(call.arguments, (each) => others.includes(each as TS.Expression));
  },

  'module object': (use) => {
    const { ts, node, file } = use;
    const texts = (node as TS.ObjectLiteralExpression).properties.map((it) =>
      ts.isShorthandPropertyAssignment(it)
        ? containerText(use, it.name)
        : ts.isPropertyAssignment(it)
          ? file.copy(it.initializer)
          : ts.isSpreadAssignment(it)
            ? file.copy(it.expression)
            : '',
    );
    if (new Set(texts).size > 1 || texts[0] === '') return MIXED;
    file.replace(node, texts[0]);
  },

  'module type': ({ ts, node, file }) => {
    const container = file.tenon('Container', true);
    if (!ts.isInterfaceDeclaration(node)) return file.replace(node, container);
    const modifiers = (node.modifiers ?? []).map((each) => `${each.getText()} `).join('');
    file.replace(node, `${modifiers}type ${node.name.text} = ${container}${file.semicolon}`);
  },

  'module pattern': ({ source, node, file }) =>
    file.replace(node, newNameOf(source, (node as TS.ObjectBindingPattern).elements[0])!),
  'context pattern': ({ node, file }) =>
    file.replace(node, (node as TS.ObjectBindingPattern).elements[0].name.getText()),
};
