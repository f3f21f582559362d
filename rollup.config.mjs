import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { entryPoints } from './entry-points.js';
import { explorerTemplate } from './src/tools/explorer/bundle.js';

const external = [/^node:/, /^reflect-metadata/, 'express'];

const { config } = ts.readConfigFile('tsconfig.json', (path) => readFileSync(path, 'utf8'));
const { options: compilerOptions } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
const transpiled = new Map();

/** Compiles each file once for both formats, without checking it: `npm run typecheck` does that. */
const typescript = {
  name: 'typescript',
  resolveId(id, importer) {
    const path = id.startsWith('.') && importer && `${resolve(dirname(importer), id)}.ts`;
    return path && existsSync(path) ? path : null;
  },
  transform(source, fileName) {
    if (!fileName.endsWith('.ts')) return null;
    if (!transpiled.has(source))
      transpiled.set(source, ts.transpileModule(source, { compilerOptions, fileName }).outputText);
    return transpiled.get(source);
  },
};

/** Builds the libraries of `tenon migrate` into its chunk, with their licences, so that no application installs them. */
const BUNDLED = ['magic-string', '@jridgewell/sourcemap-codec', 'diff'];
const bundled = {
  name: 'bundled',
  resolveId: (id) => (BUNDLED.includes(id) ? fileURLToPath(import.meta.resolve(id)) : null),
  banner: ({ moduleIds }) =>
    BUNDLED.filter((name) =>
      moduleIds.some((id) => id.replaceAll('\\', '/').includes(`/node_modules/${name}/`)),
    )
      .map(
        (name) =>
          `/*!\nThis file includes ${name}, under this licence:\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`,
      )
      .join('\n'),
};

/** TypeScript 5.0 cannot name a type that ESM re-exports from CommonJS. These have no class, so a copy is the same type. */
const COPIED = ['inspect', 'testing', 'typed'];

/** Both formats have the same declarations, so that a class of one is that class in the other. */
const esmTypes = {
  name: 'esm-types',
  // A project without @types/node still compiles, and sees Node's types as `any`.
  renderChunk: (code) => code.replace(/^import .* from 'node:/gm, '// @ts-ignore\n$&'),
  generateBundle(_, bundle) {
    for (const name of Object.keys(entryPoints)) {
      const source = COPIED.includes(name)
        ? bundle[`${name}.d.cts`].code
        : `export * from './${name}.cjs';\n`;
      this.emitFile({ type: 'asset', fileName: `${name}.d.ts`, source });
    }
  },
};

// The entry points of a format share their chunks, so it has one of every class and token.
const output = (format, extension) => ({
  dir: 'dist',
  format,
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `chunks/[name].${extension}`,
  minifyInternalExports: false,
  hoistTransitiveImports: false,
  generatedCode: 'es2015',
});

/**
 * V8 folds a module's own constants into optimised code, but not its imports, so the container's code is one chunk.
 * The wording of errors is another, because prose compresses better when it stands together.
 */
function manualChunks(id, { getModuleInfo }) {
  const modules = new Set([resolve('src/container/container.ts')]);
  for (const each of modules) for (const next of getModuleInfo(each)?.importedIds ?? []) modules.add(next);
  if (!modules.has(id) || !id.startsWith(resolve('src'))) return undefined;
  return id.startsWith(resolve('src/errors')) ? 'errors' : 'engine';
}

const code = (input, format, extension) => ({
  input,
  external,
  plugins: [explorerTemplate(), bundled, typescript],
  output: { ...output(format, extension), manualChunks, onlyExplicitManualChunks: true },
});

const types = { input: entryPoints, external, plugins: [dts(), esmTypes], output: output('es', 'd.cts') };

export default ({ configNoTypes }) => [
  code({ ...entryPoints, cli: 'src/tools/cli/main.ts' }, 'es', 'js'),
  code({ ...entryPoints, editor: 'src/tools/editor/index.ts' }, 'cjs', 'cjs'),
  ...(configNoTypes ? [] : [types]),
];
