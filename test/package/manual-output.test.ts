/** What the manual shows as Tenon's output is its output. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { blocksOf } from '../support/markdown';
import { ROOT, runNode, ScratchProject, TSC } from '../support/scratch-project';

jest.setTimeout(120_000);

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const block = (page: string, language: string) =>
  blocksOf(read(page)).find(({ info }) => info === language)!.code;

// The demo's test builds the shop too, so this one takes a folder of its own.
const project = new ScratchProject();
beforeAll(() => expect(runNode([TSC, '-p', 'examples/shop', '--outDir', project.dir]).status).toBe(0));
afterAll(() => project.remove());

const graph = (...args: string[]) =>
  runNode(['dist/cli.js', 'graph', join(project.dir, 'container.js'), ...args]).stdout;

test("the README has the shop's graph", () => {
  expect(block('README.md', 'mermaid')).toBe(graph('--format', 'mermaid'));
});

test("the page on inspecting has the shop's trees", () => {
  const trees = blocksOf(read('docs/inspecting.md')).filter(({ info }) => info === 'text');
  expect(trees.map(({ code }) => code)).toEqual([
    graph('--root', 'OrderController'),
    graph('--used-by', 'OrderRepository'),
  ]);
});

test("the README's error is a real one", () => {
  expect(read('test/tools/cli/five-mistakes.golden.txt')).toContain(block('README.md', 'text'));
});
