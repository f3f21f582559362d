import type { Graph } from './graph';
import { INK, sketch, TONES, type Arrow, type Box } from './sketch';

const GREY = TONES.neutral.line;
const RED = TONES.broken.line;

/** Draws the graph in Graphviz's DOT language. */
export function toDot(graph: Graph): string {
  const boxes = sketch(graph, 'toDot()');
  const statements = [
    'graph [rankdir=LR, nodesep=0.25, ranksep=0.5, pad=0.2]',
    `node [shape=box, style=filled, margin="0.16,0.07", fontname=Arial, fontsize=12, fontcolor="${INK}"]`,
    `edge [color="${GREY}", arrowsize=0.7, fontname=Arial, fontsize=10, fontcolor="${GREY}"]`,
    ...boxes.map(nodeOf),
    ...boxes.flatMap((from) => from.arrows.map((arrow) => edgeOf(from, arrow))),
  ];
  return `digraph wiring {\n  ${statements.join('\n  ')}\n}`;
}

function nodeOf({ key, title, caption, omission, alarm, tone, made }: Box): string {
  const rows = [
    `<b>${escape(title)}</b>`,
    ...[caption, omission].map((note) => note && `<font point-size="10">${escape(note)}</font>`),
    alarm && `<font point-size="10" color="${RED}">${escape(alarm)}</font>`,
  ];
  // Graphviz spaces the rows of a table evenly, and not lines of mixed sizes.
  const cells = rows.map((row) => row && `<tr><td>${row}</td></tr>`).join('');
  const label = `<table border="0" cellspacing="0" cellpadding="1">${cells}</table>`;
  const { fill, line } = TONES[tone];
  return `${key} [label=<${label}>, fillcolor="${fill}", color="${line}"${made ? '' : ', style="filled,rounded"'}]`;
}

function edgeOf(from: Box, { to, label, deferred, broken }: Arrow): string {
  const attributes = [
    label && `label=<${escape(label)}>`,
    deferred && 'style=dashed',
    broken && `color="${RED}", fontcolor="${RED}", penwidth=2`,
  ].filter(Boolean);
  return `${from.key} -> ${to.key}${attributes.length > 0 ? ` [${attributes.join(', ')}]` : ''}`;
}

/** Graphviz expands `\N` and its like even in an HTML label. */
function escape(text: string): string {
  return text.replace(/[&<>"[\]]/g, (character) => `&#${character.charCodeAt(0)};`).replaceAll('\\', '\\\\');
}
