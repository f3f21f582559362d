import { getOrAdd } from '../support/collections';
import { postOrder } from '../support/graph';
import type { Definition } from './definition';

/** A dependency known by name: one of the layer's keys, which a later key may replace, or a requirement. */
interface Name {
  readonly key: string;
  readonly required: boolean;
}

/** A definition with its dependencies. A link straight to another part is private: no name can redirect it. */
export interface Part {
  readonly definition: Definition;
  readonly links: Link[];
}

type Link = Part | Name;

/** A layer's public keys. Its private parts are whatever these reach. */
export type Keys = ReadonlyMap<string, Part>;

export function isPart(link: Link): link is Part {
  return 'definition' in link;
}

export function partsOf(keys: Keys): Part[] {
  return postOrder([...keys.values()], ({ links }) => links.filter(isPart));
}

export function defined(keys: Keys, definition: Definition): Keys {
  const links = definition.deps.map((key) => ({ key, required: !keys.has(key) }));
  return new Map(keys).set(definition.key, { definition, links });
}

export function merged(earlier: Keys, later: Keys): Keys {
  return relinked(new Map([...earlier, ...later]), (name) => name);
}

/** Meets the consumer's requirements. If the provider's keys are exposed, the consumer's own still win. */
export function provided(consumer: Keys, provider: Keys, expose: boolean): Keys {
  const isPublic = (key: string): boolean => expose && !consumer.has(key);
  const supply = sealed(provider, isPublic);
  const supplied = new Set(partsOf(supply));
  const keys = new Map([...[...supply].filter(([key]) => isPublic(key)), ...consumer]);

  return relinked(keys, (name, from) => {
    const { key, required } = name;
    // The provider's own requirements pass outwards, even one that has the name of one of its keys.
    if (!required || supplied.has(from) || !supply.has(key)) return name;
    return isPublic(key) ? { key, required: false } : supply.get(key)!;
  });
}

/** Replaces names with direct links to the layer's keys, except those that a later key may still replace. */
export function sealed(keys: Keys, staysOpen: (key: string) => boolean = () => false): Keys {
  return relinked(keys, (name) => (name.required || staysOpen(name.key) ? name : keys.get(name.key)!));
}

/**
 * Copies the graph with its names redirected. One definition with the same links becomes one part,
 * which is how both sides of a diamond come to share an instance.
 */
function relinked(keys: Keys, redirect: (name: Name, from: Part) => Link): Keys {
  const linksOf = (part: Part): Link[] =>
    part.links.map((link) => (isPart(link) ? link : redirect(link, part)));
  const order = postOrder([...keys.values()], (part) => linksOf(part).filter(isPart));
  // Every copy exists before any is linked, so a cycle survives for the container to report.
  const copies = new Map<Part, Part>(order.map((part) => [part, { definition: part.definition, links: [] }]));
  const variants = new Map<Definition, Part[]>();

  for (const part of order) {
    const copy = copies.get(part)!;
    copy.links.push(...linksOf(part).map((link) => (isPart(link) ? copies.get(link)! : link)));
    const known = getOrAdd(variants, part.definition, () => []);
    const twin = known.find(({ links }) => links.every((link, i) => isSame(link, copy.links[i])));
    if (twin) copies.set(part, twin);
    else known.push(copy);
  }
  return new Map([...keys].map(([key, part]) => [key, copies.get(part)!]));
}

function isSame(a: Link, b: Link): boolean {
  return isPart(a) || isPart(b) ? a === b : a.key === b.key && a.required === b.required;
}
