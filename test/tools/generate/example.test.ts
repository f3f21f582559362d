import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { blocksOf } from '../../support/markdown';
import { ROOT, runNode, TSC } from '../../support/scratch-project';
import { CLI, STRICT, WiringProject } from './project';

/** Node 24 runs TypeScript by itself. Where the variable does not name one, this Node gets a loader. */
const NODE = process.env.NODE24 ?? process.execPath;
const LOADER = process.env.NODE24 ? [] : ['--import', pathToFileURL(require.resolve('tsx')).href];

test("the notes example's generated file is up to date, and the example compiles", () => {
  expect(runNode([CLI, 'generate', 'examples/notes/src/wiring.ts', '--check', '--strict'])).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(runNode([TSC, '--project', 'examples/notes'])).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('the notes example serves each user their own notes, and on SIGTERM ends its feed and closes its store', async () => {
  const env = { ...process.env, PORT: '0', NOTES_FILE: join(new WiringProject({}).dir, 'notes.jsonl') };
  const child = spawn(NODE, [...LOADER, 'examples/notes/src/main.ts'], {
    cwd: ROOT,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const lineWith = async (pattern: RegExp) => {
    for (let line = await lines.next(); !line.done; line = await lines.next())
      if (pattern.test(line.value)) return pattern.exec(line.value)![0];
    throw new Error(`The service never printed ${pattern}`);
  };
  let feed: Response;
  try {
    const url = await lineWith(/http:\/\/[\d.:]+\d/);
    const notesOf = async (name: string) => (await fetch(`${url}/notes/${name}`)).text().then(JSON.parse);
    feed = await fetch(`${url}/feed`);

    expect((await fetch(`${url}/notes/ada`, { method: 'POST', body: 'Buy tea' })).status).toBe(201);
    expect(await notesOf('ada')).toEqual([{ author: 'ada', text: 'Buy tea', at: expect.any(String) }]);
    expect(await notesOf('bo')).toEqual([]);
  } finally {
    child.kill('SIGTERM');
  }

  expect(await feed.text()).toBe('data: ada wrote a note\n\n');
  await lineWith(/The store is closed/);
  expect(await exited).toEqual([0, null]);
});

test("the notes example's unit test passes", () => {
  const { status, stdout } = spawnSync(NODE, [...LOADER, 'examples/notes/src/notebook.spec.ts'], {
    cwd: ROOT,
    encoding: 'utf8',
  });

  expect([status, stdout]).toEqual([0, expect.stringContaining('pass 1')]);
});

/** The manual's blocks that import a generated file cannot stand alone, so each names the file that it is. */
test.each([
  ['app', 'src/main.ts', 'Ada ordered tea in postgres://shop\nfake: Bo ordered coffee in postgres://test\n'],
  ['module', 'src/container.ts', 'Ada ordered tea in postgres://shop\n'],
])("the manual's files work together, generated as %s", (output, main, printed) => {
  const blocks = blocksOf(readFileSync(join(ROOT, 'docs/generated-wiring.md'), 'utf8'));
  const named = (file: string) => blocks.find(({ code }) => code.startsWith(`// ${file}\n`))!.code;
  const files = Object.fromEntries(['src/shop.ts', 'src/wiring.ts', main].map((file) => [file, named(file)]));
  const { compilerOptions } = JSON.parse(
    blocks.find(({ code }) => code.includes('erasableSyntaxOnly'))!.code,
  );
  const project = new WiringProject(files, { ...STRICT, types: ['node'], ...compilerOptions });
  const generated = project.generate('src/wiring.ts', '--as', output);
  project.tsc();

  expect(spawnSync(NODE, [...LOADER, main], { cwd: project.dir, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: printed,
    stderr: '',
  });
  if (output === 'app') {
    const quoted = named('src/wiring.gen.ts, in part')
      .split('\n')
      .slice(1)
      .map((line) => line.trim());
    expect(generated.split('\n').map((line) => line.trim())).toEqual(expect.arrayContaining(quoted));
  }
});
