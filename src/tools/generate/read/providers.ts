import type TS from 'typescript';
import * as mistakes from '../mistakes';
import {
  HOOK_KINDS,
  isOfKind,
  type DeclaredType,
  type Dependency,
  type Hook,
  type HookKind,
  type Provider,
  type Scope,
  type Substitutions,
  type TypeOfKind,
} from '../model';
import { checkImportable, type ReadContext } from './context';
import { injectableOptions, injectionOf, type Injection } from './decorators';
import type { Enclosure } from './entries';
import { readMembers, type HookMethod } from './members';
import { required } from './type-forms';

/** A parameter, a property of one, or an export, before it is matched with a provider. */
export interface Request {
  readonly node: TS.Node;
  readonly site: string;
  readonly type: DeclaredType;
  readonly isOmittable: boolean;
  /** A parameter with a default value may be followed by a required one, and then cannot be left out. */
  readonly hasDefault?: boolean;
  /** True if that default holds values, which an object built from providers could leave out. */
  readonly hasDefaultValues?: boolean;
  readonly isDestructured?: boolean;
  readonly isExport?: boolean;
  /** For what a derived provider asks for, how many of those lie between it and the parameter. */
  readonly depth?: number;
  readonly isRest?: boolean;
  readonly isHookParameter?: boolean;
  readonly injection?: Injection;
}

/** A provider without its key. */
export type Recipe = Omit<Provider, 'key'>;

/** Gives an array that is filled with the matched requests once every provider is known. */
export type Defer = (requests: readonly Request[]) => Dependency[];

/** A recipe with nothing to call, such as that of an input. */
export function bareRecipe(kind: Recipe['kind'], name: string, node: TS.Node, scope: Scope): Recipe {
  return {
    kind,
    name,
    node,
    scope,
    dependencies: [],
    postConstruct: [],
    preDestroy: [],
    absences: [],
    disposer: 'none',
  };
}

/** Reads how to construct a class. After a mistake it still gives a recipe, so that consumers are not blamed too. */
export function readClass(
  context: ReadContext,
  source: DeclaredType,
  around: Enclosure,
  defer: Defer,
): Recipe {
  const { node, scope } = around;
  const { symbols, types, report } = context;
  const { ts, checker } = symbols;
  const bare = { ...bareRecipe('class', source.text, node, scope ?? 'singleton'), source };
  const declaration = isOfKind(source, 'named') && symbols.classOf(source.symbol);
  if (!declaration) {
    const isUnknown = isOfKind(source, 'unresolved');
    report(node, isUnknown ? mistakes.unmatchable(source, 'this provider') : mistakes.notAProvider(source));
    return bare;
  }
  checkSource(context, source, node);
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract) {
    report(node, mistakes.abstractClass(source.text));
    return bare;
  }
  if (source.args.length < types.parametersOf(source.symbol).length) {
    report(node, mistakes.typeArgumentsNeeded(source.text));
    return bare;
  }

  const options = injectableOptions(context, declaration);
  const given = types.inheritance.ofType(source);
  const signature = constructorOf(context, source, declaration, node);
  const instance = checker.getDeclaredTypeOfSymbol(source.symbol);
  const members = readMembers(context, instance);
  const postConstruct = members.postConstruct.map((method) => {
    const requests = requestsOf(context, method.signature, `${source.text}.${method.name}`, node, given);
    return hookOf(context, method, defer(requests.map((each) => ({ ...each, isHookParameter: true }))));
  });
  return {
    ...bare,
    scope: scope ?? options?.scope ?? 'singleton',
    dependencies: defer(
      signature ? requestsOf(context, signature, source.text, node, given, options?.deps) : [],
    ),
    postConstruct,
    preDestroy: members.preDestroy.map((method) => hookOf(context, method, [])),
    hasServiceHook: members.hasServiceHook,
    hasDecoratedMembers: members.hasDecoratedMembers,
    disposer: members.disposer,
    ...namedHooksOf(context, instance, source.text, around),
  };
}

