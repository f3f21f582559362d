import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { chromium } from 'playwright-core';
import { withEsbuild } from './support/compilers.js';
import { VISIT } from './support/expected.js';
import { cell } from './support/project.js';
import { configFiles, STANDARD } from './support/settings.js';

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, 'Chromium is not on PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

function servePage(script) {
  return createServer((req, res) => {
    const isScript = req.url === '/bundle.js';
    res.setHeader('Content-Security-Policy', "script-src 'self' 'report-sample'");
    res.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
    res.end(isScript ? script : '<!doctype html><script type="module" src="/bundle.js"></script>');
  }).listen(0, '127.0.0.1');
}

describe('Chromium, under a Content-Security-Policy that forbids eval', () => {
  let server;
  let browser;

  before(async () => {
    const folder = await cell('app', configFiles({ decorators: STANDARD }));
    await withEsbuild(folder, 'browser/main', { platform: 'browser' });
    server = servePage(await readFile(join(folder, 'bundle.js')));
    await once(server, 'listening');
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-quic'] });
  });

  after(async () => {
    await browser?.close();
    server?.close();
  });

  async function open(path) {
    const page = await browser.newPage();
    const [line] = await Promise.all([
      Promise.race([
        page.waitForEvent('console', (message) => message.type() === 'log'),
        once(page, 'pageerror').then(([error]) => Promise.reject(error)),
      ]),
      page.goto(`http://127.0.0.1:${server.address().port}${path}`),
    ]);
    return JSON.parse(line.text());
  }

  it('works with no setting, and tries to generate code only once', async () => {
    assert.deepEqual(await open('/'), { first: VISIT, second: VISIT, violations: 1 });
  });

  it('never tries with jit: false', async () => {
    assert.deepEqual(await open('/?no-jit'), { first: VISIT, second: VISIT, violations: 0 });
  });
});
