import { getOrAdd } from '../../../support/collections';
import { postOrder } from '../../../support/graph';
import {
  dependenciesOf,
  targetsOf,
  type Dependency,
  type Key,
  type Provider,
  type WiringModel,
} from '../model';
import { access, indent } from '../syntax';

/** A provider, or the list of a key's providers. */
type Vertex = Provider | Key;

/**
 * Says what the second argument of a generated application replaces, and what that makes unnecessary. An override
 * takes the place of an export's provider, inside any wrappers, as `rebind` does in a container.
 */
export class Overrides {
  isUsed = false;
  private readonly names = new Map<Vertex, string[]>();
  /** For each provider that only exports lead to, the nearest of those. */
  private readonly neededBy = new Map<Vertex, Vertex[]>();

  constructor(wiring: WiringModel) {
    const exported = new Set<Vertex>();
    for (const { name, dependency } of wiring.exports) {
      for (const vertex of verticesOf(dependency)) {
        exported.add(vertex);
        for (
          let each: Vertex | undefined = vertex;
          each;
          each = 'kind' in each ? each.wraps?.providers[0] : undefined
        )
          if (!('kind' in each && each.wraps)) getOrAdd(this.names, each, () => []).push(name);
      }
    }

    // What nothing uses was listed for its own sake, and so was a cycle that no export leads to.
    const reached = new Set(postOrder([...exported], successorsOf));
    const roots = [...wiring.providers.filter((provider) => !reached.has(provider)), ...exported];
    const unlessReplaceable = (vertex: Vertex): Vertex[] =>
      this.names.has(vertex) ? [] : successorsOf(vertex);
    const always = new Set(postOrder(roots, unlessReplaceable));
    for (const replaceable of this.names.keys()) {
      const isSkippable = (vertex: Vertex): boolean => !always.has(vertex);
      const next = (vertex: Vertex): Vertex[] => successorsOf(vertex).filter(isSkippable);
      for (const vertex of postOrder(next(replaceable), next))
        getOrAdd(this.neededBy, vertex, () => []).push(replaceable);
    }
  }

  /** The overrides of a provider or of a list, as one expression. */
  of(vertex: Vertex): string | undefined {
    return this.named(this.names.get(vertex));
  }

  named(names: readonly string[] | undefined): string | undefined {
    this.isUsed ||= names !== undefined;
    return names?.map((name) => `overrides${access(name)}`).join(' ?? ');
  }

  isSkippable(provider: Provider): boolean {
    return this.neededBy.has(provider);
  }

  /** The condition under which the provider is needed, unless it always is. */
  conditionFor(provider: Provider): string | undefined {
    const tests = this.neededBy.get(provider)?.map((vertex) => {
      const override = this.of(vertex)!;
      return `${this.names.get(vertex)!.length > 1 ? `(${override})` : override} == null`;
    });
    return tests && (tests.length > 2 ? `\n${indent(tests.join(' ||\n'))}\n` : tests.join(' || '));
  }
}

function verticesOf(dependency: Dependency): readonly Vertex[] {
  return dependency.isList && dependency.key ? [dependency.key] : targetsOf(dependency);
}

function successorsOf(vertex: Vertex): Vertex[] {
  return 'kind' in vertex ? dependenciesOf(vertex).flatMap(verticesOf) : vertex.providers;
}
