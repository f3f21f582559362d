import {
  allDependenciesOf,
  targetsOf,
  unwrapped,
  type Dependency,
  type Hook,
  type Key,
  type Marker,
  type Provider,
  type WiringModel,
} from '../model';
import { providersNeedingScope } from '../stubs';
import { access, arrow, block, keyOf, list, paragraphs, propertyName, when } from '../syntax';
import { methodOf } from './creations';
import { derive, isLeftOut, mayPassUndefined, membersOf } from './derivations';
import type { OutputFile } from './file';
import { camelCase } from './names';
import { Tokens, type TokenCode } from './tokens';

const SCOPE_CALLS = {
  singleton: 'inSingletonScope',
  request: 'inRequestScope',
  transient: 'inTransientScope',
  container: 'inContainerScope',
} as const;

/** The markers that a dependency can have, innermost first. */
const MARKERS: readonly Marker['name'][] = ['named', 'all', 'optional', 'lazy', 'getter'];

const UNAWAITED = `/** A container awaits a promise that a factory gives, but not one that a constructor gives. */
function unawaited<A, T>(get: (value: A) => T): new (value: A) => T {
  return class {
    constructor(value: A) {
      return get(value) as object;
    }
  } as never;
}`;

/** Writes `--as module`: for each wiring, its tokens and a function that gives a module. */
export function writeModules(file: OutputFile, wirings: readonly WiringModel[]): string {
  file.names.reserve(['container', 'inputs', '_inputs', 'args', 'it', 'inner', 'unawaited']);
  const writers = wirings.map((wiring) => new ModuleWriter(file, wiring));
  const modules = writers.map((writer) => writer.write());
  return paragraphs(
    ...modules,
    ...when(
      writers.some(({ passesPromises }) => passesPromises),
      UNAWAITED,
    ),
  );
}

class ModuleWriter {
  passesPromises = false;
  private readonly tokens: Tokens;
  private readonly collections: ReadonlySet<Key | undefined>;
  private readonly moduleName: string;
  private readonly tokensName: string;
  /** The derived providers that some binding refers to. Only those are bound. */
  private readonly derived = new Set<Provider>();
  private needingScope: ReadonlySet<Provider> | undefined;

  constructor(
    private readonly file: OutputFile,
    private readonly wiring: WiringModel,
  ) {
    this.collections = new Set(allDependenciesOf(wiring).flatMap(({ isList, key }) => (isList ? key : [])));
    this.tokens = new Tokens(file, wiring, this.collections);
    this.moduleName = file.names.take(`${camelCase(wiring.reference.name)}Module`);
    this.tokensName = file.names.take(`${camelCase(wiring.reference.name)}Tokens`);
  }

  write(): string {
    const { file, wiring, tokens, moduleName, tokensName } = this;
    const bindings = wiring.providers.flatMap((provider) => this.statementsFor(provider));
    const published = new Map<string, TokenCode>();
    for (const { kind, name, key } of wiring.providers)
      if (kind === 'scope-input') published.set(name, tokens.of(key));
    for (const { name, dependency } of wiring.exports) {
      const entry = this.entryOf(dependency, undefined);
      const isPlain = dependency.key && !dependency.isList;
      const token = isPlain
        ? tokens.of(dependency.key)
        : tokens.declare(name, () => file.sectionType(wiring, 'exports', name));
      if (!isPlain) bindings.push(`container.bind(${token.value}).toAlias(${entry});`);
      published.set(name, token);
    }
    // A set visits what is added while it is being read.
    for (const provider of this.derived) bindings.push(`${this.derivedBinding(provider)};`);

    const types = [...published].map(([name, { type }]) => `readonly ${propertyName(name)}: ${type()};`);
    const values = [...published].map(([name, { value }]) => `${keyOf(name)}: ${value},`);
    const table =
      published.size > 0 ? `${block('', types)} = ${block('', values)}` : 'Record<string, never> = {}';
    const hasInputs = wiring.providers.some(({ kind }) => kind === 'input');
    const parameter = file.inputsParameter(wiring, 'input', hasInputs);
    const load = bindings.length > 0 ? block('load(container)', bindings) : 'load() {}';
    return paragraphs(
      tokens.declarations,
      [
        `/** The tokens of the exports and scope inputs of ${wiring.reference.name}. */`,
        `${file.exporting(tokensName)}const ${tokensName}: ${table};`,
      ],
      [
        `/** The bindings of ${wiring.reference.name}, to load into a container. */`,
        block(
          `${file.exporting(moduleName)}function ${moduleName}(${parameter}): ${file.fromTenon('Module', false)}`,
          [`${block('return', [`${load},`])};`],
        ),
      ],
    );
  }

