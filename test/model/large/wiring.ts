/** What the bindings say before any instance exists: who provides a token, for how long, and what that leads to. */
import { lineOf, type Owner } from '../model';
import { ANY_NAME, NAMES, SPELLED, type Edge, type Lifetime, type Provider } from './scenario';

export interface Binding extends Provider {
  readonly name: string;
  readonly token: string;
  /** Absent from a class that is only `@Injectable`. */
  readonly holder?: Owner;
  readonly appended?: boolean;
}

/** All that steps change. It is never mutated, so that an instance can be judged by the state at its birth. */
export interface Wiring {
  readonly defaults: readonly Binding[];
  readonly bindings: readonly Binding[];
  readonly wrappers: readonly Binding[];
  readonly provided: readonly { scope: Owner; binding: Binding; name: string }[];
}

/** A binding, or a wrapper with what it wraps. */
export interface Source {
  readonly binding: Binding;
  readonly inner?: Source;
  /** For a binding of any name, this is the name that it answers. Otherwise it is the binding's token. */
  readonly token: string;
}

/** The wiring as one container sees it. */
export interface View {
  readonly wiring: Wiring;
  readonly container: Owner;
}

export const depthOf = (container?: Owner) => Math.max(0, lineOf(container).length - 1);

export const isFactory = (edge: Edge) => edge.takes !== undefined;

export const isDeferred = (edge: Edge) => edge.how === 'lazy' || edge.how === 'getter' || isFactory(edge);

export const creates = ({ kind }: Provider) => kind === 'class' || kind === 'factory';

export const layersOf = (source?: Source): Binding[] =>
  source ? [source.binding, ...layersOf(source.inner)] : [];

/** A child does not inherit a child value: it has to bind the token itself. */
function bound(wiring: Wiring, container: Owner | undefined, token: string): Binding[] {
  if (!container) return [];
  const own = wiring.bindings.filter((it) => it.holder === container && it.token === token);
  if (!own.every((it) => it.appended)) return own;
  return [...bound(wiring, container.parent, token).filter((it) => it.kind !== 'childValue'), ...own];
}

/** The tokens that are tried for a token, up to the first that is bound. */
function candidates({ wiring, container }: View, token: string): string[] {
  if (!NAMES.includes(token)) return [token];
  const all = token === NAMES[0] ? [token, SPELLED, ANY_NAME] : [token, ANY_NAME];
  const first = all.findIndex((each) => bound(wiring, container, each).length > 0);
  return first < 0 ? all : all.slice(0, first + 1);
}

/** An ancestor's wrappers are inside a child's, and within one container the last is outermost. */
export function sources(view: View, asked: string): Source[] {
  const { wiring, container } = view;
  const provided = candidates(view, asked).at(-1)!;
  const token = provided === ANY_NAME ? asked : provided;
  const found = bound(wiring, container, provided);
  const wrappers = lineOf(container)
    .reverse()
    .flatMap((holder) => wiring.wrappers.filter((it) => it.holder === holder && it.token === provided));
  return (found.length > 0 ? found : wiring.defaults.filter((it) => it.token === provided)).map((binding) =>
    (binding.kind === 'childValue' ? [] : wrappers).reduce<Source>(
      (inner, wrapper) => ({ binding: wrapper, inner, token }),
      { binding, token },
    ),
  );
}

const LIFETIMES = { value: 'singleton', scopeValue: 'request', childValue: 'container' } as const;

/** A wrapper has the lifetime of what it wraps, and an alias that of its target. */
export function lifetimeOf(view: View, { binding, inner }: Source): Lifetime {
  if (inner) return lifetimeOf(view, inner);
  if (binding.kind !== 'alias') return binding.scope ?? LIFETIMES[binding.kind as 'value'];
  const targets = sources(view, binding.deps[0].token);
  return targets.length === 1 ? lifetimeOf(view, targets[0]) : 'transient';
}

