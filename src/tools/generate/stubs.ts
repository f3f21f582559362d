// The generator's only contact with the engine. It binds a stub for each provider in an ordinary
// container, and takes the rules for cycles, captive dependencies, scopes and disposal from that container.
import { all, getter, lazy, optional, type Dependency as Entry } from '../../../decorators/markers';
import { InjectionToken } from '../../../decorators/tokens';
import type { BindingOptions } from '../../engine/bind/binder';
import { Container } from '../../container/container';
import { CONTEXT } from '../../engine/resolve/base-resolver';
import { needsScope } from '../../engine/validate/captive';
import { ValidationError } from '../../errors/aggregates';
import { describeGraph, type GraphEdge } from '../inspect/index';
import { getOrAdd } from '../../support/collections';
import { dependenciesOf, type Dependency, type Key, type Provider, type WiringModel } from './model';

/** A dependency that the validator objects to. */
export interface FaultyDependency {
  readonly code: NonNullable<GraphEdge['problem']>;
  readonly dependency: Dependency;
}

/** A problem as the validator reports it, with the providers on the way to it. */
export interface FaultyChain {
  readonly code: NonNullable<GraphEdge['problem']>;
  readonly providers: readonly Provider[];
}

/** Binds the wiring under the names of its types, for `tenon check` and `tenon graph`. */
export function bindForDisplay(container: Container, wiring: WiringModel): void {
  const tokens = new Map<Key, InjectionToken>();
  const tokenOf = (key: Key): InjectionToken => getOrAdd(tokens, key, () => new InjectionToken(key.name));
  const entryFor = (dependency: Dependency): Entry => entryOf(dependency, tokenOf(dependency.key!));
  const wrapped = new Map(
    wiring.providers.flatMap(({ wraps }) => (wraps ? [[wraps.providers[0], wraps] as const] : [])),
  );
  for (const provider of wiring.providers)
    bindStub(
      container,
      tokenOf(wrapped.get(provider) ?? provider.key),
      provider,
      plannedOf(provider).map(entryFor),
    );
  for (const { name, dependency } of wiring.exports) {
    if (dependency.key && !dependency.isList && dependency.key.providers.length !== 1)
      container.bind(new InjectionToken(`export ${name}`)).toAlias(entryFor(dependency));
  }
}

/** Asks the validator what is wrong with the wiring. */
export function validateWiring(wiring: WiringModel): {
  dependencies: FaultyDependency[];
  chains: FaultyChain[];
} {
  const container = new Container();
  const tokens = new NumberedTokens(container);
  const consumers = new Map<string, readonly Dependency[]>();
  for (const provider of wiring.providers) {
    const token = tokens.ofProvider(provider);
    consumers.set(token.description, plannedOf(provider));
    bindStub(container, token, provider, tokens.entriesOf(plannedOf(provider)));
  }
  const exported = wiring.exports.map(({ dependency }) => dependency).filter(isPlanned);
  consumers.set('exports', exported);
  // Exports are read through getters here, so that they add nothing to the depth of a chain.
  container.bind('exports').toFactory(
    tokens.entriesOf(exported).map((entry) => getter(entry)),
    nothing,
  );

  try {
    container.validate();
    return { dependencies: [], chains: [] };
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const counts = new Map<string, number>();
    const dependencies = describeGraph(container).edges.flatMap(({ from, problem }) => {
      const position = counts.get(from) ?? 0;
      counts.set(from, position + 1);
      const dependency = consumers.get(from)?.[position];
      return problem && dependency ? { code: problem, dependency } : [];
    });
    const chains = error.problems.map(({ code, path }) => ({
      code,
      providers: path.flatMap((name) => tokens.providers.get(name) ?? []),
    }));
    return { dependencies, chains };
  }
}

/**
 * The providers of a sound wiring, in the reverse of the order in which a container disposes them.
 * So each comes after what it uses, also through getters unless they close a cycle.
 */
