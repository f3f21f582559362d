/** What an edge gives, who owns that, and who may hold it. */
import type { ErrorCode } from 'tenon-di';
import { ANY_NAME, NAMES, type Edge } from '../scenario';
import { creates, depthOf, holdsRequestData, holdsTenantData, isBoundSingleton, isFactory } from './wiring';
import { isPerContainer, layersOf, lifetimeOf, needs, ownerOfSingleton, sources, withArgs } from './wiring';
import type { Binding, Owner, Source, View, Wiring } from './wiring';

/** Where a dependency is asked from. */
export interface Site {
  readonly container: Owner;
  readonly scope?: Owner;
  /** This is set for all that is resolved on behalf of an instance that the container keeps. */
  readonly singleton?: Singleton;
  readonly call?: FactoryCall;
  /** This is the instance that asks, if it does so after it was built. */
  readonly lateAsker?: object;
  /** This is the tenant, for what a getter makes when it is called from that tenant's ended scope. */
  readonly endedTenant?: Owner;
}

interface Singleton {
  /** If descendants share it, it may not hold container scope that is declared at this depth or below. */
  readonly depth?: number;
  readonly unbound?: boolean;
  /** This is set if the bindings changed as it was built, so that it is not known whether it is shared. */
  readonly mayBeShared?: boolean;
}

export interface FactoryCall {
  readonly name: string;
  readonly takes: string[];
  readonly holder: Site;
  /** This is the result of `owned`. */
  readonly owner?: Owner;
}

/** What `INJECTION_POINT` tells. */
export interface Point {
  readonly consumer?: Source;
  readonly name?: string;
}

export interface Instance {
  readonly source: Source;
  /** The wiring and the site from which it takes its own dependencies. */
  readonly wiring: Wiring;
  readonly site: Site;
  /** This is absent if it may not ask for the injection point. */
  readonly point?: Point;
  /** Whoever is given the same key gets the same instance. A transient has none. */
  readonly key?: string;
  /** Whether it is a factory's class, which each call builds whatever its lifetime. */
  readonly anew?: boolean;
}

/** A value is known by its name. An error that is `perRequest` does not show in the wiring alone. */
export type Delivery = Instance | { value: string; of?: Binding } | { error: ErrorCode; perRequest?: true };

/** Who disposes what is made at a site. With nobody, it is the caller's. */
export function ownerAt({ container, scope, singleton, call }: Site): Owner | undefined {
  if (call) return call.owner ?? (call.holder.call ? ownerAt(call.holder) : scope);
  return scope ?? (singleton && container);
}

/** The sites of the factory calls around a site, innermost first. */
export const callsAround = (site: Site): Site[] =>
  site.call ? [site, ...callsAround(site.call.holder)] : [];

export const argsAt = (site: Site): string[] =>
  site.call ? withArgs(argsAt(site.call.holder), site.call.takes) : [];

export const argumentName = (call: FactoryCall, token: string) => `${token} of ${call.name}`;

export const viewAt = (wiring: Wiring, { container }: Site): View => ({ wiring, container });

/** What an edge gives. It goes on past an error, since a call that has several may report any of them. */
export function deliver(
  wiring: Wiring,
  site: Site,
  edge: Edge,
  asker: Point,
  anew = isFactory(edge),
  aliases: Binding[] = [],
): Delivery[] {
  const { token, how } = edge;
  const giver = callsAround(site).find(({ call }) => call!.takes.includes(token));
  if (giver) return [{ value: argumentName(giver.call!, token) }];
  const found = sources(viewAt(wiring, site), token);
  if (found.length === 0) return how === 'all' || how === 'optional' ? [] : [{ error: 'MISSING_BINDING' }];
  if (how === 'optional' && found.length === 1 && isAbsent(wiring, site, layersOf(found[0]).at(-1)!))
    return [];
  const point = NAMES.includes(token) ? { ...asker, name: token } : asker;
  const each = found.flatMap((source) => place(wiring, site, source, point, anew, aliases));
  return found.length > 1 && how !== 'all' ? [{ error: 'AMBIGUOUS_BINDING' }, ...each] : each;
}

export const providedAt = (wiring: Wiring, { scope }: Site, binding: Binding) =>
  wiring.provided.filter((it) => it.scope === scope && it.binding === binding).at(-1);

const isAbsent = (wiring: Wiring, site: Site, binding: Binding) =>
  binding.kind === 'childValue' ||
  (binding.kind === 'scopeValue' && site.scope && !providedAt(wiring, site, binding));

