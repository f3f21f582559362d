/** What each edge must give, who owns it, and what is an error. It shares no code with the engine. */
import type { ErrorCode } from 'tenon-di';
import { lineOf, type Owner } from '../model';
import { ANY_NAME, NAMES, type Edge } from './scenario';
import { creates, depthOf, edgeNeeds, holdsRequestData, holdsTenantData, isBoundSingleton } from './wiring';
import { isDeferred, isFactory, layersOf, lifetimeOf, needs, ownerOfSingleton, sources } from './wiring';
import type { Binding, Source, View, Wiring } from './wiring';

/** Where a dependency is asked from. */
export interface Site {
  readonly container: Owner;
  readonly scope?: Owner;
  /** This is set inside an instance that the container keeps. A bound singleton has the depth of its binding. */
  readonly singleton?: { readonly depth?: number };
  readonly call?: FactoryCall;
}

export interface FactoryCall {
  readonly name: string;
  readonly takes: readonly string[];
  readonly holder: Site;
  /** This is the result of `owned`, which has no parent. */
  readonly owner?: Owner;
}

/** What `INJECTION_POINT` gives, as tokens of the scenario. */
export interface Point {
  readonly consumer?: string;
  readonly name?: string;
}

export interface Instance {
  readonly source: Source;
  /** The site from which it takes its own dependencies. */
  readonly site: Site;
  /** This is absent if it may not ask for the injection point. */
  readonly point?: Point;
  /** Whoever is given the same key gets the same instance. A transient has none. */
  readonly key?: string;
  /** Whether it is a factory's class, which each call builds whatever its lifetime. */
  readonly anew?: boolean;
}

/** A `late` error depends on the request, so `validate` cannot see it. A value is known by its name. */
export type Delivery = Instance | { value: string } | { error: ErrorCode; late?: true };

/** Who disposes what is made at a site. With nobody, it is the caller's. */
export function ownerAt({ container, scope, singleton, call }: Site): Owner | undefined {
  if (call) return call.owner ?? (call.holder.call ? ownerAt(call.holder) : scope);
  return scope ?? (singleton && container);
}

/** The sites of the factory calls around a site, innermost first. */
export const callsAround = (site: Site): Site[] =>
  site.call ? [site, ...callsAround(site.call.holder)] : [];

const argsAt = (site: Site) => callsAround(site).flatMap(({ call }) => call!.takes);

const outsideCalls = (site: Site): Site => ({ ...site, call: undefined });

export const argumentName = (call: FactoryCall, token: string) => `${token} of ${call.name}`;

const viewAt = (wiring: Wiring, { container }: Site): View => ({ wiring, container });

/** What an edge gives. It goes on past an error, since a call that has several may report any of them. */
export function deliver(
  wiring: Wiring,
  site: Site,
  edge: Edge,
  asker: Point,
  anew = isFactory(edge),
): Delivery[] {
  const { token, how } = edge;
  const giver = callsAround(site).find(({ call }) => call!.takes.includes(token));
  if (giver) return [{ value: argumentName(giver.call!, token) }];
  const found = sources(viewAt(wiring, site), token);
  if (found.length === 0) return how === 'all' || how === 'optional' ? [] : [{ error: 'MISSING_BINDING' }];
  if (how === 'optional' && found.length === 1 && isAbsent(wiring, site, layersOf(found[0]).at(-1)!))
    return [];
  const point = NAMES.includes(token) ? { ...asker, name: token } : asker;
  const each = found.flatMap((source) => place(wiring, site, source, point, anew));
  return found.length > 1 && how !== 'all' ? [{ error: 'AMBIGUOUS_BINDING' }, ...each] : each;
}

const providedAt = (wiring: Wiring, { scope }: Site, binding: Binding) =>
  wiring.provided.find((it) => it.scope === scope && it.binding === binding);

const isAbsent = (wiring: Wiring, site: Site, binding: Binding) =>
  binding.kind === 'childValue' ||
  (binding.kind === 'scopeValue' && site.scope && !providedAt(wiring, site, binding));