  private statementsFor(provider: Provider): string[] {
    const { kind, key, wraps } = provider;
    if (kind === 'derived' || this.tokens.isOwnToken(provider)) return [];
    // One call of `wrap` serves every member of a collection.
    if (wraps)
      return when(unwrapped(provider) === unwrapped(key.providers[0]), `${this.wrapperBinding(provider)};`);
    return [`${this.binding(provider)};`];
  }

  private binding(provider: Provider): string {
    const { kind, key, name, source, scope, promise, dependencies, hooks } = provider;
    const verb = key.providers.length > 1 || this.collections.has(key) ? 'append' : 'bind';
    const token = this.tokens.of(key).value;
    const start = `container.${verb}(${token})`;
    const entries = dependencies.map((dependency) => this.entryOf(dependency, provider));
    if (kind === 'input') return `${start}.toValue(inputs${access(name)})`;
    if (kind === 'scope-input') return `${start}.toScopeValue()`;
    if (kind === 'alias') return `${start}.toAlias(${entries[0]})`;
    const value = this.file.sourceOf(provider);
    if (kind === 'token') return `${start}.toAlias(${value})`;

    const deps = list('[', entries, ']');
    const factory = source?.kind === 'typeof' && source.isMethod ? `(...args) => ${value}(...args)` : value;
    const target =
      kind === 'factory'
        ? `.${promise === 'always' ? 'toAsyncFactory' : 'toFactory'}(${deps}, ${factory})`
        : value === token
          ? `.toSelf(${deps})`
          : `.toClass(${value}, ${deps})`;
    const call = (hook: Hook): string => `${methodOf('it', hook, provider)}()`;
    // What `onActivation` returns would replace the instance.
    const activation = (hook: Hook): string =>
      hook.isAsync ? `async (it) => void (await ${call(hook)})` : `(it) => void ${call(hook)}`;
    const options = [
      ...(hooks?.init ?? []).map((hook) => `.onActivation(${activation(hook)})`),
      ...(hooks?.start ?? []).map((hook) => `.onStart((it) => ${call(hook)})`),
      ...(hooks?.stop ?? []).map((hook) => `.onStop((it) => ${call(hook)})`),
      ...(hooks?.dispose ?? []).map((hook) => `.onDispose((it) => ${call(hook)})`),
    ];
    // The scope is always named, so that the container's `defaultScope` does not change it.
    return [`${start}${target}.${SCOPE_CALLS[scope]}()`, ...options].join('\n  ');
  }

