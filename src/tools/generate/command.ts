import { parseArgs } from 'node:util';
import { codeOf, refusal, Stop, thrownBy, type Outcome } from '../command/outcome';
import { messageOf } from '../../errors/text';
import { generate, type GenerateOptions } from './generate';
import { createProgram, openProject } from './project';
import { watch } from './watch';

const HELP = `Reads a wiring from its types, and writes the code that builds it.

Usage:
  tenon generate <file>   Write wiring.gen.ts beside wiring.ts

Options:
  --as <output>           app: plain code that imports nothing from Tenon
                          module: bindings to load into a container
                          The default is the form of the existing file, or else app
  --check                 Write nothing, and fail if the generated file is out of date
  --strict                Treat warnings as errors
  --watch                 Generate again after every change
  --project <tsconfig>    The project's settings; by default the nearest tsconfig.json
  -h, --help              Show this text

<file> exports an interface that extends Wiring, from tenon-di/wiring.

Exit status: 0 done, 1 wiring mistakes or out of date, 2 wrong usage or a project that cannot be read.`;

const OPTIONS = {
  as: { type: 'string' },
  check: { type: 'boolean' },
  strict: { type: 'boolean' },
  watch: { type: 'boolean' },
  project: { type: 'string', short: 'p' },
  help: { type: 'boolean', short: 'h' },
} as const;

/**
 * Carries out `tenon generate`, given the arguments after that word. It never throws.
 * Under `--watch` it gives no outcome, and hands the result of each round to `print`.
 */
export function runGenerate(args: string[], print: (outcome: Outcome) => void): Outcome | undefined {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    if (values.help) return { status: 0, output: HELP };
    const output = values.as;
    if (positionals.length !== 1) return misuse(`generate needs one file, but got ${positionals.length}`);
    if (output !== undefined && output !== 'app' && output !== 'module')
      return misuse(`unknown output "${output}"; use --as app or --as module`);
    if (values.check && values.watch) return misuse('--check and --watch cannot be combined');

    const project = openProject(positionals[0], values.project);
    const options: GenerateOptions = {
      output,
      isCheck: values.check === true,
      isStrict: values.strict === true,
    };
    if (values.watch) return void watch(project, options, print);
    return generate(project, createProgram(project), options);
  } catch (error) {
    if (String(codeOf(error)).startsWith('ERR_PARSE_ARGS')) return misuse(messageOf(error).split(/\.\s/)[0]);
    return error instanceof Stop ? error.outcome : thrownBy('cannot generate', error);
  }
}

function misuse(headline: string): Outcome {
  return refusal(headline, 'Usage: tenon generate <file>. See tenon generate --help.');
}
