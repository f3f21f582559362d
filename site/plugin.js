// The TypeDoc plugin that joins the manual and the API reference into one site, which also works from disk.
import { copyFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { Converter, PageEvent, Renderer } from 'typedoc';
import { ManualTheme } from './navigation.js';
import { arrange, LINKED_FILES, ROOT, titleOf } from './pages.js';
import { apiEntriesOf, sectionsOf } from './search-index.js';

export function manual({ converter, renderer }) {
  const sections = [];
  converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, page) => (page.name = titleOf(page)));
  // The low priority makes this run after TypeDoc has read the README.
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => arrange(converter, project), -1000);
  renderer.defineTheme('manual', ManualTheme);
  renderer.on(PageEvent.END, (page) => {
    const { model, url } = page;
    page.contents = withDiagrams(withScrollingTables(readableFromDisk(page.contents)));
    if (model.isDocument() || url === 'index.html')
      sections.push(...sectionsOf(page, model.name, kindOf(model)));
  });
  renderer.on(Renderer.EVENT_END, ({ project, outputDirectory }) => {
    // The table of pages mentions every topic, and explains none.
    const answers = sections.splice(0).filter(({ url }) => url !== 'index.html#the-manual');
    const entries = [...answers, ...apiEntriesOf(project, renderer.router)];
    writeScripts(join(outputDirectory, 'assets'), entries);
  });
}

function kindOf({ name, parent }) {
  return name === 'Architecture' || parent?.name === LINKED_FILES ? 'source' : 'manual';
}

/** From disk, a browser does not open a folder's index, and uses only the icons that TypeDoc's script inlines. */
function readableFromDisk(html) {
  return html
    .replace(/href="((?:\.\.?\/)+)(?=["#])/g, 'href="$1index.html')
    .replace(/(?<=<use href=")[./]*assets\/icons\.svg/g, '');
}

function withScrollingTables(html) {
  return html.replace(/<table>.*?<\/table>/gs, '<div class="table" tabindex="0">$&</div>');
}

/** Mermaid is large, so only a page that has a diagram loads it. */
function withDiagrams(html) {
  if (!html.includes('<pre class="mermaid">')) return html;
  const [, base] = /data-base="([^"]*)"/.exec(html);
  const scripts = ['mermaid', 'diagrams'].map(
    (name) => `<script defer src="${base}assets/${name}.js"></script>`,
  );
  return html.replace('</head>', `${scripts.join('')}</head>`);
}

/** The search takes the place of TypeDoc's own index, which knows only whole pages. */
function writeScripts(assets, entries) {
  const licence = readFileSync(join(ROOT, 'node_modules/minisearch/LICENSE.txt'), 'utf8');
  const bundle = (name, options) =>
    buildSync({
      entryPoints: [join(ROOT, 'site/browser', name)],
      outfile: join(assets, name),
      bundle: true,
      minify: true,
      ...options,
    });
  bundle('search.js', {
    define: { ENTRIES: JSON.stringify(entries) },
    banner: { js: `/* This script includes MiniSearch.\n\n${licence}*/` },
  });
  bundle('diagrams.js');
  copyFileSync(
    createRequire(import.meta.url).resolve('@mermaid-js/tiny/dist/mermaid.tiny.js'),
    join(assets, 'mermaid.js'),
  );
}
