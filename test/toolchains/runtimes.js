import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { withTsc } from './support/compilers.js';
import { verify } from './support/expected.js';
import { newerNodes } from './support/nodes.js';
import { cell, link, projectWith, tarball, write } from './support/project.js';
import { observe, parallel } from './support/run.js';
import { configFiles, EMITTING } from './support/settings.js';
import { bun, node, tsc7, versionOf } from './support/tools.js';

const RUNTIMES = [
  [`Node ${process.versions.node}`, node],
  ...newerNodes.map(({ name, path }) => [name, path]),
  [`Bun ${versionOf('bun')}`, bun],
];

const PLAIN = {
  events: ['> ada: book in postgres://shop', 'flush', '> bob: book in postgres://shop', 'flush', 'close'],
  scope: 'request',
};
const TWO_COPIES = ['send', 'ada through smtp', 'close'];

for (const [name, runtime] of RUNTIMES) {
  describe(`plain JavaScript on ${name}`, parallel, () => {
    for (const [title, args, expected] of [
      ['import', ['plain-import.js'], PLAIN],
      ['require', ['plain-require.cjs'], PLAIN],
      [
        'a library that requires, in an application that imports',
        ['both-formats.cjs', 'require'],
        TWO_COPIES,
      ],
      ['a library that imports, in an application that requires', ['both-formats.cjs', 'import'], TWO_COPIES],
    ]) {
      it(title, async () => assert.deepEqual(await observe(await cell('node'), runtime, ...args), expected));
    }
  });
}

describe('what else is in the process', parallel, () => {
  it('two installed copies of the package', async () => {
    const project = projectWith(await tarball(), `tenon-copy@file:${await tarball()}`);
    assert.deepEqual(await observe(await cell('node', {}, project), node, 'both-installs.cjs'), TWO_COPIES);
  });

  async function compiledApp() {
    const folder = await cell('app', configFiles({ decorators: EMITTING }));
    await withTsc(folder, 'legacy/main', tsc7);
    return link(folder, { 'reflect-metadata-01': 'reflect-metadata-01' });
  }

  for (const library of ['reflect-metadata', 'reflect-metadata-01']) {
    const title = library === 'reflect-metadata' ? library : `reflect-metadata ${versionOf(library)}`;
    for (const [when, order] of [
      ['before Tenon', [library, 'tenon-di']],
      ['after Tenon', ['tenon-di', library]],
      ['after some classes were decorated', ['./out/legacy/parameters.js', library]],
    ]) {
      it(`${title}, loaded ${when}`, async () => {
        const folder = await compiledApp();
        await write(folder, {
          'start.js': `
            import assert from 'node:assert/strict';
            for (const name of ${JSON.stringify(order)}) await import(name);
            await import('./out/legacy/main.js');
            const { Database } = await import('./out/services.js');
            assert.deepEqual(Reflect.getMetadata('design:paramtypes', Database), [String]);`,
        });
        verify(await observe(folder, node, 'start.js'), EMITTING);
      });
    }
  }

  it('a Node that forbids code generation', async () => {
    const flag = '--disallow-code-generation-from-strings';
    verify(await observe(await compiledApp(), node, flag, 'out/legacy/main.js'), EMITTING);
  });
});
