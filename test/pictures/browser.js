import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, before, describe } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';

function installed(variable, ...commands) {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    commands.map((each) => join(folder, each)),
  );
  const path = process.env[variable] ?? onPath.find(existsSync);
  assert.ok(path, `Install ${commands[0]}, or set ${variable} to the path of a browser`);
  return path;
}

/** Starts the Chromium that is installed on this machine. */
export function launchChromium() {
  return chromium.launch({ executablePath: installed('CHROMIUM', 'chromium') });
}

const LAUNCHES = {
  // Chromium's sandbox does not start as root, and Playwright leaves it off too.
  Chromium: () => ({ executablePath: installed('CHROMIUM', 'chromium'), args: ['--no-sandbox'] }),
  Firefox: () => ({ browser: 'firefox', executablePath: installed('FIREFOX', 'firefox-esr', 'firefox') }),
};

/**
 * Declares the same tests for Chromium and for Firefox. They use Puppeteer, because Playwright drives only its own
 * build of Firefox. `declare` gets a function that opens a page, whose errors fail the test.
 */
export function inBothBrowsers(declare) {
  for (const [name, options] of Object.entries(LAUNCHES)) {
    describe(`in ${name}`, () => {
      let browser;
      before(async () => (browser = await puppeteer.launch(options())));
      after(() => browser?.close());
      declare(async (t, address, viewport = { width: 1280, height: 800 }) => {
        const page = await browser.newPage();
        const faults = [];
        page.on('pageerror', (error) => faults.push(String(error)));
        t.after(async () => {
          await page.close();
          assert.deepEqual(faults, []);
        });
        await page.setViewport(viewport);
        await page.goto(address);
        return page;
      });
    });
  }
}

/** Reads until the value is the expected one, for what a browser does a moment after it is asked. */
export async function eventually(read, expected) {
  const deadline = Date.now() + 20_000;
  while (Date.now() < deadline && !isDeepStrictEqual(await read().catch(() => {}), expected))
    await setTimeout(50);
  assert.deepEqual(await read(), expected);
}

export const textsOf = (page, selector) =>
  page.$$eval(selector, (all) => all.map((each) => each.textContent));

/** Opens a file with the network off. The test fails if the page logs an error or asks for anything but a file. */
export async function openOffline(t, browser, address, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, offline: true, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => /^(file|data):/.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  return page;
}
