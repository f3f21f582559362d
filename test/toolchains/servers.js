import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { cell, link, projectWith, tarball } from './support/project.js';
import { observe, parallel, run } from './support/run.js';
import { bun, node, tsc5, tsc7, versionOf } from './support/tools.js';

/** The packages that an application on each framework installs, by their aliases in our package.json. */
const PACKAGES = {
  express: { express: 'express5', '@types/express': 'types-express5' },
  fastify: { fastify: 'fastify' },
  hono: { hono: 'hono', '@hono/node-server': '@hono/node-server' },
  koa: { koa: 'koa', '@types/koa': '@types/koa' },
};

async function projectOn(framework, files) {
  const packages = { ...PACKAGES[framework], '@types/node': '@types/node' };
  return cell('servers', files, link(await projectWith(await tarball()), packages));
}

describe('an application with one framework and none of the others', parallel, () => {
  for (const framework of Object.keys(PACKAGES)) {
    it(`type-checks, serves and stops with ${framework}`, async () => {
      // Libraries are checked too, so that a declaration that needs another framework is an error.
      const compilerOptions = {
        strict: true,
        target: 'ES2022',
        module: 'nodenext',
        types: ['node'],
        outDir: 'out',
        rootDir: '.',
      };
      const folder = await projectOn(framework, {
        'tsconfig.json': { compilerOptions, files: [`${framework}.ts`] },
      });
      await run(folder, ...tsc7.command);
      await run(folder, ...tsc5.command, '--noEmit', '--skipLibCheck');
      assert.deepEqual(await observe(folder, node, `out/${framework}.js`), ['ada', 'session closed']);
    });
  }
});

it(`Hono on Bun ${versionOf('bun')} ends each scope with its response`, async () => {
  assert.deepEqual(await observe(await projectOn('hono'), bun, 'hono-on-bun.js'), [
    ...['closed /text', 'text/plain 5 5', 'closed /long', 'text/plain 5000000 5000000'],
    ...['read first', 'last chunk', 'closed /stream'],
    ...['waiting', 'gave up', 'closed /left', 'aborted', 'closed /endless'],
  ]);
});
