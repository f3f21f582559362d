import template from 'explorer:template';
import { printable } from '../../errors/text';
import type { DependencyData, PageData, ProviderData } from '../explorer/data';
import type { Graph } from '../inspect/index';
import { sketch } from '../inspect/sketch';
import { getOrAdd } from '../../support/collections';

/** Draws the graph as one interactive page that needs no network. */
export function toHtml(graph: Graph, title: string): string {
  const data: PageData = { title: printable(title), providers: providersOf(graph) };
  // Escaping "<" keeps a name from ending the script element. ASCII survives any shell's redirection.
  const json = JSON.stringify(data).replace(
    /[<\u007f-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return template.join(json).trimEnd();
}

function providersOf(graph: Graph): ProviderData[] {
  const boxes = sketch(graph, 'toHtml()');
  const indexOfBox = new Map(boxes.map((box, index) => [box, index]));
  const edgesFrom = groupBy(graph.edges, ({ from }) => from);

  return graph.nodes.map(({ id, kind, scope, omitted, problems }, index) => {
    const { title, caption, omission, alarm, made, arrows } = boxes[index];
    const uses = [...groupBy(arrows, ({ to }) => indexOfBox.get(to)!)];
    const edgesTo = groupBy(edgesFrom.get(id) ?? [], ({ to }) => to);
    return {
      id: printable(id),
      title,
      caption,
      omitted,
      omission,
      alarm,
      made,
      lifetime: kind === 'value' ? undefined : scope,
      problems,
      uses: uses.map(([to, parallel]): DependencyData => {
        const edges = edgesTo.get(graph.nodes[to].id) ?? [];
        return {
          to,
          label: joined(parallel.map(({ label }) => label)),
          site: printable(joined(edges.map(({ site }) => site))),
          deferred: parallel.every(({ deferred }) => deferred),
          problem: edges.find(({ problem }) => problem)?.problem,
        };
      }),
    };
  });
}

function groupBy<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrAdd(groups, keyOf(item), () => []).push(item);
  return groups;
}

function joined(texts: readonly (string | undefined)[]): string {
  return [...new Set(texts)].filter(Boolean).join(', ');
}
