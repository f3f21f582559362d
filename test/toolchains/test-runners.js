import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { blocksOf } from './support/manual.js';
import { cell, link } from './support/project.js';
import { attempt, parallel, run } from './support/run.js';
import { bun, installed, node, tsc6, vitest } from './support/tools.js';

/** Jest is the project's own runner, so it is installed at the root of the checkout. */
const atRoot = (name) => `../../../node_modules/${name}`;

const JEST = {
  type: 'commonjs',
  packages: { '@types/jest': atRoot('@types/jest') },
  runner: `/// <reference types="jest" />
      const check = expect, it = test;
      export { check as expect, it as test };
      export const { fn } = jest;`,
  file: 'expect-style',
  command: [node, installed(atRoot('jest/bin/jest.js')), '--config', '{"testRegex":"expect-style.js"}'],
  passed: /Tests: +2 passed/,
};

const RUNNERS = {
  Jest: JEST,
  "Jest 27, with the manual's settings": {
    ...JEST,
    settings: {
      'jest.config.js': blocksOf('docs/toolchains.md').find(({ code }) => code.includes('moduleNameMapper'))
        .code,
    },
    command: [node, installed('jest27/bin/jest.js'), '--testRegex', 'expect-style.js'],
  },
  Vitest: {
    type: 'module',
    packages: { vitest: 'vitest' },
    runner: `import { vi } from 'vitest';
      export { expect, test } from 'vitest';
      export const { fn } = vi;`,
    file: 'expect-style',
    command: [...vitest, 'run', '--no-color'],
    passed: /Tests +2 passed/,
  },
  Bun: {
    type: 'module',
    packages: { '@types/jest': atRoot('@types/jest') },
    file: 'bun-style',
    command: [bun, 'test', './bun-style.js'],
    passed: / 1 pass/,
  },
  'node:test': {
    type: 'module',
    file: 'node-style',
    command: [node, '--test-reporter=tap', 'node-style.js'],
    passed: /# pass 2/,
  },
};

describe('testUnit', parallel, () => {
  for (const [name, { type, packages, runner = '', settings, file, command, passed }] of Object.entries(
    RUNNERS,
  )) {
    it(`is typed and runs under ${name}`, async () => {
      const folder = await cell('unit-tests', {
        'package.json': { type },
        'runner.ts': runner,
        ...settings,
        'vitest.config.js': `export default { test: { include: ['${file}.js'] } };`,
        'tsconfig.json': {
          compilerOptions: {
            strict: true,
            target: 'es2022',
            module: 'nodenext',
            types: ['node'],
            skipLibCheck: true,
            experimentalDecorators: true,
            emitDecoratorMetadata: true,
          },
          files: [`${file}.ts`],
        },
      });
      await link(folder, { '@types/node': '@types/node', ...packages });
      await run(folder, ...tsc6.command);

      // Jest reports on the standard error stream.
      const { ok, output } = await attempt(folder, ...command);
      assert.ok(ok, output);
      assert.match(output, passed);
    });
  }
});
