/**
 * The reference model: who provides a token, who owns the instance, and what is a wiring error.
 * It shares no code with the engine, remembers nothing, and works everything out again for each question.
 */
import type { ErrorCode } from 'tenon-di';
import { TOKENS, type Edge, type Provider } from './scenario';

/** A container, or a request scope, whose `parent` is its container. */
export interface Owner {
  readonly name: string;
  readonly parent?: Owner;
  readonly isolate?: true | number[];
}

export interface Binding extends Provider {
  readonly name: string;
  readonly token: number;
  /** Absent from a class that is only `@Injectable`. */
  readonly holder?: Owner;
  readonly appended?: boolean;
}

/** Where a dependency is asked from: a container, a scope of it, or a singleton that it owns. */
export interface Site {
  readonly container: Owner;
  readonly scope?: Owner;
  readonly singleton?: boolean;
}

/** One instance that an edge gives: a binding's, with the site from which it takes its own dependencies. */
export interface Delivery {
  readonly binding: Binding;
  readonly site: Site;
}

/** All that steps change. It is never mutated, so that a call in flight can be judged by an earlier state. */
export interface Wiring {
  readonly defaults: readonly Binding[];
  readonly bindings: readonly Binding[];
  readonly provided: readonly { scope: Owner; binding: Binding; value: unknown }[];
}

export const lineOf = (owner?: Owner): Owner[] => (owner ? [owner, ...lineOf(owner.parent)] : []);

/** Who disposes what is made at a site. With nobody, it is the caller's. */
export const ownerAt = (site: Site) => site.scope ?? (site.singleton ? site.container : undefined);

export const isDeferred = (edge: Edge) => edge.how === 'lazy' || edge.how === 'getter';

export const declaredEdges = (binding: Provider) => (binding.kind === 'resolver' ? [] : binding.deps);

export const providedFor = (wiring: Wiring, { binding, site }: Delivery) =>
  wiring.provided.filter((entry) => entry.scope === site.scope && entry.binding === binding).at(-1)?.value;

function bound(wiring: Wiring, container: Owner | undefined, token: number): Binding[] {
  if (!container) return [];
  const own = wiring.bindings.filter((binding) => binding.holder === container && binding.token === token);
  return own.every((binding) => binding.appended) ? [...bound(wiring, container.parent, token), ...own] : own;
}

function providers(wiring: Wiring, container: Owner, token: number): Binding[] {
  const found = bound(wiring, container, token);
  return found.length > 0 ? found : wiring.defaults.filter((binding) => binding.token === token);
}

/** The tokens of `start` and all that they lead to, through the bindings that `passes` lets by. */
function closure(wiring: Wiring, container: Owner, start: number[], passes: (binding: Binding) => boolean) {
  const tokens = new Set(start);
  for (const token of tokens) {
    for (const binding of providers(wiring, container, token).filter(passes)) {
      for (const edge of declaredEdges(binding)) tokens.add(edge.token);
    }
  }
  return [...tokens];
}

/** Whether the token is on the container's `isolate` list, or behind an alias that is. */
function lists(wiring: Wiring, { isolate, parent }: Owner, token: number): boolean {
  return (
    Array.isArray(isolate) && closure(wiring, parent!, isolate, (it) => it.kind === 'alias').includes(token)
  );
}

function ownerOfSingleton(wiring: Wiring, binding: Binding, asker: Owner): Owner {
  const isolates = (token: number) => asker.isolate === true || lists(wiring, asker, token);
  const binds = (token: number) => wiring.bindings.some((it) => it.holder === asker && it.token === token);
  // To list a token is as good as to bind it.
  const isBoundSingleton = (it: Binding) =>
    it.scope === 'singleton' && (it.holder || lineOf(asker).some((above) => lists(wiring, above, it.token)));

  if (!asker.parent || asker === binding.holder || isolates(binding.token)) return asker;
  const reached = isBoundSingleton(binding)
    ? []
    : closure(wiring, asker, [binding.token], (it) => !isBoundSingleton(it));
  return reached.some((token) => binds(token) || isolates(token))
    ? asker
    : ownerOfSingleton(wiring, binding, asker.parent);
}

/** Whether whoever holds the token's value holds something request-scoped. */
function needsScope(wiring: Wiring, container: Owner, token: number, path: Binding[] = []): boolean {
  return providers(wiring, container, token).some((it) => {
    if (it.scope === 'request') return true;
    if (it.scope === 'singleton' || path.includes(it)) return false;
    return declaredEdges(it).some(
      (edge) => edge.how !== 'getter' && needsScope(wiring, container, edge.token, [...path, it]),
    );
  });
}

const isCaptive = (wiring: Wiring, site: Site, edge: Edge) =>
  site.singleton && edge.how !== 'getter' && needsScope(wiring, site.container, edge.token);

/**
 * What an edge gives once aliases are followed, and the errors on the way. It goes on past an error, since
 * a call that has several may report any of them.
 */
