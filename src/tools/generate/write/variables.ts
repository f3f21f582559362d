import { getOrAdd } from '../../../support/collections';
import { isOfKind, type Key, type Provider, type WiringModel } from '../model';
import { camelCase, pascalCase, type Names } from './names';

/** Names the variables and functions of a generated application. */
export class Variables {
  private readonly variables = new Map<Provider, string>();
  private readonly functions = new Map<Provider, string>();
  private readonly exportNames = new Map<Key | undefined, string>();

  constructor(
    private readonly names: Names,
    wiring: WiringModel,
  ) {
    for (const { name, dependency } of wiring.exports)
      if (!dependency.isList) getOrAdd(this.exportNames, dependency.key, () => name);
  }

  of(provider: Provider): string {
    return getOrAdd(this.variables, provider, () => this.another(provider));
  }

  /** A new name at each call, for one of several instances. */
  another(provider: Provider): string {
    return this.names.take(camelCase(this.wordsFor(provider)));
  }

  /** The function or private method that gives an instance. */
  functionOf(provider: Provider): string {
    const verb = provider.scope === 'request' ? 'get' : 'create';
    return getOrAdd(this.functions, provider, () =>
      this.names.take(verb + pascalCase(this.wordsFor(provider))),
    );
  }

  /** An instance is named after its class or function, unless it is the only one of a type with a plain name. */
  private wordsFor(provider: Provider): string {
    const { kind, key, name, wraps } = provider;
    if (kind === 'input' || kind === 'scope-input') return name;
    const own = kind === 'factory' ? name.replace(/^(create|make)(?=\p{Lu})|\.(create|make)$/u, '') : name;
    if (key.providers.length > 1 || (key.providers[0] !== provider && !wraps)) return own;
    const isPlain = key.name !== key.type.text || (isOfKind(key.type, 'named') && !/</.test(key.name));
    const isInterfaceName = /^I\p{Lu}\p{Ll}/u.test(key.name);
    if (wraps || (kind === 'class' && (!isPlain || isInterfaceName))) return own;
    return (
      this.exportNames.get(key) ??
      (isOfKind(key.type, 'result') && !isPlain ? own : key.name.replace(isInterfaceName ? /^I/ : /^$/, ''))
    );
  }
}
