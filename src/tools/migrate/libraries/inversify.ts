// The rules for InversifyJS 5 to 8.
import type TS from 'typescript';
import { freeName } from '../core/imports';
import type { Context, Library, Rule, Use } from '../core/library';
import {
  called,
  choice,
  constructorType,
  decoratedBy,
  dropArguments,
  dropTypeArguments,
  factoryPrefix,
  inlined,
  isResultUnused,
  lateDisposal,
  method,
  noteCollection,
  noteParameterTypes,
  noteRequest,
  onlyCalls,
  overriddenSingleton,
  renamed,
  setIndex,
  setInjectable,
  setMethod,
  untracedCollection,
  wrappedError,
} from '../core/rules';
import type { Source } from '../core/source';
import { containerText, isMethod, keyOf, moduleRules, passedOn } from './inversify-modules';

const GETTER = /^(try)?[gG]et(All)?(Named)?(Async)?$/;
const GETTERS = ['get', 'tryGet'].flatMap((verb) =>
  ['', 'All', 'Named', 'AllNamed'].flatMap((what) => [`.${verb}${what}`, `.${verb}${what}Async`]),
);
const RESOLVER_METHODS = new RegExp(`${GETTER.source}|^(resolve|isBound|isBoundNamed)$`);
const NAMED = /^when(Target)?Named$/;
const NO_TAGS = 'Tenon has no tags. Bind named(token, name), and ask for it with @Named(name).';
const NO_CONSTRAINTS =
  "Tenon has no constraints. Give the consumer's binding a deps list, or bind named(token, name) or anyNamed(token).";
const NO_REQUEST =
  'Tenon has no plan of requests. To know who asks, depend on INJECTION_POINT, and read its consumer or its name.';
const REQUEST_SCOPE =
  "InversifyJS shared this within one call of get. Tenon's request scope needs a scope: resolve from container.createScope().";

const each = <T>(keys: readonly string[], value: T): Record<string, T> =>
  Object.fromEntries(keys.map((key) => [key, value]));

/** Version 7 replaced the context of a factory, and stopped injecting into subclasses. */
function isBefore7({ source }: Context): boolean {
  return parseInt(source.installed?.version ?? '7') < 7;
}