function place(wiring: Wiring, site: Site, source: Source, point: Point, anew?: boolean): Delivery[] {
  const { binding } = source;
  if (binding.kind === 'alias') return deliver(wiring, site, binding.deps[0], point, anew);
  if (binding.kind === 'value') return [{ value: binding.name }];
  if (binding.kind === 'childValue') return [{ error: 'MISSING_BINDING', late: true }];
  const view = viewAt(wiring, site);
  const lifetime = lifetimeOf(view, source);
  if (creates(binding) && (anew || lifetime === 'transient')) return [{ source, site, point, anew }];

  const errors: Delivery[] = [];
  const giver = callsAround(site).find(({ call }) => call!.takes.some((it) => needs(view, source, it)));
  if (giver && lifetime !== 'singleton') errors.push({ error: 'CAPTIVE_DEPENDENCY' });
  if (lifetime === 'request' && !site.scope) errors.push({ error: 'NO_SCOPE', late: true });
  if (binding.kind === 'scopeValue') {
    const provided = providedAt(wiring, site, binding);
    return [...errors, provided ? { value: provided.name } : { error: 'MISSING_BINDING', late: true }];
  }

  let home: Site;
  if (lifetime === 'request') home = outsideCalls(site);
  else if (lifetime === 'container') home = { container: site.container, singleton: {} };
  else home = giver ?? siteOfSingleton(view, source);
  const named = binding.token === ANY_NAME ? { name: source.token } : undefined;
  const instance = { source, site: home, point: named };
  const wrapped = innerOf(wiring, instance).map((it) =>
    'source' in it ? it.key : 'value' in it && it.value,
  );
  const key = `${binding.name}(${wrapped}) as ${source.token} in ${(home.call ?? ownerAt(home))?.name}`;
  return [...errors, { ...instance, key }];
}

function siteOfSingleton(view: View, source: Source): Site {
  const container = ownerOfSingleton(view, source);
  if (!isBoundSingleton(source)) return { container, singleton: {} };
  return { container, singleton: { depth: depthOf(source.inner ? container : source.binding.holder) } };
}

/** What a wrapper wraps is injected into the wrapper's consumer, as far as the injection point can tell. */
export const innerOf = (wiring: Wiring, { source, site, point, anew }: Instance): Delivery[] =>
  source.inner ? place(wiring, site, source.inner, point ?? {}, anew) : [];

export const pointBelow = ({ source }: Instance): Point => ({ consumer: source.token });

/** For all that a factory call reaches, the rule applies to the edge from the holder to the outermost factory. */
function isCaptive(wiring: Wiring, site: Site, edge: Edge): boolean {
  if (!site.singleton || site.call) return false;
  const { depth } = site.singleton;
  const view = viewAt(wiring, site);
  return holdsRequestData(view, edge) || (depth !== undefined && holdsTenantData(view, edge, depth));
}

/**
 * A getter that needs an argument stays in its factory call. Any other resolves in its holder's scope, else in the
 * ambient one, else in its container. An ambient scope that cannot see that container only gives request data.
 */
export function siteOfGetter(wiring: Wiring, holder: Site, token: string, ambient?: Owner): Site {
  const view = viewAt(wiring, holder);
  const edge: Edge = { token, how: 'one' };
  if (argsAt(holder).some((it) => edgeNeeds(view, edge, it))) return holder;
  const serves = lineOf(ambient).includes(holder.container) || holdsRequestData(view, edge);
  const scope = holder.scope ?? (serves ? ambient : undefined);
  return { container: scope?.parent ?? holder.container, scope };
}

/** What a call will do. */
export class Forecast {
  /** If there is any, the call fails. */
  readonly errors = new Set<ErrorCode>();
  /** These errors arise unless an instance that nobody has received yet is there to be used. */
  readonly risks = new Set<ErrorCode>();
  /** All that it may create. */
  readonly creations: Instance[] = [];

  constructor(
    private readonly wiring: Wiring,
    private readonly sync: boolean,
    private readonly exists: (it: Instance) => 'yes' | 'perhaps' | 'no',
  ) {}

