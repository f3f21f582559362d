import { parseArgs } from 'node:util';
import { messageOf } from '../../errors/text';
import { codeOf, refusal, Stop, thrownBy, type Outcome } from '../command/outcome';
import { LIBRARIES, migrate } from './migrate';

const NAMES = LIBRARIES.map((library) => library.package).join(', ');

const HELP = `Rewrites a TypeScript project from another container to Tenon.

Usage:
  tenon migrate <folder>...   Print the changes as a diff, and a summary

Options:
  --write                 Make the changes
  --from <library>        One of ${NAMES}; by default the one that is imported
  --project <tsconfig>    The project's settings; by default the nearest tsconfig.json
  -h, --help              Show this text

Name every folder that uses the container, tests too, and keep the old library installed.
What cannot be translated with the same behaviour gets a TODO(tenon) comment.

Exit status: 0 nothing is left, 1 something is marked, 2 wrong usage or a project that cannot be read.`;

const OPTIONS = {
  write: { type: 'boolean' },
  from: { type: 'string' },
  project: { type: 'string', short: 'p' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** A project with fewer files is done before anyone wonders. */
const LARGE = 200;

/** Carries out `tenon migrate`, given the arguments after that word. It never throws. */
export function runMigrate(args: string[]): Outcome {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    if (values.help) return { status: 0, output: HELP };
    if (positionals.length === 0) return misuse('migrate needs a folder, such as src');
    const from = LIBRARIES.find((each) =>
      [each.package, each.title.toLowerCase()].includes(values.from?.toLowerCase() ?? ''),
    );
    if (values.from !== undefined && !from) return misuse(`unknown library "${values.from}"; use ${NAMES}`);
    return migrate({
      folders: positionals,
      from,
      tsconfig: values.project,
      isWrite: values.write === true,
      onProgress,
    });
  } catch (error) {
    if (String(codeOf(error)).startsWith('ERR_PARSE_ARGS')) return misuse(messageOf(error).split(/\.\s/)[0]);
    return error instanceof Stop ? error.outcome : thrownBy('cannot migrate', error);
  }
}

/** A terminal gets one line that changes, and a log gets a line for each quarter. */
function onProgress(done: number, total: number): void {
  const steps = process.stderr.isTTY ? 100 : 4;
  if (total < LARGE || Math.floor((steps * done) / total) === Math.floor((steps * (done - 1)) / total))
    return;
  process.stderr.write(`Read ${done} of ${total} files${process.stderr.isTTY && done < total ? '\r' : '\n'}`);
}

function misuse(headline: string): Outcome {
  return refusal(headline, 'Usage: tenon migrate <folder>. See tenon migrate --help.');
}
