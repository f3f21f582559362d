// The steps that the libraries' rules have in common.
import type TS from 'typescript';
import type { TokenKey } from './flow';
import type { Context, Rule, Use } from './library';

/** Replaces an export with one of Tenon's. */
export function renamed(name: string, isType = false): Rule {
  return (use) => use.file.replaceValue(use.node, use.file.tenon(name, isType || isImportedAsType(use)));
}

/** A class that a decorated signature names is emitted as a value, unless it was imported as a type. */
function isImportedAsType({ ts, source, node }: Use): boolean {
  const local = ts.isIdentifier(node) ? source.localSymbolOf(node)?.declarations?.[0] : undefined;
  return local !== undefined && ts.isTypeOnlyImportOrExportDeclaration(local);
}

/** Replaces a type with one that is written out. `write` gets the text of the type arguments. */
export function inlined(write: (...typeArguments: (string | undefined)[]) => string): Rule {
  return ({ ts, node: { parent }, file }) => {
    if (!ts.isTypeReferenceNode(parent)) return `Tenon has no such type. Declare it as ${write('T')}.`;
    const text = write(...(parent.typeArguments ?? []).map((each) => file.copy(each)));
    const above = parent.parent;
    const isOperand =
      ts.isUnionTypeNode(above) ||
      ts.isIntersectionTypeNode(above) ||
      ts.isArrayTypeNode(above) ||
      ts.isConditionalTypeNode(above) ||
      ts.isOptionalTypeNode(above);
    file.replace(parent, isOperand && !text.startsWith('{') ? `(${text})` : text);
  };
}

export const constructorType: Rule = inlined((instance = 'unknown') => `new (...args: any[]) => ${instance}`);

/** Makes a rule for a function or method that must be called, with arguments that can be read off the text. */
export function called(rule: (use: Use & { readonly call: TS.CallExpression }) => string | void): Rule {
  return (use) =>
    use.call && use.ts.isCallExpression(use.call) && !use.args.some(use.ts.isSpreadElement)
      ? rule({ ...use, call: use.call })
      : `Call ${use.key.replace('.', '')} directly, with its arguments written out, and translate that call.`;
}

export function setMethod({ node, file }: Use, name: string): void {
  file.replace((node as TS.PropertyAccessExpression).name, name);
}

/** Gives a method another name. */
export function method(name: string): Rule {
  return (use) => setMethod(use, name);
}

/** Writes an index that picks one of two methods, by a condition that is known only at run time. */
export function choice({ file }: Use, condition: string, yes: string, no: string): string {
  return `[${condition} ? ${file.quote(yes)} : ${file.quote(no)}]`;
}

export function setIndex({ node, receiver, file }: Use, index: string): void {
  const { name, questionDotToken } = node as TS.PropertyAccessExpression;
  file.between(receiver!.end, name.end, (questionDotToken ? '?.' : '') + index);
}

/** Removes the arguments from this index on. */
export function dropArguments({ call, args, file }: Use, from: number): void {
  if (args.length > from)
    file.removeFrom(call!.arguments!, (each) => args.indexOf(each as TS.Expression) >= from);
}

export function dropTypeArguments({ call, node, file }: Use): void {
  if (!call?.typeArguments) return;
  for (const each of call.typeArguments) file.dropped.add(each);
  file.between(node.end, call.arguments!.pos - 1, '');
}

/** The class, field or parameter that the use decorates. */
export function decoratedBy({ ts, call }: Use): TS.Node | undefined {
  return call && ts.isDecorator(call.parent) ? call.parent.parent : undefined;
}

/** Rewrites a class decorator as `@Injectable`, with the given options. */
export function setInjectable({ file, call, node }: Use, options: readonly string[]): void {
  file.replace(
    call ?? node,
    `${file.tenon('Injectable')}(${options.length > 0 ? `{ ${options.join(', ')} }` : ''})`,
  );
}

