import type { BindingOptions, Container } from 'tenon-di';

/** A class that keeps whatever it is given. */
export class Link {
  readonly parts: Link[];

  constructor(...parts: Link[]) {
    this.parts = parts;
  }
}

/** Binds one token of a generated graph. */
export type BindLink = (container: Container, token: string, deps: string[]) => unknown;

export function bindLink(container: Container, token: string, deps: string[]): BindingOptions<Link> {
  return container.bind<Link>(token).toClass(Link, deps);
}

/** Binds `n0 -> n1 -> … -> n{depth}`, so that `n0` has `depth` dependencies below it. */
export function bindChain(container: Container, depth: number, bind: BindLink = bindLink): Container {
  for (let i = 0; i <= depth; i++) bind(container, `n${i}`, i < depth ? [`n${i + 1}`] : []);
  return container;
}

/** How many links lie below this one, by first parts. */
export function depthOf(link: Link): number {
  let depth = 0;
  for (; link.parts.length > 0; link = link.parts[0]) depth++;
  return depth;
}

/**
 * Binds `top` over rungs of two tokens, each of which needs both of the next rung. The last rung needs `ground`,
 * which is left to the caller. There are `2 ** rungs` ways down, so whatever walks them all never ends.
 */
export function bindLadder(container: Container, rungs: number, bind: BindLink = bindLink): Container {
  const rung = (i: number) => (i < rungs ? [`left${i}`, `right${i}`] : ['ground']);
  bind(container, 'top', rung(0));
  for (let i = 0; i < rungs; i++) for (const token of rung(i)) bind(container, token, rung(i + 1));
  return container;
}

/** Every distinct object at or below a link. */
export function linksOf(top: Link): Set<Link> {
  const links = new Set([top]);
  for (const link of links) for (const part of link.parts) links.add(part);
  return links;
}
