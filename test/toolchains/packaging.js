import assert from 'node:assert/strict';
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { withTsc } from './support/compilers.js';
import { verify } from './support/expected.js';
import { cell, copyOfCheckout, projectWith, tarball } from './support/project.js';
import { observe, parallel, run } from './support/run.js';
import { configFiles, EMITTING } from './support/settings.js';
import { attw, publint, tsc7 } from './support/tools.js';

describe('the package', parallel, () => {
  it('builds itself when it is installed from a git URL', async () => {
    const repository = await copyOfCheckout();
    const git = (...args) => run(repository, 'git', ...args);
    await git('init');
    await git('add', '.');
    await git('-c', 'user.name=test', '-c', 'user.email=', 'commit', '--no-gpg-sign', '-m', 'Snapshot');

    const project = projectWith(`git+${pathToFileURL(repository)}`);
    const folder = await cell('app', configFiles({ decorators: EMITTING }), project);
    verify(await observe(folder, ...(await withTsc(folder, 'legacy/main', tsc7))), EMITTING);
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