/** Puts a decorator before a class or a member, on a line of its own if that begins its line. */
export function addDecorator({ source }: Context, node: TS.Node, name: string, options = ''): void {
  const file = source.editorOf(node);
  const lineBreak = file.newLineAt(node);
  const beginsLine =
    file.source.getLineAndCharacterOfPosition(node.getStart()).character ===
    lineBreak.length - file.eol.length;
  file.before(node, `@${file.tenon(name)}(${options})${beginsLine ? lineBreak : ' '}`);
}

/** Whether nothing reads the call's result. */
export function isResultUnused({ ts }: Context, { parent }: TS.Node): boolean {
  return ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || ts.isArrowFunction(parent);
}

/** Notes that a class, or whoever makes the call, asks for the token. */
export function noteRequest(use: Use, keys: readonly TokenKey[] = use.wiring.keysOf(use.args[0])): void {
  const consumer = use.ts.findAncestor(decoratedBy(use), use.ts.isClassLike);
  use.wiring.note('requested', keys);
  if (consumer) use.wiring.depend(consumer, keys);
}

export function noteCollection(use: Use): void {
  noteRequest(use);
  use.wiring.note('collection', use.wiring.keysOf(use.args[0]));
}

/** Notes the dependencies that a class declares only by the types of its constructor's parameters. */
export function noteParameterTypes({ source, wiring }: Context, target: TS.ClassLikeDeclaration): void {
  const plain = source
    .constructorOf(target)
    ?.parameters.filter((it) => source.decoratorsOf(it).length === 0 && !it.initializer);
  const classes = (plain ?? []).flatMap((parameter) => source.classOfType(parameter) ?? []);
  wiring.note('requested', classes);
  wiring.depend(target, classes);
}

/** Gives advice if the bindings of a collection cannot be found, because its token cannot be followed. */
export function untracedCollection({ wiring }: Context, token: TS.Node | undefined): string | undefined {
  return token && wiring.flow.tokensOf(token).isOpen
    ? 'The tokens that reach this collection could not all be traced. Check that each is bound with append, and not with bind.'
    : undefined;
}

/** Gives advice if a child's binding would have reached one of its parent's singletons. */
export function overriddenSingleton({ wiring }: Context, call: TS.Node): string | undefined {
  const binding = wiring.bindings.get(call);
  if (!binding || !wiring.isChild(binding.container)) return undefined;
  const name = binding.tokens.keys.map((key) => wiring.singletonThatNeeds(key)).find(Boolean)?.name?.text;
  return (
    name &&
    `The parent's singleton ${name} depends on this token, and got this binding if the child asked first. Decide whose it is: bind ${name} in the child too, or give it a binding in the parent.`
  );
}

/** Gives advice if the call is in a `try` whose `catch` tells errors apart by their class. */
export function wrappedError({ ts }: Context, call: TS.Node): string | undefined {
  const block = ts.findAncestor(call, (it) =>
    ts.isFunctionLike(it)
      ? 'quit'
      : ts.isBlock(it) && ts.isTryStatement(it.parent) && it.parent.tryBlock === it,
  );
  return block && /\binstanceof\b/.test((block.parent as TS.TryStatement).catchClause?.getText() ?? '')
    ? 'Tenon wraps an error from a constructor or a factory in a TenonError. Make the catch block look at its cause.'
    : undefined;
}

/** Gives advice if Tenon would not take the token for bound, because only a decorator declares it. */
export function declaredOnly({ wiring, args }: Use): string | undefined {
  return wiring.is('declared', args[0])
    ? 'A class that only has @Injectable does not count as bound. Bind it, or ask whether tryResolve gives something.'
    : undefined;
}

export function lateDisposal({ wiring }: Context, token: TS.Node): string | undefined {
  return wiring.is('disposable', token)
    ? 'Tenon disposes what this binding built with the container, and not here. Clean it up here if that is too late.'
    : undefined;
}

