import type TS from 'typescript';
import { refusal, type Outcome } from '../command/outcome';
import { shown } from '../command/project';
import { messageOf } from '../../errors/text';
import { generate, type GenerateOptions } from './generate';
import type { Project } from './project';

/**
 * Generates now and after every change, until the process is ended. The compiler does the watching, so it
 * also notices new files and changes to the tsconfig. The lines around each round are for problem matchers.
 */
export function watch(project: Project, options: GenerateOptions, print: (outcome: Outcome) => void): void {
  const { ts, configPath, wiringPath } = project;
  const ignore = (): void => {};
  const build: TS.CreateProgram<TS.BuilderProgram> = (rootNames, ...rest) =>
    ts.createAbstractBuilder([...new Set([...(rootNames ?? []), wiringPath])], ...rest);
  const refuse = ({ messageText }: TS.Diagnostic): void =>
    print(refusal(`cannot read ${shown(configPath)}`, ts.flattenDiagnosticMessageText(messageText, ' ')));
  const host = ts.createWatchCompilerHost(configPath, undefined, ts.sys, build, ignore, ignore);
  host.onUnRecoverableConfigFileDiagnostic = refuse;
  host.useSourceOfProjectReferenceRedirect = () => true;

  let hasJustWritten = false;
  host.afterProgramCreate = (builder) => {
    let outcome: Outcome;
    try {
      outcome = generate(project, builder.getProgram(), options);
    } catch (error) {
      outcome = refusal(`cannot generate from ${shown(wiringPath)}`, messageOf(error));
    }
    // Writing the output is itself a change, and the round that follows it has no news.
    const isEcho = hasJustWritten && outcome.output?.endsWith('is up to date.') === true;
    hasJustWritten = outcome.output?.startsWith('Wrote') === true;
    if (isEcho) return;
    print({ status: 0, output: `Generating from ${shown(wiringPath)}.` });
    // One stream keeps the lines in order.
    print({
      status: 0,
      output: [outcome.complaint, outcome.output, 'Watching for changes.'].filter(Boolean).join('\n'),
    });
  };
  ts.createWatchProgram(host);
}
