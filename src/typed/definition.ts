import { assertFunction, wrongArgument } from '../../decorators/error';
import { checkedScope, type BindingScope } from '../../decorators/scope';
import type { Token } from '../../decorators/tokens';
import type { Binder, BindingOptions } from '../engine/bind/binder';
import { isArray } from '../support/collections';

/** The method of a layer that made a definition. */
export type Kind = 'value' | 'scopeValue' | 'class' | 'factory' | 'asyncFactory';

/** What one call on a layer said about one key. */
export interface Definition {
  readonly kind: Kind;
  readonly key: string;
  /** The value, the class or the factory. */
  readonly source: unknown;
  readonly deps: readonly string[];
  readonly scope: BindingScope | undefined;
  readonly dispose: ((instance: unknown) => unknown) | undefined;
}

const IN_SCOPE = {
  singleton: 'inSingletonScope',
  transient: 'inTransientScope',
  request: 'inRequestScope',
  container: 'inContainerScope',
} as const;

/** Checks the arguments at the call that gave them, and copies what the caller could change afterwards. */
export function definitionOf(
  kind: Kind,
  key: unknown,
  source: unknown,
  deps: unknown,
  options: unknown = {},
): Definition {
  const call = `layer.${kind}()`;
  if (typeof key !== 'string') throw wrongArgument(call, 'a string as the key', key);
  if (!isArray(deps)) throw wrongArgument(call, 'an array of keys as deps', deps);
  const keys = Array.from(deps as unknown[], (dep, i) => {
    if (typeof dep !== 'string') throw wrongArgument(`Entry ${i + 1} of deps in ${call}`, 'a key', dep);
    return dep;
  });
  if (kind !== 'value' && kind !== 'scopeValue' && typeof source !== 'function') {
    throw wrongArgument(call, kind === 'class' ? 'a class' : 'a function', source);
  }

  if (typeof options !== 'object' || !options) throw wrongArgument(call, 'an object as options', options);
  const { scope, dispose } = options as Partial<Definition>;
  if (dispose !== undefined) assertFunction(dispose, `The dispose option of ${call}`);
  return { kind, key, source, deps: keys, scope: checkedScope(scope, `The scope of ${call}`), dispose };
}

/** Applies the definition to a container's binder. `deps` holds the tokens of its dependencies. */
export function bindDefinition(binder: Binder<unknown>, definition: Definition, deps: Token[]): void {
  const { scope, dispose } = definition;
  // The binder itself refuses a scope that does not apply to a value.
  const binding = start(binder, definition, deps) as BindingOptions<unknown>;
  if (scope) binding[IN_SCOPE[scope]]();
  if (dispose) binding.onDispose(dispose);
}

function start(binder: Binder<unknown>, { kind, source }: Definition, deps: Token[]): object {
  switch (kind) {
    case 'value':
      return binder.toValue(source);
    case 'scopeValue':
      return binder.toScopeValue();
    case 'class':
      return binder.toClass(source as new (...args: unknown[]) => unknown, deps);
    case 'factory':
      return binder.toFactory(deps, source as () => unknown);
    case 'asyncFactory':
      return binder.toAsyncFactory(deps, source as () => Promise<unknown>);
  }
}
