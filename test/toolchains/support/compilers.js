// Each function builds the project in `folder`, and gives the command that runs `entry`.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { transformFile } from '@swc/core';
import { build } from 'esbuild';
import { write } from './project.js';
import { run } from './run.js';
import { node } from './tools.js';

export async function withTsc(folder, entry, tsc) {
  await run(folder, ...tsc.command);
  return [node, `out/${entry}.js`];
}

/** esbuild reads the kind of decorators from tsconfig.json. */
export async function withEsbuild(folder, entry, options) {
  await build({
    absWorkingDir: folder,
    entryPoints: [`./${entry}`],
    outfile: 'bundle.js',
    bundle: true,
    format: 'esm',
    target: 'es2022',
    logLevel: 'silent',
    ...options,
  });
  return [node, 'bundle.js'];
}

export async function withSwc(folder, entry, { decorators, type = 'es6', useDefineForClassFields = true }) {
  const { experimentalDecorators, emitDecoratorMetadata = false } = decorators.options;
  // Under '2023-11', swc's own helper throws when anyone sets a #private field.
  const transform = experimentalDecorators
    ? { legacyDecorator: true, decoratorMetadata: emitDecoratorMetadata }
    : { decoratorVersion: '2022-03' };
  const jsc = {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { ...transform, useDefineForClassFields },
  };
  for (const file of await readdir(folder, { recursive: true })) {
    if (!file.endsWith('.ts') || (experimentalDecorators ? /^standard/ : /^legacy/).test(file)) continue;
    const { code } = await transformFile(join(folder, file), { swcrc: false, jsc, module: { type } });
    await write(folder, { [`out/${file.replace(/\.ts$/, '.js')}`]: code });
  }
  return [node, `out/${entry}.js`];
}
