import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { withEsbuild, withSwc, withTsc } from './support/compilers.js';
import { assertMetadataError } from './support/expected.js';
import { cell } from './support/project.js';
import { attempt, observe, parallel } from './support/run.js';
import { COMMONJS, configFiles, EMITTING, ESM, STANDARD } from './support/settings.js';
import { bun, tsc7, tsx } from './support/tools.js';

/** The file of the loop that loads first, while `Customers` does not exist yet. */
const orders = (options, parameter) => `
  import { forwardRef, Inject, Injectable } from 'tenon-di';
  import { Customers } from './customers.js';

  @Injectable(${options})
  export class Orders {
    constructor(${parameter}) {}
  }`;

const BY_TYPE = orders('', 'readonly customers: Customers');
const BY_DEPS = orders('{ deps: [Customers] }', 'readonly customers: Customers');
const FORWARD = orders('', '@Inject(forwardRef(() => Customers)) readonly customers: Customers');
const FORWARD_DEPS = orders('{ deps: [forwardRef(() => Customers)] }', 'readonly customers: Customers');
const FORWARD_ERASED = orders(
  '',
  '@Inject(forwardRef(() => Customers)) readonly customers: InstanceType<typeof Customers>',
);

const tsc = (folder) => withTsc(folder, 'main', tsc7);
const swc = (type) => (folder) => withSwc(folder, 'main', { decorators: EMITTING, type });

async function start(source, build, settings) {
  const files = configFiles({ decorators: EMITTING, include: ['*.ts'], ...settings });
  const folder = await cell('loop', { ...files, 'orders.ts': source });
  return [folder, ...(await build(folder))];
}

async function assertResolves(...project) {
  assert.deepEqual(await observe(...(await start(...project))), [true, 'customers']);
}

async function assertBlamesTheLoop(...project) {
  const outcome = await observe(...(await start(...project)));
  assertMetadataError(outcome, /Orders/, /circular import/, /forwardRef/);
}

describe('two files that import each other', parallel, () => {
  it('tsc, CommonJS: the error blames the loop, and forwardRef mends it', async () => {
    await assertBlamesTheLoop(BY_TYPE, tsc, { modules: COMMONJS });
    await assertResolves(FORWARD, tsc, { modules: COMMONJS });
  });

  for (const [name, build, modules] of [
    ['tsc, ESM', tsc, ESM],
    ['swc, ESM', swc('es6'), ESM],
    ['swc, CommonJS', swc('commonjs'), COMMONJS],
    ['Bun', () => [bun, '--no-install', 'main.ts'], ESM],
  ]) {
    it(`${name}: the emitted type throws at load, and InstanceType<typeof Class> is the way round`, async () => {
      const { ok, output } = await attempt(...(await start(FORWARD, build, { modules })));
      assert.equal(ok, false);
      assert.match(output, /Cannot access 'Customers' before initialization/);
      await assertResolves(FORWARD_ERASED, build, { modules });
    });
  }

  it('an esbuild bundle: the error blames the loop, and forwardRef in deps mends it', async () => {
    const bundle = (folder) => withEsbuild(folder, 'main');
    await assertBlamesTheLoop(BY_DEPS, bundle, { decorators: STANDARD });
    await assertResolves(FORWARD_DEPS, bundle, { decorators: STANDARD });
  });

  it('tsx, ESM: with no emitted types, forwardRef is enough', () =>
    assertResolves(FORWARD, () => [...tsx, 'main.ts']));

  it('tsc, ESM, standard decorators: forwardRef in deps is enough', () =>
    assertResolves(FORWARD_DEPS, tsc, { decorators: STANDARD }));
});
