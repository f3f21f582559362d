import typescript from '@rollup/plugin-typescript';
import { dts } from 'rollup-plugin-dts';
import { entryPoints } from './entry-points.js';
import { explorerTemplate } from './src/explorer/bundle.js';

const external = [/^node:/, /^reflect-metadata/, 'express'];

// The entry points of a format share their chunks, so it has one of every class and token.
const output = (format, extension) => ({
  dir: 'dist',
  format,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `chunks/[name].${extension}`,
  minifyInternalExports: false,
  generatedCode: 'es2015',
});

const code = (input, format, extension) => ({
  input,
  external,
  plugins: [explorerTemplate(), typescript({ outDir: 'dist', noEmitOnError: true })],
  output: output(format, extension),
});

export default [
  code({ ...entryPoints, cli: 'src/cli/main.ts' }, 'es', 'js'),
  code({ ...entryPoints, editor: 'src/editor/index.ts' }, 'cjs', 'cjs'),
  { input: entryPoints, external, plugins: [dts()], output: [output('es', 'd.ts'), output('es', 'd.cts')] },
];
