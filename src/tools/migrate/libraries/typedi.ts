// The rules for TypeDI. Its `Container` is a class with static methods, and becomes Tenon's ready `container`.
import type TS from 'typescript';
import { freeName } from '../core/imports';
import type { Context, Library, Rule, Use } from '../core/library';
import {
  addPreDestroy,
  called,
  cleanUpMethods,
  completeBinding,
  constructorType,
  declaredOnly,
  decoratedBy,
  dropTypeArguments,
  factoryPrefix,
  lateDisposal,
  makeInjectable,
  markUntypedParameters,
  noteParameterTypes,
  noteRequest,
  oneOfSeveral,
  renamed,
  rootOf,
  setInjectable,
  setMethod,
  unchained,
  wrappedError,
} from '../core/rules';

const CHAINED = /^(set|remove)$/;
const RESOLVER_METHODS = /^(get|getMany|has)$/;
const PER_REQUEST =
  "Open container.createScope() for each request, and dispose it. Give its data with toScopeValue() and scope.provide, and its classes the scope 'request'.";

/** The options of `@Service` and of `set`, in whichever form they are given. */
function optionsOf({ source, key, args: [first, second] }: Use): Map<string, TS.Expression> | undefined {
  if (key === '.set' && second)
    return new Map([
      ['id', first],
      ['value', second],
    ]);
  const type = first && source.typeOf(first);
  const isId =
    type && (type.flags & source.ts.TypeFlags.StringLike || source.keyOf(type.getSymbol()) === 'Token');
  return isId ? new Map([['id', first]]) : source.optionsOf(first);
}

function noteService(use: Use): void {
  const { source, wiring, call, receiver } = use;
  const target = decoratedBy(use) as TS.ClassLikeDeclaration | undefined;
  const options = optionsOf(use);
  const token = options?.get('id') ?? target ?? options?.get('type');
  if (!call || !token) return;
  const tokens = wiring.flow.tokensOf(token);
  const container = receiver && rootOf(use, receiver, CHAINED);
  wiring.bind({
    node: call,
    tokens,
    container,
    classes: target ? [target] : wiring.classesOf(options?.get('type')),
    isSingleton: true,
  });
  if (source.flagOf(options?.get('multiple'))) wiring.note('collection', tokens.keys);
  if (target) noteParameterTypes(use, target);
}

/** The token of `@Inject(token)`, of `@Inject(() => Class)` or of `@Inject()`. */
function injectedToken(use: Use): TS.Node | undefined {
  const {
    source,
    args: [given],
  } = use;
  const target = decoratedBy(use);
  return source.isFunction(given) ? given.body : (given ?? (target && source.classOfType(target)));
}

/** Reads `transient` and `multiple`. It gives nothing if an option cannot be translated. */
function flagsOf(
  { source }: Use,
  options: Map<string, TS.Expression> | undefined,
): { isTransient: boolean; isMultiple: boolean } | undefined {
  const [isTransient, isMultiple, isEager] = ['transient', 'multiple', 'eager'].map((name) =>
    source.flagOf(options?.get(name)),
  );
  return options && isTransient !== undefined && isMultiple !== undefined && isEager === false
    ? { isTransient, isMultiple }
    : undefined;
}

const service = called((use) => {
  const { file } = use;
  const options = optionsOf(use);
  const flags = flagsOf(use, options);
  if (options?.has('eager') && !flags)
    return 'Write @Injectable(), bind the class with toSelf(), and build it with start(container) or container.resolveSingletons().';
  if (!options || !flags || options.has('factory') || !decoratedBy(use))
    return 'Write @Injectable({ token, scope }). For a factory, write container.bind(token).toFactory(deps, fn) in its place.';
  const id = options.get('id');
  setInjectable(use, [
    ...(id ? [`token: ${file.copy(id)}`] : []),
    ...(flags.isTransient ? [`scope: ${file.quote('transient')}`] : []),
  ]);
});

