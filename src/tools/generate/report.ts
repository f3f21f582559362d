import type TS from 'typescript';
import { count, printable } from '../../errors/text';
import { shown } from '../command/project';
import type { Analysis } from './analysis';
import type { Mistake } from './mistakes';
import type { Compiler } from './model';

/** The compiler reads on past a syntax error, so what it understood of such a file cannot be trusted. */
export function syntaxErrors(
  ts: Compiler,
  program: TS.Program,
  wiringFile: TS.SourceFile,
  { wirings }: Analysis,
): Mistake[] {
  const files = new Set([wiringFile]);
  for (const { node, source } of wirings.flatMap(({ providers }) => providers)) {
    files.add(node.getSourceFile());
    if (source && 'symbol' in source) files.add(source.symbol.declarations![0].getSourceFile());
  }
  return [...files]
    .flatMap((file) => program.getSyntacticDiagnostics(file))
    .map(({ file, start, length, code, messageText }) => ({
      file,
      start,
      length,
      code: `TS${code}`,
      lines: [ts.flattenDiagnosticMessageText(messageText, ' ')],
    }));
}

/** The compiler's own format, which terminals and editors turn into links. */
export function formatMistake({ file, start, code, lines, isWarning }: Mistake): string {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const place = `${shown(file.fileName)}(${line + 1},${character + 1})`;
  return `${place}: ${isWarning ? 'warning' : 'error'} ${code}: ${lines.map(printable).join('\n  ')}`;
}

export function formatMistakes(mistakes: readonly Mistake[]): string {
  const noun = mistakes.every(({ isWarning }) => isWarning) ? 'warning' : 'mistake';
  return [...mistakes.map(formatMistake), '', `Found ${count(mistakes.length, noun)}.`].join('\n');
}
