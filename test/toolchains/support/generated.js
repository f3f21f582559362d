import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cell, link } from './project.js';
import { observe, run } from './run.js';

const OPTIONS = {
  target: 'ES2022',
  lib: ['ES2022'],
  module: 'nodenext',
  types: [],
  outDir: 'out',
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
};

/** A copy of the wiring fixture, in a project that has Tenon installed and gets the `packages` too. */
export async function wiringCell(project, packages, options = {}) {
  const files = { 'tsconfig.json': { compilerOptions: { ...OPTIONS, ...options } } };
  return cell('generated', files, await link(project, packages));
}

/** Runs the installed command, and gives the text that it wrote. */
export async function generateIn(folder) {
  await run(folder, join(folder, '../node_modules/.bin/tenon'), 'generate', 'wiring.ts');
  return readFile(join(folder, 'wiring.gen.ts'), 'utf8');
}

export async function verifyShop(folder, ...command) {
  assert.deepEqual(await observe(folder, ...command), ['ada: book in postgres://shop', 'close']);
}
