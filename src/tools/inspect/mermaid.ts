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

function nodeOf({ key, title, caption, omission, alarm, tone, made }: Box): string {
  const notes = [caption, omission, alarm]
    .filter(Boolean)
    .map((note) => `<br><small>${escape(note)}</small>`);
  const label = `"<b>${escape(title)}</b>${notes.join('')}"`;
  return `${key}${made ? `[${label}]` : `([${label}])`}:::${tone}`;
}

/** All but what is inert in Mermaid, Markdown and HTML. Even in quotes, "direction LR" is a statement. */
const ACTIVE = /[^\p{L}\p{N} ,()_✗-]|(?<![a-z\d])_|_(?![a-z\d])|(?<=direction) /giu;

/** Where to break up what Mermaid looks for after decoding: mathematics, icons, `\n` and its placeholders. */
const SEAMS = /(?<=\$)(?=\$)|(?<=:)(?=fa-)|(?<=\\)(?=n)|(?<=[ﬂ¶])/u;

function escape(text: string): string {
  return text
    .split(SEAMS)
    .map((part) => part.replace(ACTIVE, (character) => `#${character.codePointAt(0)};`))
    .join('<wbr>');
}
