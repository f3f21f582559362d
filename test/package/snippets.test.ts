import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { anchorsOf, blocksOf, relativeLinksOf } from '../support/markdown';
import { ROOT, runNode, ScratchProject } from '../support/scratch-project';

const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const docs = readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md'));
const pages = ['README.md', 'examples/README.md', ...docs.map((file) => `docs/${file}`)];

/** A line `expression; // => literal` states a result. */
const RESULT = /^( *)(\S.*?); *\/\/ => (.+)$/gm;

// Counts the results, so that one in code that never runs is not taken as checked.
const CHECKER = `
import { deepStrictEqual } from 'node:assert';
const reached = new Set();
globalThis.stated = (actual, expected, at) => (reached.add(at), deepStrictEqual(actual, expected));
process.on('exit', () => console.log('\\nresults: ' + reached.size));`;

const DECORATORS = {
  legacy: { experimentalDecorators: true, emitDecoratorMetadata: true },
  standard: {},
};

function snippetsOf(page: string, markdown: string) {
  return blocksOf(markdown)
    .filter(({ info }) => /^(ts|typescript)\b/.test(info))
    .map(({ info, code, line }) => ({
      name: `${page}:${line}`,
      file: `${page.replace(/\W/g, '-')}-${line}`,
      decorators: info.includes('standard') ? 'standard' : 'legacy',
      results: code.split('// =>').length - 1,
      source:
        code.replace(
          RESULT,
          (_, indent, actual, expected, at) => `${indent}stated(${actual}, ${expected}, ${at});`,
        ) + '\ndeclare function stated(actual: unknown, expected: unknown, at: number): void;',
    }));
}
type Snippet = ReturnType<typeof snippetsOf>[number];

// The tutorial's listings are the files of one project, which test/toolchains/tutorial.js builds.
// Those of libraries.md need the libraries, so test/recipes builds them.
const snippets = pages
  .filter((page) => page !== 'docs/tutorial.md' && page !== 'docs/libraries.md')
  .flatMap((page) => snippetsOf(page, read(page)));
const [mistyped, untrue, unreached] = [
  'const n: number = "one";',
  '1 + 1; // => 3',
  'function never() {\n  1; // => 1\n}',
].flatMap((code, i) => snippetsOf(`faulty${i}`, `\`\`\`ts\n${code}\n\`\`\``));

const project = new ScratchProject();
const errors: ReturnType<ScratchProject['compile']> = [];

beforeAll(() => {
  project.write('checker.js', CHECKER);
  for (const [kind, options] of Object.entries(DECORATORS)) {
    const chosen = [...snippets, mistyped, untrue, unreached].filter(({ decorators }) => decorators === kind);
    const files = Object.fromEntries(chosen.map(({ file, source }) => [`${file}.ts`, source]));
    if (chosen.length > 0) errors.push(...project.compile(files, options));
  }
}, 600_000);
afterAll(() => project.remove());

function problemsOf({ file, results }: Snippet): string[] {
  const own = errors.filter((error) => error.file === `${file}.ts`);
  if (own.length > 0 || results === 0) return own.map(({ line, message }) => `line ${line}: ${message}`);

  const { status, stdout, stderr } = runNode(['--import', './checker.js', `${file}.js`], project.dir);
  if (status !== 0) return [`exited with ${status}: ${stderr}`];
  return stdout.endsWith(`\nresults: ${results}\n`) ? [] : ['a stated result was never compared'];
}

test.each(snippets)('$name compiles, and gives the $results results that it states', (snippet) => {
  expect(problemsOf(snippet)).toEqual([]);
});

test('a type error, a wrong result and a result that is never reached are each caught', () => {
  expect(problemsOf(mistyped)).toEqual([expect.stringContaining('TS2322')]);
  expect(problemsOf(untrue)).toEqual([expect.stringContaining('2 !== 3')]);
  expect(problemsOf(unreached)).toEqual([expect.stringContaining('never compared')]);
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const broken = relativeLinksOf(read(page)).filter((link) => {
    const [path, anchor] = decodeURI(link).split('#');
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor !== undefined && target.endsWith('.md') && !anchorsOf(read(target)).includes(anchor);
  });

  expect(broken).toEqual([]);
});