  /** A container hands what is wrapped to a class's own parameter, and otherwise to a factory's first. */
  private wrapperBinding(wrapper: Provider): string {
    const { kind, key, wraps, dependencies } = wrapper;
    const start = `container.wrap(${this.tokens.of(key).value})`;
    const source = this.file.sourceOf(wrapper);
    const isDerivedFromInner = (dependency: Dependency): boolean =>
      targetsOf(dependency).some(
        (target) =>
          target.derivation &&
          target.dependencies.some((each) => each.key === wraps || isDerivedFromInner(each)),
      );
    if (kind === 'class' && !dependencies.some(isDerivedFromInner))
      return `${start}.toClass(${source}, ${list(
        '[',
        dependencies.map((each) => this.entryOf(each, wrapper)),
        ']',
      )})`;

    const [entries, parameters]: string[][] = [[], ['inner']];
    const valueOf = (dependency: Dependency): string => {
      if (dependency.key === wraps) return 'inner';
      if (isLeftOut(dependency)) return 'undefined';
      if (isDerivedFromInner(dependency)) return derive(targetsOf(dependency)[0], valueOf);
      entries.push(this.entryOf(dependency, wrapper));
      parameters.push(this.file.names.take(camelCase(dependency.key?.name ?? 'value')));
      return parameters.at(-1)!;
    };
    const call = list(`${kind === 'class' ? 'new ' : ''}${source}(`, dependencies.map(valueOf), ')');
    return `${start}.toFactory(${list('[', entries, ']')}, ${arrow(list('(', parameters, ')'), call)})`;
  }

  private derivedBinding(provider: Provider): string {
    const { file, wiring } = this;
    const { key, derivation, dependencies } = provider;
    const [source] = dependencies;
    const start = `container.bind(${this.tokens.of(key).value})`;
    const deps = `[${this.entryOf(source, provider)}]`;
    const compute = derive(provider, () => 'it');
    const value = derivation?.kind === 'property' ? derivation.value : undefined;
    const isPromise = derivation?.kind === 'promise' || value?.getProperty('then') !== undefined;
    this.passesPromises ||= isPromise;
    const target = isPromise
      ? `.toClass(unawaited((it: ${file.typeOfDependency(wiring, source)}) => ${compute}), ${deps})`
      : `.toFactory(${deps}, (it) => ${compute})`;
    // The value belongs to what it was taken from, and an empty hook keeps the container from disposing it.
    const mayBeDisposable = !isPromise && !(value && file.symbols.isPrimitive(value));
    return `${start}${target}.inTransientScope()${mayBeDisposable ? '.onDispose(() => {})' : ''}`;
  }

  private entryOf(dependency: Dependency, consumer: Provider | undefined): string {
    const { file } = this;
    const { key, token, markers = [], isList, isGetter, fallback } = dependency;
    const implied: Partial<Record<Marker['name'], string[] | false>> = {
      all: isList && [],
      optional: !key && !token && when(fallback === 'null', 'null'),
      getter: isGetter && when(this.mayBeCalledOutside(dependency, consumer), `{ outside: ${fallback} }`),
    };
    return MARKERS.reduce(
      (inner, name) => {
        const args =
          markers.find((marker) => marker.name === name)?.args.map((arg) => file.print(arg)) ?? implied[name];
        return args ? `${file.fromTenon(name, true)}(${[inner, ...args].join(', ')})` : inner;
      },
      token ? file.print(token) : this.targetOf(dependency, consumer),
    );
  }

  private targetOf(dependency: Dependency, consumer: Provider | undefined): string {
    const target = targetsOf(dependency).at(0);
    if (target?.derivation?.kind !== 'object') {
      if (target?.derivation) this.derived.add(target);
      return this.tokens.of(dependency.key).value;
    }
    const members = membersOf(target.derivation.names, target.dependencies).map(
      ([name, each]) =>
        `${keyOf(name)}: ${this.entryOf(each, consumer)}${mayPassUndefined(each) ? ' as never' : ''}`,
    );
    return `${this.file.fromTenon('props', true)}(${members.length > 0 ? list('{ ', members, ' }') : '{}'})`;
  }

  /** Whether a getter accepts a fallback, and could be asked for request data where there is no request. */
  private mayBeCalledOutside(dependency: Dependency, consumer: Provider | undefined): boolean {
    if (!dependency.fallback || consumer?.scope === 'request') return false;
    const needingScope = (this.needingScope ??= providersNeedingScope(this.wiring, 'ambient'));
    return targetsOf(dependency).some((target) => needingScope.has(target));
  }
}
