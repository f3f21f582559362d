import type TS from 'typescript';
import { needsContainer } from '../mistakes';
import type { Provider } from '../model';
import type { ReadContext } from './context';
import { decoratorsOf } from './decorators';

/** A method that is to be called as a hook, as the class finally has it. */
export interface HookMethod {
  readonly name: string;
  readonly isPublic: boolean;
  readonly signature: TS.Signature;
}

export interface Members {
  /** Base first. */
  readonly postConstruct: readonly HookMethod[];
  /** Subclass first. */
  readonly preDestroy: readonly HookMethod[];
  readonly hasServiceHook: boolean;
  readonly hasDecoratedMembers: boolean;
  readonly disposer: Provider['disposer'];
}

/** Reads the decorated members of a class and its bases. */
export function readMembers(context: ReadContext, instance: TS.Type): Members {
  const { ts, checker } = context.symbols;
  let hasDecoratedMembers = false;
  const refuse = (node: TS.Node, what: string): void => {
    hasDecoratedMembers = true;
    if (context.output === 'app') context.report(node, needsContainer(what));
  };
  const { classes, isComplete } = lineageOf(context, instance);
  const marks = new Map<string, Set<string>>();
  let hasServiceHook = false;
  for (const declaration of classes) {
    for (const { name, node } of decoratorsOf(context, declaration))
      if (name !== 'Injectable') refuse(node, `@${name}`);
    for (const member of declaration.members) {
      const key =
        member.name && (ts.isIdentifier(member.name) || ts.isStringLiteral(member.name))
          ? member.name.text
          : undefined;
      for (const { name, node } of decoratorsOf(context, member)) {
        if (['OnStart', 'OnStop', 'HealthCheck'].includes(name)) hasServiceHook = context.output === 'module';
        if (name !== 'PostConstruct' && name !== 'PreDestroy') refuse(node, `@${name}`);
        else if (key === undefined) refuse(node, `@${name} on a #private or computed method`);
        else marks.set(key, (marks.get(key) ?? new Set<string>()).add(name));
      }
    }
  }

  const marked = (decorator: string): HookMethod[] =>
    [...marks].flatMap(([name, decorators]) => {
      const method = decorators.has(decorator) ? instance.getProperty(name) : undefined;
      const signature = method && checker.getTypeOfSymbol(method).getCallSignatures()[0];
      if (!signature || !method.valueDeclaration) return [];
      const hidden =
        ts.getCombinedModifierFlags(method.valueDeclaration) &
        ts.ModifierFlags.NonPublicAccessibilityModifier;
      return { name, signature, isPublic: !hidden };
    });
  const [postConstruct, preDestroy] = [marked('PostConstruct'), marked('PreDestroy').reverse()];
  const isOpaque = !isComplete || classes.some((each) => hidesMembers(context, each));
  const declaresDisposer = preDestroy.length > 0 || classes.some((each) => mentionsDisposal(context, each));
  return {
    postConstruct,
    preDestroy,
    hasServiceHook,
    hasDecoratedMembers: hasDecoratedMembers || postConstruct.length > 0,
    disposer: isOpaque ? 'unknown' : declaresDisposer ? 'declared' : 'none',
  };
}

/** The class and its bases, base first. It is complete if they are all plain class declarations. */
function lineageOf(
  { symbols }: ReadContext,
  instance: TS.Type,
): { classes: TS.ClassLikeDeclaration[]; isComplete: boolean } {
  const classes = new Set<TS.ClassLikeDeclaration>();
  let isComplete = true;
  const visit = (type: TS.Type): void => {
    // A mixin's own class comes first in its intersection.
    if (type.isIntersection()) return [...type.types].reverse().forEach(visit);
    const symbol = type.getSymbol();
    const declaration = symbols.classOf(symbol);
    if (!symbol || !declaration || symbol.declarations!.length > 1) isComplete = false;
    if (!symbol || !declaration || classes.has(declaration)) return;
    symbols.checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes()?.forEach(visit);
    classes.add(declaration);
  };
  visit(instance);
  return { classes: [...classes], isComplete };
}

/** Errs towards true, which only costs the generated code a look at the instance. */
function mentionsDisposal(context: ReadContext, node: TS.Node): boolean {
  const { ts } = context.symbols;
  return (
    ts.isComputedPropertyName(node) ||
    (ts.isIdentifier(node) && /^(asyncDispose|dispose|assign)$/.test(node.text)) ||
    ts.forEachChild(node, (child) => mentionsDisposal(context, child)) === true
  );
}

/** Whether an instance can have members that the source does not show. */
function hidesMembers(context: ReadContext, declaration: TS.ClassLikeDeclaration): boolean {
  const { ts } = context.symbols;
  const returns = (node: TS.Node): boolean =>
    ts.isReturnStatement(node) || (!ts.isFunctionLike(node) && ts.forEachChild(node, returns) === true);
  const base = context.symbols.baseOf(declaration);
  return (
    declaration.getSourceFile().isDeclarationFile ||
    (base !== undefined && !context.symbols.classOf(context.symbols.at(base.expression))) ||
    (ts.getDecorators(declaration)?.length ?? 0) > decoratorsOf(context, declaration).length ||
    declaration.members.some(
      (member) => ts.isConstructorDeclaration(member) && member.body && returns(member.body),
    )
  );
}
