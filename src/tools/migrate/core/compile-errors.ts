import { diffLines } from 'diff';
import type TS from 'typescript';
import { printable } from '../../../errors/text';
import { Editor } from './editor';
import { isMarked } from './marks';
import type { FileResult } from './translate';

/**
 * Marks each compile error that the translation causes on a line that has no mark yet. The rules see one use at a
 * time, so they cannot know all that a changed type leads to. `after` is the program with the new texts.
 */
export function markCompileErrors(
  ts: typeof TS,
  before: TS.Program,
  after: TS.Program,
  result: FileResult,
): FileResult {
  const file = after.getSourceFile(result.path)!;
  const errors = after.getSemanticDiagnostics(file).filter(({ start }) => !isMarked(ts, file, start!));
  if (errors.length === 0) return result;

  const known = new Map<string, number>();
  for (const each of before.getSemanticDiagnostics(before.getSourceFile(result.path)))
    known.set(keyOf(each), (known.get(keyOf(each)) ?? 0) + 1);
  const byLine = new Map<number, TS.Diagnostic>();
  for (const error of errors) {
    const { line } = file.getLineAndCharacterOfPosition(error.start!);
    const count = known.get(keyOf(error)) ?? 0;
    if (count > 0) known.set(keyOf(error), count - 1);
    else if (!byLine.has(line)) byLine.set(line, error);
  }
  if (byLine.size === 0) return result;

  const editor = new Editor(ts, file, true);
  const oldLines = oldLinesOf(result);
  const marks = [...byLine].map(([line, { start, code, messageText }]) => {
    const [message] = ts
      .flattenDiagnosticMessageText(messageText, '\n')
      .replace(/import\(".*?"[^)]*\)\./g, '')
      .split('\n');
    const advice = `This no longer compiles. TS${code}: ${printable(message.length > 140 ? `${message.slice(0, 140)}...` : message)}`;
    editor.markLine(start!, advice);
    return { line: oldLines[line] + 1, column: 1, advice };
  });
  return {
    ...result,
    after: editor.result(String),
    left: result.left + marks.length,
    marks: [...result.marks, ...marks].sort((a, b) => a.line - b.line),
  };
}

/** An error's message may name a type that has changed, so an old error is known by its code and its first word. */
function keyOf({ code, file, start, length }: TS.Diagnostic): string {
  return `${code} ${/\w*/.exec(file!.text.slice(start, start! + length!))![0]}`;
}

/** Gives, for each line of the new text, the nearest line of the old. */
function oldLinesOf({ before, after }: FileResult): number[] {
  const lines: number[] = [];
  let [next, removed] = [0, 0];
  for (const change of diffLines(before, after)) {
    if (!change.removed)
      for (let i = 0; i < change.count; i++)
        lines.push(change.added ? next - removed + Math.max(0, Math.min(i, removed - 1)) : next + i);
    removed = change.removed ? change.count : 0;
    if (!change.added) next += change.count;
  }
  return lines;
}
