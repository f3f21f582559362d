import type TS from 'typescript';
import { isOfKind, type DeclaredType, type Substitutions, type TypeOfKind } from '../model';
import { joinCode, quote, textOf } from '../syntax';
import { Inheritance } from './inheritance';
import type { Symbols } from './symbols';
import {
  arrayOf,
  getterOf,
  operand,
  primitive,
  separated,
  spelling,
  typeArguments,
  unionOf,
} from './type-forms';

export const NO_SUBSTITUTIONS: Substitutions = new Map();

/** Real types nest far less deeply. One that goes on is recursive. */
export const MAX_NESTING = 40;

/** Thrown where the syntax alone does not tell a type, so that the checker has to be asked. */
class NotDeclared extends Error {}

/** Reads types as they were written, and asks the checker only for those that were inferred. */
export class TypeReader {
  readonly inheritance: Inheritance;
  private nesting = 0;

  constructor(private readonly symbols: Symbols) {
    this.inheritance = new Inheritance(symbols, this);
  }

  /** The type of an annotation, or else the type that the checker infers. */
  read(node: TS.TypeNode | undefined, inferred: () => TS.Type, given = NO_SUBSTITUTIONS): DeclaredType {
    if (!node) return this.fromType(inferred(), given, 0);
    return this.declared(node, given) ?? { ...this.fromType(inferred(), given, 0), mayHaveLostAlias: true };
  }

  /** The type of an annotation, if its syntax tells it. */
  declared(node: TS.TypeNode, given: Substitutions): DeclaredType | undefined {
    return this.attempt(() => this.fromNode(node, given));
  }

  /** The checker's type. It has none to give for a type that is written with a type parameter inside. */
  checked(type: DeclaredType): TS.Type | undefined {
    const { ts, checker } = this.symbols;
    const { node, inferred } = type;
    if (inferred) return inferred;
    if (node && ts.isTypeNode(node) && !this.hasTypeParameter(node)) return checker.getTypeFromTypeNode(node);
    const isPlain = isOfKind(type, 'named') && type.args.length === 0;
    return isPlain ? checker.getDeclaredTypeOfSymbol(type.symbol) : undefined;
  }

  readProperty(property: TS.Symbol, given = NO_SUBSTITUTIONS): DeclaredType {
    const { ts, checker } = this.symbols;
    const type = checker.getTypeOfSymbol(property);
    const declaration = property.declarations?.[0];
    const hasAnnotation =
      declaration &&
      (ts.isPropertySignature(declaration) ||
        ts.isPropertyDeclaration(declaration) ||
        ts.isParameter(declaration));
    const node = hasAnnotation ? declaration.type : undefined;
    const declared = this.read(node, () => type, given);
    // A mapped type keeps the declarations of its source, but may give its properties other types.
    const written = node && checker.getTypeFromTypeNode(node).getNonNullableType();
    const meant = this.checked(declared)?.getNonNullableType();
    if (!written || !meant || [written, meant].includes(type.getNonNullableType())) return declared;
    return { ...this.fromType(type, given, 0), mayHaveLostAlias: true };
  }

  /** Whether the type is a tuple that cannot be empty. */
  hasRequiredElement(type: DeclaredType): boolean {
    const first = this.checked(type)?.getProperty('0');
    return first !== undefined && !(first.flags & this.symbols.ts.SymbolFlags.Optional);
  }

  /** A class, interface, alias or enum. Type arguments that are left out take their defaults. */
  named(symbol: TS.Symbol, written: readonly DeclaredType[]): DeclaredType {
    const args = [...written];
    for (const parameter of this.parametersOf(symbol).slice(written.length)) {
      const fallback =
        parameter.default &&
        this.attempt(() =>
          this.fromNode(parameter.default!, this.substitute(this.parametersOf(symbol), args)),
        );
      if (!fallback) break;
      args.push(fallback);
    }
    const { text, code } = spelling(typeArguments(written));
    const reference = this.symbols.reference(symbol, false);
    return {
      kind: 'named',
      symbol,
      args,
      id: this.symbols.idOf(symbol) + spelling(typeArguments(args)).id,
      text: reference.name + text,
      code: joinCode([[reference], code]),
      value: joinCode([[{ ...reference, isValue: true }], code]),
    };
  }

