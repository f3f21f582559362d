import { start } from 'tenon-di/node';
import { Database } from '../src/database.js';
import type { Product } from '../src/repositories.js';
import { RESTOCK_MS, restockModule } from '../src/restock.js';
import { Server } from '../src/server.js';
import { useShop } from './shop.js';

const shop = useShop();

async function call(path: string, user = '', body?: string) {
  const headers = { 'X-User': user, 'Content-Type': 'application/json' };
  const { url } = shop.container.resolve(Server);
  const response = await fetch(url + path, { method: body ? 'POST' : 'GET', headers, body });
  return { status: response.status, body: JSON.parse(await response.text()) };
}

const cart = (quantities: Record<string, unknown>) =>
  JSON.stringify({ items: Object.entries(quantities).map(([sku, quantity]) => ({ sku, quantity })) });
const order = (user: string, quantities: Record<string, number>) => call('/orders', user, cart(quantities));
const stock = async () =>
  Object.fromEntries((await call('/products')).body.map(({ sku, stock }: Product) => [sku, stock]));

it('is healthy', async () => {
  expect(await call('/health')).toEqual({ status: 200, body: { status: 'ok' } });
});

it('is ready only while its database answers', async () => {
  expect(await call('/readyz')).toMatchObject({
    status: 200,
    body: { checks: [{ name: 'Database', ok: true }] },
  });
  const query = jest.spyOn(shop.container.resolve(Database), 'query').mockRejectedValue(new Error('down'));
  const statuses = [(await call('/readyz')).status, (await call('/health')).status];
  query.mockRestore();
  expect(statuses).toEqual([503, 503]);
});

it('restocks what has sold out, every ten minutes', async () => {
  await order('ada', { saw: 10, chisel: 1 });
  const jobs = shop.container.createChildContainer();
  jobs.loadModule(restockModule);
  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'queueMicrotask'] });
  const service = await start(jobs, { signals: [] });
  jest.advanceTimersByTime(RESTOCK_MS);
  jest.useRealTimers();
  await service.stop();
  expect(await stock()).toEqual({ chisel: 9, mallet: 10, saw: 10 });
});

it('places an order, which only its customer sees', async () => {
  const placed = await order('ada', { chisel: 2, mallet: 1 });
  expect(placed).toMatchObject({ status: 201, body: { id: 1, customer: 'ada', cents: 6000 } });
  expect(await stock()).toEqual({ chisel: 8, mallet: 9, saw: 10 });
  expect((await call('/orders', 'ada')).body).toEqual([placed.body]);
  expect((await call('/orders', 'bob')).body).toEqual([]);
});

it.each([
  ['no user', '', cart({ saw: 1 }), 401, 'X-User'],
  ['a malformed user', 'ada [root]', cart({ saw: 1 }), 401, 'X-User'],
  ['broken JSON', 'ada', '{', 400, 'JSON'],
  ['a list for a body', 'ada', '[]', 400, 'JSON body'],
  ['a huge body', 'ada', cart({ saw: 'x'.repeat(200_000) }), 413, 'too large'],
  ['no items', 'ada', cart({}), 400, 'items'],
  ['a negative quantity', 'ada', cart({ saw: -1 }), 400, 'items.0.quantity'],
  ['a fraction', 'ada', cart({ saw: 1.5 }), 400, 'items.0.quantity'],
  ['a malformed sku', 'ada', cart({ "saw' --": 1 }), 400, 'items.0.sku'],
  ['an unknown second product', 'ada', cart({ chisel: 1, plane: 1 }), 422, 'no product "plane"'],
  ['too many of its second product', 'ada', cart({ chisel: 1, saw: 11 }), 409, 'Only 10 of "saw"'],
])('refuses an order with %s, says why and changes nothing', async (_what, user, body, status, reason) => {
  expect(await call('/orders', user, body)).toEqual({
    status,
    body: { error: expect.stringContaining(reason) },
  });
  expect(await stock()).toEqual({ chisel: 10, mallet: 10, saw: 10 });
  expect((await call('/orders', 'ada')).body).toEqual([]);
});

it('answers an unknown route with 404', async () => {
  expect(await call('/basket')).toEqual({ status: 404, body: { error: 'There is no GET /basket' } });
});

it('sells no more than it has to concurrent orders, and logs each under its own user', async () => {
  const users = Array.from({ length: 30 }, (_, i) => `user${i}`);
  const responses = await Promise.all(
    users.map((user, i) => order(user, i % 2 ? { chisel: 1, saw: 2 } : { saw: 2, chisel: 1 })),
  );

  expect(responses.map(({ status }) => status).sort()).toEqual([
    ...Array(5).fill(201),
    ...Array(25).fill(409),
  ]);
  expect(await stock()).toEqual({ chisel: 5, mallet: 10, saw: 0 });
  expect(shop.log.map((line) => line.replace(/ in \d+ ms$/, '')).sort()).toEqual(
    users
      .map((user, i) => `[${user}] OrderService.place ${responses[i].status === 201 ? 'done' : 'failed'}`)
      .sort(),
  );
});

it('logs a failure of its own, and keeps the details from the client', async () => {
  const db = shop.container.resolve(Database);
  await db.query('ALTER TABLE orders RENAME TO mislaid');
  const response = await order('ada', { saw: 1 });
  await db.query('ALTER TABLE mislaid RENAME TO orders');

  expect(response).toEqual({ status: 500, body: { error: 'Internal error' } });
  expect(shop.log).toContainEqual(expect.stringMatching(/^\[ada\] .*"orders" does not exist/));
  expect(await stock()).toMatchObject({ saw: 10 });
});

it('commits before it answers, so an order whose commit fails is an error', async () => {
  const db = shop.container.resolve(Database);
  // A deferred constraint is checked by COMMIT, when every statement has succeeded.
  await db.query(
    'ALTER TABLE orders ADD CONSTRAINT one_each UNIQUE (customer) DEFERRABLE INITIALLY DEFERRED',
  );
  const statuses = [(await order('ada', { saw: 1 })).status, (await order('ada', { saw: 1 })).status];
  await db.query('ALTER TABLE orders DROP CONSTRAINT one_each');

  expect(statuses).toEqual([201, 500]);
  expect(await stock()).toMatchObject({ saw: 9 });
});