function inject(name: string): Rule {
  return called((use) => {
    const {
      ts,
      source,
      wiring,
      file,
      args: [given],
    } = use;
    const token = injectedToken(use);
    if (name === 'InjectAll' && !given) return 'Write @InjectAll(token).';
    renamed(name)(use);
    if (source.isFunction(given)) {
      // TypeDI calls the function with nothing, so a parameter is only a habit.
      if (given.parameters.length > 0 && ts.isArrowFunction(given))
        file.between(given.getStart(), given.equalsGreaterThanToken.getStart(), '() ');
      file.before(given, `${file.tenon('forwardRef')}(`);
      file.after(given, ')');
    }
    const owner = ts.findAncestor(decoratedBy(use), ts.isClassLike);
    if (owner && (!given || source.isFunction(given)) && wiring.isOnCycle(owner, wiring.keysOf(token)))
      return 'This field closes a cycle. On one side of it, write @Lazy(forwardRef(() => Class)), which injects a proxy.';
    return name === 'Inject' ? oneOfSeveral(use, token, 'first') : undefined;
  });
}

const set = unchained(CHAINED, (use) => {
  const { source, wiring } = use;
  const options = optionsOf(use);
  const flags = flagsOf(use, options);
  const [id, type, factory, value] = ['id', 'type', 'factory', 'value'].map((name) => options?.get(name));
  const token = id ?? type;
  const signature = factory && source.typeOf(factory).getCallSignatures()[0];
  if (
    !flags ||
    !token ||
    (!value && !type && !factory) ||
    (factory && (!signature || signature.parameters.length > 1))
  )
    return 'Write bind(token), or append(token) for one of several, and then toValue, toClass or toFactory.';

  const lifetime = flags.isTransient ? '.inTransientScope()' : '';
  setMethod(use, flags.isMultiple ? 'append' : 'bind');
  if (value) completeBinding(use, token, 'toValue(', value);
  else if (factory)
    completeBinding(
      use,
      token,
      `toFactory(${factoryPrefix(use, factory, RESOLVER_METHODS)}`,
      factory,
      lifetime,
    );
  else completeBinding(use, token, id ? 'toClass(' : 'toSelf(', id && type, lifetime);
  if (signature && source.isPromise(signature.getReturnType()))
    return 'Consumers got the promise of this factory, and now get its value. Remove their await, and resolve them with resolveAsync.';
  if (flags.isMultiple && wiring.is('declared', token))
    return 'A binding hides the classes that name this token in @Injectable. Append those too.';
});

/** A handler gives one parameter or field its value. In Tenon, that is a factory under a token of its own. */
const registerHandler = called((use) => {
  const { ts, source, file, call, receiver, args } = use;
  const options = source.optionsOf(args[0]);
  const [object, key, index, value] = ['object', 'propertyName', 'index', 'value'].map((name) =>
    options?.get(name),
  );
  const statement = call.parent;
  if (
    !object ||
    !value ||
    !ts.isExpressionStatement(statement) ||
    !('statements' in statement.parent) ||
    (index && !source.isSimple(index))
  )
    return 'Bind a new token with toFactory, and call Inject(token)(object, propertyName, index) in this decorator.';

  const taken = new Set(source.identifiersIn(statement.parent).map(({ text }) => text));
  const earlier = (statement.parent as TS.Block).statements.filter(
    (it) => it.pos < statement.pos && it.getText().includes('registerHandler'),
  );
  const token = freeName([`token${earlier.length > 0 ? earlier.length + 1 : ''}`], taken);
  // For a parameter, TypeDI ignores the name, and Tenon would take it for a method's.
  const name = key ? file.copy(key) : 'undefined';
  const place =
    key && index ? `typeof ${file.copy(index)} === ${file.quote('number')} ? undefined : ${name}` : name;
  const factory = factoryPrefix(use, value, RESOLVER_METHODS) + file.copy(value);
  const lines = [
    `const ${token} = Symbol(${file.quote('handler')})`,
    `${file.copy(receiver!)}.bind(${token}).toFactory(${factory}).inTransientScope()`,
    `${file.tenon('Inject')}(${token})(${[file.copy(object), place, ...(index ? [file.copy(index)] : [])].join(', ')})`,
  ];
  file.replace(call, lines.join(file.semicolon + file.newLineAt(call)));
});

const token: Rule = (use) => {
  const { ts, file, call, args } = use;
  renamed('InjectionToken')(use);
  if (!call || args.length > 0) return;
  const { name } = call.parent as TS.NamedDeclaration;
  const description = file.quote(name && ts.isIdentifier(name) ? name.text : 'token');
  if (call.arguments) file.between(call.arguments.pos, call.end - 1, description);
  else file.after(call, `(${description})`);
};

function serviceClasses({ wiring }: Context): Set<TS.ClassLikeDeclaration> {
  return new Set([...wiring.bindings.values()].flatMap(({ classes }) => classes));
}

