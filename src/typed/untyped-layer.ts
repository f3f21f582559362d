import { TenonError, wrongArgument } from '../../decorators/error';
import { InjectionToken, type Token } from '../../decorators/tokens';
import { Container, type ContainerOptions, type Module } from '../container/container';
import { show } from '../errors/text';
import { ContainerModule } from '../container/modules';
import { bindDefinition, definitionOf, type Definition } from './definition';
import { defined, isPart, merged, partsOf, provided, sealed, type Keys, type Part } from './links';

/** The untyped implementation of `Layer`. */
export class UntypedLayer {
  /** The module is cached so that a container recognises the layer when it is loaded again. */
  private module: Module | undefined;

  constructor(private readonly keys: Keys = new Map()) {}

  value(key: unknown, value: unknown, options?: unknown): UntypedLayer {
    return this.with(definitionOf('value', key, value, [], options));
  }

  scopeValue(key: unknown, options?: unknown): UntypedLayer {
    return this.with(definitionOf('scopeValue', key, undefined, [], options));
  }

  class(key: unknown, implementation: unknown, deps: unknown = [], options?: unknown): UntypedLayer {
    return this.with(definitionOf('class', key, implementation, deps, options));
  }

  factory(key: unknown, deps: unknown, factory: unknown, options?: unknown): UntypedLayer {
    return this.with(definitionOf('factory', key, factory, deps, options));
  }

  asyncFactory(key: unknown, deps: unknown, factory: unknown, options?: unknown): UntypedLayer {
    return this.with(definitionOf('asyncFactory', key, factory, deps, options));
  }

  merge(later: UntypedLayer): UntypedLayer {
    return new UntypedLayer(merged(this.keys, this.keysOf(later, 'layer.merge()')));
  }

  provide(provider: UntypedLayer): UntypedLayer {
    return new UntypedLayer(provided(this.keys, this.keysOf(provider, 'layer.provide()'), false));
  }

  provideMerge(provider: UntypedLayer): UntypedLayer {
    return new UntypedLayer(provided(this.keys, this.keysOf(provider, 'layer.provideMerge()'), true));
  }

  toModule(): Module {
    return (this.module ??= moduleOf(sealed(this.keys)));
  }

  build(options?: ContainerOptions): Container {
    const container = new Container(options);
    container.loadModule(this.toModule());
    return container;
  }

  private with(definition: Definition): UntypedLayer {
    return new UntypedLayer(defined(this.keys, definition));
  }

  /** The check is structural, so that a layer made by another copy of Tenon is accepted. */
  private keysOf(other: UntypedLayer | undefined, call: string): Keys {
    if (other?.keys instanceof Map) return other.keys as Keys;
    throw wrongArgument(call, 'a layer', other);
  }
}

function moduleOf(keys: Keys): Module {
  const tokens = new Map(partsOf(keys).map((part) => [part, tokenOf(part, keys)]));
  return new ContainerModule((container) => {
    for (const [{ definition, links }, token] of tokens) {
      const deps = links.map((link) => (isPart(link) ? tokens.get(link)! : link.key));
      bindDefinition(container.bind(token), definition, deps);
    }
  });
}

/** A public key is its own token. A private one gets a token that prints the same, but that nobody else has. */
function tokenOf(part: Part, keys: Keys): Token {
  const { key, kind } = part.definition;
  if (keys.get(key) === part) return key;
  if (kind !== 'scopeValue') return new InjectionToken(key);
  throw new TenonError(
    'INVALID_BINDING',
    `The scope value ${show(key)} is private, so no scope could provide it\n  Give its layer to provideMerge() instead of provide().`,
    [key],
  );
}
