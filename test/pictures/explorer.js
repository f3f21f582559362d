// Uses the page of `tenon graph --format html` in Chromium, with the network off.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { NAMES, SCRIPT_NAME } from './apps/names.js';
import { launchChromium, openOffline } from './browser.js';
import { brokenGraph, REWRITTEN_NAMES } from './graphs.js';
import { htmlOf, save } from './pages.js';

/* global document, getComputedStyle -- the callbacks of evaluate run in the browser */

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser?.close());

const addresses = {};
const open = (t, app, options) => openOffline(t, browser, (addresses[app] ??= save(htmlOf(app))), options);

const texts = (page, selector) => page.locator(selector).allTextContents();
const drawn = async (page, filter = '') => (await texts(page, `.box${filter} .title`)).sort();
const selected = async (page) => (await drawn(page, '[aria-pressed=true]')).join();
const listed = (page, heading) => texts(page, `section[aria-label="${heading}"] .name`);
const box = (page, name) => page.locator('.box', { has: page.getByText(name, { exact: true }) });
const lifetime = (page, name) => page.getByRole('checkbox', { name });
const styleOf = (locator, property) =>
  locator.evaluate((each, name) => getComputedStyle(each)[name], property);

async function find(page, query) {
  await page.fill('#search', query);
  await page.keyboard.press('Enter');
}

async function isInSight(page, locator) {
  const [frame, { x, y, width, height }] = [
    await page.locator('main').boundingBox(),
    await locator.boundingBox(),
  ];
  return (
    x >= frame.x && y >= frame.y && x + width <= frame.x + frame.width && y + height <= frame.y + frame.height
  );
}

describe('a small graph', () => {
  test('is drawn whole, with deferred arrows and problems marked', async (t) => {
    const [page, { nodes, edges }] = [await open(t, 'broken'), brokenGraph()];
    assert.equal((await drawn(page)).length, nodes.length);
    assert.equal(await page.locator('.arrow').count(), edges.length);
    assert.deepEqual((await texts(page, '.arrow.deferred')).sort(), ['getter', 'lazy']);
    assert.equal(await page.locator('.arrow.broken').count(), edges.filter(({ problem }) => problem).length);
    assert.equal(await page.locator('.expander').count(), 0);
    for (const each of await page.locator('.box').all()) assert.ok(await isInSight(page, each));
  });

  test('can be empty', async (t) => {
    const page = await openOffline(t, browser, save(htmlOf('store', '--root=Redis', '--used-by=Cart')));
    for (const key of ['n', 'ArrowRight', 'f', '0', '+']) await page.keyboard.press(key);
    assert.equal(await page.textContent('#empty'), 'This graph has no providers.');
  });

  test('is light or dark, as the system is', async (t) => {
    const page = await open(t, 'store');
    const brightness = async (selector, property) =>
      Number(/\d+/.exec(await styleOf(page.locator(selector).first(), property))[0]);
    assert.ok(
      (await brightness('main', 'backgroundColor')) > 200 && (await brightness('.title', 'fill')) < 50,
    );
    await page.emulateMedia({ colorScheme: 'dark' });
    assert.ok(
      (await brightness('main', 'backgroundColor')) < 50 && (await brightness('.title', 'fill')) > 200,
    );
  });

  test('is the only file that the page loads', async (t) => {
    const page = await open(t, 'store');
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.reload();
    assert.deepEqual(requests, [addresses.store]);
  });
});

