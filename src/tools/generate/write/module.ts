import { getOrAdd } from '../../../support/collections';
import {
  dependenciesOf,
  isOfKind,
  type Dependency,
  type Key,
  type Marker,
  type Provider,
  type WiringModel,
} from '../model';
import { access, block, list, paragraphs, propertyName, quote } from '../syntax';
import type { OutputFile } from './file';
import { camelCase, constantCase } from './names';

interface TokenCode {
  readonly value: string;
  readonly type: () => string;
}

const SCOPE_CALLS = {
  singleton: 'inSingletonScope',
  request: 'inRequestScope',
  transient: 'inTransientScope',
  container: 'inContainerScope',
} as const;

/** Writes `--as module`: for each wiring, its tokens and a function that gives a module. */
export function writeModules(file: OutputFile, wirings: readonly WiringModel[]): string {
  file.names.reserve(['container', 'inputs', '_inputs', 'args']);
  const writers = wirings.map((wiring) => new ModuleWriter(file, wiring));
  return paragraphs(...writers.map((writer) => writer.write()));
}

class ModuleWriter {
  private readonly tokens = new Map<Key | undefined, TokenCode>();
  private readonly declarations: string[] = [];
  private readonly collections: ReadonlySet<Key | undefined>;
  private readonly moduleName: string;
  private readonly tokensName: string;

  constructor(
    private readonly file: OutputFile,
    private readonly wiring: WiringModel,
  ) {
    const dependencies = [
      ...wiring.providers.flatMap(dependenciesOf),
      ...wiring.exports.map((each) => each.dependency),
    ];
    this.collections = new Set(dependencies.filter(({ isList }) => isList).map(({ key }) => key));
    this.moduleName = file.names.take(`${camelCase(wiring.reference.name)}Module`);
    this.tokensName = file.names.take(`${camelCase(wiring.reference.name)}Tokens`);
  }

  write(): string {
    const { file, wiring, moduleName, tokensName } = this;
    const bindings = wiring.providers.map((provider) => `${this.bindingOf(provider)};`);
    const published = new Map<string, TokenCode>();
    for (const { kind, name, key } of wiring.providers)
      if (kind === 'scope-input') published.set(name, this.tokenOf(key));
    for (const { name, dependency } of wiring.exports) {
      const isPlain = dependency.key && !dependency.isList;
      const token = isPlain
        ? this.tokenOf(dependency.key)
        : this.declare(name, () => file.sectionType(wiring, 'exports', name));
      if (!isPlain) bindings.push(`container.bind(${token.value}).toAlias(${this.entryOf(dependency)});`);
      published.set(name, token);
    }

    const types = [...published].map(([name, { type }]) => `readonly ${propertyName(name)}: ${type()};`);
    // A literal `__proto__` key would set the prototype, and a computed one does not.
    const values = [...published].map(
      ([name, { value }]) => `${name === '__proto__' ? `[${quote(name)}]` : propertyName(name)}: ${value},`,
    );
    const tokens =
      published.size > 0 ? `${block('', types)} = ${block('', values)}` : 'Record<string, never> = {}';
    const parameter = file.inputsParameter(
      wiring,
      'input',
      wiring.providers.some(({ kind }) => kind === 'input'),
    );
    const load = bindings.length > 0 ? block('load(container)', bindings) : 'load() {}';
    return paragraphs(
      this.declarations,
      [
        `/** The tokens of the exports and scope inputs of ${wiring.reference.name}. */`,
        `${file.exporting(tokensName)}const ${tokensName}: ${tokens};`,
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

  private bindingOf(provider: Provider): string {
    const { kind, key, name, source, scope, promise } = provider;
    const verb = key.providers.length > 1 || this.collections.has(key) ? 'append' : 'bind';
    const token = this.tokenOf(key).value;
    const start = `container.${verb}(${token})`;
    const entries = provider.dependencies.map((dependency) => this.entryOf(dependency));
    if (kind === 'input') return `${start}.toValue(inputs${access(name)})`;
    if (kind === 'scope-input') return `${start}.toScopeValue()`;
    if (kind === 'alias') return `${start}.toAlias(${entries[0]})`;

    const deps = list('[', entries, ']');
    const value =
      isOfKind(source, 'named') || isOfKind(source, 'typeof') ? this.file.print(source.value!) : '';
    // The scope is always named, so that the container's `defaultScope` does not change it.
    const end = `.${SCOPE_CALLS[scope]}()`;
    if (kind === 'class')
      return `${start}${value === token ? `.toSelf(${deps})` : `.toClass(${value}, ${deps})`}${end}`;
    const factory = isOfKind(source, 'typeof') && source.isMethod ? `(...args) => ${value}(...args)` : value;
    return `${start}.${promise === 'always' ? 'toAsyncFactory' : 'toFactory'}(${deps}, ${factory})${end}`;
  }

  private entryOf({ key, token, markers = [], isList, isGetter }: Dependency): string {
    const { file } = this;
    const implied = { all: isList, optional: !key && !token, getter: isGetter, named: false, lazy: false };
    const order: Marker['name'][] = ['named', 'all', 'optional', 'lazy', 'getter'];
    return order.reduce(
      (inner, name) => {
        const args = markers.find((marker) => marker.name === name)?.args;
        if (!args && !implied[name]) return inner;
        return `${file.fromTenon(name, true)}(${[inner, ...(args ?? []).map((arg) => file.print(arg))].join(', ')})`;
      },
      token ? file.print(token) : this.tokenOf(key).value,
    );
  }

  /** A class is its own token, as it is in hand-written bindings. Without a key, the token is never bound. */
  private tokenOf(key: Key | undefined): TokenCode {
    const { file } = this;
    return getOrAdd(this.tokens, key, () => {
      if (!key) return this.declare('Unprovided', () => 'never');
      const { type, providers } = key;
      const isClass = isOfKind(type, 'named') && type.args.length === 0 && file.symbols.classOf(type.symbol);
      if (isClass && file.canPrint(type.value) && !providers.some(({ isOptional }) => isOptional)) {
        const value = file.print(type.value);
        return { value, type: () => `typeof ${value}` };
      }
      return this.declare(type.text, () => {
        const types = new Set(providers.map((provider) => file.typeOf(this.wiring, provider)));
        return types.size > 0
          ? [...types].join(' | ')
          : file.canPrint(type.code)
            ? file.print(type.code)
            : 'never';
      });
    });
  }

  private declare(description: string, typeOf: () => string): TokenCode {
    const type = `${this.file.fromTenon('InjectionToken', true)}<${typeOf()}>`;
    const value = this.file.names.take(constantCase(description));
    this.declarations.push(`const ${value} = new ${type}(${quote(description)});`);
    return { value, type: () => type };
  }
}