/** Reads a `Factory`, and the type that it provides. */
export function readFactory(
  context: ReadContext,
  source: DeclaredType,
  around: Enclosure,
  defer: Defer,
): { type: DeclaredType; recipe: Recipe } | undefined {
  const { node, scope } = around;
  const { symbols, types, report } = context;
  const { ts, checker } = symbols;
  if (isOfKind(source, 'unresolved')) return void report(node, mistakes.unmatchable(source, 'this provider'));
  const signatures = isOfKind(source, 'typeof') ? types.signaturesOf(source) : [];
  if (!isOfKind(source, 'typeof') || signatures.length === 0)
    return void report(node, mistakes.notAFunction(source.text));
  const name = source.text.slice('typeof '.length);
  const [signature] = signatures;
  const parameters = (signature.declaration as TS.SignatureDeclaration | undefined)?.typeParameters ?? [];
  if (signatures.length > 1) report(node, mistakes.overloaded(name));
  if (parameters.slice(source.args.length).some((each) => !each.default))
    return void report(node, mistakes.typeArgumentsNeeded(name));
  checkSource(context, source, node);

  const awaited = types.awaited(types.resultOf(source, signature));
  const { type, absences } = required(awaited.type);
  const returned = signature.getReturnType();
  const result = (awaited.promise && checker.getAwaitedType(returned)) || returned;
  const instance = result.getNonNullableType();
  const requests =
    signatures.length > 1
      ? []
      : requestsOf(context, signature, name, node, types.inheritance.ofFunction(source, signature));
  const recipe: Recipe = {
    ...bareRecipe('factory', name, node, scope ?? 'singleton'),
    source,
    dependencies: defer(requests),
    hasInferredType: !signature.declaration?.type,
    promise: awaited.promise,
    absences,
    isNullable:
      absences.length > 0 ||
      instance !== result ||
      (result.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0,
    disposer: symbols.isPrimitive(instance) ? 'none' : 'unknown',
    ...namedHooksOf(context, instance, type.text, around),
  };
  return { type, recipe };
}

/** Reads a `FromToken`. Only the container knows the lifetime of a user's token, unless the wiring declares it. */
export function readToken(context: ReadContext, source: DeclaredType, { node, scope }: Enclosure): Recipe {
  const { symbols, output, report } = context;
  if (output === 'app') report(node, mistakes.needsContainer('FromToken'));
  if (isOfKind(source, 'typeof')) checkSource(context, source, node);
  else if (isOfKind(source, 'unresolved')) report(node, mistakes.unmatchable(source, 'this provider'));
  else report(node, mistakes.notAToken(source.text));
  const isRequestValue = isOfKind(source, 'typeof') && symbols.isRequestToken(source.symbol);
  const name = source.text.replace(/^typeof /, '');
  return { ...bareRecipe('token', name, node, isRequestValue ? 'request' : (scope ?? 'singleton')), source };
}

function checkSource(context: ReadContext, source: TypeOfKind<'named' | 'typeof'>, node: TS.Node): void {
  context.origins.noteUse(source.value ?? [], (source.node ?? node).getSourceFile());
  if (source.value) return checkImportable(context, source.value, node);
  const culprit = source.args.find(({ code }) => !code) ?? source;
  context.report(node, mistakes.unmatchable(culprit, `an argument of ${source.text}`));
}

function constructorOf(
  context: ReadContext,
  source: TypeOfKind<'named'>,
  declaration: TS.ClassLikeDeclaration,
  node: TS.Node,
): TS.Signature | undefined {
  const { ts, checker } = context.symbols;
  const signatures = checker.getTypeOfSymbol(source.symbol).getConstructSignatures();
  const isHidden = ({ declaration: each }: TS.Signature): boolean =>
    each !== undefined &&
    (ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0;
  if (signatures.some(isHidden)) return void context.report(node, mistakes.hiddenConstructor(source.text));
  const base = unknownBaseOf(context, declaration);
  if (base)
    context.report(
      node,
      mistakes.unknownBase(source.text, base.getText(), context.symbols.missingModuleOf(base)),
    );
  if (signatures.length <= 1) return signatures[0];

  // A subclass of Map or Error inherits overloads that its author never meant to choose among.
  const isInheritedAndEmpty = ({ declaration: each }: TS.Signature): boolean =>
    each?.parent !== declaration &&
    each!.parameters.every(
      (parameter) => ts.isParameter(parameter) && checker.isOptionalParameter(parameter),
    );
  if (!signatures.some(isInheritedAndEmpty)) context.report(node, mistakes.overloaded(source.text));
  return undefined;
}

/** The checker gives a class no parameters if it inherits its constructor from a base that has no types. */
function unknownBaseOf(
  context: ReadContext,
  declaration: TS.ClassLikeDeclaration,
): TS.Expression | undefined {
  const { symbols } = context;
  const { ts, checker } = symbols;
  const lineage = new Set([declaration]);
  for (const each of lineage) {
    const base = symbols.baseOf(each)?.expression;
    if (!base || each.members.some(ts.isConstructorDeclaration)) break;
    const inherited = symbols.classOf(symbols.at(base));
    if (inherited) lineage.add(inherited);
    else if (checker.getTypeAtLocation(base).flags & ts.TypeFlags.Any) return base;
  }
  return undefined;
}

function requestsOf(
  context: ReadContext,
  signature: TS.Signature,
  owner: string,
  provider: TS.Node,
  given: Substitutions,
  deps?: readonly TS.Expression[],
): Request[] {
  const { ts, checker } = context.symbols;
  return signature.parameters.map((symbol, i) => {
    const declared = symbol.valueDeclaration;
    const parameter = declared && ts.isParameter(declared) ? declared : undefined;
    const isNamed = parameter && ts.isIdentifier(parameter.name);
    const initializer = parameter?.initializer;
    const type = context.types.read(parameter?.type, () => checker.getTypeOfSymbol(symbol), given);
    return {
      // The user cannot change a declaration file, so its mistakes are shown where the provider is listed.
      node: parameter && !parameter.getSourceFile().isDeclarationFile ? parameter : provider,
      site: `parameter ${isNamed ? symbol.name : i + 1} of ${owner}`,
      // The parameters that a rest parameter's tuple is spread into have no declaration.
      type: parameter ? type : { ...type, mayHaveLostAlias: true },
      isOmittable: parameter !== undefined && checker.isOptionalParameter(parameter),
      isRest: parameter?.dotDotDotToken !== undefined,
      injection: parameter && injectionOf(context, parameter, deps?.[i]),
      hasDefault: initializer !== undefined,
      hasDefaultValues:
        initializer && !(ts.isObjectLiteralExpression(initializer) && initializer.properties.length === 0),
      isDestructured: parameter && ts.isObjectBindingPattern(parameter.name),
    };
  });
}

/** Finds the methods that `Hooks` names on the instance. */
function namedHooksOf(
  context: ReadContext,
  instance: TS.Type,
  owner: string,
  { node, hooks: named }: Enclosure,
): Partial<Pick<Recipe, 'hooks' | 'hasServiceHook'>> {
  if (named.length === 0) return {};
  const { ts, checker } = context.symbols;
  const needsNothing = ({ declaration }: TS.Signature): boolean =>
    !declaration?.parameters.some(
      (each) =>
        ts.isParameter(each) &&
        !each.dotDotDotToken &&
        !checker.isOptionalParameter(each) &&
        each.name.getText() !== 'this',
    );
  const hookNamed = (name: string): Hook[] => {
    const method = instance.getProperty(name);
    const signature = method && checker.getTypeOfSymbol(method).getCallSignatures().find(needsNothing);
    if (signature) return [hookOf(context, { name, isPublic: true, signature }, [])];
    context.report(node, mistakes.noSuchMethod(owner, name));
    return [];
  };
  const hooks = Object.fromEntries(
    HOOK_KINDS.map((kind) => [
      kind,
      named.flatMap((each) => (each.kind === kind ? hookNamed(each.method) : [])),
    ]),
  ) as Record<HookKind, Hook[]>;
  return hooks.start.length + hooks.stop.length > 0 ? { hooks, hasServiceHook: true } : { hooks };
}

function hookOf(
  { symbols }: ReadContext,
  { name, isPublic, signature }: HookMethod,
  dependencies: Dependency[],
): Hook {
  const result = signature.getReturnType();
  const isAsync =
    (result.flags & (symbols.ts.TypeFlags.Any | symbols.ts.TypeFlags.Unknown)) !== 0 ||
    (result.isUnion() ? result.types : [result]).some((type) => type.getProperty('then'));
  return { name, isPublic, isAsync, dependencies };
}
