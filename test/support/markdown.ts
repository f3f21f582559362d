/** A fenced block. `line` is that of its opening fence, counted from 1. */
export interface Block {
  info: string;
  code: string;
  line: number;
}

const FENCED = /^( *)(`{3,})(.*)\n([\s\S]*?)^ *\2 *$/gm;

export function blocksOf(markdown: string): Block[] {
  return [...markdown.matchAll(FENCED)].map((match) => ({
    info: match[3].trim(),
    code: match[4],
    line: markdown.slice(0, match.index).split('\n').length,
  }));
}

/** The targets of links and images, but for those with a scheme. */
export function relativeLinksOf(markdown: string): string[] {
  const prose = markdown.replace(FENCED, '').replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|\b(?:src|href)="([^"]+)"|^\[[^\]]+\]: +(\S+)/gm)]
    .map((match) => match[1] ?? match[2] ?? match[3])
    .filter((target) => !/^[a-z]+:/i.test(target));
}

/** The anchors that GitHub gives the headings. */
export function anchorsOf(markdown: string): string[] {
  const slugs = [...markdown.replace(FENCED, '').matchAll(/^#+ +(.*?) *$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}
