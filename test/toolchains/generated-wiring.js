import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, it } from 'node:test';
import { withEsbuild, withSwc, withTsc } from './support/compilers.js';
import { generateIn, verifyShop, wiringCell } from './support/generated.js';
import { newerNodes } from './support/nodes.js';
import { link, projectWith, tarball, write } from './support/project.js';
import { parallel, run } from './support/run.js';
import { STANDARD } from './support/settings.js';
import { bun, tsc5, tsc50, tsc6, tsc7, versionOf } from './support/tools.js';
import { startTsserver } from './support/tsserver.js';

const cellWith = async (packages, options) =>
  wiringCell(await projectWith(await tarball()), packages, options);

describe('generated wiring', parallel, () => {
  let reference;
  const generatedBySix = () => (reference ??= cellWith({ typescript: 'ts6' }).then(generateIn));

  for (const [tsc, alias] of [
    [tsc50, 'ts50'],
    [tsc5, 'ts5'],
    [tsc6, 'ts6'],
  ]) {
    it(`is the same when ${tsc.name} reads it, and compiles and runs`, async () => {
      const folder = await cellWith({ typescript: alias });
      assert.equal(await generateIn(folder), await generatedBySix());
      await verifyShop(folder, ...(await withTsc(folder, 'main', tsc)));
    });
  }

  it(`passes ${tsc7.name}, and runs without Tenon under the type stripping of Node 22 and 24`, async () => {
    const packages = { typescript: 'ts7', '@typescript/typescript6': '@typescript/typescript6' };
    const options = {
      lib: ['ES2022', 'ESNext.Disposable'],
      erasableSyntaxOnly: true,
      allowImportingTsExtensions: true,
      noEmit: true,
    };
    const folder = await cellWith(packages, options);
    await write(folder, {
      'main.ts': (await readFile(join(folder, 'main.ts'), 'utf8')).replaceAll(".js'", ".ts'"),
    });
    await generateIn(folder);
    await run(folder, ...tsc7.command);
    await rm(join(folder, '../node_modules/tenon-di'), { recursive: true });
    for (const { path } of newerNodes) await verifyShop(folder, path, 'main.ts');
  });

  it('gives the notes example, as it is packed, a whole service that Node 24 runs with no build', async () => {
    const project = await projectWith(await tarball());
    await link(project, {
      typescript: 'ts6',
      express: 'express5',
      '@types/express': 'types-express5',
      '@types/node': '@types/node',
    });
    const folder = join(project, 'notes');
    await cp(join(project, 'node_modules/tenon-di/examples/notes'), folder, { recursive: true });
    await write(folder, { 'package.json': { type: 'module' } });
    await run(
      folder,
      join(project, 'node_modules/.bin/tenon'),
      'generate',
      'src/wiring.ts',
      '--check',
      '--strict',
    );
    await run(folder, ...tsc6.command);

    const node = newerNodes.at(-1).path;
    await run(folder, node, 'src/notebook.spec.ts');
    const env = { PORT: '0', NOTES_FILE: join(folder, 'notes.jsonl') };
    const child = spawn(node, ['src/main.ts'], { cwd: folder, env, stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(child, 'exit');
    let status;
    for await (const line of createInterface(child.stdout)) {
      const url = /http:\/\/[\d.:]+\d/.exec(line)?.[0];
      if (!url) continue;
      const posted = fetch(`${url}/notes/ada`, { method: 'POST', body: 'Buy tea' });
      ({ status } = await posted.finally(() => child.kill('SIGTERM')));
    }
    assert.deepEqual([status, await exited], [201, [0, null]]);
  });

  it(`runs under esbuild, swc and Bun ${versionOf('bun')}`, async () => {
    const folder = await cellWith({ typescript: 'ts6' });
    await generateIn(folder);
    await verifyShop(folder, bun, 'main.ts');
    await verifyShop(folder, ...(await withEsbuild(folder, 'main', { minify: true })));
    await verifyShop(folder, ...(await withSwc(folder, 'main', { decorators: STANDARD })));
  });
});

describe('the editor plugin', parallel, () => {
  /** Opens the fixture in a real tsserver. `diagnose` gives a file's diagnostics while it holds unsaved text. */
  async function edit(t, alias, prepare) {
    const folder = await cellWith({ typescript: alias }, { plugins: [{ name: 'tenon-di/editor' }] });
    await prepare?.(folder);
    const server = startTsserver(
      join(folder, '..'),
      '--logVerbosity',
      'normal',
      '--logFile',
      join(folder, 'tsserver.log'),
    );
    t.after(() => server.stop());
    const saved = (name) => readFile(join(folder, name), 'utf8');
    const type = (name, text) => server.tell('open', { file: join(folder, name), fileContent: text });
    const diagnose = async (name) => {
      const diagnostics = await server.ask('semanticDiagnosticsSync', { file: join(folder, name) });
      return diagnostics.map(({ start, end, text, source = 'ts' }) => ({
        source,
        text: text.split('\n')[0],
        at: [start.line, start.offset, end.offset],
      }));
    };
    return { folder, server, saved, type, diagnose };
  }

  // The tsserver of 5.0 and 5.2 refuses a plugin whose name has a subpath.
  for (const [tsc, alias] of [
    [tsc5, 'ts5'],
    [tsc6, 'ts6'],
  ]) {
    it(`underlines a mistake in unsaved text, until it is fixed, under the tsserver of ${tsc.name}`, async (t) => {
      const { saved, type, diagnose } = await edit(t, alias);
      const [shop, wiring] = await Promise.all(['shop.ts', 'wiring.ts'].map(saved));
      type('shop.ts', shop);
      assert.deepEqual(await diagnose('shop.ts'), []);

      type('wiring.ts', wiring.replace('Bind<Mailer, Smtp>', 'Bind<Smtp, Smtp>'));
      const parameter = 'mailer: () => Mailer';
      const line = shop.split('\n').findIndex((text) => text.includes(parameter));
      const column = shop.split('\n')[line].indexOf(parameter) + 1;
      assert.deepEqual(await diagnose('shop.ts'), [
        {
          source: 'tenon',
          text: 'MISSING_BINDING: Nothing provides Mailer, which parameter mailer of Checkout needs.',
          at: [line + 1, column, column + parameter.length],
        },
      ]);

      type('wiring.ts', wiring);
      assert.deepEqual(await diagnose('shop.ts'), []);
    });
  }

  it('shows a warning as a warning, at the provider that nothing uses', async (t) => {
    const { folder, server, type } = await edit(t, 'ts6');
    const lines = [
      "import type { Wiring } from 'tenon-di/wiring';",
      'export interface Plugin { run(): void }',
      'export class Audit implements Plugin { run() {} }',
      'export class Host { constructor(readonly plugins: Plugin[]) {} }',
      'export interface App extends Wiring { providers: [Audit, Host] }',
    ];
    type('wiring.ts', lines.join('\n'));
    const diagnostics = await server.ask('semanticDiagnosticsSync', { file: join(folder, 'wiring.ts') });

    assert.deepEqual(
      diagnostics.map(({ category, start, text }) => [category, start, text.split('\n')[1]]),
      [
        [
          'warning',
          { line: 5, offset: lines[4].indexOf('Audit') + 1 },
          'Add Bind<Plugin, Audit> to providers.',
        ],
      ],
    );
  });

  it("keeps the compiler's diagnostics when it fails itself", async (t) => {
    // The fault is put into the installed copy, at the point where the analysis starts.
    const { folder, server, saved, type, diagnose } = await edit(t, 'ts6', async (folder) => {
      const plugin = '../node_modules/tenon-di/dist/editor.cjs';
      const text = await readFile(join(folder, plugin), 'utf8');
      await write(folder, {
        [plugin]: text.replace(/function findMistakes\(.*\{/, "$& throw new Error('a fault');"),
      });
    });
    type('shop.ts', `${await saved('shop.ts')}export const wrong: number = '';`);

    assert.deepEqual(
      (await diagnose('shop.ts')).map(({ source, text }) => [source, text]),
      [['ts', "Type 'string' is not assignable to type 'number'."]],
    );
    await server.stop();
    assert.match(await readFile(join(folder, 'tsserver.log'), 'utf8'), /tenon-di\/editor failed: a fault/);
  });

  it('does not fail on any half-typed wiring', async (t) => {
    const { folder, server, saved, type, diagnose } = await edit(t, 'ts6');
    const wiring = await saved('wiring.ts');
    let mistakes = 0;
    for (let end = wiring.indexOf('export interface'); end < wiring.length; end += 3) {
      type('wiring.ts', wiring.slice(0, end));
      mistakes += (await diagnose('wiring.ts')).filter(({ source }) => source === 'tenon').length;
    }
    await server.stop();

    assert.ok(mistakes > 0);
    assert.doesNotMatch(await readFile(join(folder, 'tsserver.log'), 'utf8'), /tenon-di\/editor failed/);
  });
});
