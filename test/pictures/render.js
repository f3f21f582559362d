// Draws with the real Graphviz and the real Mermaid, and reads the pictures back in Chromium.
// With PICTURES set to a folder, it also leaves a PNG of each there.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { toDot, toMermaid } from '../../dist/inspect.js';
import { launchChromium } from './browser.js';
import { brokenGraph, graphOfNames, LITERAL_NAMES, REWRITTEN_NAMES } from './graphs.js';

/* global document, DOMParser, mermaid -- the callbacks of page.evaluate run in the browser */

let browser;
let page;

before(async () => {
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1600, height: 900 }, offline: true });
  await page.setContent('<!doctype html><main></main>');
  await page.addScriptTag({ path: fileURLToPath(import.meta.resolve('mermaid/dist/mermaid.min.js')) });
});

after(() => browser?.close());

async function drawWithGraphviz(graph) {
  const { error, stdout, stderr } = spawnSync('dot', ['-Tsvg'], { input: toDot(graph), encoding: 'utf8' });
  assert.ifError(error);
  assert.equal(stderr, '');
  await page.evaluate((svg) => {
    const picture = new DOMParser().parseFromString(svg, 'image/svg+xml');
    document.querySelector('main').replaceChildren(picture.documentElement);
  }, stdout);
}

function drawWithMermaid(graph) {
  return page.evaluate(async (source) => {
    // The loosest level, so that Mermaid's own sanitiser cannot cover for a gap in the escaping.
    mermaid.initialize({ securityLevel: 'loose' });
    document.querySelector('main').innerHTML = (await mermaid.render('picture', source)).svg;
  }, toMermaid(graph));
}

const RENDERERS = [
  { name: 'Graphviz', draw: drawWithGraphviz, line: 'text', arrow: '.edge > path' },
  { name: 'Mermaid', draw: drawWithMermaid, line: 'b, small', arrow: '.flowchart-link' },
];

for (const { name, draw, line, arrow } of RENDERERS) {
  /** The lines of text in each box, and the look of each arrow. */
  async function picture(title, graph) {
    await draw(graph);
    const folder = process.env.PICTURES;
    if (folder) await page.locator('main > svg').screenshot({ path: join(folder, `${title}-${name}.png`) });
    return page.evaluate(
      ([line, arrow]) => ({
        boxes: [...document.querySelectorAll('.node')].map((node) =>
          [...node.querySelectorAll(line)].map((each) => each.textContent.replaceAll('\u00a0', ' ')),
        ),
        arrows: [...document.querySelectorAll(arrow)].map((path) => {
          const { stroke, strokeDasharray } = document.defaultView.getComputedStyle(path);
          return { red: stroke === 'rgb(220, 38, 38)', dashed: /[1-9]/.test(strokeDasharray) };
        }),
        markup: document.querySelectorAll('.node :is(a, img, script, em, strong, i, code, li, math)').length,
      }),
      [line, arrow],
    );
  }

  describe(name, () => {
    test('draws every node and edge, with lifetimes, deferred edges and problems marked', async () => {
      const graph = brokenGraph();
      const { boxes, arrows } = await picture('broken', graph);
      const captions = Object.fromEntries(boxes.map(([title, ...rest]) => [title, rest]));

      assert.equal(boxes.length, graph.nodes.length);
      assert.deepEqual(captions.Checkout, ['request']);
      assert.deepEqual(captions.Database, ['singleton, async factory']);
      assert.deepEqual(captions['Mailer (name "blk")'], ['✗ missing binding']);
      assert.equal(arrows.length, graph.edges.length);
      assert.equal(arrows.filter(({ dashed }) => dashed).length, 2);
      assert.equal(arrows.filter(({ red }) => red).length, 5);
    });

    test('shows hostile names as text', async () => {
      const names = [...LITERAL_NAMES, ...REWRITTEN_NAMES.keys()];
      const { boxes, arrows, markup } = await picture('names', graphOfNames(names));

      const shown = [...LITERAL_NAMES, ...REWRITTEN_NAMES.values()];
      assert.deepEqual(boxes.sort(), shown.map((text) => [text, 'value']).sort());
      assert.deepEqual({ arrows, markup }, { arrows: [], markup: 0 });
    });

    test('accepts an empty graph', async () => {
      await draw({ nodes: [], edges: [] });
      assert.equal(await page.locator('main > svg').count(), 1);
      assert.equal(await page.locator('.node').count(), 0);
    });
  });
}
