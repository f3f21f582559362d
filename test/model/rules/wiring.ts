/**
 * What the bindings say before any instance exists: who provides a token, for how long, and what that leads to.
 * The files of this folder state the manual's rules. They share no code with the engine, and run none of it.
 */
import { ANY_NAME, NAMES, SPELLED, type Edge, type Lifetime, type Provider } from '../scenario';

/** A container, a request scope whose `parent` is its container, or the result of `owned`. */
export interface Owner {
  readonly name: string;
  readonly parent?: Owner;
  readonly isolate?: true | string[];
}

export interface Binding extends Provider {
  readonly name: string;
  readonly token: string;
  /** Absent from a class that is only `@Injectable`. */
  readonly holder?: Owner;
  readonly appended?: boolean;
  readonly wraps?: boolean;
}

/** All that steps change. It is never mutated, so that a call can be judged by the state in which it began. */
export interface Wiring {
  readonly defaults: readonly Binding[];
  readonly bindings: readonly Binding[];
  readonly wrappers: readonly Binding[];
  readonly provided: readonly { scope: Owner; binding: Binding; name: string }[];
  /** The answers of `sources` so far, by container. They only save time. */
  readonly knownSources: Record<string, Map<string, Source[]>>;
}

/** A binding, or a wrapper with what it wraps. */
export interface Source {
  readonly id: string;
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

/** The owner and its ancestors. */
export function lineOf(owner?: Owner): Owner[] {
  const line = [];
  for (; owner; owner = owner.parent) line.push(owner);
  return line;
}

export const depthOf = (container?: Owner) => Math.max(0, lineOf(container).length - 1);

export const isFactory = (edge: Edge) => edge.takes !== undefined;

export const isDeferred = ({ how }: Edge) => how !== 'one' && how !== 'optional' && how !== 'all';

export const creates = ({ kind }: Provider) => kind === 'class' || kind === 'factory' || kind === 'resolver';

/** Nobody can see what a factory will ask its resolver for. */
export const declaredEdges = (binding: Provider) => (binding.kind === 'resolver' ? [] : binding.deps);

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
  const known = (wiring.knownSources[container.name] ??= new Map());
  if (known.has(asked)) return known.get(asked)!;

  const provided = candidates(view, asked).at(-1)!;
  const token = provided === ANY_NAME ? asked : provided;
  const found = bound(wiring, container, provided);
  const wrappers = lineOf(container)
    .reverse()
    .flatMap((holder) => wiring.wrappers.filter((it) => it.holder === holder && it.token === provided));
  const answer = (found.length > 0 ? found : wiring.defaults.filter((it) => it.token === provided)).map(
    (binding) =>
      (binding.kind === 'childValue' ? [] : wrappers).reduce<Source>(
        (inner, wrapper) => ({ id: `${wrapper.name}(${inner.id})`, binding: wrapper, inner, token }),
        { id: `${binding.name} as ${token}`, binding, token },
      ),
  );
  known.set(asked, answer);
  return answer;
}

const LIFETIMES = { value: 'singleton', scopeValue: 'request', childValue: 'container' } as const;

/** A wrapper has the lifetime of what it wraps, and an alias that of its target. */
export function lifetimeOf(view: View, { binding, inner }: Source, aliases: Binding[] = []): Lifetime {
  if (inner) return lifetimeOf(view, inner, aliases);
  if (binding.kind !== 'alias') return binding.scope ?? LIFETIMES[binding.kind as 'value'];
  const targets = aliases.includes(binding) ? [] : sources(view, binding.deps[0].token);
  return targets.length === 1 ? lifetimeOf(view, targets[0], [...aliases, binding]) : 'transient';
}

/** Whether the token is on the container's `isolate` list, or behind an alias that is. */
function lists(wiring: Wiring, { isolate, parent }: Owner, token: string): boolean {
  if (!Array.isArray(isolate)) return false;
  const tokens = new Set(isolate);
  for (const each of tokens) {
    for (const source of sources({ wiring, container: parent! }, each)) {
      const binding = layersOf(source).at(-1)!;
      tokens.add(binding.token);
      if (binding.kind === 'alias') tokens.add(binding.deps[0].token);
    }
  }
  return tokens.has(token);
}

/**
 * A bound singleton, with its wrappers, takes no notice of a child's overrides or of a factory's arguments.
 * To isolate a token is as good as to bind it.
 */
export function isBoundSingleton(view: View, { binding, inner }: Source): boolean {
  if (inner) return isBoundSingleton(view, inner);
  if (binding.scope !== 'singleton') return binding.kind === 'value';
  return !!binding.holder || lineOf(view.container).some((it) => lists(view.wiring, it, binding.token));
}