describe('selecting a provider', () => {
  test('lists what it uses and what uses it, and fades the rest', async (t) => {
    const page = await open(t, 'store');
    await box(page, 'Inventory').click();
    assert.equal(await selected(page), 'Inventory');
    assert.deepEqual(await listed(page, 'Uses'), ['Database']);
    assert.deepEqual(await listed(page, 'Used by'), ['Checkout']);
    const related = ['Checkout', 'CheckoutController', 'Config', 'Database', 'Inventory'];
    assert.deepEqual(await drawn(page, ':not(.faded)'), related);

    await page.locator('#details').getByRole('button', { name: 'Database' }).click();
    assert.equal(await selected(page), 'Database');
    await page.locator('#picture').click({ position: { x: 5, y: 5 } });
    assert.deepEqual([await selected(page), await drawn(page, '.faded')], ['', []]);
  });

  test('with a double click draws only its neighbours, until the overview is asked for', async (t) => {
    const page = await open(t, 'store');
    await box(page, 'Inventory').dblclick();
    assert.deepEqual(await drawn(page), ['Checkout', 'Database', 'Inventory']);
    await page.getByRole('button', { name: 'Overview' }).click();
    assert.equal((await drawn(page)).length, 24);
  });

  test('changes the address, so that links and the back button work', async (t) => {
    const page = await open(t, 'store');
    await box(page, 'Cart').click();
    await box(page, 'Redis').click();
    await page.goBack();
    await page.getByRole('heading', { name: 'Cart' }).waitFor();
    await page.reload();
    assert.equal(await selected(page), 'Cart');
  });
});

describe('search', () => {
  test('matches any part of a name or implementation, best match first', async (t) => {
    const page = await open(t, 'store');
    await page.fill('#search', 'ORDER');
    assert.deepEqual(await texts(page, '#results .name'), ['Orders', 'OrderController', 'OrderRepository']);
    await page.fill('#search', 'repo prod');
    assert.deepEqual(await texts(page, '#results .name'), ['ProductRepository']);
    await page.fill('#search', 'stripe');
    await page.getByRole('option').click();
    assert.equal(await selected(page), 'Payments');
  });

  test('says when nothing matches', async (t) => {
    const page = await open(t, 'store');
    await find(page, '.*');
    assert.deepEqual(
      [await page.innerText('#search-note'), await selected(page)],
      ['No provider matches.', ''],
    );
  });
});

describe('the lifetime filter', () => {
  test('hides and restores the providers of a lifetime', async (t) => {
    const page = await open(t, 'store');
    for (const name of ['singleton', 'request', 'other']) await lifetime(page, name).uncheck();
    assert.deepEqual(await drawn(page), ['PdfRenderer', 'Pricing']);
    await lifetime(page, 'transient').uncheck();
    assert.match(await page.textContent('#empty'), /Tick a lifetime/);
    await lifetime(page, 'other').check();
    assert.deepEqual(await drawn(page), ['Config']);
  });

  test('narrows the list of all providers, and sets boxes without arrows side by side', async (t) => {
    const page = await open(t, 'large');
    for (const name of ['singleton', 'request', 'other']) await lifetime(page, name).uncheck();
    assert.deepEqual((await listed(page, 'All providers')).slice(0, 2), [
      'AccountAlertMapper',
      'AccountAlertValidator',
    ]);
    const [first, second] = await Promise.all([0, 1].map((n) => page.locator('.box').nth(n).boundingBox()));
    assert.ok(first.y === second.y && first.x + first.width < second.x);
  });

  test('drops a selection that it hides, and gives way to a search', async (t) => {
    const page = await open(t, 'store');
    await box(page, 'Cart').click();
    await lifetime(page, 'request').uncheck();
    assert.deepEqual(await texts(page, 'h2'), []);
    await find(page, 'Cart');
    assert.deepEqual([await selected(page), await lifetime(page, 'request').isChecked()], ['Cart', true]);
  });

  test('has a colour and a checkbox for any lifetime', async (t) => {
    const html = htmlOf('store')
      .replace('"lifetime":"singleton"', '"lifetime":"container"')
      .replace('"lifetime":"singleton"', '"lifetime":"session"');
    const page = await openOffline(t, browser, save(html));
    const names = ['singleton', 'container', 'request', 'transient', 'session', 'other'];
    const rectangles = names.map((name) =>
      page.locator(`.box[data-lifetime=${name}]:not(.broken) rect`).first(),
    );
    assert.equal(new Set(await Promise.all(rectangles.map((each) => styleOf(each, 'stroke')))).size, 6);
    await lifetime(page, 'session').uncheck();
    assert.equal((await drawn(page)).length, 23);
  });
});

