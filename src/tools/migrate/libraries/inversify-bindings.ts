// The rules for InversifyJS's fluent chain, from `bind` to `onActivation`.
import type TS from 'typescript';
import { freeName } from '../core/imports';
import type { Context, Rule, Use } from '../core/library';
import {
  called,
  choice,
  dropArguments,
  dropTypeArguments,
  factoryPrefix,
  isResultUnused,
  lateDisposal,
  onlyCalls,
  overriddenSingleton,
  setIndex,
  setMethod,
} from '../core/rules';
import { containerText, isMethod, passedOn } from './inversify-modules';

export const GETTER = /^(try)?[gG]et(All)?(Named)?(Async)?$/;
const RESOLVER_METHODS = new RegExp(`${GETTER.source}|^(resolve|isBound|isBoundNamed)$`);
const NAMED = /^when(Target)?Named$/;

/** Version 7 replaced the context of a factory, and stopped injecting into subclasses. */
export function isBefore7({ source }: Context): boolean {
  return parseInt(source.installed?.version ?? '7') < 7;
}

/** The calls of the fluent chain that a call is part of, by name. The call that starts a binding is `bind`. */
export function chainOf({ ts, source, wiring }: Context, call: TS.Node): Map<string, TS.CallExpression> {
  let link = call as TS.CallExpression;
  while (!wiring.bindings.has(link) && ts.isPropertyAccessExpression(link.expression)) {
    const inner = source.bare(link.expression.expression);
    const below = ts.isAwaitExpression(inner) ? inner.expression : inner;
    if (!ts.isCallExpression(below)) break;
    link = below;
  }
  return linksFrom({ ts, source, wiring }, link, wiring.bindings.has(link));
}

function linksFrom(
  { ts, source }: Context,
  first: TS.CallExpression,
  isStart: boolean,
): Map<string, TS.CallExpression> {
  const chain = new Map<string, TS.CallExpression>();
  if (isStart) chain.set('bind', first);
  else if (ts.isPropertyAccessExpression(first.expression)) chain.set(first.expression.name.text, first);
  for (let link: TS.Node = first; ;) {
    const { parent } = source.wrapped(ts.isAwaitExpression(link.parent) ? link.parent : link);
    if (!ts.isPropertyAccessExpression(parent) || !ts.isCallExpression(parent.parent)) return chain;
    chain.set(NAMED.test(parent.name.text) ? 'named' : parent.name.text, parent.parent);
    link = parent.parent;
  }
}

const blocks = new WeakMap<TS.Node, Set<string>>();
const containerOfCall = ({ receiver }: Use): string => receiver?.getText() ?? '';

export function noteBinding(use: Use): void {
  const { ts, wiring, call, args, node } = use;
  if (!call || !args[0]) return;
  const chain = linksFrom(use, call as TS.CallExpression, true);
  const tokens = wiring.flow.tokensOf(args[0]);
  const classes = wiring.classesOf(chain.has('toSelf') ? args[0] : chain.get('to')?.arguments[0]);
  const container =
    isMethod(use, node) && use.source.keyOf(use.source.symbolOf(node)) ? node.expression : node;
  wiring.bind({ node: call, tokens, container, classes, isSingleton: chain.has('inSingletonScope') });
  if (chain.has('named')) wiring.note('bound by name', tokens.keys);
  if (chain.has('onDeactivation')) wiring.note('disposable', tokens.keys);
  if (chain.has('toService') && tokens.keys.length === 1)
    wiring.depend(tokens.keys[0], wiring.keysOf(chain.get('toService')!.arguments[0]));

  // A second binding in the same block added to the first, even if nothing in sight asks for both.
  const { parent: statement } = [...chain.values()].at(-1)!;
  if (!ts.isExpressionStatement(statement) || [...chain.keys()].some((name) => /^(named|when)/.test(name)))
    return;
  const seen = blocks.get(statement.parent) ?? new Set<string>();
  const text = `${containerOfCall(use)} ${args[0].getText()}`;
  if (use.key === '.bind' && seen.has(text)) wiring.note('collection', tokens.keys);
  if ('statements' in statement.parent) blocks.set(statement.parent, seen.add(text));
}

export function noteUnbinding(use: Use): void {
  const statement = use.ts.findAncestor(use.node, use.ts.isStatement);
  if (statement && use.args[0])
    blocks.get(statement.parent)?.delete(`${containerOfCall(use)} ${use.args[0].getText()}`);
}