  /** The type that an alias or an indexed access stands for. */
  expand(type: DeclaredType): DeclaredType | undefined {
    const { ts, checker } = this.symbols;
    if (isOfKind(type, 'indexed') && isOfKind(type.object, 'named')) {
      const property = checker.getDeclaredTypeOfSymbol(type.object.symbol).getProperty(type.property);
      return property && this.readProperty(property, this.inheritance.ofType(type.object));
    }
    const alias = isOfKind(type, 'named') && type.symbol.declarations?.find(ts.isTypeAliasDeclaration);
    return alias ? this.attempt(() => this.fromNode(alias.type, this.substitutionsOf(type))) : undefined;
  }

  /** The type, followed by what it stands for, step by step. */
  expansions(type: DeclaredType): DeclaredType[] {
    const found = [type];
    for (let next = this.expand(type); next && found.length < MAX_NESTING; next = this.expand(next))
      found.push(next);
    return found;
  }

  substitute(
    parameters: readonly TS.TypeParameterDeclaration[],
    args: readonly DeclaredType[],
  ): Substitutions {
    const known = parameters.slice(0, args.length);
    return new Map(known.map(({ name }, i) => [this.symbols.idOf(this.symbols.at(name)!), args[i]]));
  }

  parametersOf(symbol: TS.Symbol): readonly TS.TypeParameterDeclaration[] {
    const { ts } = this.symbols;
    const generic = symbol.declarations?.find(
      (each) => ts.isClassLike(each) || ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each),
    );
    return generic?.typeParameters ?? [];
  }

  signaturesOf(callable: TypeOfKind<'typeof'>): readonly TS.Signature[] {
    return this.symbols.checker.getTypeOfSymbol(callable.symbol).getCallSignatures();
  }

  /** What a function returns. A result that has no name is known by its function, as `ReturnType<typeof f>`. */
  resultOf(callable: TypeOfKind<'typeof'>, signature: TS.Signature): DeclaredType {
    const declaration = signature.declaration as TS.SignatureDeclaration | undefined;
    const returned = signature.getReturnType();
    const type = this.read(
      declaration?.type,
      () => returned,
      this.inheritance.ofFunction(callable, signature),
    );
    const isPromise = this.isPromise(type);
    if ((isPromise ? type.args[0] : type).kind !== 'anonymous') return type;
    const [open, close] = isPromise ? ['Awaited<ReturnType<', '>>'] : ['ReturnType<', '>'];
    const result: DeclaredType = {
      kind: 'result',
      name: callable.symbol.name,
      inferred: isPromise ? this.symbols.checker.getAwaitedType(returned) : returned,
      ...spelling([open, callable, close]),
    };
    return isPromise ? this.named(type.symbol, [result]) : result;
  }

  /** What awaiting a value of the type gives. Only declared promises count, and no other object with a `then`. */
  awaited(type: DeclaredType, depth = 0): { type: DeclaredType; promise?: 'always' | 'sometimes' } {
    if (this.isPromise(type)) return { type: type.args[0], promise: 'always' };
    if (depth > MAX_NESTING) return { type };
    const members =
      type.kind === 'union' ? type.members : [this.expand(type)].filter((each) => each !== undefined);
    const results = members.map((member) => this.awaited(member, depth + 1));
    if (!results.some(({ promise }) => promise)) return { type };
    const always = results.every(({ promise }) => promise === 'always');
    return { type: unionOf(results.map((each) => each.type)), promise: always ? 'always' : 'sometimes' };
  }

  isPromise(type: DeclaredType): type is TypeOfKind<'named'> {
    return (
      isOfKind(type, 'named') &&
      type.args.length === 1 &&
      this.symbols.isStandard(type.symbol, 'Promise', 'PromiseLike')
    );
  }

  substitutionsOf({ symbol, args }: TypeOfKind<'named'>): Substitutions {
    return this.substitute(this.parametersOf(symbol), args);
  }

  private hasTypeParameter(node: TS.Node): boolean {
    const { ts } = this.symbols;
    const symbol = ts.isTypeReferenceNode(node) ? this.symbols.at(node.typeName) : undefined;
    if (symbol && symbol.flags & ts.SymbolFlags.TypeParameter) return true;
    return ts.forEachChild(node, (child) => this.hasTypeParameter(child)) === true;
  }

  private attempt(read: () => DeclaredType): DeclaredType | undefined {
    if (this.nesting > MAX_NESTING) return undefined;
    this.nesting++;
    try {
      return read();
    } catch (error) {
      if (error instanceof NotDeclared) return undefined;
      throw error;
    } finally {
      this.nesting--;
    }
  }

  private fromNodes(nodes: readonly TS.TypeNode[] | undefined, given: Substitutions): DeclaredType[] {
    return nodes?.map((node) => this.fromNode(node, given)) ?? [];
  }

  private fromNode(node: TS.TypeNode, given: Substitutions): DeclaredType {
    const type = this.fromSyntax(node, given);
    return type.node ? type : { ...type, node, given };
  }

  private fromSyntax(node: TS.TypeNode, given: Substitutions): DeclaredType {
    const { ts } = this.symbols;
    if (ts.isTypeReferenceNode(node))
      return this.fromName(node.typeName, this.fromNodes(node.typeArguments, given), given);
    if (ts.isTypeQueryNode(node))
      return this.fromQuery(node.exprName, this.fromNodes(node.typeArguments, given));
    if (ts.isImportTypeNode(node) && node.qualifier) {
      const args = this.fromNodes(node.typeArguments, given);
      return node.isTypeOf
        ? this.fromQuery(node.qualifier, args)
        : this.fromName(node.qualifier, args, given);
    }
    if (ts.isImportTypeNode(node) || ts.isThisTypeNode(node)) throw new NotDeclared();
    if (ts.isParenthesizedTypeNode(node)) return this.fromNode(node.type, given);
    if (ts.isArrayTypeNode(node)) return arrayOf(this.fromNode(node.elementType, given), false);
    if (ts.isUnionTypeNode(node)) return unionOf(this.fromNodes(node.types, given));
    if (ts.isFunctionTypeNode(node) && node.parameters.length === 0 && !node.typeParameters)
      return getterOf(this.fromNode(node.type, given));
    if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword) {
      const inner = this.fromNode(node.type, given);
      return { ...inner, ...spelling(['readonly ', inner]) };
    }
    if (ts.isTupleTypeNode(node)) {
      const unwrapped = node.elements.map((each) =>
        ts.isRestTypeNode(each) || ts.isNamedTupleMember(each) || ts.isOptionalTypeNode(each)
          ? each.type
          : each,
      );
      const members = this.fromNodes(unwrapped, given);
      const elements = node.elements.map((each, i) =>
        each === unwrapped[i] ? members[i] : this.fromTokens(each, given),
      );
      return { kind: 'tuple', members, ...spelling(['[', ...separated(elements, ', '), ']']) };
    }
    if (
      ts.isIndexedAccessTypeNode(node) &&
      ts.isLiteralTypeNode(node.indexType) &&
      ts.isStringLiteralLike(node.indexType.literal)
    ) {
      const [object, property] = [this.fromNode(node.objectType, given), node.indexType.literal.text];
      return { kind: 'indexed', object, property, ...spelling([...operand(object), `[${quote(property)}]`]) };
    }
    const type = this.fromTokens(node, given);
    return ts.isLiteralTypeNode(node) || ts.isToken(node) ? primitive(type.text) : type;
  }

  private fromName(name: TS.EntityName, args: DeclaredType[], given: Substitutions): DeclaredType {
    const { symbols } = this;
    const symbol = symbols.at(name);
    if (!symbol) return this.unresolved(name);
    if (symbol.flags & symbols.ts.SymbolFlags.TypeParameter) {
      const substitute = given.get(symbols.idOf(symbol));
      if (!substitute) throw new NotDeclared();
      return substitute;
    }
    const [first] = args;
    if (first && symbols.isStandard(symbol, 'Array', 'ReadonlyArray'))
      return arrayOf(first, symbol.name !== 'Array');
    if (first && symbols.isStandard(symbol, 'Awaited')) return this.awaited(first).type;
    if (isOfKind(first, 'typeof') && symbols.isStandard(symbol, 'ReturnType')) {
      const signatures = this.signaturesOf(first);
      if (signatures.length === 1) return { ...this.resultOf(first, signatures[0]), node: name.parent };
    }
    return this.named(symbol, args);
  }

  private fromQuery(name: TS.EntityName, args: DeclaredType[]): DeclaredType {
    const { symbols } = this;
    const [symbol, type, value] = [symbols.at(name), symbols.path(name, false), symbols.path(name, true)];
    if (!symbol || !type || !value) return this.unresolved(name);
    const written = spelling(typeArguments(args));
    return {
      kind: 'typeof',
      symbol,
      args,
      isMethod: type.code.length > 1,
      id: `typeof ${symbols.idOf(type.root)}${textOf(type.code.slice(1))}${written.id}`,
      text: `typeof ${textOf(type.code)}${written.text}`,
      code: joinCode(['typeof ', type.code, written.code]),
      value: joinCode([value.code, written.code]),
    };
  }

  private unresolved(name: TS.Node): DeclaredType {
    const [id, module] = [this.symbols.identify(name), this.symbols.missingModuleOf(name)];
    return { kind: 'unresolved', id, module, text: name.getText(), code: undefined };
  }

  /** Any other type is kept token by token, so that layout, comments and the kind of quotes do not count. */
  private fromTokens(root: TS.Node, given: Substitutions): DeclaredType {
    const { ts } = this.symbols;
    const parts: (string | DeclaredType)[] = [];
    const add = (part: string | DeclaredType): void => {
      const previous = parts.at(-1);
      const joins =
        previous === undefined ||
        (typeof previous === 'string' && /^([[(<.]|\.\.\.|-)$|\$\{$/.test(previous)) ||
        (typeof part === 'string' && /^[,;:?\])>.]$|^\}./s.test(part));
      parts.push(...(joins ? [] : [' ']), part);
    };
    const visit = (node: TS.Node): void => {
      if (ts.isJSDoc(node)) return;
      if (ts.isComputedPropertyName(node)) throw new NotDeclared();
      if (node !== root && ts.isTypeNode(node) && !ts.isTemplateLiteralTypeSpan(node)) {
        const type = this.fromNode(node, given);
        const isOperand = ts.isTypeNode(node.parent) && !ts.isFunctionLike(node.parent);
        add(isOperand ? { kind: 'anonymous', ...spelling(operand(type)) } : type);
      } else if (ts.isStringLiteralLike(node)) add(quote(node.text));
      else if (ts.isToken(node)) add(node.getText());
      else node.getChildren().forEach(visit);
      if (ts.isTypeLiteralNode(node.parent ?? root) && ts.isTypeElement(node)) {
        if (parts.at(-1) === ',' || parts.at(-1) === ';') parts.pop();
        add(';');
      }
    };
    visit(root);
    return { kind: 'anonymous', ...spelling(parts) };
  }

  private fromType(type: TS.Type, given: Substitutions, depth: number): DeclaredType {
    const form = this.formOf(type, given, depth);
    return form.node ? form : { ...form, inferred: form.inferred ?? type };
  }

  private formOf(type: TS.Type, given: Substitutions, depth: number): DeclaredType {
    const { symbols } = this;
    const { ts, checker } = symbols;
    const { TypeFlags, SymbolFlags } = ts;
    const inner = (each: TS.Type): DeclaredType => this.fromType(each, given, depth + 1);
    const symbol = type.getSymbol();
    if (depth < MAX_NESTING / 4) {
      if (type.aliasSymbol) return this.named(type.aliasSymbol, (type.aliasTypeArguments ?? []).map(inner));
      const substitute = type.flags & TypeFlags.TypeParameter && symbol && given.get(symbols.idOf(symbol));
      if (substitute) return substitute;
      if (checker.isArrayType(type))
        return arrayOf(
          inner(checker.getTypeArguments(type as TS.TypeReference)[0]),
          symbol?.name !== 'Array',
        );
      const isInstance =
        !(type.flags & TypeFlags.TypeParameter) && type.getConstructSignatures().length === 0;
      if (
        isInstance &&
        symbol &&
        symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface | SymbolFlags.Enum)
      )
        return this.named(symbol, this.writtenArguments(type, symbol).map(inner));
      if (type.isUnion() && !(type.flags & TypeFlags.Boolean)) return unionOf(type.types.map(inner));
    }
    if (type.isStringLiteral()) return primitive(quote(type.value));
    const text = checker.typeToString(type);
    if (
      !(type.flags & (TypeFlags.StructuredOrInstantiable | TypeFlags.EnumLike)) ||
      type.flags & TypeFlags.Boolean
    )
      return primitive(text);
    return { kind: 'anonymous', id: symbols.identify(type), text, code: undefined };
  }

  /** The type arguments that a programmer would write, which leaves out those that are the defaults. */
  private writtenArguments(type: TS.Type, symbol: TS.Symbol): TS.Type[] {
    const { checker } = this.symbols;
    const parameters = this.parametersOf(symbol);
    if (parameters.length === 0) return [];
    const args = checker.getTypeArguments(type as TS.TypeReference).slice(0, parameters.length);
    const isDefault = (i: number): boolean =>
      parameters[i]?.default !== undefined && checker.getTypeFromTypeNode(parameters[i].default) === args[i];
    while (isDefault(args.length - 1)) args.pop();
    return args;
  }
}
