import type { Token } from '../../../decorators/tokens';
import type { Edge, Node } from '../plan/node';
import { getOrAdd, NONE } from '../../support/collections';
import { isObject } from '../../support/objects';

/** Holds the edges that the plan gave each node, before any was redirected to a copy. */
export const declaredEdges = new WeakMap<Node, readonly Edge[]>();

/** Holds the tokens that the factory of each `factory-of` node takes. */
export const argumentTokens = new WeakMap<Node, readonly Token[]>();

/** A table whose key is a list. It holds the objects in a key weakly. */
export class Memo<T> {
  value: T | undefined = undefined;
  private objects: WeakMap<object, Memo<T>> | undefined = undefined;
  private primitives: Map<unknown, Memo<T>> | undefined = undefined;

  at(...keys: unknown[]): Memo<T> {
    return keys.reduce<Memo<T>>((memo, key) => memo.next(key), this);
  }

  private next(key: unknown): Memo<T> {
    const create = (): Memo<T> => new Memo<T>();
    return isObject(key)
      ? getOrAdd((this.objects ??= new WeakMap<object, Memo<T>>()), key, create)
      : getOrAdd((this.primitives ??= new Map<unknown, Memo<T>>()), key, create);
  }
}

/** Says whether a declared edge that `matches` can be reached from `start`, along the edges that it `follows`. */
function finds(
  start: Node,
  follows: (edge: Edge) => boolean,
  matches: (edge: Edge) => boolean,
  answers = new WeakMap<Node, boolean>(),
): boolean {
  const known = answers.get(start);
  if (known !== undefined) return known;
  const reached = new Set([start]);
  for (const node of reached) {
    for (const edge of declaredEdges.get(node) ?? NONE) {
      if (!follows(edge)) continue;
      const answer = answers.get(edge.to);
      if (answer || matches(edge)) return Boolean(answers.set(start, true));
      if (answer === undefined) reached.add(edge.to);
    }
  }
  for (const node of reached) answers.set(node, false);
  return false;
}

const answersByToken = /* @__PURE__ */ new Memo<WeakMap<Node, boolean>>();

/** Says whether a child that bound the token would have to build the node anew. */
export function needsArgument(node: Node, token: Token): boolean {
  return finds(
    node,
    ({ from }) => !from.ignoresOverrides && !argumentTokens.get(from)?.includes(token),
    ({ dependency }) => dependency.token === token,
    (answersByToken.at(token).value ??= new WeakMap()),
  );
}

/** Says whether the node cannot be built because nothing provides one of the tokens. */
export function lacksArgument(node: Node, tokens: readonly Token[]): boolean {
  return finds(
    node,
    ({ from }) => from.kind !== 'factory-of',
    ({ dependency, to }) =>
      to.kind === 'missing' && !dependency.optional && tokens.includes(dependency.token),
  );
}

const createsInScope = new WeakMap<Node, boolean>();

/** Says whether building a transient may build a request-scoped instance in the same context. */
export function mayCreateInScope(node: Node): boolean {
  return finds(
    node,
    ({ from, dependency }) =>
      from.caching === 'transient' && from.kind !== 'factory-of' && dependency.defer !== 'getter',
    ({ to }) => to.caching === 'request',
    createsInScope,
  );
}

export function isOnEagerCycle(node: Node): boolean {
  return finds(
    node,
    ({ dependency }) => !dependency.defer,
    ({ to }) => to === node,
  );
}

/** Says whether the edge's target is injected into the consumer of the edge's source, and not into the source. */
export function passesOn({ from, to }: Edge): boolean {
  return !from.binding?.creates || to === from.wraps?.inner;
}

const readsPoint = new WeakMap<Node, boolean>();

/**
 * Says whether the node's value depends on who asks for it. A deferred edge that passes the consumer on counts,
 * because its target may be bound anew before it is used.
 */
export function dependsOnSite(node: Node): boolean {
  return finds(
    node,
    (edge) =>
      edge.from.caching === 'transient' &&
      (passesOn(edge) || edge.to.kind === 'props' || edge.to.kind === 'injection-point'),
    (edge) => edge.to.kind === 'injection-point' || (edge.dependency.defer !== undefined && passesOn(edge)),
    readsPoint,
  );
}
