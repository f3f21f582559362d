import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { withTsc } from './support/compilers.js';
import { verify } from './support/expected.js';
import { generateIn, verifyShop, wiringCell } from './support/generated.js';
import { cell, copyOfCheckout, projectWith, tarball } from './support/project.js';
import { observe, parallel, run } from './support/run.js';
import { configFiles, EMITTING } from './support/settings.js';
import { attw, publint, tsc6, tsc7 } from './support/tools.js';
import { startTsserver } from './support/tsserver.js';

describe('the package', parallel, () => {
  describe('installed from a git URL', () => {
    let project;
    before(async () => {
      const repository = await copyOfCheckout();
      const git = (...args) => run(repository, 'git', ...args);
      await git('init');
      await git('add', '.');
      await git('-c', 'user.name=test', '-c', 'user.email=', 'commit', '--no-gpg-sign', '-m', 'Snapshot');
      project = await projectWith(`git+${pathToFileURL(repository)}`);
    });

    it('builds itself', async () => {
      const folder = await cell('app', configFiles({ decorators: EMITTING }), project);
      verify(await observe(folder, ...(await withTsc(folder, 'legacy/main', tsc7))), EMITTING);
    });

    it('generates a wiring, and underlines a mistake in the editor', async (t) => {
      const folder = await wiringCell(
        project,
        { typescript: 'ts6' },
        { plugins: [{ name: 'tenon-di/editor' }] },
      );
      await generateIn(folder);
      await verifyShop(folder, ...(await withTsc(folder, 'main', tsc6)));

      const server = startTsserver(project);
      t.after(() => server.stop());
      const file = join(folder, 'wiring.ts');
      const fileContent = (await readFile(file, 'utf8')).replace('Bind<Mailer, Smtp>', 'Bind<Smtp, Smtp>');
      server.tell('open', { file, fileContent });
      const diagnostics = await server.ask('semanticDiagnosticsSync', { file: join(folder, 'shop.ts') });
      assert.deepEqual(
        diagnostics.map(({ source, text }) => [source, text.split(':')[0]]),
        [['tenon', 'MISSING_BINDING']],
      );
    });
  });

  it('holds the whole manual with all that it links to, and not the built site', async () => {
    const root = join(await projectWith(await tarball()), 'node_modules/tenon-di');
    const written = await readdir(join(import.meta.dirname, '../../docs'));
    assert.deepEqual(
      await readdir(join(root, 'docs')),
      written.filter((name) => name !== 'api'),
    );

    const pages = (await readdir(root, { recursive: true })).filter((name) => name.endsWith('.md'));
    const targets = [];
    for (const page of pages) {
      const prose = (await readFile(join(root, page), 'utf8')).replace(/^```[^]*?^```|`.*?`/gm, '');
      for (const [, path] of prose.matchAll(/\]\((?!\w+:)([^)#]+)/g)) targets.push(join(dirname(page), path));
    }
    assert.ok(targets.includes(join('docs', 'tutorial.md')));
    assert.deepEqual(
      targets.filter((target) => !existsSync(join(root, target))),
      [],
    );
  });

  it('brings reflect-metadata and the tenon command, and nothing else', async () => {
    const project = await projectWith(await tarball());
    const modules = join(project, 'node_modules');
    const packages = (await readdir(modules)).filter((name) => !name.startsWith('.'));
    assert.deepEqual(packages, ['reflect-metadata', 'tenon-di']);

    const { version } = JSON.parse(await readFile(join(modules, 'tenon-di/package.json'), 'utf8'));
    assert.equal((await run(project, join(modules, '.bin/tenon'), '--version')).trim(), version);
  });

  it('has nothing for publint to report', async () => {
    const file = await tarball();
    assert.match(await run(dirname(file), ...publint, '--strict', file), /All good/);
  });

  it('has nothing for @arethetypeswrong/cli to report', async () => {
    const file = await tarball();
    assert.match(await run(dirname(file), ...attw, file), /No problems found/);
  });
});
