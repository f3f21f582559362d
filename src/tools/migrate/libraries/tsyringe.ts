// The rules for tsyringe. Its default lifetime is transient and its container is global, so each lifetime is written out.
import type TS from 'typescript';
import type { Context, Library, Rule, Use } from '../core/library';
import { isClassInOverloads } from '../core/overloads';
import {
  addPreDestroy,
  called,
  choice,
  cleanUpMethods,
  completeBinding,
  constructorType,
  declaredOnly,
  decoratedBy,
  dropArguments,
  dropTypeArguments,
  factoryPrefix,
  inlined,
  makeInjectable,
  markUntypedParameters,
  noteCollection,
  noteParameterTypes,
  noteRequest,
  oneOfSeveral,
  overriddenSingleton,
  renamed,
  rootOf,
  setIndex,
  setInjectable,
  setMethod,
  unchained,
  untracedCollection,
  wrappedError,
} from '../core/rules';

const REGISTER = /^register(Singleton|Instance|Type)?$/;
const RESOLVER_METHODS = /^(resolve|resolveAll)$/;
const CLASS_DECORATORS = ['injectable', 'singleton', 'scoped'];
const SCOPES = new Map([
  ['Transient', 'transient'],
  ['Singleton', 'singleton'],
  ['ContainerScoped', 'container'],
]);
const CACHES = new Map([
  ['instanceCachingFactory', 'singleton'],
  ['instancePerContainerCachingFactory', 'container'],
]);
const PER_RESOLUTION =
  "Tenon has no lifetime for one call of resolve. Use the scope 'request', and resolve from container.createScope().";

/** What a registration says, whichever method makes it. */
interface Provider {
  readonly kind: string;
  readonly value?: TS.Expression;
  /** This is left out if the lifecycle has no counterpart, or cannot be read. */
  readonly scope?: string;
}

function scopeOf({ source }: Context, lifecycle: TS.Expression | undefined): string | undefined {
  return lifecycle ? SCOPES.get(source.typeOf(lifecycle).getSymbol()?.name ?? '') : 'transient';
}

function providerOf(use: Use): Provider | undefined {
  const {
    ts,
    source,
    key,
    args: [, value, options],
  } = use;
  if (key === '.registerInstance') return { kind: 'useValue', value };
  const type = value && source.checker.getTypeAtLocation(value);
  const isClass = !type || type.getConstructSignatures().length > 0;
  if (key !== '.register') {
    const isName = type && type.flags & (ts.TypeFlags.StringLike | ts.TypeFlags.ESSymbolLike);
    const scope = key === '.registerType' ? 'transient' : 'singleton';
    return isClass || isName ? { kind: isClass ? 'useClass' : 'useToken', value, scope } : undefined;
  }
  const settings = source.optionsOf(options);
  const scope = settings && scopeOf(use, settings.get('lifecycle'));
  if (isClass || isClassInOverloads(use, value)) return { kind: 'useClass', value, scope };
  const [[kind, given] = [], ...others] = source.optionsOf(value) ?? [];
  if (!kind || !given || others.length > 0) return undefined;
  const cache = kind === 'useFactory' && ts.isCallExpression(given) && CACHES.get(source.keyAt(given) ?? '');
  return cache ? { kind, value: given.arguments[0], scope: cache } : { kind, value: given, scope };
}

function noteRegistration(use: Use): void {
  const {
    wiring,
    call,
    args: [token],
  } = use;
  if (!call || !token || (use.key === '.register' && !use.args[1])) return;
  const provider = providerOf(use);
  const classes = provider?.kind === 'useClass' ? wiring.classesOf(provider.value ?? token) : [];
  const container = rootOf(use, use.receiver!, REGISTER);
  wiring.bind({
    node: call,
    tokens: wiring.flow.tokensOf(token),
    container,
    classes,
    isSingleton: provider?.scope === 'singleton',
  });
  if (provider?.kind === 'useToken') noteRequest(use, wiring.keysOf(provider.value));
}

