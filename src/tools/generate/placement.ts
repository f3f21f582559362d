import { getOrAdd } from '../../support/collections';
import { postOrder } from '../../support/graph';
import { asyncGetter, getterWithoutScope, type Report } from './mistakes';
import {
  dependenciesOf,
  isPassThrough,
  mayBeDisposable,
  setUpOf,
  targetsOf,
  titleOf,
  type Dependency,
  type Provider,
  type WiringModel,
} from './model';
import { providersNeedingScope } from './stubs';

/** Says where in a generated application the code for each provider has to stand. */
export class Placement {
  /** What can only be made in a scope: request-scoped providers, and the transients that reach one. */
  readonly inScope: ReadonlySet<Provider>;
  /** What has to be awaited when it is made. A singleton is ready by the time its consumers are made. */
  readonly awaited: ReadonlySet<Provider>;
  /** The providers that some getter gives. */
  readonly behindGetter = new Set<Provider>();
  private readonly consumers = new Map<Provider, { consumer: Provider; isGetter: boolean }[]>();

  constructor(private readonly wiring: WiringModel) {
    for (const consumer of wiring.providers) {
      for (const dependency of dependenciesOf(consumer)) {
        for (const target of targetsOf(dependency)) {
          getOrAdd(this.consumers, target, () => []).push({ consumer, isGetter: dependency.isGetter });
          if (dependency.isGetter) this.behindGetter.add(target);
        }
      }
    }
    for (const provider of this.behindGetter)
      if (isPassThrough(provider))
        for (const each of provider.dependencies.flatMap(targetsOf)) this.behindGetter.add(each);
    this.inScope = providersNeedingScope(wiring, 'own');
    this.awaited = this.spread(
      (provider) => provider.promise !== undefined || setUpOf(provider).some((hook) => hook.isAsync),
      (target, _consumer, isGetter) => !isGetter && target.scope !== 'singleton',
    );
  }

  /** The providers that match, and their consumers along the dependencies that `follows` accepts. */
  spread(
    matches: (provider: Provider) => boolean,
    follows: (target: Provider, consumer: Provider, isGetter: boolean) => boolean,
  ): Set<Provider> {
    const next = (target: Provider): Provider[] =>
      (this.consumers.get(target) ?? []).flatMap(({ consumer, isGetter }) =>
        follows(target, consumer, isGetter) ? consumer : [],
      );
    return new Set(postOrder(this.wiring.providers.filter(matches), next));
  }

  /**
   * Finds the request-scoped instances that need no field in their scope, because only the making of one other
   * provider uses them. Each is a local variable of that provider's method, as it would be in hand-written code.
   * If the method fails they are made again, so only classes with no hook and no disposer qualify.
   */
  localsByMethod(order: readonly Provider[]): Map<Provider, Set<Provider>> {
    const exported = new Set(this.wiring.exports.map(({ dependency }) => dependency.key));
    const methods = new Map<Provider, Provider>();
    const locals = new Map<Provider, Set<Provider>>();
    const isSyncRequest = (provider: Provider): boolean =>
      provider.scope === 'request' && !this.awaited.has(provider);
    for (const provider of [...order].reverse()) {
      const { kind, key } = provider;
      const isPlain = kind === 'class' && !mayBeDisposable(provider) && setUpOf(provider).length === 0;
      if (!isPlain || !isSyncRequest(provider) || exported.has(key) || this.behindGetter.has(provider))
        continue;
      const [method, ...others] = new Set(
        this.consumers.get(provider)?.map(({ consumer }) => methods.get(consumer) ?? consumer),
      );
      if (!method || others.length > 0 || !isSyncRequest(method) || method.kind !== 'class') continue;
      methods.set(provider, method);
      getOrAdd(locals, method, () => new Set<Provider>()).add(provider);
    }
    return locals;
  }

  needsScope(dependency: Dependency): boolean {
    return targetsOf(dependency).some((target) => this.inScope.has(target));
  }

  /** Whether making the dependency's value gives a promise. */
  givesPromise(dependency: Dependency): boolean {
    return targetsOf(dependency).some((target) => target.scope !== 'singleton' && this.awaited.has(target));
  }

  /** Reports the getters that are sound in a container, but that code without one cannot serve. */
  checkGetters(report: Report, isReported: (dependency: Dependency) => boolean): void {
    for (const provider of this.wiring.providers) {
      for (const dependency of dependenciesOf(provider)) {
        const { node, site, key, isGetter } = dependency;
        if (!key || isReported(dependency)) continue;
        if (provider.scope === 'singleton' && this.needsScope(dependency))
          report(node, getterWithoutScope(titleOf(provider), key.name));
        else if (isGetter && this.givesPromise(dependency)) report(node, asyncGetter(key.name, site));
      }
    }
  }
}
