// Builds the site of `npm run docs`, and reads it from disk in Chromium with the network off.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { launchChromium, openOffline } from './browser.js';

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

for (const [what, query, result] of [
  ["the manual's text", 'graphviz', 'Checking and drawing the wiring'],
  ['the API reference', 'describeGraph', 'tenon-di/inspect.describeGraph'],
]) {
  test(`search covers ${what}`, async (t) => {
    const page = await openSite(t);
    await page.click('#tsd-search-trigger');
    // The index loads in the background, and a query that is typed before then is not run.
    const found = page.locator('#tsd-search-results a', { hasText: result });
    for (let tries = 0; !(await found.count()); tries++) {
      assert.ok(tries < 60, `"${query}" does not find ${result}`);
      await page.fill('#tsd-search-input', query);
      await found.waitFor({ timeout: 500 }).catch(() => {});
    }
    await found.click();
    await page.locator('.col-content').getByText(query).first().waitFor();
  });
}
