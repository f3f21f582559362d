import { getOrAdd } from '../../../support/collections';
import { isOfKind, type Key, type Provider, type WiringModel } from '../model';
import { quote } from '../syntax';
import type { OutputFile } from './file';
import { constantCase } from './names';

export interface TokenCode {
  readonly value: string;
  readonly type: () => string;
}

/** Chooses the token of each key in a module, and declares those that do not exist yet. */
export class Tokens {
  readonly declarations: string[] = [];
  private readonly tokens = new Map<Key | undefined, TokenCode>();

  constructor(
    private readonly file: OutputFile,
    private readonly wiring: WiringModel,
    private readonly collections: ReadonlySet<Key | undefined>,
  ) {}

  /** Without a key, the token is never bound. */
  of(key: Key | undefined): TokenCode {
    if (key?.outer) return this.of(key.outer);
    return getOrAdd(this.tokens, key, () =>
      key ? this.choose(key) : this.declare('Unprovided', () => 'never'),
    );
  }

  /** Whether consumers ask for the token of this `FromToken` itself, so that there is nothing to bind. */
  isOwnToken(provider: Provider): boolean {
    const { kind, key } = provider;
    return (
      kind === 'token' &&
      key.providers.length === 1 &&
      key.providers[0] === provider &&
      !this.collections.has(key)
    );
  }

  declare(description: string, typeOf: () => string): TokenCode {
    const type = `${this.file.fromTenon('InjectionToken', true)}<${typeOf()}>`;
    const value = this.file.names.take(constantCase(description));
    this.declarations.push(`const ${value} = new ${type}(${quote(description)});`);
    return { value, type: () => type };
  }

  /** A class is its own token, as it is in hand-written bindings. */
  private choose({ type, providers, name }: Key): TokenCode {
    const { file, wiring } = this;
    const existing = (value: string): TokenCode => ({ value, type: () => `typeof ${value}` });
    if (providers.length === 1 && this.isOwnToken(providers[0])) return existing(file.sourceOf(providers[0]));
    const isClass = isOfKind(type, 'named') && type.args.length === 0 && file.symbols.classOf(type.symbol);
    const givesInstances = providers.every(
      ({ absences, kind }) => absences.length === 0 && kind !== 'derived' && kind !== 'token',
    );
    if (isClass && givesInstances && file.canPrint(type.value)) return existing(file.print(type.value));
    return this.declare(name, () => {
      const types = new Set(providers.map((provider) => file.typeOf(wiring, provider)));
      if (types.size > 0) return [...types].join(' | ');
      return file.canPrint(type.code) ? file.print(type.code) : 'never';
    });
  }
}