export function deliver(
  wiring: Wiring,
  site: Site,
  edge: Edge,
  via: Binding[] = [],
): (Delivery | ErrorCode)[] {
  const found = providers(wiring, site.container, edge.token);
  if (found.length === 0) return edge.how === 'all' || edge.how === 'optional' ? [] : ['MISSING_BINDING'];
  const each = found.flatMap((binding): (Delivery | ErrorCode)[] => {
    const here = { binding, site };
    if (via.includes(binding)) return ['CIRCULAR_DEPENDENCY'];
    if (binding.kind === 'alias') return deliver(wiring, site, binding.deps[0], [...via, binding]);
    if (binding.scope === 'request' && !site.scope)
      return [site.singleton ? 'CAPTIVE_DEPENDENCY' : 'NO_SCOPE', here];
    if (binding.kind === 'scopeValue' && edge.how === 'optional' && !providedFor(wiring, here)) return [];
    if (binding.scope !== 'singleton') return [here];
    return [
      { binding, site: { container: ownerOfSingleton(wiring, binding, site.container), singleton: true } },
    ];
  });
  return found.length > 1 && edge.how !== 'all' ? ['AMBIGUOUS_BINDING', ...each] : each;
}

/**
 * A getter resolves in its holder's scope, else in the ambient one, else in its container.
 * An ambient scope that cannot see the holder's container is only asked for request data.
 */
export function siteOfGetter(wiring: Wiring, holder: Site, token: number, ambient?: Owner): Site {
  const serves = lineOf(ambient).includes(holder.container) || needsScope(wiring, holder.container, token);
  const scope = holder.scope ?? (serves ? ambient : undefined);
  return { container: scope?.parent ?? holder.container, scope };
}

export const isSame = (a: Delivery, b: Delivery) =>
  a.binding === b.binding && a.site.container === b.site.container && ownerAt(a.site) === ownerAt(b.site);

/** What a call will do. */
export interface Forecast {
  /** If there is any, the call fails. */
  readonly errors: Set<ErrorCode>;
  /** Errors that depend on timing. */
  readonly risks: Set<ErrorCode>;
  /** All that it may create. */
  readonly creations: Delivery[];
}

/** `exists` tells which singleton and request instances are ready: those need nothing any more. */
export function forecast(
  wiring: Wiring,
  site: Site,
  edge: Edge,
  sync: boolean,
  exists: (it: Delivery) => boolean,
) {
  const result: Forecast = { errors: new Set(), risks: new Set(), creations: [] };
  let loopsSynchronously = false;

  function visit(site: Site, edge: Edge, path: Delivery[]): void {
    for (const it of deliver(wiring, site, edge)) {
      if (typeof it === 'string') result.errors.add(it);
      else if (it.binding.kind === 'value' || providedFor(wiring, it) || exists(it)) continue;
      else if (it.binding.kind === 'scopeValue') result.errors.add('MISSING_BINDING');
      else create(it, path);
    }
  }

  function create(it: Delivery, path: Delivery[]): void {
    const closesCycle = path.some((earlier) => isSame(earlier, it));
    if (path.some(asksSynchronously)) {
      if (closesCycle) loopsSynchronously = true;
      else if (it.binding.async) result.risks.add('ASYNC_DEPENDENCY');
    }
    if (closesCycle) return void result.errors.add('CIRCULAR_DEPENDENCY');
    result.creations.push(it);
    if (it.binding.async && sync) result.errors.add('ASYNC_DEPENDENCY');
    for (const edge of it.binding.deps) if (!isDeferred(edge)) visit(it.site, edge, [...path, it]);
    if (declaredEdges(it.binding).some((edge) => isCaptive(wiring, it.site, edge)))
      result.errors.add('CAPTIVE_DEPENDENCY');
  }

  visit(site, edge, []);
  // A sync call that goes round a cycle may refuse something async before it sees the cycle.
  if (loopsSynchronously && result.creations.some((it) => it.binding.async))
    result.risks.add('ASYNC_DEPENDENCY');
  return result;
}

const asksSynchronously = ({ binding }: Delivery) =>
  binding.kind === 'resolver' && (!binding.async || binding.hook);

/** The errors that `validate` can see: those of resolving each binding in a scope, and using each edge. */
export function problems(wiring: Wiring, container: Owner): Set<ErrorCode> {
  const errors = new Set<ErrorCode>();
  const scopes = new Map(lineOf(container).map((parent) => [parent, { name: 'any scope', parent }]));
  const roots: Delivery[] = [];

  function visit(site: Site, edge: Edge, path: Delivery[]): void {
    const from =
      edge.how === 'getter' ? siteOfGetter(wiring, site, edge.token, scopes.get(site.container)) : site;
    if (isCaptive(wiring, site, edge)) errors.add('CAPTIVE_DEPENDENCY');
    for (const it of deliver(wiring, from, edge)) {
      if (typeof it === 'string') errors.add(it);
      else if (!isDeferred(edge)) enter(it, path);
      else if (!roots.some((root) => isSame(root, it))) roots.push(it);
    }
  }

  function enter(it: Delivery, path: Delivery[]): void {
    if (path.some((earlier) => isSame(earlier, it))) errors.add('CIRCULAR_DEPENDENCY');
    else for (const edge of declaredEdges(it.binding)) visit(it.site, edge, [...path, it]);
  }

  for (const token of TOKENS.filter((token) => bound(wiring, container, token).length > 0)) {
    visit({ container, scope: scopes.get(container) }, { token, how: 'all' }, []);
  }
  for (const root of roots) enter(root, []);
  return errors;
}