/** What one source gives at a site. */
export function place(
  wiring: Wiring,
  site: Site,
  source: Source,
  point: Point,
  anew?: boolean,
  aliases: Binding[] = [],
): Delivery[] {
  const { binding } = source;
  if (aliases.includes(binding)) return [{ error: 'CIRCULAR_DEPENDENCY' }];
  if (binding.kind === 'alias')
    return deliver(wiring, site, binding.deps[0], point, anew, [...aliases, binding]);
  if (binding.kind === 'value') return [{ value: binding.name }];
  if (binding.kind === 'childValue') return [{ error: 'MISSING_BINDING', perRequest: true }];
  const view = viewAt(wiring, site);
  const lifetime = lifetimeOf(view, source);
  if (lifetime === 'transient') return [{ source, wiring, site, point, anew }];

  const giver = callsAround(site).find(({ call }) => call!.takes.some((it) => needs(view, source, it)));
  if (anew && creates(binding)) {
    // An unbound singleton that needs an argument has one instance for each call, and this is it.
    const instance = { source, wiring, site, point, anew };
    return [giver === site && lifetime === 'singleton' ? keyed(instance) : instance];
  }

  const errors: Delivery[] = [];
  if (giver && lifetime !== 'singleton') errors.push({ error: 'CAPTIVE_DEPENDENCY' });
  if (lifetime === 'request' && !site.scope)
    errors.push({ error: site.singleton ? 'CAPTIVE_DEPENDENCY' : 'NO_SCOPE', perRequest: true });
  const provided = providedAt(wiring, site, binding);
  if (provided) return [...errors, { value: provided.name, of: binding }];
  if (binding.kind === 'scopeValue') return [...errors, { error: 'MISSING_BINDING', perRequest: true }];

  let home: Site;
  if (lifetime === 'request') home = { container: site.container, scope: site.scope };
  else if (lifetime === 'container') home = { container: site.container, singleton: {} };
  else home = giver ?? siteOfSingleton(view, source);
  const named = binding.token === ANY_NAME ? { name: source.token } : undefined;
  return [...errors, keyed({ source, wiring, site: home, point: named })];
}

/** A wrapper has an instance for each thing that it wraps. A factory call has one for each binding that it wraps. */
function keyed(it: Instance): Instance {
  const { source, wiring, site, point, anew } = it;
  const wrappedBy = (outer: Instance): string =>
    innerOf(outer)
      .map((inner) => {
        if (!('source' in inner)) return 'value' in inner && (inner.of?.name ?? inner.value);
        return site.call ? `${inner.source.binding.name}(${wrappedBy(inner)})` : inner.key;
      })
      .join();
  const key = `${source.binding.name}(${wrappedBy(it)}) as ${source.token} in ${(site.call ?? ownerAt(site))?.name}`;
  return { source, wiring, site, point, anew, key };
}

function siteOfSingleton(view: View, source: Source): Site {
  const container = ownerOfSingleton(view, source);
  const home = { ...view, container };
  if (!isBoundSingleton(home, source))
    return {
      container,
      singleton: isPerContainer(home, source) ? {} : { depth: depthOf(container), unbound: true },
    };
  return {
    container,
    singleton: { depth: depthOf(source.inner ? container : (source.binding.holder ?? container)) },
  };
}

/** What a wrapper wraps is injected into the wrapper's consumer, as far as the injection point can tell. */
export const innerOf = ({ source, wiring, site, point, anew }: Instance): Delivery[] =>
  source.inner ? place(wiring, site, source.inner, point ?? {}, anew) : [];

/**
 * Whatever is resolved on behalf of a singleton, however indirectly or late, is held to the captive rule.
 * It gives `perhaps` for a child's own unbound singleton and an ancestor's container scope, which shares no data
 * between tenants and so may be allowed as it is for a bound one.
 */
export function isCaptive(wiring: Wiring, site: Site, edge: Edge): boolean | 'perhaps' {
  if (!site.singleton) return false;
  const { depth, unbound, mayBeShared } = site.singleton;
  const [view, args] = [viewAt(wiring, site), argsAt(site)];
  if (holdsRequestData(view, edge, args)) return true;
  if (mayBeShared) return holdsTenantData(view, edge, 0, args) && 'perhaps';
  if (depth === undefined) return false;
  if (holdsTenantData(view, edge, depth, args)) return true;
  return !!unbound && depth > 0 && holdsTenantData(view, edge, 0, args) && 'perhaps';
}
