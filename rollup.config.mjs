import { existsSync } from 'node:fs';
import typescript from '@rollup/plugin-typescript';
import { dts } from 'rollup-plugin-dts';
import { entryPoints } from './entry-points.js';

const external = [/^node:/, /^reflect-metadata/, 'express'];

// All entry points are built together and share their chunks, so each format has one of every class and token.
const output = (format, extension) => ({
  dir: 'dist',
  format,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `chunks/[name].${extension}`,
  minifyInternalExports: false,
  generatedCode: 'es2015',
});

export default [
  {
    input: { ...entryPoints, ...(existsSync('src/cli/main.ts') && { cli: 'src/cli/main.ts' }) },
    external,
    plugins: [typescript({ outDir: 'dist', noEmitOnError: true })],
    output: [output('es', 'js'), output('cjs', 'cjs')],
  },
  {
    input: entryPoints,
    external,
    plugins: [dts()],
    output: [output('es', 'd.ts'), output('es', 'd.cts')],
  },
];
