import type { Graph } from './graph';
import { INK, sketch, TONES, type Box } from './sketch';

/** Draws the graph as a Mermaid flowchart, which GitHub and GitLab render in Markdown. */
export function toMermaid(graph: Graph): string {
  const boxes = sketch(graph, 'toMermaid()');
  const links = boxes.flatMap((from) => from.arrows.map((arrow) => ({ from, ...arrow })));
  const brokenLinks = links.flatMap(({ broken }, i) => (broken ? [i] : []));
  const tones = Object.entries(TONES).filter(([name]) => boxes.some(({ tone }) => tone === name));
  return [
    'flowchart LR',
    ...boxes.map(nodeOf),
    ...links.map(
      ({ from, to, label, deferred }) =>
        `${from.key} ${deferred ? '-.->' : '-->'}${label && `|"${escape(label)}"|`} ${to.key}`,
    ),
    ...tones.map(([name, { fill, line }]) => `classDef ${name} fill:${fill},stroke:${line},color:${INK}`),
    ...(brokenLinks.length > 0
      ? [`linkStyle ${brokenLinks.join(',')} stroke:${TONES.broken.line},stroke-width:2px`]
      : []),
  ].join('\n  ');
}

function nodeOf({ key, title, caption, alarm, tone, made }: Box): string {
  const notes = [caption, alarm].filter(Boolean).map((note) => `<br><small>${escape(note)}</small>`);
  const label = `"<b>${escape(title)}</b>${notes.join('')}"`;
  return `${key}${made ? `[${label}]` : `([${label}])`}:::${tone}`;
}

/**
 * A label is read as Mermaid, Markdown, HTML and KaTeX in turn, so only what is inert in all four is left as
 * it is. Mermaid takes any line with "direction LR" in it for a statement, even inside quotes.
 */
function escape(text: string): string {
  return text.replace(
    /[^\p{L}\p{N} ,()_✗-]|(?<![a-z\d])_|_(?![a-z\d])|(?<=direction) /giu,
    (character) => `#${character.codePointAt(0)};`,
  );
}