/** A bound singleton, with its wrappers, takes no notice of a child's overrides or of a factory's arguments. */
export function isBoundSingleton({ binding, inner }: Source): boolean {
  if (inner) return isBoundSingleton(inner);
  return binding.kind === 'value' || (binding.scope === 'singleton' && binding.holder !== undefined);
}

/** In each of these, `args` are the tokens that factories on the way have taken. */
interface Search {
  readonly asks?: (token: string, args: string[]) => boolean;
  readonly finds?: (source: Source) => boolean;
  readonly enters: (source: Source, args: string[]) => boolean;
  readonly followsGetters?: boolean;
  /** Whether the source takes its dependencies from its container, whatever the factories on the way have taken. */
  readonly hidesArgs?: (source: Source) => boolean;
}

/** A factory builds its class `anew`, so the lifetime of that class does not count. */
function searchSource(view: View, search: Search, source: Source, args: string[], anew = false): boolean {
  const { binding, inner } = source;
  const isAlias = binding.kind === 'alias';
  if (!isAlias && !(anew && creates(binding))) {
    if (search.finds?.(source)) return true;
    if (!search.enters(source, args)) return false;
    if (search.hidesArgs?.(source)) args = [];
  }
  if (inner && searchSource(view, search, inner, args, anew)) return true;
  return binding.deps.some((edge) => searchEdge(view, search, edge, args, anew && isAlias));
}

function searchEdge(view: View, search: Search, edge: Edge, args: string[], anew = false): boolean {
  if (edge.how === 'getter' && !search.followsGetters) return false;
  if (search.asks?.(edge.token, args)) return true;
  if (args.includes(edge.token)) return false;
  const inside = [...args, ...(edge.takes ?? [])];
  return sources(view, edge.token).some((it) =>
    searchSource(view, search, it, inside, anew || isFactory(edge)),
  );
}

const unlessBound = { enters: (source: Source) => !isBoundSingleton(source), followsGetters: true };

const forToken = (token: string): Search => ({
  ...unlessBound,
  asks: (asked, args) => asked === token && !args.includes(token),
});

/** Whether a child that bound the token would have to build the source itself. */
export const needs = (view: View, source: Source, token: string) =>
  searchSource(view, forToken(token), source, []);

export const edgeNeeds = (view: View, edge: Edge, token: string) =>
  searchEdge(view, forToken(token), edge, []);

/** Whether whoever holds the edge's value holds something request-scoped. */
export function holdsRequestData(view: View, edge: Edge): boolean {
  const search: Search = {
    finds: (source) => lifetimeOf(view, source) === 'request',
    enters(source, args) {
      const lifetime = lifetimeOf(view, source);
      return (
        lifetime === 'transient' || (lifetime === 'singleton' && args.some((it) => needs(view, source, it)))
      );
    },
  };
  return searchEdge(view, search, edge, []);
}

/** Whether the edge leads to something for each container that is declared at this depth or below. */
export function holdsTenantData(view: View, edge: Edge, depth: number): boolean {
  const isPerContainer = (source: Source) => lifetimeOf(view, source) === 'container';
  const finds = (source: Source) =>
    !source.inner && isPerContainer(source) && depthOf(source.binding.holder) >= depth;
  return searchEdge(view, { finds, enters: unlessBound.enters, hidesArgs: isPerContainer }, edge, []);
}

/** A child shares its parent's singleton, unless that reaches container scope or what the child binds or wraps. */
export function ownerOfSingleton({ wiring, container }: View, source: Source): Owner {
  const { parent, isolate } = container;
  if (!parent || isolate || layersOf(source).some((it) => it.holder === container)) return container;
  const above = { wiring, container: parent };
  const has = (list: readonly Binding[], token: string) =>
    list.some((it) => it.holder === container && it.token === token);
  const search: Search = {
    ...unlessBound,
    finds: (it) => lifetimeOf(above, it) === 'container',
    asks: (token) =>
      candidates(above, token).some((it) => has(wiring.bindings, it)) ||
      has(wiring.wrappers, sources(above, token)[0]?.binding.token ?? token),
  };
  return searchSource(above, search, source, []) ? container : ownerOfSingleton(above, source);
}