/** Whether a function uses its parameter only for calls of these methods. `through` is a property in between. */
export function onlyCalls(
  { ts, source }: Context,
  parameter: TS.ParameterDeclaration | undefined,
  methods: RegExp,
  through?: string,
): boolean {
  if (!parameter) return true;
  const isPattern = ts.isObjectBindingPattern(parameter.name);
  const name = isPattern && through ? parameter.name.elements[0]?.name : parameter.name;
  if (!name || !ts.isIdentifier(name)) return false;
  return source.referencesTo(name, parameter.parent).every((reference) => {
    let { parent } = reference;
    if (through && !isPattern) {
      if (!ts.isPropertyAccessExpression(parent) || parent.name.text !== through) return false;
      parent = parent.parent;
    }
    return (
      ts.isPropertyAccessExpression(parent) &&
      methods.test(parent.name.text) &&
      ts.isCallExpression(parent.parent)
    );
  });
}

/**
 * Gives what goes before a factory that took the container. One that only resolves takes Tenon's resolver, which
 * keeps track of what it is asked for. Any other asks for the container.
 */
export function factoryPrefix(use: Use, factory: TS.Expression, methods: RegExp, through?: string): string {
  const { source, file } = use;
  const inner = source.bare(factory);
  if (!source.isFunction(inner)) {
    const takesNothing = source.typeOf(factory).getCallSignatures()[0]?.parameters.length === 0;
    return takesNothing ? '' : `[${file.tenon('Container')}], `;
  }
  const [parameter] = inner.parameters;
  if (!onlyCalls(use, parameter, methods, through)) return `[${file.tenon('Container')}], `;
  if (parameter?.type) file.replace(parameter.type, file.tenon('Resolver', true));
  return '';
}

/** Notes the classes whose method of this name the old library called when it cleaned up. */
export function cleanUpMethods(
  { ts, source }: Context,
  classes: Iterable<TS.ClassLikeDeclaration>,
  name: string,
): Map<TS.ClassLikeDeclaration, TS.Declaration> {
  const methods = new Map<TS.ClassLikeDeclaration, TS.Declaration>();
  for (const each of classes) {
    const member = source
      .lineageOf(each)
      .flatMap(({ members }) => [...members])
      .find(
        (it) => it.name?.getText() === name && !(ts.getCombinedModifierFlags(it) & ts.ModifierFlags.Static),
      );
    const signature = member && source.typeOf(member).getCallSignatures()[0];
    const isCalled = signature
      ?.getDeclaration()
      .parameters.every((it) => it.initializer ?? it.dotDotDotToken);
    if (isCalled) methods.set(each, member!);
  }
  return methods;
}

/** Tenon calls a method because of its decorator, and never because of its name. */
export function addPreDestroy(
  context: Context,
  methods: ReadonlyMap<TS.ClassLikeDeclaration, TS.Declaration>,
): void {
  const { ts, source } = context;
  const done = new Set<TS.Node>();
  for (const [owner, member] of methods) {
    const canDecorate =
      ts.isMethodDeclaration(member) &&
      member.body &&
      ts.isClassDeclaration(member.parent) &&
      source.editorOf(member).isWritable;
    if (!canDecorate)
      source
        .editorOf(owner)
        .mark(
          owner,
          `Tenon does not call ${ts.getNameOfDeclaration(member)!.getText()} by its name. Call it from a method that has @PreDestroy().`,
        );
    else if (
      !done.has(member) &&
      !source.decoratorsOf(member).some((it) => it.getText().includes('PreDestroy'))
    )
      addDecorator(context, member, 'PreDestroy');
    done.add(member);
  }
}