function noteClass(use: Use): void {
  const { source, wiring, key, args, call } = use;
  const target = decoratedBy(use) as TS.ClassLikeDeclaration | undefined;
  if (!target) return;
  noteParameterTypes(use, target);
  const token = key === 'injectable' ? source.optionsOf(args[0])?.get('token') : (args[1] ?? target);
  if (token)
    wiring.bind({
      node: call!,
      tokens: wiring.flow.tokensOf(token),
      classes: [target],
      isSingleton: key === 'singleton',
    });
}

/** Picks `bind` or `append`. tsyringe keeps every registration, but `resolve` gives only the last. */
function startBinding(use: Use & { call: TS.Node }): string | undefined {
  const {
    source,
    wiring,
    file,
    args: [token],
  } = use;
  const { tokens, container } = wiring.bindings.get(use.call)!;
  const collections = tokens.keys.filter((key) => wiring.has('collection', key));
  const isAlways = !tokens.isOpen && collections.length === tokens.keys.length;
  if (!isAlways) {
    setMethod(use, 'bind');
    const mayBeCollection = collections.length > 0 || (tokens.isOpen && wiring.hasAny('collection'));
    return mayBeCollection
      ? 'Some of the tokens that reach this line may be collections. Use append for those, and bind for the others.'
      : undefined;
  }
  const isChild = wiring.isChild(container);
  const canChoose = container === use.receiver && [use.receiver!, token].every((it) => source.isSimple(it));
  if (isChild && canChoose)
    setIndex(
      use,
      choice(use, `${file.copy(use.receiver!)}.isBoundLocally(${file.textOf(token)})`, 'append', 'bind'),
    );
  else setMethod(use, 'append');
  if (isChild && !canChoose)
    return "A child's collection now also holds its parent's entries. Use bind for the child's first entry.";
  return wiring.is('declared', token)
    ? 'A binding hides the classes that name this token in @Injectable. Append those too.'
    : undefined;
}

const register = unchained(REGISTER, (use) => {
  const {
    source,
    call,
    args: [token],
  } = use;
  const provider = providerOf(use);
  if (!provider && use.key === '.registerSingleton')
    return 'The second argument may be a class or another token. For a class, write bind(token).toClass(Class). For a token, write bind(token).toFactory([other], (it) => it).';
  if (!provider)
    return 'Write bind(token), and then toClass, toValue, toFactory or toAlias. Add inTransientScope() unless it is a singleton.';
  const { kind, value, scope } = provider;
  if (kind !== 'useValue' && !scope) return PER_RESOLUTION;
  if (kind === 'useToken' && scope !== 'transient')
    return 'An alias has no lifetime of its own. Write bind(token).toFactory([other], (it) => it), with the scope.';
  if (value && source.keyAt(value) === 'delay')
    return 'Write bind(token).toAlias(lazy(forwardRef(() => Class))).';

  const advice = startBinding(use);
  const lifetime = scope && `.in${scope[0].toUpperCase()}${scope.slice(1)}Scope()`;
  if (kind === 'useValue') completeBinding(use, token, 'toValue(', value);
  else if (kind === 'useToken') completeBinding(use, token, 'toAlias(', value);
  else if (kind === 'useClass') completeBinding(use, token, value ? 'toClass(' : 'toSelf(', value, lifetime);
  else
    completeBinding(use, token, `toFactory(${factoryPrefix(use, value!, RESOLVER_METHODS)}`, value, lifetime);
  const result = kind === 'useFactory' && source.typeOf(value!).getCallSignatures()[0]?.getReturnType();
  if (result && source.isPromise(result))
    return 'Consumers got the promise of this factory, and now get its value. Remove their await, and resolve them with resolveAsync.';
  return advice ?? overriddenSingleton(use, call);
});

