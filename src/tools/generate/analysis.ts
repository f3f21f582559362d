import type TS from 'typescript';
import { distinct, type Mistake, type Report } from './mistakes';
import type { OutputKind, WiringModel } from './model';
import { headerOf } from './output-path';
import { Placement } from './placement';
import type { ReadContext } from './read/context';
import { OriginFinder } from './read/origins';
import type { Symbols } from './read/symbols';
import { TypeReader } from './read/types';
import { findWirings, readWiring } from './read/wiring';
import { validate } from './validate';
import { warn } from './warnings';
import { writeApps } from './write/app';
import { OutputFile } from './write/file';
import { writeModules } from './write/module';

/** What one wiring file says, and what is wrong with it. */
export interface Analysis {
  /** Empty if the file declares no wiring. */
  readonly wirings: readonly WiringModel[];
  /** The errors and the warnings, sorted by file and position. */
  readonly mistakes: readonly Mistake[];
  readonly hasErrors: boolean;
  /** True if the only mistakes are those that a picture of the graph shows too. */
  readonly isReadable: boolean;
  /** The text of the generated file. Only call it if there are no errors. */
  write(): string;
}

/** Reads and validates the wirings of one file. */
export function analyse(symbols: Symbols, file: TS.SourceFile, output: OutputKind): Analysis {
  const mistakes: Mistake[] = [];
  const faulty = new Set<TS.Node>();
  const report: Report = (node, explanation) => {
    faulty.add(node);
    mistakes.push({
      ...explanation,
      file: node.getSourceFile(),
      start: node.getStart(),
      length: node.getWidth(),
    });
  };
  const origins = new OriginFinder(symbols, file);
  const context: ReadContext = { symbols, origins, output, report, types: new TypeReader(symbols) };

  const wirings = findWirings(symbols, file).map((declaration) => readWiring(context, declaration));
  const isReadable = mistakes.length === 0;
  for (const wiring of wirings) {
    validate(context, wiring);
    if (output === 'app') new Placement(wiring).checkGetters(report, ({ node }) => faulty.has(node));
  }
  const hasErrors = mistakes.length > 0;
  // An error is often the reason why a provider seems unused, and its hint already names the nearest one.
  if (!hasErrors) for (const wiring of wirings) warn(context, wiring);
  return {
    wirings,
    isReadable,
    hasErrors,
    mistakes: distinct(mistakes).sort((a, b) =>
      a.file === b.file ? a.start - b.start : a.file.fileName < b.file.fileName ? -1 : 1,
    ),
    write() {
      const generated = new OutputFile(symbols, origins, file);
      return generated.finish(
        headerOf(file.fileName, output),
        (output === 'app' ? writeApps : writeModules)(generated, wirings),
      );
    },
  };
}
