// The rules for InversifyJS 5 to 8.
import type TS from 'typescript';
import type { Context, Library, Rule, Use } from '../core/library';
import {
  called,
  constructorType,
  decoratedBy,
  dropArguments,
  dropTypeArguments,
  inlined,
  method,
  noteCollection,
  noteParameterTypes,
  noteRequest,
  renamed,
  setInjectable,
  setMethod,
  untracedCollection,
  wrappedError,
} from '../core/rules';
import type { Source } from '../core/source';
import {
  GETTER,
  bind,
  chainOf,
  dropLink,
  isBefore7,
  moduleFunction,
  nameToken,
  namedVariants,
  noteBinding,
  noteUnbinding,
  onActivation,
  rebind,
  setCallee,
  toFactory,
  toFunctionFactory,
  toResolvedValue,
  toValue,
  unbind,
} from './inversify-bindings';
import { keyOf, moduleRules } from './inversify-modules';

const GETTERS = ['get', 'tryGet'].flatMap((verb) =>
  ['', 'All', 'Named', 'AllNamed'].flatMap((what) => [`.${verb}${what}`, `.${verb}${what}Async`]),
);
const NO_TAGS = 'Tenon has no tags. Bind named(token, name), and ask for it with @Named(name).';
const NO_CONSTRAINTS =
  "Tenon has no constraints. Give the consumer's binding a deps list, or bind named(token, name) or anyNamed(token).";
const NO_REQUEST =
  'Tenon has no plan of requests. To know who asks, depend on INJECTION_POINT, and read its consumer or its name.';
const REQUEST_SCOPE =
  "InversifyJS shared this within one call of get. Tenon's request scope needs a scope: resolve from container.createScope().";

const each = <T>(keys: readonly string[], value: T): Record<string, T> =>
  Object.fromEntries(keys.map((key) => [key, value]));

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
