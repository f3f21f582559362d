// The explorer keeps the user's place: in its address, across actions, by keyboard and in a small window.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, inBothBrowsers, textsOf } from './browser.js';
import { htmlOf, save } from './pages.js';

/* global document, history, location -- the callbacks of evaluate run in the browser */

const [large, store, broken] = ['large', 'store', 'broken'].map((app) => save(htmlOf(app)));

const drawn = async (page) => (await textsOf(page, '.box .title')).sort();
const selected = async (page) => (await textsOf(page, 'h2')).join();
const listed = (page, heading) => textsOf(page, `section[aria-label="${heading}"] .name`);
const addressOf = (page) => page.evaluate(() => location.href);
const box = (name) => `.box[aria-label^="${name},"]`;
const toggle = (page, lifetime) => page.click(`#lifetimes [data-lifetime=${lifetime}] input`);
const placeOf = (page, selector) => page.$eval(selector, (each) => each.getBoundingClientRect().toJSON());

/** All that the user sees, with the place of each box to within a few pixels. */
const seen = (page) =>
  page.evaluate(() => ({
    boxes: [...document.querySelectorAll('.box, .expander')].map((each) => {
      const { x, y } = each.querySelector('rect').getBoundingClientRect();
      return { text: each.textContent, pressed: each.ariaPressed, x, y };
    }),
    ticked: [...document.querySelectorAll('#lifetimes input')].map(({ checked }) => checked),
    words: ['panel', 'status', 'problem-status'].map((id) => document.getElementById(id).textContent),
  }));

/** The address rounds the area in sight, so a box may be a fraction of a pixel from where it was. */
function assertShows(page, expected) {
  const snapped = (each, index) => {
    const { x, y } = expected.boxes[index] ?? each;
    return Math.hypot(each.x - x, each.y - y) < 1 ? { ...each, x, y } : each;
  };
  return eventually(() => seen(page).then((now) => ({ ...now, boxes: now.boxes.map(snapped) })), expected);
}

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

async function find(page, name) {
  await press(page, '/');
  await page.keyboard.type(name);
  await press(page, 'Enter');
}

async function expand(page, name) {
  await page.$eval(`[aria-label="Show more consumers of ${name}"]`, (badge) => badge.focus());
  await press(page, 'Enter');
}

async function clickRow(page, heading, index = 0) {
  await (await page.$$(`section[aria-label="${heading}"] .row`))[index].click();
}

const boxesOutOfSight = (page) =>
  page.$$eval('.box', (all) => {
    const frame = document.querySelector('main').getBoundingClientRect();
    const right = Math.min(frame.right, document.documentElement.clientWidth);
    const places = all.map((each) => each.getBoundingClientRect());
    return places.filter(
      (at) => at.left < frame.left || at.right > right || at.top < frame.top || at.bottom > frame.bottom,
    ).length;
  });