  ask(site: Site, edge: Edge, point: Point, errors = this.errors): this {
    if (isCaptive(this.wiring, isFactory(edge) ? site.call!.holder : site, edge))
      errors.add('CAPTIVE_DEPENDENCY');
    const deliveries = deliver(this.wiring, site, edge, point);
    this.take(deliveries, errors);
    // A mistake in the wrapper of an optional value may be reported though this scope lacks the value.
    if (edge.how === 'optional' && deliveries.length === 0)
      for (const code of mistakesOf(this.wiring).ofEdge(site, { ...edge, how: 'all' })) this.risks.add(code);
    return this;
  }

  private take(deliveries: Delivery[], errors: Set<ErrorCode>): void {
    for (const it of deliveries) {
      if ('error' in it) errors.add(it.error);
      if (!('source' in it)) continue;
      const exists = it.key ? this.exists(it) : 'no';
      if (exists !== 'yes') this.create(it, exists === 'no' ? errors : this.risks);
    }
  }

  private create(it: Instance, errors: Set<ErrorCode>): void {
    const { wiring } = this;
    const { binding } = it.source;
    this.creations.push(it);
    if (binding.async && this.sync) errors.add('ASYNC_DEPENDENCY');
    if (binding.point && !it.point) errors.add('INVALID_BINDING');
    this.take(innerOf(wiring, it), errors);
    for (const edge of binding.deps) {
      if (!isDeferred(edge)) this.ask(it.site, edge, pointBelow(it), errors);
      else if (isCaptive(wiring, it.site, edge)) errors.add('CAPTIVE_DEPENDENCY');
      // A deferred edge to what would keep an argument may be refused now or when it is used.
      else if (it.site.call && !isFactory(edge) && deliver(wiring, it.site, edge, {}).some(keepsArgument))
        this.risks.add('CAPTIVE_DEPENDENCY');
    }
  }
}

const keepsArgument = (it: Delivery) => 'error' in it && it.error === 'CAPTIVE_DEPENDENCY';

/** Finds the errors that show in the wiring alone, and notes on the way which bindings factories build. */
function mistakesOf(wiring: Wiring) {
  const builtByFactories = new Set<Binding>();

  function ofEdge(holder: Site, edge: Edge): ErrorCode[] {
    let site = edge.how === 'getter' ? { ...holder, singleton: undefined } : holder;
    if (edge.takes) site = { ...site, call: { name: 'any call', takes: edge.takes, holder } };
    if (site.call)
      for (const source of sources(viewAt(wiring, site), edge.token)) builtByFactories.add(source.binding);
    const own: ErrorCode[] = isCaptive(wiring, holder, edge) ? ['CAPTIVE_DEPENDENCY'] : [];
    return [...own, ...deliver(wiring, site, edge, {}).flatMap(ofDelivery)];
  }

  function ofDelivery(it: Delivery): ErrorCode[] {
    if (!('source' in it)) return 'error' in it && !it.late ? [it.error] : [];
    const { binding } = it.source;
    const own: ErrorCode[] = binding.point && !it.point ? ['INVALID_BINDING'] : [];
    return [
      ...own,
      ...innerOf(wiring, it).flatMap(ofDelivery),
      ...binding.deps.flatMap((edge) => ofEdge(it.site, edge)),
    ];
  }

  return { ofEdge, ofDelivery, builtByFactories };
}

/**
 * The errors that `validate` must report, and those that it may. A binding that lacks an argument is left alone if a
 * factory builds it.
 */
export function problems(wiring: Wiring, container: Owner): { must: Set<ErrorCode>; may: Set<ErrorCode> } {
  const { ofDelivery, builtByFactories } = mistakesOf(wiring);
  const view = { wiring, container };
  const visible = wiring.bindings.filter((it) => lineOf(container).includes(it.holder!));
  const roots = [...new Set(visible.map((it) => it.token))]
    .flatMap((token) => sources(view, token))
    .map((source) => ({ source, errors: place(wiring, { container }, source, {}).flatMap(ofDelivery) }));
  const isExcused = ({ source, errors }: (typeof roots)[number]) =>
    errors.includes('MISSING_BINDING') && builtByFactories.has(source.binding);
  return {
    must: new Set(roots.filter((root) => !isExcused(root)).flatMap((root) => root.errors)),
    may: new Set(roots.flatMap((root) => root.errors)),
  };
}
