import type TS from 'typescript';
import { isOfKind, type DeclaredType, type Substitutions, type TypeOfKind } from '../model';
import type { Symbols } from './symbols';

/** What this needs of the reader of types, which uses it in turn. */
interface Types {
  declared(node: TS.TypeNode, given: Substitutions): DeclaredType | undefined;
  named(symbol: TS.Symbol, args: readonly DeclaredType[]): DeclaredType;
  expand(type: DeclaredType): DeclaredType | undefined;
  substitute(
    parameters: readonly TS.TypeParameterDeclaration[],
    args: readonly DeclaredType[],
  ): Substitutions;
  substitutionsOf(type: TypeOfKind<'named'>): Substitutions;
}

/** No real hierarchy takes this many steps. One that does is recursive. */
const MAX_STEPS = 500;

/**
 * Finds what type parameters stand for in the members that a type or a function gets from elsewhere. The checker
 * knows too, but it forgets aliases, so this follows the source: through base types, aliases, intersections, the calls
 * of mixins and the variables that hold their results. A parameter that two of these paths disagree on is left out.
 */
export class Inheritance {
  private steps = 0;

  constructor(
    private readonly symbols: Symbols,
    private readonly types: Types,
  ) {}

  ofType(type: DeclaredType): Substitutions {
    return this.bounded(() => this.inType(type));
  }

  /** A function may get its signature from a generic type, or from the generic function that made it. */
  ofFunction({ symbol, args }: TypeOfKind<'typeof'>, signature: TS.Signature): Substitutions {
    const declaration = signature.declaration as TS.SignatureDeclaration | undefined;
    const own = this.types.substitute(declaration?.typeParameters ?? [], args);
    return merge([this.bounded(() => this.inValue(symbol, []))], own);
  }

  /** Reading a type can lead back here, so only the outermost call starts the count again. */
  private bounded(search: () => Substitutions): Substitutions {
    const isOutermost = this.steps === 0;
    this.steps++;
    try {
      return search();
    } finally {
      if (isOutermost) this.steps = 0;
    }
  }

  private inType(type: DeclaredType | undefined): Substitutions {
    const { symbols, types } = this;
    const { ts } = symbols;
    if (!type || this.steps++ > MAX_STEPS) return NONE;
    if (isOfKind(type, 'typeof')) return this.inValue(type.symbol, type.args);
    if (!isOfKind(type, 'named')) {
      const { node, given = NONE } = type;
      const members = node && ts.isIntersectionTypeNode(node) ? node.types : [];
      return merge(
        members.map((member) => this.inType(types.declared(member, given))),
        given,
      );
    }
    const own = types.substitutionsOf(type);
    const bases = (type.symbol.declarations ?? []).flatMap((each) => this.inBases(each, own));
    const passesOn = symbols.isStandard(
      type.symbol,
      'Readonly',
      'Partial',
      'Required',
      'Pick',
      'Omit',
      'NonNullable',
    );
    return merge([...bases, this.inType(passesOn ? type.args[0] : types.expand(type))], own);
  }

  private inBases(declaration: TS.Node, given: Substitutions): Substitutions[] {
    const { ts } = this.symbols;
    if (!ts.isClassLike(declaration) && !ts.isInterfaceDeclaration(declaration)) return [];
    const bases = declaration.heritageClauses?.find(
      ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
    )?.types;
    return bases?.map((base) => this.inExpression(base, given, [])) ?? [];
  }

  /** `args` are type arguments that are written further out, as in `Timed(Repository)<Replica>`. */
  private inExpression(node: TS.Node, given: Substitutions, args: readonly DeclaredType[]): Substitutions {
    const { symbols, types } = this;
    const { ts } = symbols;
    if (this.steps++ > MAX_STEPS) return NONE;
    if (ts.isExpressionWithTypeArguments(node)) {
      const written = node.typeArguments ? this.argumentsOf(node, given) : args;
      return written ? this.inExpression(node.expression, given, written) : NONE;
    }
    if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isSatisfiesExpression(node))
      return this.inExpression(node.expression, given, args);
    if (ts.isAsExpression(node)) return this.inType(types.declared(node.type, given));
    if (ts.isCallExpression(node)) return this.inCall(node, given, args);
    if (ts.isClassLike(node)) {
      const own = merge([given], types.substitute(node.typeParameters ?? [], args));
      return merge(this.inBases(node, own), own);
    }
    const symbol = symbols.at(node);
    return symbol ? this.inValue(symbol, args) : NONE;
  }

  private inValue(symbol: TS.Symbol, args: readonly DeclaredType[]): Substitutions {
    const { symbols, types } = this;
    const { ts } = symbols;
    const { Class, Interface, TypeAlias } = ts.SymbolFlags;
    const holder = symbol.valueDeclaration;
    if (
      holder &&
      (ts.isVariableDeclaration(holder) ||
        ts.isPropertyDeclaration(holder) ||
        ts.isPropertyAssignment(holder))
    ) {
      if (!ts.isPropertyAssignment(holder) && holder.type)
        return this.inType(types.declared(holder.type, NONE));
      return holder.initializer ? this.inExpression(holder.initializer, NONE, args) : NONE;
    }
    return symbol.flags & (Class | Interface | TypeAlias) ? this.inType(types.named(symbol, args)) : NONE;
  }

  /** What a call gives may come from its arguments, or from a class or function that is written inside the callee. */
  private inCall(
    call: TS.CallExpression,
    given: Substitutions,
    args: readonly DeclaredType[],
  ): Substitutions {
    const { symbols, types } = this;
    const { ts, checker } = symbols;
    const callee = checker.getResolvedSignature(call)?.declaration as TS.FunctionLikeDeclaration | undefined;
    const own = types.substitute(callee?.typeParameters ?? [], this.argumentsOf(call, given) ?? []);
    const classes: TS.Node[] = [];
    const findClasses = (node: TS.Node): void => {
      if (ts.isClassLike(node)) classes.push(node);
      else if (!ts.isFunctionLike(node)) ts.forEachChild(node, findClasses);
    };
    if (callee?.body) findClasses(callee.body);
    return merge(
      [
        ...[call.expression, ...call.arguments].map((each) => this.inExpression(each, given, args)),
        ...classes.map((each) => this.inExpression(each, own, args)),
        this.inType(callee?.type && types.declared(callee.type, own)),
      ],
      own,
    );
  }

  private argumentsOf(
    { typeArguments }: TS.CallExpression | TS.ExpressionWithTypeArguments,
    given: Substitutions,
  ): DeclaredType[] | undefined {
    const args = (typeArguments ?? []).map((node) => this.types.declared(node, given));
    return args.every((arg) => arg !== undefined) ? args : undefined;
  }
}

const NONE: Substitutions = new Map();

/** Keeps what the `inherited` agree on. What is `own` overrules them. */
function merge(inherited: readonly Substitutions[], own: Substitutions): Substitutions {
  const merged = new Map<string, DeclaredType>();
  const disputed = new Set<string>();
  for (const [parameter, type] of inherited.flatMap((each) => [...each])) {
    if ((merged.get(parameter) ?? type).id !== type.id) disputed.add(parameter);
    merged.set(parameter, type);
  }
  for (const parameter of disputed) merged.delete(parameter);
  return new Map([...merged, ...own]);
}