/** Before version 0.9, TypeDI builds any class that it is asked for, and so a framework's controllers have no `@Service`. */
function undeclaredClasses(context: Context): TS.ClassLikeDeclaration[] {
  const { ts, source, wiring } = context;
  if (!/^0\.[0-8]\./.test(source.installed?.version ?? '')) return [];
  return wiring.classes.filter((target) => {
    if (
      source.decorator(target, 'Service') ||
      wiring.has('bound', target) ||
      ts.getCombinedModifierFlags(target) & ts.ModifierFlags.Abstract
    )
      return false;
    const parameters = source.constructorOf(target)?.parameters ?? [];
    const isInjected = (it: TS.Node): boolean =>
      source.decoratorsOf(it).length > 0 ||
      (source.decoratorsOf(target).length > 0 && !!source.classOfType(it));
    return (
      wiring.has('requested', target) ||
      (parameters.length > 0 && parameters.every(isInjected)) ||
      target.members.some((it) => source.decorator(it, 'Inject', 'InjectMany'))
    );
  });
}

export const typedi: Library = {
  package: 'typedi',
  title: 'TypeDI',
  containers: ['Container', 'ContainerInstance'],
  keptMethods: [],
  neutral: ['Constructable', 'ObjectType'],
  counterparts: {
    Container: 'container',
    ContainerInstance: 'Container',
    Token: 'InjectionToken',
    ServiceIdentifier: 'Token',
    Service: 'Injectable',
    Inject: 'Inject',
    InjectMany: 'InjectAll',
  },

  notes: {
    Service: noteService,
    '.set': noteService,
    Inject: (use) => noteRequest(use, use.wiring.keysOf(injectedToken(use))),
    '.get': noteRequest,
  },

  survey(context) {
    for (const target of undeclaredClasses(context)) noteParameterTypes(context, target);
    const disposable = cleanUpMethods(context, serviceClasses(context), 'destroy');
    for (const { tokens, classes } of context.wiring.bindings.values())
      if (classes.some((each) => disposable.has(each))) context.wiring.note('disposable', tokens.keys);
  },

  rules: {
    Service: service,
    Inject: inject('Inject'),
    InjectMany: inject('InjectAll'),
    Token: token,

    Container: (use) => renamed(use.ts.isTypeReferenceNode(use.node.parent) ? 'Container' : 'container')(use),
    ContainerInstance: (use) => renamed('Container')(use) ?? (use.call && PER_REQUEST),
    '.of': called((use) =>
      use.args.some((it) => !/^(undefined|.default.)$/.test(it.getText()))
        ? PER_REQUEST
        : use.file.between(use.receiver!.end, use.call.end, ''),
    ),
    '.get': (use) =>
      setMethod(use, 'resolve') ?? oneOfSeveral(use, use.args[0], 'first') ?? wrappedError(use, use.node),
    '.getMany': (use) => setMethod(use, 'resolveAll'),
    '.has': (use) => {
      setMethod(use, 'isBound');
      dropTypeArguments(use);
      return declaredOnly(use);
    },
    '.set': set,
    '.remove': unchained(CHAINED, (use) => {
      const { source, wiring, args } = use;
      if (
        args.length !== 1 ||
        source.typeOf(args[0]).getNumberIndexType()?.getSymbol() ||
        use.ts.isArrayLiteralExpression(args[0])
      )
        return 'Call unbind once for each token.';
      setMethod(use, 'unbind');
      if (wiring.is('declared', args[0]))
        return 'A class that has @Injectable still resolves after unbind, with the same instance. Bind it again for a new one.';
      return lateDisposal(use, args[0]);
    }),
    '.registerHandler': registerHandler,

    ServiceIdentifier: renamed('Token', true),
    Constructable: constructorType,
    ObjectType: constructorType,
  },

  advice: {
    '.reset':
      'At the end of a request or the program, await dispose() of its scope or container. Between tests, use container.createChildContainer({ isolate: true }).',
    '.import': 'Remove this call, and import the files for their side effects.',
    ServiceNotFoundError: "Test for a TenonError whose code is 'MISSING_BINDING'.",
  },

  finish(context) {
    const services = serviceClasses(context);
    addPreDestroy(context, cleanUpMethods(context, services, 'destroy'));
    for (const target of undeclaredClasses(context))
      if (makeInjectable(context, target)) services.add(target);
    for (const target of services) markUntypedParameters(context, target);
  },
};
