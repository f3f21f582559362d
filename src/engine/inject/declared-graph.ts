// What the specialiser needs to know of the graph as it was declared.
import type { Token } from '../../../decorators/tokens';
import { reaches } from '../../support/graph';
import type { Linker } from '../plan/extensions';
import type { Edge, Node, Search } from '../plan/node';
import { isAnyNamed } from './names';

/** Makes a search for an edge that `matches`, among those that it `follows`. */
function edgeSearch(follows: (edge: Edge) => boolean, matches: (edge: Edge) => boolean): Search {
  const hasMatch = ({ edges }: Node): boolean => edges.some((edge) => follows(edge) && matches(edge));
  return { answers: new WeakMap(), follows, matches: hasMatch };
}

/** Says whether a child that bound the token would have to build the node anew. */
export function needsArgument(plan: Linker, node: Node, token: Token): boolean {
  const search = (plan.memo.at<Search>([needsArgument, token]).value ??= edgeSearch(
    ({ from, dependency }) => !from.ignoresOverrides && !dependency.factory?.tokens.includes(token),
    ({ dependency }) => dependency.token === token,
  ));
  return reaches(node, search);
}

/** Says whether the node cannot be built because nothing provides a token, or one of `tokens`. */
export function lacksDependency(tokens?: readonly Token[]): (node: Node) => boolean {
  const search = edgeSearch(
    ({ dependency }) => !dependency.factory,
    ({ dependency, to }) =>
      to.kind === 'missing' && !dependency.optional && (tokens?.includes(dependency.token) ?? true),
  );
  return (node) => reaches(node, search);
}

/** Says whether the edge's target is injected into the consumer of the edge's source, and not into the source. */
export function passesOn({ from, to }: Edge): boolean {
  return !from.binding?.creates || to === from.wraps?.inner;
}

/** A deferred edge that passes the consumer on counts, because its target may be bound anew before it is used. */
const site = /* @__PURE__ */ edgeSearch(
  (edge) =>
    edge.from.lifetime === 'transient' &&
    (passesOn(edge) || edge.to.kind === 'props' || edge.to.kind === 'injection-point'),
  (edge) => edge.to.kind === 'injection-point' || (edge.dependency.defer !== undefined && passesOn(edge)),
);

/** Says whether the node's value depends on who asks for it. */
export function dependsOnSite(node: Node): boolean {
  return reaches(node, site);
}

const special: Search = {
  answers: new WeakMap(),
  follows: () => true,
  matches: (node) => node.kind === 'injection-point' || isAnyNamed(node.token) || site.matches(node),
};

/** Says whether the node leads to one that has to be copied, so that it needs a copy too. */
export function needsCopy(node: Node): boolean {
  return reaches(node, special);
}