const classDecorator: Rule = (use) => {
  const { source, wiring, file, key, args, call } = use;
  const target = decoratedBy(use) as TS.ClassLikeDeclaration | undefined;
  if (!call) return `Call this decorator where it is used, and write @Injectable({ scope }) there.`;
  if (key === 'injectable' && target && args.length === 0 && source.decorator(target, 'singleton', 'scoped'))
    return file.remove(call.parent);
  const scope = key === 'scoped' ? scopeOf(use, args[0]) : key === 'singleton' ? 'singleton' : 'transient';
  const options = key === 'injectable' ? source.optionsOf(args[0]) : new Map([['token', args[1]]]);
  const token = options?.get('token');
  if (!scope) return PER_RESOLUTION;
  if (!options || (token && (use.ts.isArrayLiteralExpression(token) || wiring.is('bound', token))))
    return `Write @Injectable({ scope: '${scope}' }), and bind or append the class under each token with toClass.`;
  setInjectable(use, [
    ...(token ? [`token: ${file.copy(token)}`] : []),
    ...(scope === 'singleton' ? [] : [`scope: ${file.quote(scope)}`]),
  ]);
};

const inject = called((use) => {
  const {
    ts,
    source,
    file,
    call,
    args: [token, options],
  } = use;
  const settings = source.optionsOf(options);
  const isOptional = settings && source.flagOf(settings.get('isOptional'));
  if (isOptional === undefined || (isOptional && !decoratedBy(use)))
    return 'Write @Inject(token), with @Optional() if it may be missing.';
  const isDelayed = ts.isCallExpression(token) && source.keyAt(token) === 'delay';
  if (isDelayed) file.replace(token, `${file.tenon('forwardRef')}(${file.copy(token.arguments[0])})`);
  renamed(isDelayed ? 'Lazy' : 'Inject')(use);
  dropArguments(use, 1);
  if (isOptional) file.before(call.parent, `@${file.tenon('Optional')}() `);
  return oneOfSeveral(use, token, 'last');
});

/** The classes that a container may build. */
function builtClasses({ source, wiring }: Context): Set<TS.ClassLikeDeclaration> {
  const unbound = wiring
    .all('requested')
    .filter((key) => wiring.isClass(key) && !wiring.has('bound', key)) as TS.ClassLikeDeclaration[];
  const bound = [...wiring.bindings.values()].flatMap(({ classes }) => classes);
  return new Set([
    ...wiring.classes.filter((it) => source.decorator(it, ...CLASS_DECORATORS)),
    ...bound,
    ...unbound,
  ]);
}

function finish(context: Context): void {
  const { ts, source, wiring } = context;
  const built = builtClasses(context);
  addPreDestroy(context, cleanUpMethods(context, built, 'dispose'));
  for (const target of built) {
    if (source.decorator(target, ...CLASS_DECORATORS)) markUntypedParameters(context, target);
    else if (
      !wiring.has('bound', target) &&
      wiring.has('requested', target) &&
      !source.decorator(target, 'autoInjectable')
    ) {
      // tsyringe builds any class whose constructor needs nothing.
      const parameters = source.constructorOf(target)?.parameters ?? [];
      const isAbstract = ts.getCombinedModifierFlags(target) & ts.ModifierFlags.Abstract;
      if (!isAbstract && parameters.every((it) => it.initializer))
        makeInjectable(context, target, 'transient');
    }
  }
}

