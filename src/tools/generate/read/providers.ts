import type TS from 'typescript';
import * as mistakes from '../mistakes';
import {
  isOfKind,
  type DeclaredType,
  type Dependency,
  type Hook,
  type Provider,
  type Scope,
  type TypeOfKind,
} from '../model';
import { checkImportable, type ReadContext } from './context';
import { injectableOptions, injectionOf, type Injection } from './decorators';
import { readMembers, type HookMethod } from './members';
import { required } from './type-forms';
import type { Substitutions } from './types';

/** A parameter or an export, before it is matched with a provider. */
export interface Request {
  readonly node: TS.Node;
  readonly site: string;
  readonly type: DeclaredType;
  readonly isOmittable: boolean;
  /** A parameter with a default value may be followed by a required one, and then cannot be left out. */
  readonly hasDefault?: boolean;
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
  return { kind, name, node, scope, dependencies: [], postConstruct: [], preDestroy: [] };
}

/** Reads how to construct a class. After a mistake it still gives a recipe, so that consumers are not blamed too. */
export function readClass(
  context: ReadContext,
  source: DeclaredType,
  node: TS.Node,
  scope: Scope | undefined,
  defer: Defer,
): Recipe {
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
  const given = types.inheritedSubstitutions(source);
  const signature = constructorOf(context, source, declaration, node);
  const members = readMembers(context, checker.getDeclaredTypeOfSymbol(source.symbol), true);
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
    mayBeDisposable: members.mayBeDisposable || members.preDestroy.length > 0,
  };
}

/** Reads a `Factory`, and the type that it provides. */
export function readFactory(
  context: ReadContext,
  source: DeclaredType,
  node: TS.Node,
  scope: Scope | undefined,
  defer: Defer,
): { type: DeclaredType; recipe: Recipe } | undefined {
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
  const { type, isOptional } = required(awaited.type);
  const returned = signature.getReturnType();
  const result = (awaited.promise && checker.getAwaitedType(returned)) || returned;
  const instance = result.getNonNullableType();
  const requests =
    signatures.length > 1
      ? []
      : requestsOf(context, signature, name, node, types.substitute(parameters, source.args));
  const recipe: Recipe = {
    ...bareRecipe('factory', name, node, scope ?? 'singleton'),
    source,
    dependencies: defer(requests),
    preDestroy: isOptional
      ? []
      : readMembers(context, instance, false).preDestroy.map((method) => hookOf(context, method, [])),
    promise: awaited.promise,
    isOptional,
    isNullable:
      isOptional || instance !== result || (result.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0,
    mayBeDisposable: !(
      instance.flags &
      (ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike)
    ),
    mayBeStream: ['write', 'pipe'].some((method) => instance.getProperty(method)),
    mayBeServer: instance.getProperty('listen') !== undefined,
  };
  return { type, recipe };
}

function checkSource(context: ReadContext, source: TypeOfKind<'named' | 'typeof'>, node: TS.Node): void {
  if (source.value) return checkImportable(context, source.value, node);
  const culprit = source.args.find(({ code }) => !code) ?? source;
  context.report(node, mistakes.unmatchable(culprit, `an argument of ${source.text}`));
}

function constructorOf(
  context: ReadContext,
  source: TypeOfKind<'named'>,
  declaration: TS.Node,
  node: TS.Node,
): TS.Signature | undefined {
  const { ts, checker } = context.symbols;
  const signatures = checker.getTypeOfSymbol(source.symbol).getConstructSignatures();
  const isHidden = ({ declaration: each }: TS.Signature): boolean =>
    each !== undefined &&
    (ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0;
  if (signatures.some(isHidden)) return void context.report(node, mistakes.hiddenConstructor(source.text));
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
    return {
      // The user cannot change a declaration file, so its mistakes are shown where the provider is listed.
      node: parameter && !parameter.getSourceFile().isDeclarationFile ? parameter : provider,
      site: `parameter ${isNamed ? symbol.name : i + 1} of ${owner}`,
      type: context.types.read(parameter?.type, () => checker.getTypeOfSymbol(symbol), given),
      isOmittable: parameter !== undefined && checker.isOptionalParameter(parameter),
      isRest: parameter?.dotDotDotToken !== undefined,
      injection: parameter && injectionOf(context, parameter, deps?.[i]),
      hasDefault: parameter?.initializer !== undefined,
    };
  });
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