inBothBrowsers((open) => {
  test('a reload, a copied link, Back and Forward give the pictures that were seen', async (t) => {
    const page = await open(t, large);
    const views = [await seen(page)];
    for (const act of [
      () => press(page, 'ArrowDown'),
      () => find(page, 'Logger'),
      () => expand(page, 'Logger'),
      () => toggle(page, 'request'),
      () => clickRow(page, 'Uses'),
      () => press(page, 'ArrowLeft', '+'),
      () => press(page, 'Escape'),
      () => find(page, 'TaxFeedCache'),
      () => press(page, 'a'),
    ]) {
      await act();
      views.push(await seen(page));
      assert.notDeepEqual(views.at(-1), views.at(-2));
    }
    for (const view of views.toReversed().slice(1)) {
      await page.evaluate(() => history.back());
      await assertShows(page, view);
    }
    const links = [];
    for (const view of views.slice(1)) {
      await page.evaluate(() => history.forward());
      await assertShows(page, view);
      links.push(await addressOf(page));
    }
    await page.reload();
    await assertShows(page, views.at(-1));
    for (const step of [0, 3, 5]) await assertShows(await open(t, links[step]), views[step + 1]);
  });

  test('an address that names only a provider draws it with its neighbours', async (t) => {
    const page = await open(t, `${large}#provider=TaxFeedCache`);
    assert.equal(await selected(page), 'TaxFeedCache');
    assert.deepEqual(await drawn(page), ['Redis', 'TaxFeedCache', 'TaxFeedRepository', 'TaxFeedService']);
  });

  test('an address keeps what still exists, and ignores the rest', async (t) => {
    const page = await open(
      t,
      `${store}#provider=Gone&draw=Cart&draw=Gone&draw=Cart&hide=x&problem=9&area=1_x&affects=%`,
    );
    assert.deepEqual([await drawn(page), await selected(page)], [['Cart'], '']);
    assert.equal(await addressOf(page), `${store}#draw=Cart`);
    assert.equal(await boxesOutOfSight(page), 0);
  });

  test('an expanded picture outlasts the filter and a click on a row', async (t) => {
    const page = await open(t, `${large}#provider=Logger`);
    await expand(page, 'Logger');
    const built = await drawn(page);
    await toggle(page, 'request');
    const singletons = built.filter((name) => !name.endsWith('Guard'));
    assert.ok(singletons.length < built.length);
    assert.deepEqual(await drawn(page), singletons);
    for (const lifetime of ['request', 'singleton', 'singleton']) await toggle(page, lifetime);
    assert.deepEqual(await drawn(page), built);

    await find(page, 'OrderImportRepository');
    assert.deepEqual(await drawn(page), built);
    await clickRow(page, 'Uses');
    assert.deepEqual([await selected(page), await drawn(page)], ['Database', [...built, 'Database'].sort()]);
  });

  test('one action lists and draws all that a change affects, and the list stays', async (t) => {
    const affected = [
      'Cart',
      'Catalog',
      'CatalogController',
      'Checkout',
      'CheckoutController',
      'Pricing',
      'ProductRepository',
    ];
    for (const act of [
      (page) => press(page, 'a'),
      (page) => page.click('.subject button:last-child'),
      (page) => page.click('section[aria-label="Used by"] h3 button'),
    ]) {
      const page = await open(t, `${store}#provider=Redis&view=overview&hide=request`);
      await act(page);
      assert.deepEqual(await drawn(page), [...affected, 'Redis']);
      await clickRow(page, 'A change to Redis affects');
      assert.equal(await selected(page), 'ProductRepository');
      assert.deepEqual((await listed(page, 'A change to Redis affects')).sort(), affected);
    }
  });

  test('a change that affects too many to draw says how many are left', async (t) => {
    const page = await open(t, `${large}#provider=Redis`);
    await press(page, 'a');
    assert.deepEqual(await textsOf(page, '#trace .count'), ['855']);
    assert.equal((await drawn(page)).length, 150);
    assert.match((await textsOf(page, '#trace-note'))[0], /^Not drawn: 706\./);
  });

  test('a problem stays open while the selection moves, and the next one follows it', async (t) => {
    const page = await open(t, broken);
    await press(page, 'n', 'n');
    const explanation = await textsOf(page, '#problem .problem p');
    assert.ok(explanation.length > 1);
    await page.click(box('Checkout'));
    await page.reload();
    assert.deepEqual(
      [await selected(page), await textsOf(page, '#problem .problem p')],
      ['Checkout', explanation],
    );
    await press(page, 'n');
    assert.deepEqual(await textsOf(page, '#problem-status'), ['Problem 3 of 5']);
    await press(page, 'Escape');
    assert.deepEqual(await textsOf(page, '.problem'), []);
  });

  test('a problem that was reached by a click stays open at the providers that it involves', async (t) => {
    const page = await open(t, store);
    for (const name of ['AuditLog', 'CurrentUser']) await page.click(box(name));
    assert.deepEqual(await textsOf(page, '.problem code'), ['CAPTIVE_DEPENDENCY']);
    await page.click('[aria-label="Close the explanation"]');
    assert.deepEqual([await selected(page), await textsOf(page, '.problem')], ['CurrentUser', []]);
  });

  test('the keyboard pans, reaches the side panel, and never loses the focus', async (t) => {
    const page = await open(t, `${store}#provider=Cart`);
    const start = await placeOf(page, box('Redis'));
    await page.keyboard.down('Shift');
    await press(page, 'ArrowRight', 'ArrowUp');
    await page.keyboard.up('Shift');
    const end = await placeOf(page, box('Redis'));
    assert.deepEqual(
      [Math.round(end.x - start.x), Math.round(end.y - start.y), await selected(page)],
      [-80, 80, 'Cart'],
    );
    await eventually(async () => (await addressOf(page)).includes('area='), true);

    await press(page, 'o');
    assert.deepEqual(await placeOf(page, box('Redis')), start);
    await find(page, 'Cart');

    const focused = () => page.evaluate(() => document.activeElement.getAttribute('aria-label'));
    await press(page, 'd', 'Tab', 'Tab', 'Enter');
    assert.deepEqual(await drawn(page), ['Cart', 'CheckoutController']);
    assert.equal(await focused(), 'Cart, request. Uses 2 providers, used by 1.');
    await press(page, 'o');
    assert.equal(await focused(), 'Dependency graph');
  });

  test('a lifetime is told by a letter and a name, and not only by a colour', async (t) => {
    const page = await open(t, `${store}#provider=Cart`);
    const marks = await page.$$eval('[aria-label=Uses] .dot', (all) =>
      all.map((each) => [each.textContent, each.ariaLabel]),
    );
    assert.deepEqual(marks, [
      ['R', 'request'],
      ['T', 'transient'],
    ]);
    assert.deepEqual(await textsOf(page, '.box[aria-label^="Request, scope value, request."] .initial'), [
      'R',
    ]);
  });

  test('a window that shrinks to a phone keeps in sight what was in sight', async (t) => {
    const page = await open(t, store);
    await page.setViewport({ width: 400, height: 700 });
    await eventually(() => boxesOutOfSight(page), 0);
    await page.setViewport({ width: 1280, height: 800 });
    await eventually(async () => (await placeOf(page, box('Cart'))).width > 60, true);
    await press(page, '-');
    await page.setViewport({ width: 400, height: 700 });
    await eventually(() => boxesOutOfSight(page), 0);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 400);
  });

  test('only a provider that nothing uses is called a root', async (t) => {
    const page = await open(t, save(htmlOf('broken', '--exclude=Checkout')));
    await toggle(page, 'request');
    assert.deepEqual(
      (await listed(page, 'Roots')).filter((name) => /Orders|Billing/.test(name)),
      [],
    );
    assert.match((await listed(page, 'Cycles')).join(), /^(Orders|Billing)$/);

    const cut = await open(t, save(htmlOf('store', '--used-by=Redis', '--depth=1')));
    assert.deepEqual(await listed(cut, 'Roots'), []);
    assert.match((await textsOf(cut, box('ProductRepository')))[0], /… 2 more consumers/);
  });
});
