// Builds the site of `npm run docs`, and reads it from disk in Chromium and Firefox.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { eventually, inBothBrowsers, launchChromium, openOffline, textsOf } from './browser.js';

/* global document -- the callbacks of evaluate run in the browser */

const root = fileURLToPath(new URL('../..', import.meta.url));
const site = mkdtempSync(join(tmpdir(), 'tenon-site-'));
const read = (...path) => readFileSync(join(...path), 'utf8');
let browser;

before(async () => {
  execFileSync(process.execPath, ['node_modules/typedoc/bin/typedoc', '--out', site], { cwd: root });
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  rmSync(site, { recursive: true, force: true });
});

const openSite = (t) => openOffline(t, browser, pathToFileURL(join(site, 'index.html')).href);

test('the navigation has every page of the manual under its title, and the API reference', async (t) => {
  const navigation = (await openSite(t)).locator('#tsd-nav-container');
  await navigation.getByText('tenon-di/inspect').waitFor();
  const entries = (await navigation.locator('a').allInnerTexts()).map((text) => text.trim());
  for (const file of readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'))) {
    const title = /^# +(.+)/.exec(read(root, 'docs', file))[1].replaceAll('`', '');
    assert.ok(entries.includes(title), `${title} is not among ${entries}`);
  }
});

test('every link and image leads to a file of the site, and to an anchor that it has', () => {
  const pages = readdirSync(site, { recursive: true }).filter((name) => name.endsWith('.html'));
  const links = pages.flatMap((page) =>
    [...read(site, page).matchAll(/<(?:a|img)\b[^>]*? (?:href|src)="([^"]+)"/g)]
      .map(([, link]) => new URL(link, pathToFileURL(join(site, page))))
      .filter(({ protocol }) => protocol === 'file:'),
  );
  const broken = [...new Set(links.map(String))].filter((link) => {
    const [file, anchor] = [fileURLToPath(link), decodeURIComponent(new URL(link).hash.slice(1))];
    if (!file.startsWith(site) || !existsSync(file) || !statSync(file).isFile()) return true;
    return anchor !== '' && !read(file).includes(` id="${anchor}"`);
  });
  assert.ok(links.length > 1000);
  assert.deepEqual(broken, []);
});

test('a link to an example shows its source', async (t) => {
  const page = await openSite(t);
  await page.locator('#tsd-nav-container').getByText('Examples', { exact: true }).click();
  await page.locator('.col-content a[href*="retry"]').first().click();
  await page.getByRole('heading', { name: 'examples/retry.ts' }).waitFor();
  assert.equal(
    (await page.innerText('.col-content pre code')).trim(),
    read(root, 'examples/retry.ts').trim(),
  );
});

test("the navigation has the README's groups, in order", async (t) => {
  const groups = (await openSite(t)).locator('#tsd-nav-container > li > span');
  await groups.first().waitFor();
  assert.deepEqual(await groups.allTextContents(), [
    ...['Start here', 'The container', 'A service', 'Testing', 'Tools', 'Reference', 'API'],
  ]);
});

const addressOf = (page) => pathToFileURL(join(site, page)).href;
const manualPages = () => [
  'index.html',
  ...readdirSync(join(site, 'documents'))
    .filter((name) => name.endsWith('.html') && !name.startsWith('Linked_files'))
    .map((name) => `documents/${name}`),
];

inBothBrowsers((open) => {
  async function search(page, query) {
    await page.waitForFunction('window.app');
    await page.keyboard.press('/');
    await page.keyboard.type(query);
    await page.waitForSelector('#tsd-search-results a');
  }

  for (const [query, heading, excerpt] of [
    ['graceful shutdown', /shut|stop/i, /\w+ \w+/],
    ['CAPTIVE_DEPENDENCY', /^CAPTIVE_DEPENDENCY$/, /singleton/],
    ['graphviz', /^Other formats$/, /Graphviz/],
    ['describeGraph', /^describeGraph$/, /constructs nothing/],
  ]) {
    test(`a search for "${query}" gives its section first, with an excerpt, and Enter opens it`, async (t) => {
      const page = await open(t, addressOf('documents/Modules.html'));
      await search(page, query);
      const [found] = await textsOf(page, '#tsd-search-results .heading');
      assert.match(found, heading);
      assert.match((await textsOf(page, '#tsd-search-results .excerpt'))[0], excerpt);
      await page.keyboard.press('Enter');
      const opened = () =>
        page.evaluate(() => (document.querySelector(':target') ?? document.querySelector('h1')).textContent);
      await eventually(async () => (await opened()).includes(found), true);
    });
  }

  test('a result on the same page closes the search', async (t) => {
    const page = await open(t, addressOf('documents/Errors.html'));
    await search(page, 'NO_SCOPE');
    await page.keyboard.press('Enter');
    await eventually(() => textsOf(page, 'dialog[open], :target'), ['NO_SCOPE']);
  });

  test('every diagram is drawn', async (t) => {
    const pages = manualPages().filter((name) => read(site, name).includes('class="mermaid"'));
    assert.ok(pages.includes('index.html'));
    for (const name of pages) {
      const page = await open(t, addressOf(name));
      const undrawn = () =>
        page.$$eval(
          '.mermaid',
          (all) => all.filter((each) => !(each.querySelector('.node')?.getBBox().width > 20)).length,
        );
      await eventually(undrawn, 0);
    }
  });

  test('no page is wider than its column, on a laptop or a phone', async (t) => {
    const page = await open(t, addressOf('index.html'));
    for (const name of manualPages()) {
      await page.goto(addressOf(name));
      for (const width of [1280, 390]) {
        await page.setViewport({ width, height: 800 });
        const overflows = () =>
          page.$$eval('html, .col-content', (all) =>
            all.map((each) => each.clientWidth === 0 || each.scrollWidth > each.clientWidth),
          );
        await eventually(async () => [name, width, await overflows()], [name, width, [false, false]]);
      }
    }
  });

  test("a phone's menu opens on the screen", async (t) => {
    const page = await open(t, addressOf('documents/Performance.html'), { width: 390, height: 800 });
    await page.waitForFunction('window.app');
    await page.click('#tsd-toolbar-menu-trigger');
    const isOnScreen = () =>
      page.$eval('.col-sidebar', (menu) => {
        const { left, right } = menu.getBoundingClientRect();
        return menu.checkVisibility({ visibilityProperty: true }) && left >= 0 && right <= 390.5;
      });
    await eventually(isOnScreen, true);
  });
});
