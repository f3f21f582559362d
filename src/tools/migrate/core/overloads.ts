import type TS from 'typescript';
import type { Context } from './library';

/**
 * Whether the expression is a parameter of an overloaded function, for which callers can pass nothing but a class.
 * The implementation often types such a parameter as `any`, so only the overloads tell.
 */
export function isClassInOverloads(context: Context, node: TS.Expression): boolean {
  const { ts, source } = context;
  const parameter = unchangedParameter(context, node);
  const name = parameter && ts.getNameOfDeclaration(parameter.parent);
  if (!name) return false;
  const owner = parameter.parent;
  const signatures = (source.symbolOf(name)?.declarations ?? []).filter(ts.isFunctionLike);
  const hasSamePositions = signatures.every(({ parameters }) =>
    parameters.every((it) => !it.dotDotDotToken && it.name.getText() !== 'this'),
  );
  if (!hasSamePositions) return false;

  const isClass = (it: TS.ParameterDeclaration): boolean =>
    source.typeOf(it).getConstructSignatures().length > 0;
  const isAlwaysClass = (it: TS.ParameterDeclaration | undefined): boolean =>
    it?.type !== undefined &&
    !it.questionToken &&
    source.checker.getTypeFromTypeNode(it.type).getConstructSignatures().length > 0 &&
    !ts.isUnionTypeNode(it.type);
  // A class is truthy, so an overload that requires one never reaches the `else` of a test for it.
  const falsy = owner.parameters.flatMap((it, index) => (isInElseOf(context, node, it) ? index : []));
  const given = signatures
    .filter((it) => it !== owner && !falsy.some((index) => isAlwaysClass(it.parameters[index])))
    .flatMap(({ parameters }) => parameters[owner.parameters.indexOf(parameter)] ?? []);
  return given.length > 0 && given.every(isClass);
}

/** The parameter that the expression names, if it is only tested and passed on, and so holds the caller's argument. */
function unchangedParameter({ ts, source }: Context, node: TS.Node): TS.ParameterDeclaration | undefined {
  const parameter = ts.isIdentifier(node) ? source.declarationOf(node) : undefined;
  if (!parameter || !ts.isParameter(parameter) || !ts.isIdentifier(parameter.name)) return undefined;
  const isOnlyRead = source
    .referencesTo(parameter.name, parameter.parent)
    .every(({ parent }) => ts.isCallExpression(parent) || ts.isIfStatement(parent));
  return isOnlyRead && !parameter.initializer ? parameter : undefined;
}

function isInElseOf(context: Context, node: TS.Node, parameter: TS.ParameterDeclaration): boolean {
  const { ts } = context;
  const isElse = (it: TS.Node): boolean =>
    it.parent !== undefined &&
    ts.isIfStatement(it.parent) &&
    it.parent.elseStatement === it &&
    unchangedParameter(context, it.parent.expression) === parameter;
  return ts.findAncestor(node, isElse) !== undefined;
}
