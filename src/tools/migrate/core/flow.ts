import type TS from 'typescript';
import { getOrAdd } from '../../../support/collections';
import { reach } from '../../../support/graph';
import type { Call, Source } from './source';

/** Identifies a token: a string by its text, and anything else by the node that creates it. */
export type TokenKey = string | TS.Node;

/** The tokens that an expression may stand for. If `isOpen` is true, it may stand for others too. */
export interface Tokens {
  readonly keys: readonly TokenKey[];
  readonly isOpen: boolean;
}

/**
 * Follows a value back to where it was made: through constants, fields and assignments, and from a parameter to the
 * arguments of every call. An array stands for its elements. It ignores the order of statements, so it may find too
 * many origins.
 */
export class Flow {
  private readonly ts: typeof TS;
  private readonly calls = new Map<TS.Node, Call[]>();
  private readonly assigned = new Map<TS.Node, TS.Expression[]>();
  /** Objects may refer to each other, so the search for their properties has a limit. */
  private depth = 0;

  constructor(private readonly source: Source) {
    this.ts = source.ts;
  }

  /** Takes note of a node if it passes a value on. */
  add(node: TS.Node): void {
    const { ts, source } = this;
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
      const target = source.declarationOf(node.left);
      if (target) getOrAdd(this.assigned, target, () => []).push(node.right);
    } else if ((ts.isCallExpression(node) || ts.isNewExpression(node)) && node.arguments?.length) {
      const callee = this.calleeOf(node);
      if (callee) getOrAdd(this.calls, callee, () => []).push(node);
    }
  }

  /** Lists the nodes at which the value is made, or beyond which it cannot be followed. */
  originsOf(node: TS.Node, throughCalls = false): TS.Node[] {
    const origins: TS.Node[] = [];
    reach([node], (each) => {
      const next = this.sourcesOf(each) ?? (throughCalls ? this.resultsOf(each) : undefined);
      if (!next) origins.push(each);
      return next ?? [];
    });
    return origins;
  }

  tokensOf(node: TS.Node): Tokens {
    const found = this.originsOf(node).map((origin) => this.keyOf(origin));
    return {
      keys: found.filter((key) => key !== undefined),
      isOpen: found.length === 0 || found.includes(undefined),
    };
  }

  /** Gives one node for all the signatures of a function. */
  private identityOf(signature: TS.Node): TS.Node | undefined {
    if (this.ts.isConstructorDeclaration(signature)) return signature.parent;
    const { name } = signature as TS.NamedDeclaration;
    return name ? this.source.declarationOf(name) : signature;
  }

  private calleeOf(call: Call): TS.Node | undefined {
    const { ts, source } = this;
    const named = source.declarationOf(call.expression);
    if (named && source.isExternal(named)) return undefined;
    if (named && (ts.isFunctionDeclaration(named) || ts.isMethodDeclaration(named))) return named;
    const signature = source.checker.getResolvedSignature(call)?.declaration;
    return signature && this.identityOf(signature);
  }

  private sourcesOf(node: TS.Node): readonly TS.Node[] | undefined {
    const { ts, source } = this;
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) return this.namedBy(node);
    if (ts.isArrayLiteralExpression(node)) return node.elements;
    if (ts.isSpreadElement(node) || ts.isAwaitExpression(node) || ts.isExportAssignment(node))
      return [node.expression];
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
    if (ts.isBinaryExpression(node) && ['??', '||'].includes(node.operatorToken.getText()))
      return [node.left, node.right];
    if (ts.isPropertyAssignment(node)) return [node.initializer];
    if (ts.isShorthandPropertyAssignment(node)) return this.namedBy(node.name);
    if (ts.isParameter(node)) return this.argumentsOf(node);
    if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent))
      return this.propertiesOf(node.parent.parent, (node.propertyName ?? node.name).getText());
    if (ts.isVariableDeclaration(node) && ts.isForOfStatement(node.parent.parent))
      return [node.parent.parent.expression];
    if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) {
      const values = [...(node.initializer ? [node.initializer] : []), ...(this.assigned.get(node) ?? [])];
      return values.length > 0 ? values : undefined;
    }
    const inner = source.bare(node as TS.Expression);
    return inner === node ? undefined : [inner];
  }

  private namedBy(node: TS.Identifier | TS.PropertyAccessExpression): readonly TS.Node[] | undefined {
    const { ts } = this;
    const declaration = this.source.declarationOf(node);
    if (ts.isIdentifier(node) || (declaration && !ts.isTypeElement(declaration)))
      return declaration && [declaration];
    return this.propertiesOf(node.expression, node.name.text) ?? (declaration && [declaration]);
  }

  private propertiesOf(object: TS.Node, name: string): TS.Node[] | undefined {
    if (this.depth > 3) return undefined;
    this.depth++;
    const found = this.originsOf(object).map((origin) =>
      this.ts.isObjectLiteralExpression(origin)
        ? this.source.typeOf(origin).getProperty(name)?.valueDeclaration
        : undefined,
    );
    this.depth--;
    return found.length > 0 && found.every((each) => each !== undefined) ? found : undefined;
  }

  private argumentsOf(parameter: TS.ParameterDeclaration): TS.Node[] | undefined {
    const { ts } = this;
    const callable = parameter.parent;
    const index = callable.parameters.indexOf(parameter);
    const { parent } = callable;
    if (index === 0 && ts.isCallExpression(parent) && ts.isPropertyAccessExpression(parent.expression))
      if (['forEach', 'map', 'flatMap'].includes(parent.expression.name.text))
        return [parent.expression.expression];
    const identity = this.identityOf(callable);
    const given = (identity && this.calls.get(identity))?.flatMap(({ arguments: list }) =>
      list!.slice(index, parameter.dotDotDotToken ? undefined : index + 1),
    );
    const values = [...(given ?? []), ...(parameter.initializer ? [parameter.initializer] : [])];
    return values.length > 0 ? values : undefined;
  }

  /** Lists what a call of one of the program's own functions may return. */
  private resultsOf(node: TS.Node): TS.Node[] | undefined {
    const { ts } = this;
    if (!ts.isCallExpression(node)) return undefined;
    const { body } = (this.source.checker.getResolvedSignature(node)?.declaration ?? {}) as {
      body?: TS.Node;
    };
    if (!body || !ts.isBlock(body)) return body && [body];
    const results: TS.Node[] = [];
    const visit = (each: TS.Node): void => {
      if (ts.isReturnStatement(each) && each.expression) results.push(each.expression);
      else if (!ts.isFunctionLike(each)) ts.forEachChild(each, visit);
    };
    visit(body);
    return results;
  }

  private keyOf(origin: TS.Node): TokenKey | undefined {
    const { ts, source } = this;
    if (ts.isClassLike(origin) || ts.isFunctionDeclaration(origin)) return origin;
    const type = source.typeOf(origin);
    if (type.isStringLiteral()) return `"${type.value}`;
    if (
      ts.isVariableDeclaration(origin) ||
      ts.isPropertyDeclaration(origin) ||
      ts.isPropertySignature(origin)
    )
      return origin.getSourceFile().isDeclarationFile ? origin : undefined;
    if (!ts.isCallExpression(origin) && !ts.isNewExpression(origin)) return undefined;
    const [first] = origin.arguments ?? [];
    if (origin.expression.getText() === 'Symbol.for') {
      const name = first && source.typeOf(first);
      return name?.isStringLiteral() ? `Symbol.for("${name.value}` : undefined;
    }
    // Outside any function, a call runs once, and so makes one token.
    const isFresh = ts.isNewExpression(origin) || origin.expression.getText() === 'Symbol';
    const isKept =
      !ts.findAncestor(origin, ts.isFunctionLike) && !ts.isCallExpression(source.wrapped(origin).parent);
    return isFresh || isKept ? origin : undefined;
  }
}
