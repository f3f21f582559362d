import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { TenonError } from '../../../decorators/error';
import { ValidationError } from '../../errors/aggregates';
import { messageOf, printable } from '../../errors/text';
import { toDot, toMermaid, toTree, type Graph } from '../inspect/index';
import { toHtml } from './html';
import { check } from './check';
import { load } from './load';
import { narrowedGraph } from './narrow';
import { refusal, Stop, thrownBy, type Outcome } from '../command/outcome';

const HELP = `Checks, draws or generates the wiring of a Tenon application, and constructs nothing.

Usage:
  tenon check <file>           Explain every wiring problem
  tenon graph <file>           Draw the dependencies
  tenon generate <wiring.ts>   Write the code for a wiring type; see tenon generate --help
  tenon migrate <folder>       Move a project from another container; see tenon migrate --help

Options of check:
  --strict             Exit with 1 on a warning too

Options of graph:
  --format <format>    tree (the default), mermaid, dot, json, or html for a page to explore
  --root <name>        Draw only this provider and what it uses; may be repeated
  --used-by <name>     Draw only this provider and what depends on it; may be repeated
  --exclude <name>     Leave this provider out; may be repeated
  --depth <steps>      Follow at most this many dependencies in a row

  -h, --help           Show this text
  -v, --version        Show the version

<file> is a wiring file, or a module whose default or "container" export is a container
or a function (async too) that returns one. For a module in TypeScript, bring a loader:
  NODE_OPTIONS="--import tsx" npx tenon check src/container.ts

Exit status: 0 sound, 1 wiring problems, 2 wrong usage or a file that will not load.`;

const OPTIONS = {
  strict: { type: 'boolean' },
  format: { type: 'string' },
  root: { type: 'string', multiple: true },
  'used-by': { type: 'string', multiple: true },
  exclude: { type: 'string', multiple: true },
  depth: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const FORMATS = new Map<string, (graph: Graph, title: string) => string>([
  ['tree', toTree],
  ['mermaid', toMermaid],
  ['dot', toDot],
  // JSON leaves some control characters as they are, and reads the escapes that `printable` writes.
  ['json', (graph) => JSON.stringify(graph, undefined, 2).replace(/[^\n]+/g, printable)],
  ['html', toHtml],
]);

/** Carries out a command line. It prints nothing and never rejects. */
export async function run(args: string[]): Promise<Outcome> {
  try {
    return await dispatch(args);
  } catch (error) {
    if (error instanceof Stop) return error.outcome;
    return thrownBy('cannot read the container', error);
  }
}

async function dispatch(args: string[]): Promise<Outcome> {
  const { values, positionals } = parse(args);
  if (values.help) return { status: 0, output: HELP };
  if (values.version) {
    const { version } = createRequire(import.meta.url)('../package.json') as { version: string };
    return { status: 0, output: version };
  }

  const [command, file] = positionals;
  if (command === undefined) return { status: 2, complaint: HELP };
  if (command !== 'check' && command !== 'graph') return misuse(`unknown command "${command}"`);
  if (positionals.length !== 2) return misuse(`${command} needs one file, but got ${positionals.length - 1}`);
  if (command === 'check') {
    const stray = Object.keys(values).find((name) => name !== 'strict');
    return stray
      ? misuse(`--${stray} is an option of graph, not of check`)
      : check(await load(file), values.strict === true);
  }
  if (values.strict) return misuse('--strict is an option of check, not of graph');
  const draw = FORMATS.get(values.format ?? 'tree');
  if (!draw) return misuse(`unknown format "${values.format}"; use ${[...FORMATS.keys()].join(', ')}`);
  const { root: roots = [], 'used-by': usedBy = [], exclude = [] } = values;
  const depth = depthOf(values.depth);
  const drawn = narrowedGraph(await load(file), { roots, usedBy, exclude, depth });
  return withProblems(drawn, draw(drawn, basename(file)));
}

function parse(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // Node goes on to explain "--", which is rarely what was meant.
    throw new Stop(misuse(messageOf(error).split(/\.\s/)[0]));
  }
}

function depthOf(text: string | undefined): number {
  if (text === undefined) return Infinity;
  if (/^\d+$/.test(text)) return Number(text);
  throw new Stop(misuse(`--depth needs a whole number, 0 or more, but got "${text}"`));
}

function misuse(headline: string): Outcome {
  return refusal(headline, 'Usage: tenon check <file>, or tenon graph <file>. See tenon --help.');
}

function withProblems(drawn: Graph, output: string): Outcome {
  // Classes that share a mistake each carry its problem.
  const problems = new Map(drawn.nodes.flatMap((node) => node.problems.map((each) => [each.message, each])));
  if (problems.size === 0) return { status: 0, output };
  const { message } = new ValidationError(
    [...problems.values()].map((each) => new TenonError(each.code, each.message)),
  );
  return { status: 1, output, complaint: message };
}