export const tsyringe: Library = {
  package: 'tsyringe',
  title: 'tsyringe',
  containers: ['DependencyContainer'],
  keptMethods: ['resolve', 'resolveAll', 'createChildContainer', 'dispose'],
  neutral: ['InjectionToken', 'Disposable'],
  // The library exports its `instance` under the name `container`.
  counterparts: {
    instance: 'container',
    DependencyContainer: 'Container',
    InjectionToken: 'Token',
    injectable: 'Injectable',
    singleton: 'Injectable',
    inject: 'Inject',
    injectAll: 'InjectAll',
  },

  notes: {
    injectable: noteClass,
    singleton: noteClass,
    scoped: noteClass,
    inject: (use) => {
      const [token] = use.args;
      const delayed =
        token && use.source.keyAt(token) === 'delay' ? (token as TS.CallExpression).arguments[0] : undefined;
      noteRequest(use, use.wiring.keysOf(use.source.isFunction(delayed) ? delayed.body : token));
    },
    injectAll: noteCollection,
    '.resolve': noteRequest,
    '.resolveAll': noteCollection,
    '.register': noteRegistration,
    '.registerSingleton': noteRegistration,
    '.registerInstance': noteRegistration,
    '.registerType': noteRegistration,
    '.createChildContainer': ({ wiring, call }) => void (call && wiring.children.add(call)),
  },

  rules: {
    injectable: classDecorator,
    singleton: classDecorator,
    scoped: classDecorator,
    inject,
    injectAll: called((use) => {
      renamed('InjectAll')(use);
      dropArguments(use, 1);
      return untracedCollection(use, use.args[0]);
    }),

    instance: renamed('container'),
    '.register': register,
    '.registerSingleton': register,
    '.registerInstance': register,
    '.registerType': register,
    '.resolve': (use) => oneOfSeveral(use, use.args[0], 'last') ?? wrappedError(use, use.node),
    '.resolveAll': (use) => untracedCollection(use, use.args[0]),
    '.isRegistered': called((use) => {
      const {
        source,
        file,
        args: [, recursive],
      } = use;
      const flag = source.flagOf(recursive);
      if (flag === undefined)
        setIndex(
          use,
          choice(
            use,
            source.isSimple(recursive) ? file.copy(recursive) : `(${file.copy(recursive)})`,
            'isBound',
            'isBoundLocally',
          ),
        );
      else setMethod(use, flag ? 'isBound' : 'isBoundLocally');
      dropArguments(use, 1);
      dropTypeArguments(use);
      return declaredOnly(use);
    }),
    '.createChildContainer': () => undefined,
    '.dispose': (use) => {
      if (use.owner !== 'DependencyContainer') return;
      const disposable = [...cleanUpMethods(use, builtClasses(use), 'dispose').keys()];
      if (disposable.length > 1)
        return "Tenon disposes consumers before their dependencies, and awaits each. Check that no dispose method relies on tsyringe's order.";
    },

    constructor: constructorType,
    DependencyContainer: renamed('Container', true),
    InjectionToken: (use) => {
      const { ts, node, file } = use;
      renamed('Token', true)(use);
      // With no type argument, tsyringe's token gives `any`, and Tenon's gives `unknown`.
      if (ts.isTypeReferenceNode(node.parent) && !node.parent.typeArguments) file.after(node, '<any>');
    },
    Disposable: (use) => {
      const { ts, node, file } = use;
      const clause = node.parent.parent;
      if (!ts.isHeritageClause(clause) || clause.token !== ts.SyntaxKind.ImplementsKeyword)
        return inlined(() => '{ dispose(): Promise<void> | void }')(use);
      if (clause.types.length > 1) return file.removeFrom(clause.types, (each) => each === node.parent);
      file.remove(clause);
    },
  },

  advice: {
    '.ResolutionScoped': PER_RESOLUTION,
    Lifecycle: "Write a scope in its place: 'singleton', 'transient', 'container' or 'request'.",
    registry: 'Write these registrations as calls of container.bind, or as a ContainerModule.',
    autoInjectable:
      'Tenon injects only what a container builds. Write @Injectable(), and resolve the class or inject factoryOf(Class).',
    injectWithTransform:
      'Bind the transformed value under a token of its own, with toFactory([token], transform), and inject that.',
    injectAllWithTransform:
      'Bind the transformed list under a token of its own, with toFactory([all(token)], transform), and inject that.',
    predicateAwareClassFactory:
      'Write toFactory((resolver) => resolver.resolve(condition ? First : Second)).',
    delay: 'Write lazy(forwardRef(() => Class)).',
    '.reset':
      'Tenon has no reset. Give each test container.createChildContainer({ isolate: true }), and bind and resolve in that.',
    '.clearInstances':
      'Tenon has no reset. Give each test container.createChildContainer({ isolate: true }), and bind and resolve in that.',
    '.beforeResolution':
      'Write container.use(middleware), which runs around each creation. For only the next one, pass { signal } and abort it.',
    '.afterResolution':
      'Write container.use(middleware), which runs around each creation. For only the next one, pass { signal } and abort it.',
  },

  finish,
};