describe('problems', () => {
  test('are stepped through in both directions, each with its whole message', async (t) => {
    const page = await open(t, 'broken');
    const problems = brokenGraph().nodes.flatMap(({ name, problems }) =>
      problems.map((each) => ({ name, ...each })),
    );
    assert.equal(await page.textContent('#problem-status'), '5 problems');
    for (const [index, { name, code, message }] of problems.entries()) {
      await page.getByLabel('Next problem').click();
      assert.equal(await page.textContent('#problem-status'), `Problem ${index + 1} of 5`);
      assert.equal(await selected(page), name);
      assert.deepEqual(await texts(page, `.problem[data-code=${code}] p`), message.split(/\n */));
    }
    await page.keyboard.press('n');
    assert.equal(await page.textContent('#problem-status'), 'Problem 1 of 5');
    await page.getByLabel('Previous problem').click();
    assert.equal(await page.textContent('#problem-status'), 'Problem 5 of 5');
  });

  test('are shown with all that they involve, also if the filter hid it', async (t) => {
    const page = await open(t, 'store');
    await lifetime(page, 'request').uncheck();
    await page.keyboard.press('p');
    assert.equal(await selected(page), 'AuditLog');
    assert.deepEqual(await texts(page, '.arrow.broken'), ['captive']);
  });
});

describe('the picture', () => {
  test('zooms by button, key and wheel, and is fitted again', async (t) => {
    const page = await open(t, 'store');
    const width = async () => (await box(page, 'Cart').boundingBox()).width;
    const fitted = await width();
    await page.getByLabel('Zoom in').click();
    assert.ok((await width()) > fitted * 1.2);
    for (const key of '--') await page.keyboard.press(key);
    assert.ok((await width()) < fitted * 0.9);
    await page.getByRole('button', { name: 'Fit' }).click();
    assert.equal(await width(), fitted);

    await box(page, 'Cart').hover();
    const transform = await page.getAttribute('#content', 'transform');
    await page.mouse.wheel(0, -120);
    await page.locator(`#content:not([transform="${transform}"])`).waitFor();
    assert.ok((await width()) > fitted * 1.2);
  });

  test('is moved by dragging, which selects nothing', async (t) => {
    const page = await open(t, 'store');
    const start = await box(page, 'Cart').boundingBox();
    await page.mouse.move(start.x + 20, start.y + 20);
    await page.mouse.down();
    await page.mouse.move(start.x + 120, start.y + 70, { steps: 4 });
    await page.mouse.up();
    const end = await box(page, 'Cart').boundingBox();
    assert.deepEqual([Math.round(end.x - start.x), Math.round(end.y - start.y)], [100, 50]);
    assert.equal(await selected(page), '');
    await box(page, 'Cart').click();
    assert.equal(await selected(page), 'Cart');
  });
});

describe('the keyboard', () => {
  test('searches, follows arrows, focuses and clears', async (t) => {
    const page = await open(t, 'store');
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return selected(page);
    };
    // "n" and "o" are commands outside the search box.
    assert.equal(await press('/', ...'invo', 'ArrowDown', 'Enter'), 'InvoiceWorker');
    assert.equal(await press('ArrowRight'), 'Invoices');
    const neighbour = await press('ArrowUp');
    assert.ok((await box(page, neighbour).boundingBox()).y < (await box(page, 'Invoices').boundingBox()).y);
    assert.equal(await press('ArrowDown', 'ArrowLeft', 'f'), 'InvoiceWorker');
    assert.deepEqual(await drawn(page), ['InvoiceWorker', 'Invoices']);
    assert.equal(await press('Escape'), '');
    await press('o');
    assert.equal((await drawn(page)).length, 24);
  });

  test('reaches a box with Tab, and selects it with Enter', async (t) => {
    const page = await open(t, 'store');
    await page.getByRole('button', { name: 'Fit' }).focus();
    await page.keyboard.press('Tab');
    const focused = await drawn(page, ':focus');
    await page.keyboard.press('Enter');
    assert.deepEqual([await selected(page)], focused);
  });
});

