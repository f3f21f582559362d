// The language-service plugin `tenon-di/editor`, which underlines the mistakes that `tenon generate` reports.
import type TS from 'typescript';
import { messageOf, printable } from '../../errors/text';
import { analyse } from '../generate/analysis';
import { distinct, type Mistake } from '../generate/mistakes';
import type { Compiler } from '../generate/model';
import { outputKindOf, outputPathOf } from '../generate/output-path';
import { Symbols } from '../generate/read/symbols';
import { findWirings } from '../generate/read/wiring';

/** The protocol needs a number. The compiler's own codes stay far below this one. */
const DIAGNOSTIC_CODE = 990_001;

export default function init({ typescript: ts }: { typescript: Compiler }): TS.server.PluginModule {
  return {
    create({ languageService, project }) {
      // The service makes a new program after every edit, so each is analysed once.
      const results = new WeakMap<TS.Program, readonly Mistake[]>();
      const mistakesOf = (program: TS.Program): readonly Mistake[] => {
        try {
          if (!results.has(program)) results.set(program, findMistakes(ts, program));
        } catch (error) {
          if (error instanceof ts.OperationCanceledException) throw error;
          // A fault here must not cost the user the compiler's own diagnostics.
          project.projectService.logger.info(`tenon-di/editor failed: ${messageOf(error)}`);
          results.set(program, []);
        }
        return results.get(program)!;
      };

      return {
        ...languageService,
        getSemanticDiagnostics(fileName) {
          const own = languageService.getSemanticDiagnostics(fileName);
          const program = languageService.getProgram();
          const file = program?.getSourceFile(fileName);
          const mistakes = program ? mistakesOf(program).filter((mistake) => mistake.file === file) : [];
          return [...own, ...mistakes.map((mistake) => diagnosticOf(ts, mistake))];
        },
      };
    },
  };
}

function findMistakes(ts: Compiler, program: TS.Program): Mistake[] {
  const symbols = new Symbols(ts, program);
  const mistakes = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && findWirings(symbols, file).length > 0)
    .flatMap((file) => {
      const path = outputPathOf(file.fileName);
      const generated = program.getSourceFile(path)?.text ?? ts.sys.readFile(path);
      return analyse(symbols, file, outputKindOf(generated)).mistakes;
    });
  // Two wiring files that list one class both find its mistakes.
  return distinct(mistakes);
}

function diagnosticOf(ts: Compiler, { file, start, length, code, lines, isWarning }: Mistake): TS.Diagnostic {
  const messageText = `${code}: ${lines.map(printable).join('\n')}`;
  return {
    file,
    start,
    length,
    messageText,
    source: 'tenon',
    code: DIAGNOSTIC_CODE,
    category: isWarning ? ts.DiagnosticCategory.Warning : ts.DiagnosticCategory.Error,
  };
}