/** The calls of the fluent chain that a call is part of, by name. The call that starts a binding is `bind`. */
function chainOf({ ts, source, wiring }: Context, call: TS.Node): Map<string, TS.CallExpression> {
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

function noteBinding(use: Use): void {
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

const blocks = new WeakMap<TS.Node, Set<string>>();
const containerOfCall = ({ receiver }: Use): string => receiver?.getText() ?? '';

function noteUnbinding(use: Use): void {
  const statement = use.ts.findAncestor(use.node, use.ts.isStatement);
  if (statement && use.args[0])
    blocks.get(statement.parent)?.delete(`${containerOfCall(use)} ${use.args[0].getText()}`);
}

function noteGetter(use: Use): void {
  const { source, wiring, key, args } = use;
  const options = source.optionsOf(args[1]);
  if (key.includes('All')) noteCollection(use);
  if (key.includes('Named') || options?.has('name')) wiring.note('requested by name', wiring.keysOf(args[0]));
  if (source.flagOf(options?.get('chained'))) wiring.note('chained', wiring.keysOf(args[0]));
}

/** The token of the parameter or field that a decorator is on. */
function injectedToken(use: Use): TS.Node | undefined {
  const target = decoratedBy(use);
  return (
    target &&
    (use.source.decorator(target, 'inject', 'multiInject')?.arguments[0] ?? use.source.classOfType(target))
  );
}

/** Calls a method of the container, whether the old code called a method or one of a module's functions. */
function setCallee(use: Use, name: string): void {
  const isIndex = name.startsWith('[');
  if (!isMethod(use, use.node))
    use.file.replace(use.node, containerText(use) + (isIndex ? name : `.${name}`));
  else if (isIndex) setIndex(use, name);
  else setMethod(use, name);
}

/** Makes the rule of a method that a module also gets as a function. */
function moduleFunction(rule: Parameters<typeof called>[0]): Rule {
  return (use) => (use.call ? called(rule)(use) : passedOn(use));
}

function nameToken({ file, args: [token] }: Use, name: TS.Node | undefined): void {
  if (!name) return;
  file.before(token, `${file.tenon('named')}(`);
  file.after(token, `, ${file.copy(name)})`);
}

function namedVariants({ wiring, args }: Use, verb: string): string | undefined {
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
const bind = moduleFunction((use) => {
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

const rebind = moduleFunction((use) => {
  const advice = unawaited(use) ?? namedVariants(use, 'removed') ?? lateDisposal(use, use.args[0]);
  nameToken(use, chainOf(use, use.call).get('named')?.arguments[0]);
  setCallee(use, 'rebind');
  return advice;
});

const unbind = moduleFunction((use) => {
  const advice = unawaited(use) ?? namedVariants(use, 'removed') ?? lateDisposal(use, use.args[0]);
  dropTypeArguments(use);
  setCallee(use, 'unbind');
  return advice;
});

function isBound(name: string): Rule {
  return moduleFunction((use) => {
    const { source, key, args } = use;
    const options = key.endsWith('Named') ? new Map([['name', args[1]]]) : source.optionsOf(args[1]);
    if (!options || options.has('tag')) return NO_TAGS;
    nameToken(use, options.get('name'));
    dropArguments(use, 1);
    dropTypeArguments(use);
    setCallee(use, name);
    return isBefore7(use) && !options.has('name') ? namedVariants(use, 'counted') : undefined;
  });
}

function collectionAdvice(use: Use, isChained: boolean | undefined): string | undefined {
  if (isChained !== false)
    return "Tenon gives a parent's entries first, and InversifyJS gave the child's first. Check whether the order matters.";
  return use.wiring.is('chained', use.args[0])
    ? "A child's collection now also holds its parent's entries. Use bind for the child's first entry if it should not."
    : untracedCollection(use, use.args[0]);
}

const get = called((use) => {
  const { source, args, key, call } = use;
  const [, isTry, isAll, isNamed, isAsync] = GETTER.exec(key.slice(1))!;
  const options = isNamed ? new Map([['name', args[1]]]) : source.optionsOf(args[1]);
  if (options?.has('tag')) return NO_TAGS;
  const isOptional = isTry ? true : source.flagOf(options?.get('optional'));
  if (!options || options.has('autobind') || isOptional === undefined)
    return 'Write resolve(token), tryResolve(token) or resolveAll(token), with named(token, name) for a name.';
  if (isOptional && isAsync && !isAll)
    return 'Write container.isBound(token) ? container.resolveAsync(token) : undefined.';

  nameToken(use, options.get('name'));
  dropArguments(use, 1);
  setMethod(use, `${isOptional && !isAll ? 'tryResolve' : 'resolve'}${isAll ?? ''}${isAsync ?? ''}`);
  if (!isAll) return (isOptional ? resolvesUnbound(use, args[0]) : undefined) ?? wrappedError(use, call);
  const includesNamed =
    isBefore7(use) && !isNamed && !source.flagOf(options.get('enforceBindingConstraints'));
  return (
    (includesNamed ? namedVariants(use, 'gave') : undefined) ??
    collectionAdvice(use, source.flagOf(options.get('chained')))
  );
});

/** `resolve(Class)` builds a class that has no binding, which Tenon does only under `autoResolve`. */
function needsAutoResolve({ wiring }: Context): boolean {
  return wiring.used.has('.resolve');
}

/** Under `autoResolve`, an optional class must not have `@Injectable`. An abstract one with no constructor has no need of it. */
function losesDecorator(context: Context, target: TS.ClassLikeDeclaration): boolean {
  const { ts, source, wiring } = context;
  const isAbstract = (ts.getCombinedModifierFlags(target) & ts.ModifierFlags.Abstract) !== 0;
  return (
    needsAutoResolve(context) &&
    wiring.has('optional', target) &&
    isAbstract &&
    !source.constructorOf(target) &&
    source.editorOf(target).isWritable
  );
}

function resolvesUnbound(use: Use, token: TS.Node | undefined): string | undefined {
  const isBuilt = (it: TS.ClassLikeDeclaration): boolean =>
    use.wiring.has('declared', it) && !losesDecorator(use, it);
  return needsAutoResolve(use) && use.wiring.classesOf(token).some(isBuilt)
    ? 'Tenon builds this class even when it has no binding, because it has @Injectable. Remove that decorator, or use a token that is not the class.'
    : undefined;
}

/** Gives `'Singleton'` for that string, and for `BindingScopeEnum.Singleton` or `bindingScopeValues.Singleton`. */
function scopeOf({ ts, source }: Context, node: TS.Expression): string | undefined {
  const type = source.typeOf(node);
  if (type.isStringLiteral()) return type.value;
  return ts.isPropertyAccessExpression(node) && source.keyAt(node) ? node.name.text : undefined;
}

/** Finds `child.parent = parent` when it comes straight after `const child = new Container()`. */
function parentAssignment({ ts, source }: Context, creation: TS.Node): TS.BinaryExpression | undefined {
  const variable = creation.parent;
  if (!ts.isVariableDeclaration(variable) || !ts.isIdentifier(variable.name)) return undefined;
  const statement = variable.parent.parent;
  const siblings: readonly TS.Node[] = (statement.parent as Partial<TS.Block>).statements ?? [];
  const next = siblings[siblings.indexOf(statement) + 1];
  const assignment = next && ts.isExpressionStatement(next) ? next.expression : undefined;
  if (
    !assignment ||
    !ts.isBinaryExpression(assignment) ||
    assignment.left.getText() !== `${variable.name.text}.parent`
  )
    return undefined;
  return source.isSimple(assignment.right) ? assignment : undefined;
}

function setOptions(
  use: Use,
  call: TS.NewExpression,
  parent = use.source.optionsOf(call.arguments?.[0])?.get('parent'),
): string | void {
  const { source, file } = use;
  const options = source.optionsOf(call.arguments?.[0]);
  const given = options?.get('defaultScope');
  const scope = given ? scopeOf(use, given) : 'Transient';
  const binds = source.flagOf(options?.get('autoBindInjectable') ?? options?.get('autobind'));
  if (scope === 'Request') return REQUEST_SCOPE;
  if (!options || !scope || binds === undefined)
    return "Translate these options. InversifyJS's defaults are { defaultScope: 'transient', autoResolve: false } in Tenon.";
  const list = [`defaultScope: ${file.quote(scope.toLowerCase())}`];
  if (parent) list.unshift(file.copy(parent) === 'parent' ? 'parent' : `parent: ${file.copy(parent)}`);
  if (!binds && !needsAutoResolve(use)) list.push('autoResolve: false');
  else if (parent) list.push('autoResolve: true');
  for (const argument of call.arguments ?? []) file.dropped.add(argument);
  if (call.arguments) file.between(call.arguments.pos, call.end - 1, `{ ${list.join(', ')} }`);
  else file.after(call, `({ ${list.join(', ')} })`);
}

const container: Rule = (use) => {
  const { ts, node, call } = use;
  renamed('Container', ts.isQualifiedName(node))(use);
  if (ts.isExpressionWithTypeArguments(node.parent))
    return "Pass { defaultScope: 'transient', autoResolve: false } to Tenon's constructor, and check the members that this overrides.";
  if (call && ts.isNewExpression(call) && !parentAssignment(use, call)) return setOptions(use, call);
};

function isParentAssignment(node: TS.Node, source: Source): node is TS.BinaryExpression {
  const { ts } = source;
  return (
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind === ts.SyntaxKind.EqualsToken &&
    source.keyAt(node.left) === '.parent'
  );
}

const setParent: Rule = (use) => {
  const { ts, source, file } = use;
  const assignment = use.node as TS.BinaryExpression;
  const child = (assignment.left as TS.PropertyAccessExpression).expression;
  const creation = (source.declarationOf(child) as TS.VariableDeclaration | undefined)?.initializer;
  if (!creation || !ts.isNewExpression(creation) || parentAssignment(use, creation) !== assignment)
    return 'A Tenon container gets its parent when it is made. Use parent.createChildContainer(), or new Container({ parent }).';
  const advice = setOptions(use, creation, assignment.right);
  if (!advice) file.remove(assignment.parent);
  return advice;
};

const load = called((use) => {
  const { source, wiring, file, call, receiver } = use;
  const list = call.arguments;
  const isOne = list.length === 1 && !use.ts.isSpreadElement(list[0]);
  setMethod(use, `load${source.isPromise(source.typeOf(call)) ? 'Async' : ''}Module${isOne ? '' : 's'}`);
  if (!isOne) {
    file.between(list.pos - 1, list.pos, '([');
    file.between(call.end - 1, call.end, '])');
  }
  const isTraced = (module: TS.Node): boolean =>
    wiring.flow.originsOf(module, true).every((it) => use.ts.isNewExpression(it) && source.keyAt(it));
  if (wiring.hasAny('collection') && wiring.isChild(receiver) && !list.every(isTraced))
    return "A child's collection now also holds its parent's entries. If these modules append to a token that the parent has too, use bind for the first entry.";
});

/** A disposed container cannot be used again, so this is translated only where the container's life is seen to end. */
const unbindAll = called((use) => {
  const { ts, source, file, call, receiver } = use;
  const variable = source.declarationOf(receiver!);
  const scope =
    variable && ts.isVariableDeclaration(variable) && ts.isIdentifier(receiver!)
      ? variable.parent.parent.parent
      : undefined;
  const statement = ts.findAncestor(call, ts.isStatement)!;
  const isLast =
    scope === statement.parent &&
    !(ts.getCombinedModifierFlags(variable!) & ts.ModifierFlags.Export) &&
    source
      .keyAt((variable as TS.VariableDeclaration).initializer ?? receiver!)
      ?.match(/^(Container|\.createChild)$/) &&
    source
      .referencesTo(receiver as TS.Identifier, scope)
      .every(
        (it) =>
          it.pos < call.pos &&
          ts.findAncestor(it, ts.isFunctionLike) === ts.findAncestor(call, ts.isFunctionLike),
      );
  if (!isLast)
    return 'Write await container.dispose() if the container is not used again. If it is, as between tests, make a new one.';
  if (!source.isPromise(source.typeOf(call)) && ts.isExpressionStatement(call.parent))
    file.before(call, 'void ');
  setMethod(use, 'dispose');
});

function toFactory(use: Use, name: string): void {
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
function toFunctionFactory(write?: (use: Use, token: string) => string): Rule {
  return called((use) => {
    const { file, args, call } = use;
    if (write) file.replace(args[0], write(use, file.copy(args[0])));
    if (write) setMethod(use, 'toFactory');
    if (write) dropTypeArguments(use);
    else toFactory(use, 'toFactory');
    file.after(call, '.inSingletonScope()');
  });
}

const toValue = called((use) => {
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

const onActivation = moduleFunction((use) => {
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

const toResolvedValue = called((use) => {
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

function dropLink({ ts, file, receiver, call, args }: Use): void {
  for (const argument of args) file.dropped.add(argument);
  // The semicolon goes before any comment that ended the line above.
  const { end } =
    ts.isExpressionStatement(call!.parent) && call!.parent.end === call!.end + 1 ? call!.parent : call!;
  file.between(receiver!.end, end, file.text.slice(call!.end, end));
}

const injectable: Rule = (use) => {
  const { file, args, call } = use;
  const scope = args[0] && scopeOf(use, args[0]);
  if (!call) return renamed('Injectable')(use);
  const target = decoratedBy(use) as TS.ClassLikeDeclaration | undefined;
  if (target && losesDecorator(use, target)) return file.remove(call.parent);
  if (args[0] && scope !== 'Singleton' && scope !== 'Transient')
    return scope ? REQUEST_SCOPE : 'Write @Injectable({ scope }), with the scope in lower case.';
  setInjectable(use, scope ? [`scope: ${file.quote(scope.toLowerCase())}`] : []);
};

/** Tenon reads the parameters of the constructor that it calls, and never those of a base whose constructor is replaced. */
const unmanaged: Rule = (use) => {
  const { ts, source, wiring, call, file } = use;
  const parameter = decoratedBy(use) as TS.ParameterDeclaration | undefined;
  const byHand =
    call && ts.isCallExpression(call.parent) && ts.isExpressionStatement(call.parent.parent)
      ? call.parent
      : undefined;
  const owner = byHand
    ? wiring.classesOf(byHand.arguments[1])[0]
    : ts.findAncestor(parameter, ts.isClassLike);
  const isHeir = (it: TS.ClassLikeDeclaration): boolean =>
    source.lineageOf(it).find((base) => source.constructorOf(base)) === owner;
  const isBuilt = [...wiring.bindings.values()].some(({ classes }) => classes.some(isHeir));
  if (!owner || (isBuilt && !parameter?.initializer))
    return 'Tenon would inject this parameter. Give it a default value, or bind the class with a deps list that leaves it out.';
  file.remove(byHand?.parent ?? call!.parent);
};

const decorate = called((use) => {
  const {
    source,
    file,
    call,
    args: [decorator, target, place],
  } = use;
  if (source.keyAt(decorator) === 'unmanaged') return;
  const type = place && source.typeOf(place);
  const isIndex = type && type.flags & use.ts.TypeFlags.NumberLike;
  if (
    use.args.length > 3 ||
    (type && !isIndex && !type.isStringLiteral()) ||
    (place && !source.isSimple(target))
  )
    return 'Call the decorator directly: Inject(token)(Class, undefined, index), or Inject(token)(Class.prototype, key).';
  const owner =
    file.copy(target) + (place && !isIndex && !target.getText().endsWith('.prototype') ? '.prototype' : '');
  file.replace(
    call,
    `${file.copy(source.bare(decorator))}(${[owner, ...(isIndex ? ['undefined'] : []), ...(place ? [file.copy(place)] : [])].join(', ')})`,
  );
});

/** Tenon always gives a subclass the injections of its bases. */
const injectFromBase: Rule = (use) => {
  if (!decoratedBy(use) || /false/.test(use.call!.getText()))
    return 'Tenon injects the fields of every base class, and the parameters of the nearest constructor. Remove this once that suits the class.';
  use.file.remove(use.call!.parent);
};

function markInheritedInjections(context: Context): void {
  const { source, wiring } = context;
  if (isBefore7(context)) return;
  for (const target of new Set([...wiring.bindings.values()].flatMap(({ classes }) => classes))) {
    const [, ...bases] = source.lineageOf(target);
    const inherited = bases
      .flatMap(({ members }) => [...members])
      .some((member) => source.decorator(member, 'inject', 'multiInject'));
    const parameters = source.constructorOf(target)
      ? 0
      : bases.map((it) => source.constructorOf(it)).find(Boolean)?.parameters.length;
    if ((inherited || parameters) && !source.decorator(target, 'injectFromBase', 'injectFromHierarchy'))
      source
        .editorOf(target)
        .mark(
          target,
          'InversifyJS left the injections of the base class empty, and Tenon fills them. Check that their tokens are bound.',
        );
  }
}

const functionType = (result: (type: string) => string, parameters?: string): Rule =>
  inlined((type = 'unknown', list = 'any[]') => `(${parameters ?? `...args: ${list}`}) => ${result(type)}`);

export const inversify: Library = {
  package: 'inversify',
  title: 'InversifyJS',
  parts: /^@inversifyjs\/(common|container|core)$/,
  containers: ['Container'],
  keptMethods: ['rebind', 'unbind', 'isBound'],
  neutral: ['ServiceIdentifier', 'Newable', 'Abstract', 'AbstractNewable'],
  counterparts: {
    Container: 'Container',
    ContainerModule: 'ContainerModule',
    AsyncContainerModule: 'AsyncContainerModule',
    ServiceIdentifier: 'Token',
    injectable: 'Injectable',
    inject: 'Inject',
    multiInject: 'InjectAll',
    optional: 'Optional',
    named: 'Named',
    postConstruct: 'PostConstruct',
    preDestroy: 'PreDestroy',
  },
  keyOf: (node, source) => (isParentAssignment(node, source) ? 'parent assignment' : keyOf(node, source)),

  notes: {
    ...each(['.bind', '.rebind', '.rebindSync', '.rebindAsync'], noteBinding),
    ...each(['.unbind', '.unbindSync', '.unbindAsync'], noteUnbinding),
    ...each(GETTERS, noteGetter),
    ...each(
      ['.load', '.loadSync', '.loadAsync'],
      ({ wiring, receiver, args }: Use) => void wiring.loads.push({ container: receiver!, modules: args }),
    ),
    '.createChild': ({ wiring, call }) => void (call && wiring.children.add(call)),
    Container: (use) => {
      const { source, wiring, call, args } = use;
      if (call && (source.optionsOf(args[0])?.has('parent') || parentAssignment(use, call)))
        wiring.children.add(call);
    },
    inject: noteRequest,
    optional: (use) => use.wiring.note('optional', use.wiring.keysOf(injectedToken(use))),
    multiInject: (use) => noteGetter({ ...use, key: '.getAll' }),
    named: (use) => use.wiring.note('requested by name', use.wiring.keysOf(injectedToken(use))),
    injectable: (use) => {
      const target = decoratedBy(use) as TS.ClassLikeDeclaration | undefined;
      if (target) use.wiring.note('declared', [target]);
      if (target) noteParameterTypes(use, target);
    },
    preDestroy: (use) => use.wiring.note('disposable', use.wiring.keysOf(decoratedBy(use)?.parent)),
  },

  survey({ source, wiring }) {
    for (const { tokens, classes } of wiring.bindings.values())
      if (classes.some((it) => source.lineageOf(it).some((base) => wiring.has('disposable', base))))
        wiring.note('disposable', tokens.keys);
  },

  rules: {
    ...moduleRules,
    injectable,
    inject: renamed('Inject'),
    multiInject: (use) => {
      renamed('InjectAll')(use);
      dropArguments(use, 1);
      return collectionAdvice(use, use.source.flagOf(use.source.optionsOf(use.args[1])?.get('chained')));
    },
    optional: (use) => renamed('Optional')(use) ?? resolvesUnbound(use, injectedToken(use)),
    named: renamed('Named'),
    postConstruct: renamed('PostConstruct'),
    preDestroy: renamed('PreDestroy'),
    unmanaged,
    decorate,
    ...each(['injectFromBase', 'injectFromHierarchy'], injectFromBase),
    ...each<Rule>(['LazyServiceIdentifier', 'LazyServiceIdentifer'], (use) => {
      if (!use.call) return 'Write forwardRef(() => token), whose type is Marker.';
      use.file.replace(use.call, `${use.file.tenon('forwardRef')}(${use.file.copy(use.args[0])})`);
    }),

    Container: container,
    ...each<Rule>(['ContainerModule', 'AsyncContainerModule'], (use) =>
      renamed(use.key, use.ts.isQualifiedName(use.node))(use),
    ),
    '.bind': bind,
    ...each(['.rebind', '.rebindSync', '.rebindAsync'], rebind),
    ...each(['.unbind', '.unbindSync', '.unbindAsync'], unbind),
    ...each(['.unbindAll', '.unbindAllSync', '.unbindAllAsync'], unbindAll),
    ...each(['.isBound', '.isBoundNamed'], isBound('isBound')),
    '.isCurrentBound': isBound('isBoundLocally'),
    ...each(GETTERS, get),
    '.resolve': called((use) => wrappedError(use, use.call)),
    ...each<Rule>(['.load', '.loadSync', '.loadAsync'], (use) =>
      use.owner === 'Container' ? load({ ...use, args: [] }) : undefined,
    ),
    '.registry': method('load'),
    '.createChild': called((use) =>
      use.args.length > 0
        ? 'Write new Container({ parent, defaultScope }).'
        : setMethod(use, 'createChildContainer'),
    ),
    '.parent': (use) =>
      isParentAssignment(use.node.parent, use.source) && use.node.parent.left === use.node
        ? undefined
        : setMethod(use, 'getParent()'),
    'parent assignment': setParent,
    '.container': ({ node, receiver, file }) => file.between(receiver!.end, node.end, ''),

    '.to': method('toClass'),
    '.toSelf': called((use) => {
      const chain = chainOf(use, use.call);
      const token = chain.has('named') && chain.get('bind')?.arguments[0];
      if (token)
        use.file.between(
          (use.node as TS.PropertyAccessExpression).name.getStart(),
          use.call.end,
          `toClass(${token.getText()})`,
        );
    }),
    ...each(['.toConstantValue', '.toFunction', '.toConstructor'], toValue),
    '.toDynamicValue': called((use) => {
      const result = use.source.typeOf(use.args[0]).getCallSignatures()[0]?.getReturnType();
      toFactory(use, result && use.source.isPromise(result) ? 'toAsyncFactory' : 'toFactory');
    }),
    '.toResolvedValue': toResolvedValue,
    ...each(['.toFactory', '.toProvider'], toFunctionFactory()),
    '.toAutoFactory': toFunctionFactory((_, token) => `(resolver) => () => resolver.resolve(${token})`),
    '.toAutoNamedFactory': toFunctionFactory(
      ({ file }, token) =>
        `(resolver) => (name: string) => resolver.resolve(${file.tenon('named')}(${token}, name))`,
    ),
    '.toService': method('toAlias'),
    ...each<Rule>(['.inSingletonScope', '.inTransientScope'], () => undefined),
    ...each(
      ['.whenNamed', '.whenTargetNamed'],
      called((use) =>
        chainOf(use, use.call).has('bind')
          ? dropLink(use)
          : 'Put the name where the binding starts: bind(named(token, name)).',
      ),
    ),
    ...each(['.whenDefault', '.whenTargetIsDefault'], called(dropLink)),
    '.onActivation': onActivation,
    '.onDeactivation': moduleFunction((use) =>
      use.args.length === 1 ? setMethod(use, 'onDispose') : "Add .onDispose(fn) to the token's binding.",
    ),

    ServiceIdentifier: renamed('Token', true),
    Newable: constructorType,
    AbstractNewable: inlined((instance = 'unknown') => `abstract new (...args: any[]) => ${instance}`),
    Abstract: inlined((instance) => `{ prototype: ${instance} }`),
    Context: renamed('Container', true),
    ResolutionContext: renamed('Resolver', true),
    ...each(
      ['Factory', 'SimpleFactory'],
      functionType((type) => type),
    ),
    AutoFactory: functionType((type) => type, ''),
    AutoNamedFactory: functionType((type) => type, 'name: string'),
    Provider: functionType((type) => `Promise<${type}>`),
    ...each(['BindingToSyntax', 'BindToFluentSyntax'], renamed('ClassBinder', true)),
    ...each(
      ['BindingInWhenOnSyntax', 'BindingInSyntax', 'BindInWhenOnFluentSyntax', 'BindInFluentSyntax'],
      renamed('BindingOptions', true),
    ),
    ...each(['BindingWhenOnSyntax', 'BindWhenOnFluentSyntax'], renamed('ValueOptions', true)),
  },

  advice: {
    ...each(
      [
        'tagged',
        'createTaggedDecorator',
        '.getTagged',
        '.getTaggedAsync',
        '.getAllTagged',
        '.getAllTaggedAsync',
        '.isBoundTagged',
        '.whenTagged',
        '.whenTargetTagged',
      ],
      NO_TAGS,
    ),
    ...each(
      ['BindingWhenSyntax', 'BindWhenFluentSyntax', 'BindingConstraints', 'targetName'],
      NO_CONSTRAINTS,
    ),
    ...each(
      ['Request', 'Context', 'Plan', 'Binding', 'LegacyTarget', 'Target', 'Metadata', 'LegacyMetadata'],
      NO_REQUEST,
    ),
    '.inRequestScope': REQUEST_SCOPE,
    '.merge':
      "Tenon does not merge containers. Put each container's bindings in a ContainerModule, and load the modules into one.",
    ...each(
      ['.snapshot', '.restore'],
      'Tenon has no snapshots. Give each test container.createChildContainer({ isolate: true }), and bind in that.',
    ),
    ...each(
      ['.unload', '.unloadAsync', '.unloadSync'],
      'Tenon cannot unload a module. Load it into a child container, and dispose that.',
    ),
    '.applyMiddleware': 'Write container.use((creation, next) => …), which runs around each creation.',
    multiBindToService: 'Write bind(token).toAlias(service) for each token.',
  },

  finish: markInheritedInjections,
};
