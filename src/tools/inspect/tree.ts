import type { Graph } from './graph';
import { sketch, type Box } from './sketch';

/** A deeper branch starts again at the margin. Indenting without end would make the output quadratic. */
const MAX_LEVELS = 16;

/** Draws the graph as indented text. What several consumers share is expanded once. */
export function toTree(graph: Graph): string {
  const boxes = sketch(graph, 'toTree()');
  const needed = new Set(boxes.flatMap(({ arrows }) => arrows.map(({ to }) => to)));
  const lines: string[] = [];
  const expanded = new Set<Box>();
  const postponed = new Set<Box>();

  const expand = (box: Box, indent: string, level: number): void => {
    expanded.add(box);
    box.arrows.forEach(({ to, label, deferred }, i) => {
      const last = i === box.arrows.length - 1;
      const line = `${indent}${last ? '└' : '├'}${deferred ? '╌' : '─'} ${label && `(${label}) `}${textOf(to)}`;
      if (to.arrows.length > 0 && expanded.has(to)) {
        lines.push(`${line} (see above)`);
      } else if (to.arrows.length > 0 && level === MAX_LEVELS) {
        lines.push(`${line} (see below)`);
        postponed.add(to);
      } else {
        lines.push(line);
        expand(to, indent + (last ? '   ' : '│  '), level + 1);
      }
    });
  };

  // What is left after the true roots is a cycle that nothing else needs.
  for (const root of [...boxes.filter((box) => !needed.has(box)), ...boxes]) {
    for (const top of postponed.add(root)) {
      postponed.delete(top);
      if (expanded.has(top)) continue;
      lines.push(textOf(top));
      expand(top, '', 1);
    }
  }
  return lines.join('\n');
}

function textOf({ title, caption, omission, alarm }: Box): string {
  return [title, caption && `[${caption}]`, omission, alarm].filter(Boolean).join(' ');
}
