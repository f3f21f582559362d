import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ID = 'explorer:template';
const folder = fileURLToPath(new URL('.', import.meta.url));
const read = (path) => readFileSync(join(folder, path), 'utf8');

/** The packages in the page's script. Dagre's own build contains graphlib. */
const BUNDLED = ['@dagrejs/dagre', '@dagrejs/graphlib'];

/** A Rollup plugin that gives the command the explorer's page, with its script and styles inside it. */
export function explorerTemplate() {
  return {
    name: 'explorer-template',
    resolveId: (id) => (id === ID ? `\0${ID}` : null),
    load: async (id) => (id === `\0${ID}` ? `export default ${JSON.stringify(await template())};` : null),
  };
}

async function template() {
  const [script, style] = await Promise.all([bundle('main.ts'), bundle('page.css')]);
  const parts = {
    // The policy lets the page run its own script and nothing else, and forbids every request.
    policy: `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}`,
    script: `<script>${script}</script>`,
    style: `<style>${style}</style>`,
    licences: `<!--\n${BUNDLED.map(licenceOf).join('\n')}-->`,
  };
  return read('page.html')
    .split('"{{data}}"')
    .map((half) => half.replace(/<!-- (\w+) -->|\{\{(\w+)\}\}/g, (_, tag, value) => parts[tag ?? value]));
}

async function bundle(file) {
  const { outputFiles, metafile } = await build({
    entryPoints: [join(folder, file)],
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  for (const input of Object.keys(metafile.inputs)) {
    if (input.includes('node_modules/') && !BUNDLED.some((name) => input.includes(`node_modules/${name}/`)))
      throw new Error(
        `The explorer bundles ${input}. Add its package to BUNDLED, so that its licence is kept.`,
      );
  }
  return outputFiles[0].text.trim();
}

function hashOf(text) {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function licenceOf(name) {
  return `This page includes ${name}, under this licence:\n\n${read(`../../../node_modules/${name}/LICENSE`)}`;
}
