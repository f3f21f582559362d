import { TenonError } from '../../../decorators/error';
import { Stop } from '../command/outcome';
import { Container } from '../../container/container';
import { analyse } from './analysis';
import { outputKindOf, outputPathOf } from './output-path';
import { createProgram, openProject } from './project';
import { Symbols } from './read/symbols';
import { formatMistake, formatMistakes, syntaxErrors } from './report';
import { bindForDisplay } from './stubs';

/**
 * A container of stubs for `tenon check` and `tenon graph` with the generator's warnings, or nothing if the file declares no wiring.
 * Its `validate` reports the mistakes as `tenon generate` does, at their places in the source.
 */
export function containerOfWiring(path: string): { container: Container; warnings: string[] } | undefined {
  const project = openProject(path, undefined);
  const { ts, wiringPath } = project;
  const program = createProgram(project);
  const file = program.getSourceFile(wiringPath)!;
  const output = outputKindOf(ts.sys.readFile(outputPathOf(wiringPath)));
  const analysis = analyse(new Symbols(ts, program), file, output);
  const { wirings, mistakes, isReadable, hasErrors } = analysis;
  if (wirings.length === 0) return undefined;
  const unparsed = syntaxErrors(ts, program, file, analysis);
  if (unparsed.length > 0 || !isReadable)
    throw new Stop({ status: 1, complaint: formatMistakes(unparsed.length > 0 ? unparsed : mistakes) });

  const container = new (class extends Container {
    override validate(): ReturnType<Container['validate']> {
      if (hasErrors) throw new TenonError('VALIDATION_FAILED', formatMistakes(mistakes));
      return super.validate();
    }
  })();
  for (const wiring of wirings) bindForDisplay(container, wiring);
  return { container, warnings: hasErrors ? [] : mistakes.map(formatMistake) };
}
