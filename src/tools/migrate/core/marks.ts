import type TS from 'typescript';

export const TODO = '// TODO(tenon):';

/** A line that is left to be finished by hand. Lines and columns count from 1. */
export interface Mark {
  readonly line: number;
  readonly column: number;
  readonly advice: string;
}

const COMMENT_LINE = /^\s*\/\//;
/** These comments apply to the very next line, so a mark must not come between. */
const DIRECTIVE = /^\s*\/\/.*(-next-line|@ts-(ignore|expect-error)|(prettier|biome)-ignore)/;

/** Lists the marks that a text holds, each at the start of the code below it. */
export function marksIn(text: string): Mark[] {
  if (!text.includes(TODO)) return [];
  const lines = text.split(/\r\n|\n|\r/);
  return lines.flatMap((line, i) => {
    if (!line.trimStart().startsWith(TODO)) return [];
    let below = i;
    while (below < lines.length - 1 && COMMENT_LINE.test(lines[below])) below++;
    const column = Math.max(lines[below].search(/\S/), 0) + 1;
    return { line: below + 1, column, advice: line.trim().slice(TODO.length).trim() };
  });
}

/**
 * Finds the nearest start of a line, at or above `position`, where a line comment can stand. It cannot stand in a
 * template, in JSX text, in a block comment or in text that has been replaced.
 */
export function lineStartFor(
  ts: typeof TS,
  file: TS.SourceFile,
  position: number,
  replaced: readonly (readonly [number, number])[] = [],
): number {
  const starts = file.getLineStarts();
  const { line } = file.getLineAndCharacterOfPosition(position);
  const start = starts[line];
  if (start === 0) return 0;
  const enclosing =
    replaced.find(([from, to]) => from < start && start < to)?.[0] ??
    startOfTextAround(ts, file, start - 1) ??
    (DIRECTIVE.test(file.text.slice(starts[line - 1], start)) ? start - 1 : undefined);
  return enclosing === undefined ? start : lineStartFor(ts, file, enclosing, replaced);
}

/** Whether an earlier run has marked the line that holds this position. */
export function isMarked(ts: typeof TS, file: TS.SourceFile, position: number): boolean {
  if (!file.text.includes(TODO)) return false;
  const starts = file.getLineStarts();
  let { line } = file.getLineAndCharacterOfPosition(lineStartFor(ts, file, position));
  for (; line > 0; line--) {
    const above = file.text.slice(starts[line - 1], starts[line]);
    if (!COMMENT_LINE.test(above)) return false;
    if (above.includes(TODO)) return true;
  }
  return false;
}

/** Gives the start of the token or the block comment that holds the line break at `position`. */
function startOfTextAround(ts: typeof TS, file: TS.SourceFile, position: number): number | undefined {
  let token: TS.Node = file;
  while (!ts.isToken(token)) {
    const child: TS.Node | undefined = token
      .getChildren()
      .find((each) => position < each.end && !ts.isJSDoc(each));
    if (!child) break;
    token = child;
  }
  if (ts.isJsxText(token)) return token.pos;
  if (position >= token.getStart()) return token.getStart();
  const comments = [
    ...(ts.getTrailingCommentRanges(file.text, token.pos) ?? []),
    ...(ts.getLeadingCommentRanges(file.text, token.pos) ?? []),
  ];
  return comments.find(({ pos, end }) => pos < position && position < end)?.pos;
}
