import { existsSync, readFileSync } from 'node:fs';
import { TenonError } from '../../../decorators/error';
import { Stop } from '../command/outcome';
import { Container } from '../../container/container';
import { analyse } from './analysis';
import { outputKindOf, outputPathOf } from './output-path';
import { createProgram, openProject } from './project';
import { Symbols } from './read/symbols';
import { formatMistakes, syntaxErrors } from './report';
import { bindForDisplay } from './stubs';

/**
 * A container of stubs for `tenon check` and `tenon graph`, or nothing if the file declares no wiring.
 * Its `validate` reports the mistakes as `tenon generate` does, at their places in the source.
 */
export function containerOfWiring(path: string): Container | undefined {
  const project = openProject(path, undefined);
  const { ts, wiringPath } = project;
  const program = createProgram(project);
  const file = program.getSourceFile(wiringPath)!;
  const outputPath = outputPathOf(wiringPath);
  const output = outputKindOf(existsSync(outputPath) ? readFileSync(outputPath, 'utf8') : undefined);
  const analysis = analyse(new Symbols(ts, program), file, output);
  const { wirings, mistakes, isReadable } = analysis;
  if (wirings.length === 0) return undefined;
  const unparsed = syntaxErrors(ts, program, file, analysis);
  if (unparsed.length > 0 || !isReadable)
    throw new Stop({ status: 1, complaint: formatMistakes(unparsed.length > 0 ? unparsed : mistakes) });

  const container = new (class extends Container {
    override validate(): ReturnType<Container['validate']> {
      if (mistakes.length > 0) throw new TenonError('VALIDATION_FAILED', formatMistakes(mistakes));
      return super.validate();
    }
  })();
  for (const wiring of wirings) bindForDisplay(container, wiring);
  return container;
}
