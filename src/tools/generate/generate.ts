import { renameSync, rmSync, writeFileSync } from 'node:fs';
import type TS from 'typescript';
import { refusal, type Outcome } from '../command/outcome';
import { shown } from '../command/project';
import { messageOf } from '../../errors/text';
import { analyse } from './analysis';
import { isSameCode } from './equivalence';
import type { OutputKind } from './model';
import { outputKindOf, outputPathOf } from './output-path';
import type { Project } from './project';
import { Symbols } from './read/symbols';
import { formatMistakes, syntaxErrors } from './report';
import { paragraphs } from './syntax';

/** What the flags of the command ask for. */
export interface GenerateOptions {
  /** Without it, the output keeps the form that it has. */
  readonly output: OutputKind | undefined;
  /** Only says whether the output is up to date. */
  readonly isCheck: boolean;
  /** Treats warnings as errors. */
  readonly isStrict: boolean;
}

/** Brings the generated file up to date. */
export function generate(
  { ts, wiringPath }: Project,
  program: TS.Program,
  options: GenerateOptions,
): Outcome {
  const file = program.getSourceFile(wiringPath);
  if (!file) return refusal(`cannot read ${shown(wiringPath)}`);
  const path = outputPathOf(wiringPath);
  const old = ts.sys.readFile(path);
  const output = options.output ?? outputKindOf(old);
  const analysis = analyse(new Symbols(ts, program), file, output);
  const { mistakes } = analysis;
  const unparsed = syntaxErrors(ts, program, file, analysis);
  if (unparsed.length > 0) return { status: 1, complaint: formatMistakes(unparsed) };
  if (analysis.hasErrors || (options.isStrict && mistakes.length > 0))
    return { status: 1, complaint: formatMistakes(mistakes.map((each) => ({ ...each, isWarning: false }))) };
  if (analysis.wirings.length === 0) {
    return refusal(
      `${shown(wiringPath)} declares no wiring`,
      "Export an interface that extends Wiring, from 'tenon-di/wiring', and check that the compiler finds that module.",
    );
  }

  const text = analysis.write();
  const complaint = mistakes.length > 0 ? formatMistakes(mistakes) : undefined;
  if (old !== undefined && isSameCode(ts, old, text))
    return { status: 0, output: `${shown(path)} is up to date.`, complaint };
  if (options.isCheck)
    return { status: 1, complaint: paragraphs(complaint ?? '', staleMessage(wiringPath, old, output)) };
  try {
    replaceFile(path, text);
  } catch (error) {
    return refusal(`cannot update ${shown(path)}`, messageOf(error));
  }
  return { status: 0, output: `Wrote ${shown(path)}.`, complaint };
}

function staleMessage(wiringPath: string, old: string | undefined, output: OutputKind): string {
  const path = shown(outputPathOf(wiringPath));
  const command = `Run: tenon generate ${shown(wiringPath)}${output === outputKindOf(old) ? '' : ` --as ${output}`}`;
  if (old === undefined) return `${path} is missing, and so out of date.\n  ${command}`;
  const other =
    outputKindOf(old) === output
      ? ''
      : `\n  Or leave out --as, because the file was generated --as ${outputKindOf(old)}.`;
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