/** Calls a method of the container, whether the old code called a method or one of a module's functions. */
export function setCallee(use: Use, name: string): void {
  const isIndex = name.startsWith('[');
  if (!isMethod(use, use.node))
    use.file.replace(use.node, containerText(use) + (isIndex ? name : `.${name}`));
  else if (isIndex) setIndex(use, name);
  else setMethod(use, name);
}

/** Makes the rule of a method that a module also gets as a function. */
export function moduleFunction(rule: Parameters<typeof called>[0]): Rule {
  return (use) => (use.call ? called(rule)(use) : passedOn(use));
}

export function nameToken({ file, args: [token] }: Use, name: TS.Node | undefined): void {
  if (!name) return;
  file.before(token, `${file.tenon('named')}(`);
  file.after(token, `, ${file.copy(name)})`);
}

export function namedVariants({ wiring, args }: Use, verb: string): string | undefined {
  return wiring.is('bound by name', args[0])
    ? `This also ${verb} the token's named bindings. In Tenon, each named(token, name) is a token of its own: list the names that are meant.`
    : undefined;
}

function unawaited(use: Use & { call: TS.Node }): string | undefined {
  const isAwaited = use.ts.isAwaitExpression(use.call.parent) || isResultUnused(use, use.call);
  return !isAwaited && use.source.isPromise(use.source.typeOf(use.call))
    ? "Tenon's call gives no promise. Use its result directly."
    : undefined;
}

/** InversifyJS adds to a container's own bindings and hides its parent's. Tenon's `bind` and `append` each do one. */
export const bind = moduleFunction((use) => {
  const {
    source,
    wiring,
    file,
    call,
    args: [token],
  } = use;
  const chain = chainOf(use, call);
  const name = chain.get('named')?.arguments[0];
  const { tokens, container } = wiring.bindings.get(call)!;
  const collections = tokens.keys.filter((key) => wiring.has('collection', key));
  const isAlways = !tokens.isOpen && collections.length === tokens.keys.length;
  nameToken(use, name);

  if (collections.length === 0 && !(tokens.isOpen && wiring.hasAny('collection'))) setCallee(use, 'bind');
  else if (isAlways && (!wiring.isChild(container) || wiring.is('chained', token))) setCallee(use, 'append');
  else if (
    [use.node as TS.Expression, token, name ?? token].every((it) => source.isSimple(it)) &&
    !call.expression.getText().includes('?.')
  )
    setCallee(
      use,
      choice(use, `${containerText(use)}.isBoundLocally(${file.textOf(token)})`, 'append', 'bind'),
    );
  else {
    setCallee(use, 'bind');
    return 'This token may be a collection. Use append if this container may already have a binding of it.';
  }
  return answerNames(use, chain) ?? overriddenSingleton(use, call);
});

/** A binding with no constraint answers a request for any name too. */
function answerNames(use: Use, chain: Map<string, TS.CallExpression>): string | undefined {
  const {
    ts,
    source,
    wiring,
    file,
    args: [token],
  } = use;
  const { parent: statement } = [...chain.values()].at(-1)!;
  if (!ts.isExpressionStatement(statement) || [...chain.keys()].some((it) => /^(named|when)/.test(it)))
    return undefined;
  const { keys, isOpen } = wiring.flow.tokensOf(token);
  if (!keys.some((key) => wiring.has('requested by name', key))) return undefined;
  const canAdd =
    !isOpen && keys.length === 1 && !wiring.has('collection', keys[0]) && 'statements' in statement.parent;
  if (!canAdd || ![use.node as TS.Expression, token].every((it) => source.isSimple(it)))
    return 'This binding also answered requests by name. Add bind(anyNamed(token)).toAlias(token) if those rely on it.';
  const alias = `${containerText(use)}.bind(${file.tenon('anyNamed')}(${file.textOf(token)})).toAlias(${file.textOf(token)})`;
  file.before(statement, alias + file.semicolon + file.newLineAt(statement));
  return undefined;
}

export const rebind = moduleFunction((use) => {
  const advice = unawaited(use) ?? namedVariants(use, 'removed') ?? lateDisposal(use, use.args[0]);
  nameToken(use, chainOf(use, use.call).get('named')?.arguments[0]);
  setCallee(use, 'rebind');
  return advice;
});

export const unbind = moduleFunction((use) => {
  const advice = unawaited(use) ?? namedVariants(use, 'removed') ?? lateDisposal(use, use.args[0]);
  dropTypeArguments(use);
  setCallee(use, 'unbind');
  return advice;
});

