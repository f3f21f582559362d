import type TS from 'typescript';
import { needsContainer, unreadable } from '../mistakes';
import type { Code, Marker, Scope } from '../model';
import { joinCode, quote } from '../syntax';
import { checkImportable, type ReadContext } from './context';

/** One use of a decorator that Tenon exports. */
export interface TenonDecorator {
  readonly name: string;
  readonly node: TS.Decorator;
  readonly args: readonly TS.Expression[];
}

/** What `@Injectable` says about a class. */
export interface InjectableOptions {
  readonly scope?: Scope;
  readonly deps?: readonly TS.Expression[];
}

/** What decorators or an entry of `deps` say about a parameter. */
export interface Injection {
  /** The class that is named as the token. */
  readonly target?: TS.Symbol;
  /** Any other token. */
  readonly token?: Code;
  readonly markers: readonly Marker[];
}

const SCOPES: readonly Scope[] = ['singleton', 'request', 'transient', 'container'];

/** The marker that each parameter decorator stands for, innermost first. */
const MARKERS = new Map<string, Marker['name']>([
  ['Named', 'named'],
  ['InjectAll', 'all'],
  ['Optional', 'optional'],
  ['Lazy', 'lazy'],
  ['InjectGetter', 'getter'],
]);

export function decoratorsOf({ symbols }: ReadContext, node: TS.Node): TenonDecorator[] {
  const { ts } = symbols;
  const all = (ts.canHaveDecorators(node) && ts.getDecorators(node)) || [];
  return all.flatMap((decorator) => {
    const { expression } = decorator;
    const call = ts.isCallExpression(expression) ? expression : undefined;
    const name = symbols.tenonName(symbols.at(call?.expression ?? expression));
    return name === undefined ? [] : { name, node: decorator, args: call?.arguments ?? [] };
  });
}

/** Absent if the class is not `@Injectable`. */
export function injectableOptions(context: ReadContext, declaration: TS.Node): InjectableOptions | undefined {
  const { ts, checker } = context.symbols;
  const decorator = decoratorsOf(context, declaration).find(({ name }) => name === 'Injectable');
  const given = decorator?.args[0];
  if (!given) return decorator && {};
  const options = checker.getTypeAtLocation(given);
  if (options.getConstructSignatures().length > 0) return {};
  const [scope, deps] = ['scope', 'deps'].map((name) => options.getProperty(name));
  const valueOf = ({ valueDeclaration }: TS.Symbol): TS.Expression | undefined =>
    valueDeclaration && ts.isPropertyAssignment(valueDeclaration) ? valueDeclaration.initializer : undefined;

  const scopeType =
    scope && (valueOf(scope) ? checker.getTypeAtLocation(valueOf(scope)!) : checker.getTypeOfSymbol(scope));
  const known = SCOPES.find((each) => scopeType?.isStringLiteral() && scopeType.value === each);
  if (scope && !known) context.report(given, unreadable('This scope', "a literal, such as scope: 'request'"));
  if (known === 'container' && context.output === 'app')
    context.report(given, needsContainer("scope: 'container'"));

  const list = deps && valueOf(deps);
  const entries = list && ts.isArrayLiteralExpression(list) ? list.elements : undefined;
  if (deps && !entries) context.report(given, unreadable('This list of deps', 'an array literal'));
  return { scope: known, deps: entries };
}

/** Reads an entry of `deps`, or else the parameter's decorators. Absent if the parameter's type says it all. */
export function injectionOf(
  context: ReadContext,
  parameter: TS.Node,
  entry?: TS.Expression,
): Injection | undefined {
  const { symbols, output, report } = context;
  const decorators = entry ? [] : decoratorsOf(context, parameter);
  const named =
    entry ?? decorators.find(({ name, args }) => name.startsWith('Inject') && args.length > 0)?.args[0];
  const symbol = named && symbols.at(named);
  const target = symbols.classOf(symbol) && symbol;
  if (!entry && decorators.length === 0) return undefined;

  if (output === 'app') {
    for (const { name, node } of decorators) report(node, needsContainer(`@${name}`));
    if (entry && !target) report(entry, needsContainer('A token or marker in deps'));
    return entry && target ? { target, markers: [] } : { token: [], markers: [] };
  }
  const markers = [...MARKERS].flatMap(([decorator, name]) => {
    const args = decorators
      .find((each) => each.name === decorator)
      ?.args.slice(decorator.startsWith('Inject') ? 1 : 0);
    return args ? { name, args: args.map((arg) => copy(context, arg)) } : [];
  });
  return { target, token: named && !target ? copy(context, named) : undefined, markers };
}

function copy(context: ReadContext, expression: TS.Expression): Code {
  const code = codeOf(context, expression);
  context.origins.noteUse(code ?? [], expression.getSourceFile());
  if (code) checkImportable(context, code, expression);
  else
    context.report(expression, unreadable('This argument', 'a literal or the name of an exported constant'));
  return code ?? [];
}

/** Only expressions that mean the same in another file can be copied: literals, names, and calls of them. */
function codeOf(context: ReadContext, node: TS.Node): Code | undefined {
  const { symbols } = context;
  const { ts } = symbols;
  const listOf = (nodes: readonly TS.Node[]): Code | undefined =>
    joinCode(
      nodes.map((each) => codeOf(context, each)),
      ', ',
    );
  if (ts.isStringLiteralLike(node)) return [quote(node.text)];
  if (ts.isNumericLiteral(node) || /^(true|false|null|undefined)$/.test(node.getText()))
    return [node.getText()];
  if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) return symbols.path(node, true)?.code;
  if (ts.isCallExpression(node))
    return joinCode([codeOf(context, node.expression), '(', listOf(node.arguments), ')']);
  if (ts.isArrayLiteralExpression(node)) return joinCode(['[', listOf(node.elements), ']']);
  if (ts.isObjectLiteralExpression(node)) return joinCode(['{ ', listOf(node.properties), ' }']);
  if (ts.isPropertyAssignment(node) && ts.isIdentifier(node.name))
    return joinCode([`${node.name.text}: `, codeOf(context, node.initializer)]);
  if (ts.isArrowFunction(node) && node.parameters.length === 0)
    return joinCode(['() => ', codeOf(context, node.body)]);
  return undefined;
}