test('names that contain HTML stay text everywhere', async (t) => {
  // The page's own security policy is off, so that it cannot cover for a gap in the escaping.
  const page = await open(t, 'names', { bypassCSP: true });
  const shown = [...NAMES, ...[...REWRITTEN_NAMES].filter(([name]) => name).map(([, text]) => text)];
  const markup = () => page.locator('body :is(img, b, br, script)').count();

  await page
    .getByLabel('Roots')
    .getByRole('button', { name: /^Show \d+ more/ })
    .click();
  assert.deepEqual((await listed(page, 'Roots')).sort(), shown.sort());
  assert.ok((await drawn(page)).includes(SCRIPT_NAME));
  await page.fill('#search', '<');
  assert.ok((await texts(page, '#results .name')).includes(SCRIPT_NAME));
  assert.equal(await markup(), 2);

  await find(page, '</script><img');
  await page.reload();
  assert.deepEqual(
    [await page.textContent('h2'), await listed(page, 'Uses')],
    [SCRIPT_NAME, ['<b>absent</b>']],
  );
  await page.keyboard.press('n');
  assert.ok((await page.textContent('.problem')).includes(SCRIPT_NAME));
  assert.equal(await markup(), 2);
  assert.equal(await page.evaluate(() => document.title), 'names.js · Tenon');
});

describe('a graph of 2,000 providers', () => {
  test('opens on a legible overview, with its roots and its most used providers', async (t) => {
    const page = await open(t, 'large');
    assert.equal(await page.textContent('#status'), '16 of 2,000 providers');
    assert.ok(await page.isVisible('#hint'));
    assert.ok((await page.locator('.box').first().boundingBox()).height > 30);
    assert.ok((await listed(page, 'Roots')).every((name) => name.endsWith('Controller')));
    assert.deepEqual((await listed(page, 'Most used')).slice(0, 2), ['Logger', 'Config']);
  });

  test('finds a provider that is not drawn, and draws it with its neighbours', async (t) => {
    const page = await open(t, 'large');
    await find(page, 'TaxFeedCache');
    assert.deepEqual(await drawn(page), ['Redis', 'TaxFeedCache', 'TaxFeedRepository', 'TaxFeedService']);
    await page.getByLabel('Show more dependencies of TaxFeedRepository').click();
    assert.deepEqual(await drawn(page, ':not(.faded)'), [
      ...['Database', 'Logger', 'TaxFeedCache', 'TaxFeedMapper', 'TaxFeedRepository', 'TaxFeedService'],
    ]);
    await find(page, 'TaxFeedCache');
    for (const key of ['ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
    assert.equal(await selected(page), 'TaxFeedController');
  });

  test('expands in steps, keeps the expanded box still, and never draws too many', async (t) => {
    const page = await open(t, 'large');
    await find(page, 'Redis');
    const more = page.getByLabel('Show more consumers of Redis');
    const start = await box(page, 'Redis').boundingBox();
    assert.equal(await more.locator('text').textContent(), '+273');
    await more.click();
    assert.equal(await more.locator('text').textContent(), '+261');
    const end = await box(page, 'Redis').boundingBox();
    assert.ok(Math.hypot(end.x - start.x, end.y - start.y) < 1);

    // Every consumer is drawn at some point, although the picture has to start again on the way.
    const seen = new Set();
    for (let step = 0; step < 24; step++) {
      const names = await drawn(page);
      assert.ok(names.length <= 150);
      for (const name of names) seen.add(name);
      await more.dispatchEvent('click');
    }
    assert.equal([...seen].filter((name) => name.endsWith('Cache')).length, 285);
  });

  test('lays out cycles and providers that use themselves, with no boxes overlapping', async (t) => {
    const page = await open(t, 'dense');
    for (const name of ['Service500', 'Service50', 'Service1950']) {
      await find(page, name);
      await page.locator('.expander').first().dispatchEvent('click');
      const places = await page.$$eval('.box rect', (all) =>
        all.map((each) => each.getBoundingClientRect().toJSON()),
      );
      const overlap = (a, b) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      assert.ok(places.length > 6 && !places.some((a) => places.some((b) => overlap(a, b))));
    }
  });
});