export function toFactory(use: Use, name: string): void {
  const {
    file,
    args: [factory],
  } = use;
  // From version 7 on, a factory's argument can only resolve.
  if (isBefore7(use)) file.before(factory, factoryPrefix(use, factory, RESOLVER_METHODS, 'container'));
  dropTypeArguments(use);
  setMethod(use, name);
}

/** These bind a function for consumers to call, which InversifyJS makes once. */
export function toFunctionFactory(write?: (use: Use, token: string) => string): Rule {
  return called((use) => {
    const { file, args, call } = use;
    if (write) file.replace(args[0], write(use, file.copy(args[0])));
    if (write) setMethod(use, 'toFactory');
    if (write) dropTypeArguments(use);
    else toFactory(use, 'toFactory');
    file.after(call, '.inSingletonScope()');
  });
}

export const toValue = called((use) => {
  dropTypeArguments(use);
  setMethod(use, 'toValue');
  const type = use.source.typeOf(use.args[0]);
  if (use.source.isPromise(type))
    return 'InversifyJS awaited this promise for its consumers. Write toAsyncFactory([], () => promise).inSingletonScope().';
});

/** Tenon passes the instance first, and then a resolver. */
function swapActivation(use: Use, handler: TS.Expression, canResolve: boolean): boolean {
  const { ts, source, file } = use;
  if (!source.isFunction(handler)) return false;
  const [context, instance] = handler.parameters;
  const isUnused =
    !context || (ts.isIdentifier(context.name) && source.referencesTo(context.name, handler).length === 0);
  if (isUnused) {
    if (context && !instance) file.replace(context, context.name.getText());
    else file.removeFrom(handler.parameters, (it) => it === context);
    return true;
  }
  if (!canResolve || !instance) return false;
  if (isBefore7(use) && !onlyCalls(use, context, RESOLVER_METHODS, 'container')) {
    if (!ts.isBlock(handler.body)) return false;
    const [first] = handler.body.statements;
    const resolver = freeName(['resolver'], new Set(source.identifiersIn(handler).map(({ text }) => text)));
    file.before(
      first,
      `const ${file.textOf(context.name)} = ${resolver}.resolve(${file.tenon('Container')});${file.newLineAt(first)}`,
    );
    file.replace(context, file.copy(instance));
    file.replace(instance, resolver);
    return true;
  }
  const [first, second] = [
    file.copy(instance),
    file.textOf(context.name) + (context.type ? `: ${file.tenon('Resolver', true)}` : ''),
  ];
  file.replace(context, first);
  file.replace(instance, second);
  return true;
}

export const onActivation = moduleFunction((use) => {
  const { file, args, call } = use;
  if (args.length === 2) {
    if (!swapActivation(use, args[1], false))
      return 'Write container.wrap(token).toFactory([deps], (inner, ...values) => …).';
    setCallee(use, 'wrap');
    return file.between(args[0].end, args[1].getStart(), ').toFactory(');
  }
  if (chainOf(use, call).has('toConstantValue'))
    return 'A value has no onActivation. Bind it with toFactory([], () => value).inSingletonScope(), and pass (instance, resolver).';
  if (!swapActivation(use, args[0], true))
    return "Tenon's onActivation passes (instance, resolver), and a resolver can only resolve. Change this function to suit.";
});

export const toResolvedValue = called((use) => {
  const {
    ts,
    source,
    file,
    args: [factory, deps],
  } = use;
  const isPlain =
    !deps ||
    (ts.isArrayLiteralExpression(deps) &&
      deps.elements.every(
        (it) => source.isSimple(it) && !source.typeOf(it).getProperty('serviceIdentifier'),
      ));
  if (!isPlain)
    return 'Write toFactory(deps, fn), with optional(token), all(token) or named(token, name) in deps.';
  file.before(factory, `${deps ? file.copy(deps) : '[]'}, `);
  dropArguments(use, 1);
  dropTypeArguments(use);
  setMethod(use, 'toFactory');
});

export function dropLink({ ts, file, receiver, call, args }: Use): void {
  for (const argument of args) file.dropped.add(argument);
  // The semicolon goes before any comment that ended the line above.
  const { end } =
    ts.isExpressionStatement(call!.parent) && call!.parent.end === call!.end + 1 ? call!.parent : call!;
  file.between(receiver!.end, end, file.text.slice(call!.end, end));
}
