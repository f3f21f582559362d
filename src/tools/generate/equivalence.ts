import type TS from 'typescript';
import type { Compiler } from './model';

/** The fields that tell two nodes of one kind apart, and that are not among their children. */
const FIELDS = ['operator', 'token', 'isTypeOnly', 'isExportEquals', 'isTypeOf'] as const;

/**
 * Whether two texts are the same code. What a formatter changes does not count: spaces, comments, the kind of quotes,
 * commas and semicolons, parentheses, braces around one statement, and the order of the names in one import.
 */
export function isSameCode(ts: Compiler, a: string, b: string): boolean {
  return a === b || outlineOf(ts, a) === outlineOf(ts, b);
}

function outlineOf(ts: Compiler, text: string): string {
  const outline = (node: TS.Node): string => {
    const children: string[] = [];
    ts.forEachChild(node, (child) => void (ts.isEmptyStatement(child) || children.push(outline(child))));
    const isTransparent =
      ts.isParenthesizedExpression(node) ||
      ts.isParenthesizedTypeNode(node) ||
      ts.isUnionTypeNode(node) ||
      (ts.isBlock(node) && (ts.isIfStatement(node.parent) || ts.isIterationStatement(node.parent, false)));
    if (isTransparent && children.length === 1) return children[0];
    if (ts.isSemicolonClassElement(node)) return '';
    if (ts.isNamedImports(node)) children.sort();

    const isText = ts.isMemberName(node) || ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node);
    // A property's name means the same with and without quotes.
    const isName =
      isText && (node.parent as TS.NamedDeclaration).name === node && !ts.isPrivateIdentifier(node);
    const details = [
      isName ? 'name' : node.kind,
      isText ? node.text : '',
      node.flags & (ts.NodeFlags.Let | ts.NodeFlags.Const),
      ...FIELDS.map((field) => Reflect.get(node, field) as unknown),
    ];
    return `${JSON.stringify(details)}(${children.join('')})`;
  };
  const file = ts.createSourceFile('wiring.gen.ts', text, ts.ScriptTarget.Latest, true);
  // The parser reads on past an error, and may supply what a file that was cut short lacks.
  const { parseDiagnostics = [] } = file as { parseDiagnostics?: readonly unknown[] };
  return `${parseDiagnostics.length} ${outline(file)}`;
}
