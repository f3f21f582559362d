import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import type TS from 'typescript';
import { refusal, type Outcome } from '../command/outcome';
import { messageOf } from '../../errors/text';
import { analyse } from './analysis';
import type { OutputKind } from './model';
import { outputKindOf, outputPathOf } from './output-path';
import type { Project } from './project';
import { Symbols } from './read/symbols';
import { formatMistakes, shown, syntaxErrors } from './report';

/** Brings the generated file up to date, or with `isCheck` only says whether it is. */
export function generate(
  { ts, wiringPath }: Project,
  program: TS.Program,
  output: OutputKind,
  isCheck: boolean,
): Outcome {
  const file = program.getSourceFile(wiringPath);
  if (!file) return refusal(`cannot read ${shown(wiringPath)}`);
  const analysis = analyse(new Symbols(ts, program), file, output);
  const unparsed = syntaxErrors(ts, program, file, analysis);
  const mistakes = unparsed.length > 0 ? unparsed : analysis.mistakes;
  if (mistakes.length > 0) return { status: 1, complaint: formatMistakes(mistakes) };
  if (analysis.wirings.length === 0) {
    return refusal(
      `${shown(wiringPath)} declares no wiring`,
      "Export an interface that extends Wiring, from 'tenon-di/wiring', and check that the compiler finds that module.",
    );
  }

  const path = outputPathOf(wiringPath);
  const text = analysis.write();
  try {
    const old = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
    // Git may check the file out with other line endings.
    if (old?.replaceAll('\r\n', '\n') === text) return { status: 0, output: `${shown(path)} is up to date.` };
    if (isCheck) return { status: 1, complaint: staleMessage(wiringPath, old, output) };
    replaceFile(path, text);
  } catch (error) {
    return refusal(`cannot update ${shown(path)}`, messageOf(error));
  }
  return { status: 0, output: `Wrote ${shown(path)}.` };
}

function staleMessage(wiringPath: string, old: string | undefined, output: OutputKind): string {
  const path = shown(outputPathOf(wiringPath));
  const command = `Run: tenon generate ${shown(wiringPath)}${output === 'module' ? ' --as module' : ''}`;
  if (old === undefined) return `${path} is missing, and so out of date.\n  ${command}`;
  const other =
    outputKindOf(old) === output
      ? ''
      : `\n  Or give --check the flag --as ${outputKindOf(old)}, with which the file was generated.`;
  return `${path} is out of date.\n  ${command}${other}`;
}

/** A rename is atomic, so neither a full disk nor a watching compiler ever sees half a file. */
function replaceFile(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, text);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}