export function creationOrder(wiring: WiringModel): Provider[] {
  const container = new Container();
  const tokens = new NumberedTokens(container);
  const disposed: Provider[] = [];
  // As singletons, all of them are created once and are disposed by one owner.
  for (const provider of wiring.providers) {
    container
      .bind(tokens.ofProvider(provider))
      .toFactory(tokens.entriesOf(plannedOf(provider)), nothing)
      .onDispose(() => disposed.push(provider));
  }
  // A container starts from its tokens, so a wrapper and the members of a collection come where their type first does.
  const roots = [...new Set(wiring.providers.map(({ key }) => key))].flatMap(({ providers }) => providers);
  for (const provider of roots) container.resolve(tokens.ofProvider(provider));
  container.disposeSync();
  return disposed.reverse();
}

/**
 * The providers that can only be made in a scope. A getter in a container finds the `ambient` scope when it is called.
 * One in a generated application is tied to its consumer's `own` scope, as a container's lazy proxy is.
 */
export function providersNeedingScope(wiring: WiringModel, getterScope: 'ambient' | 'own'): Set<Provider> {
  const candidates = wiring.providers.filter(({ scope }) => scope !== 'singleton');
  const container = new Container();
  const tokens = new NumberedTokens(container);
  const tied = (dependency: Dependency): Dependency =>
    dependency.isGetter && getterScope === 'own'
      ? { ...dependency, isGetter: false, markers: [{ name: 'lazy', args: [] }] }
      : dependency;
  for (const provider of candidates.length > 0 ? wiring.providers : [])
    bindStub(
      container,
      tokens.ofProvider(provider),
      provider,
      tokens.entriesOf(plannedOf(provider).map(tied)),
    );
  const { plan } = container[CONTEXT].planner;
  return new Set(candidates.filter((provider) => needsScope(plan.lookup(tokens.ofProvider(provider)))));
}

/** Tokens whose names are unique, so that a name in the validator's answer leads back to its provider. */
class NumberedTokens {
  readonly providers = new Map<string, Provider>();
  private readonly tokens = new Map<Provider | Key, InjectionToken>();

  constructor(private readonly container: Container) {}

  ofProvider(provider: Provider): InjectionToken {
    const token = this.tokenOf(provider);
    this.providers.set(token.description, provider);
    return token;
  }

  entriesOf(dependencies: readonly Dependency[]): Entry[] {
    return dependencies.map((dependency) => entryOf(dependency, this.ofKey(dependency.key!)));
  }

  private ofKey(key: Key): InjectionToken {
    if (key.providers.length === 1) return this.ofProvider(key.providers[0]);
    const isBound = this.tokens.has(key);
    const token = this.tokenOf(key);
    if (!isBound)
      for (const provider of key.providers) this.container.append(token).toAlias(this.ofProvider(provider));
    return token;
  }

  private tokenOf(subject: Provider | Key): InjectionToken {
    return getOrAdd(this.tokens, subject, () => new InjectionToken(String(this.tokens.size)));
  }
}

function nothing(): undefined {}

function isPlanned({ key }: Dependency): boolean {
  return key !== undefined;
}

function plannedOf(provider: Provider): Dependency[] {
  return dependenciesOf(provider).filter(isPlanned);
}

function entryOf({ isList, isGetter, markers = [] }: Dependency, token: InjectionToken): Entry {
  const has = (marker: string): boolean => markers.some(({ name }) => name === marker);
  const many = isList ? all(token) : token;
  const entry = has('optional') ? optional(many) : many;
  return isGetter ? getter(entry) : has('lazy') ? lazy(entry) : entry;
}

function bindStub(container: Container, token: InjectionToken, provider: Provider, deps: Entry[]): void {
  const binder = container.append(token);
  if (['input', 'scope-input', 'token'].includes(provider.kind))
    return void (provider.scope === 'request' ? binder.toScopeValue() : binder.toValue(undefined));
  if (provider.kind === 'alias' && deps.length === 1) return binder.toAlias(deps[0]);

  let options: BindingOptions<unknown>;
  if (provider.kind === 'class') {
    const stub = Object.defineProperty(class {}, 'name', { value: provider.name });
    options = binder.toClass<unknown, unknown[]>(stub, deps);
  } else if (provider.promise) options = binder.toAsyncFactory(deps, () => Promise.resolve());
  else options = binder.toFactory(deps, nothing);
  if (provider.hasServiceHook) options.onStart(nothing);
  if (provider.scope === 'request') options.inRequestScope();
  if (provider.scope === 'container') options.inContainerScope();
  if (provider.scope === 'transient') options.inTransientScope();
}