/** In each of these, `args` are the tokens that factories on the way have taken. */
interface Search {
  readonly asks?: (token: string, args: string[]) => boolean;
  readonly finds?: (source: Source) => boolean;
  /** By default, a search enters all but bound singletons. */
  readonly enters?: (source: Source, args: string[]) => boolean;
  readonly followsGetters?: boolean;
  /** Whether the source takes its dependencies from its container, whatever the factories on the way have taken. */
  readonly hidesArgs?: (source: Source) => boolean;
}

export const withArgs = (args: string[], more: string[] = []) => [...new Set([...args, ...more])].sort();

/** Follows declared edges. A factory builds its class `anew`, so the lifetime of that class does not count. */
function reaches(view: View, search: Search, start: Source | Edge, startArgs: string[] = []): boolean {
  const seen = new Set<string>();

  function fromSource(source: Source, args: string[], anew = false): boolean {
    const { id, binding, inner } = source;
    if (seen.size === seen.add(`${id} ${args} ${anew}`).size) return false;
    const isAlias = binding.kind === 'alias';
    if (!isAlias && !(anew && creates(binding))) {
      if (search.finds?.(source)) return true;
      if (!(search.enters?.(source, args) ?? !isBoundSingleton(view, source))) return false;
      if (search.hidesArgs?.(source)) args = [];
    }
    if (inner && fromSource(inner, args, anew)) return true;
    return declaredEdges(binding).some((edge) => fromEdge(edge, args, anew && isAlias));
  }

  function fromEdge(edge: Edge, args: string[], anew = false): boolean {
    if (edge.how === 'getter' && !search.followsGetters) return false;
    if (search.asks?.(edge.token, args)) return true;
    if (args.includes(edge.token)) return false;
    const inside = edge.takes ? withArgs(args, edge.takes) : args;
    return sources(view, edge.token).some((it) => fromSource(it, inside, anew || isFactory(edge)));
  }

  return 'binding' in start ? fromSource(start, startArgs) : fromEdge(start, startArgs);
}

/** Whether a child that bound the token would have to build the source, or the edge's target, itself. */
export const needs = (view: View, start: Source | Edge, token: string) =>
  reaches(
    view,
    { asks: (asked, args) => asked === token && !args.includes(token), followsGetters: true },
    start,
  );

/** Whether whoever holds the edge's value holds something request-scoped. */
export function holdsRequestData(view: View, edge: Edge, taken?: string[]): boolean {
  const search: Search = {
    finds: (source) => lifetimeOf(view, source) === 'request',
    enters(source, args) {
      const lifetime = lifetimeOf(view, source);
      return (
        lifetime === 'transient' || (lifetime === 'singleton' && args.some((it) => needs(view, source, it)))
      );
    },
  };
  return reaches(view, search, edge, taken);
}

/** Whether the edge leads to something for each container that is declared at this depth or below. */
export function holdsTenantData(view: View, edge: Edge, depth: number, taken?: string[]): boolean {
  const hasContainerScope = (source: Source) => lifetimeOf(view, source) === 'container';
  const finds = (source: Source) =>
    !source.inner && hasContainerScope(source) && depthOf(source.binding.holder) >= depth;
  return reaches(view, { finds, hidesArgs: hasContainerScope }, edge, taken);
}

/** An unbound singleton that reaches container scope has an instance for each container that asks. */
export const isPerContainer = (view: View, source: Source) =>
  reaches(view, { finds: (it) => lifetimeOf(view, it) === 'container', followsGetters: true }, source);

/** A child shares its parent's singleton, unless that reaches what the child binds, wraps or isolates. */
export function ownerOfSingleton({ wiring, container }: View, source: Source): Owner {
  const { parent, isolate } = container;
  if (!parent || isolate === true || layersOf(source).some((it) => it.holder === container)) return container;
  const above = { wiring, container: parent };
  const has = (list: readonly Binding[], token: string) =>
    list.some((it) => it.holder === container && it.token === token);
  const overrides = (token: string) => {
    const provided = sources(above, token)[0]?.binding.token ?? token;
    return (
      candidates(above, token).some((it) => has(wiring.bindings, it)) ||
      has(wiring.wrappers, provided) ||
      lists(wiring, container, provided)
    );
  };
  const isOwn =
    lists(wiring, container, source.binding.token) ||
    isPerContainer(above, source) ||
    reaches(above, { asks: overrides, followsGetters: true }, source);
  return isOwn ? container : ownerOfSingleton(above, source);
}
