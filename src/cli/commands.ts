import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { TenonError } from '../../decorators/error';
import { ValidationError } from '../errors/aggregates';
import { count, messageOf, printable, shorten, show } from '../errors/text';
import { describeGraph, toDot, toMermaid, toTree, type Graph } from '../inspect/index';
import { load, type Application } from './load';
import { refusal, Stop, thrownBy, type Outcome } from './outcome';
import { reachedFrom } from './roots';

const HELP = `Checks or draws the wiring of a Tenon container, and constructs nothing.

Usage:
  tenon check <file>   Explain every wiring problem
  tenon graph <file>   Draw the dependencies

Options of graph:
  --format <format>    tree (the default), mermaid, dot or json
  --root <name>        Draw only this token and what it reaches; may be repeated

  -h, --help           Show this text
  -v, --version        Show the version

<file> is a module whose default or "container" export is a container, or a
function (async too) that returns one. For TypeScript, bring a loader:
  NODE_OPTIONS="--import tsx" npx tenon check src/container.ts

Exit status: 0 sound, 1 wiring problems, 2 wrong usage or a file that will not load.`;

const OPTIONS = {
  format: { type: 'string' },
  root: { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const FORMATS = new Map<string, (graph: Graph) => string>([
  ['tree', toTree],
  ['mermaid', toMermaid],
  ['dot', toDot],
  // JSON leaves some control characters as they are, and reads the escapes that `printable` writes.
  ['json', (graph) => JSON.stringify(graph, undefined, 2).replace(/[^\n]+/g, printable)],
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
    const stray = Object.keys(values).at(0);
    return stray ? misuse(`--${stray} is an option of graph, not of check`) : check(await load(file));
  }
  const draw = FORMATS.get(values.format ?? 'tree');
  if (!draw) return misuse(`unknown format "${values.format}"; use ${[...FORMATS.keys()].join(', ')}`);
  return graph(await load(file), draw, values.root);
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

function misuse(headline: string): Outcome {
  return refusal(headline, 'Usage: tenon check <file>, or tenon graph <file>. See tenon --help.');
}

function check({ container }: Application): Outcome {
  const { unchecked } = container.validate();
  const providers = describeGraph(container).nodes.filter(
    ({ kind }) => kind !== 'missing' && kind !== 'list',
  );
  const lines = [`No problems in ${count(providers.length, 'provider')}.`];
  if (providers.length === 0) lines.push('The check starts from the bindings, and this container has none.');
  if (unchecked.length > 0)
    lines.push(`Not checked, as factories with no deps: ${shorten(unchecked.map(show)).join(', ')}`);
  return { status: 0, output: lines.join('\n') };
}

function graph(application: Application, draw: (graph: Graph) => string, roots?: string[]): Outcome {
  const drawn = roots ? reachedFrom(roots, application) : describeGraph(application.container);
  const output = draw(drawn);
  // Classes that share a mistake each carry its problem.
  const problems = new Map(drawn.nodes.flatMap((node) => node.problems.map((each) => [each.message, each])));
  if (problems.size === 0) return { status: 0, output };
  const { message } = new ValidationError(
    [...problems.values()].map((each) => new TenonError(each.code, each.message)),
  );
  return { status: 1, output, complaint: message };
}
