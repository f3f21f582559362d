import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { blocksOf } from '../../support/markdown';
import { ROOT, runNode, TSC } from '../../support/scratch-project';
import { CLI, STRICT, WiringProject } from './project';

test("the notes example's generated file is up to date, and the example compiles", () => {
  expect(runNode([CLI, 'generate', 'examples/notes/src/wiring.ts', '--check'])).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(runNode([TSC, '--project', 'examples/notes'])).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('the notes example serves each user their own notes, and closes its store on SIGTERM', async () => {
  const env = { ...process.env, PORT: '0', NOTES_FILE: join(new WiringProject({}).dir, 'notes.jsonl') };
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/notes/src/main.ts'], {
    cwd: ROOT,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  try {
    const [url] = /http:\S+/.exec((await lines.next()).value)!;
    const notesOf = async (name: string) => (await fetch(`${url}/notes/${name}`)).text().then(JSON.parse);

    expect((await fetch(`${url}/notes/ada`, { method: 'POST', body: 'Buy tea' })).status).toBe(201);
    expect(await notesOf('ada')).toEqual([{ author: 'ada', text: 'Buy tea', at: expect.any(String) }]);
    expect(await notesOf('bo')).toEqual([]);
  } finally {
    child.kill('SIGTERM');
  }

  expect((await lines.next()).value).toBe('The store is closed.');
  expect(await exited).toEqual([0, null]);
});

/** The manual's blocks that import a generated file cannot stand alone, so each names the file that it is. */
test.each([
  ['app', 'src/main.ts', 'Ada ordered tea\nfake: Bo ordered coffee\n'],
  ['module', 'src/container.ts', 'Ada ordered tea\n'],
])("the manual's files work together, generated as %s", (output, main, printed) => {
  const blocks = blocksOf(readFileSync(join(ROOT, 'docs/generated-wiring.md'), 'utf8'));
  const named = (file: string) => blocks.find(({ code }) => code.startsWith(`// ${file}\n`))!.code;
  const files = Object.fromEntries(['src/shop.ts', 'src/wiring.ts', main].map((file) => [file, named(file)]));
  const project = new WiringProject(files, { ...STRICT, types: ['node'] });
  const generated = project.generate('src/wiring.ts', '--as', output);
  project.tsc();

  expect(runNode([main.replace('.ts', '.js')], project.dir)).toEqual({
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