/** Marks the parameters for which the old library passed `undefined` or an empty object, where Tenon fails. */
export function markUntypedParameters({ source }: Context, target: TS.ClassLikeDeclaration): void {
  for (const parameter of source.constructorOf(target)?.parameters ?? []) {
    if (source.decoratorsOf(parameter).length > 0 || parameter.initializer || parameter.dotDotDotToken)
      continue;
    const type = source.typeOf(parameter);
    // A type that the compiler cannot find may well be a class.
    const isUnknown =
      type.flags & source.ts.TypeFlags.Any && parameter.type && source.ts.isTypeReferenceNode(parameter.type);
    if (!isUnknown && !source.classOfType(parameter) && !source.keyOf(type.getSymbol()))
      source
        .editorOf(parameter)
        .mark(
          parameter,
          'The type of this parameter is not a class. Give it @Inject(token), or a default value.',
        );
  }
}

/** Lets Tenon build a class that the old library built with neither a decorator nor a binding. */
export function makeInjectable(context: Context, target: TS.ClassLikeDeclaration, scope?: string): boolean {
  const { ts, source } = context;
  const file = source.editorOf(target);
  if (!file.isWritable || !ts.isClassDeclaration(target)) return false;
  const isMoved = source.decoratorsOf(target).some(({ expression }) => {
    const declaration = ts.isCallExpression(expression) && source.declarationOf(expression.expression);
    return (
      /Injectable\(/.test(expression.getText()) ||
      (declaration && ts.getNameOfDeclaration(declaration)?.getText() === 'Injectable')
    );
  });
  if (!isMoved) addDecorator(context, target, 'Injectable', scope && `{ scope: ${file.quote(scope)} }`);
  return true;
}

/**
 * Turns a call that takes a token and a provider into `(token).method(value)suffix`. The value stays where it is, and
 * the rest of the arguments goes.
 */
export function completeBinding(
  { call, args, file }: Use,
  token: TS.Node,
  opening: string,
  value: TS.Node | undefined,
  suffix = '',
): void {
  const head = `${file.copy(token)}).${opening}`;
  if (value) file.copy(value);
  for (const each of args) file.dropped.add(each);
  if (!value) return file.between(call!.arguments!.pos, call!.end, `${head})${suffix}`);
  file.between(call!.arguments!.pos, value.getStart(), head);
  file.between(value.end, call!.end, `)${suffix}`);
}

/** The container at the start of a chain of calls that each return it. */
export function rootOf(context: Context, receiver: TS.Expression, chained: RegExp): TS.Expression {
  const { ts } = context;
  const callee = ts.isCallExpression(receiver) ? receiver.expression : undefined;
  return callee && ts.isPropertyAccessExpression(callee) && chained.test(callee.name.text)
    ? rootOf(context, callee.expression, chained)
    : receiver;
}

/** Makes a rule for a method that returns its container, as Tenon's do not. A chain becomes one statement for each call. */
export function unchained(chained: RegExp, rule: Parameters<typeof called>[0]): Rule {
  return called((use) => {
    const { ts, source, file, receiver, node } = use;
    const root = rootOf(use, receiver!, chained);
    let last: TS.Node = use.call;
    while (ts.isPropertyAccessExpression(last.parent) && chained.test(last.parent.name.text))
      last = last.parent.parent;
    const isAlone = root === receiver && last === use.call;
    const canSplit =
      ts.isExpressionStatement(last.parent) && 'statements' in last.parent.parent && source.isSimple(root);
    if (isAlone ? !isResultUnused(use, last) : !canSplit)
      return "This call returned the container, and Tenon's bind does not. Write each binding as a statement of its own.";
    if (root !== receiver)
      file.between(
        receiver!.end,
        (node as TS.PropertyAccessExpression).name.getStart() - 1,
        file.semicolon + file.newLineAt(last) + file.copy(root),
      );
    return rule(use);
  });
}

/** Gives advice if one instance is asked for of a token that has several bindings. */
export function oneOfSeveral(
  { wiring }: Context,
  token: TS.Node | undefined,
  winner: 'first' | 'last',
): string | undefined {
  return wiring.is('collection', token)
    ? `This token is also a collection. Its ${winner} binding used to win, but Tenon refuses to choose. Take the ${winner} of resolveAll, or give that binding a token of its own.`
    : undefined;
}
