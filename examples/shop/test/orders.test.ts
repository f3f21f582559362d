import { Database } from '../src/database.js';
import { OrderRepository, ProductRepository } from '../src/repositories.js';
import { OrderService, Shipping } from '../src/services.js';
import { useShop } from './shop.js';

const shop = useShop();
const chisel = [{ sku: 'chisel', quantity: 1 }];

it('swaps a dependency in an isolated child, and leaves the parent as it was', async () => {
  await using child = shop.container.createChildContainer({ isolate: [OrderService] });
  child.bind(Shipping).toValue({ centsFor: () => 1 });

  expect((await child.resolve(OrderService).place('ada', chisel)).cents).toBe(1801);
  expect((await shop.container.resolve(OrderService).place('ada', chisel)).cents).toBe(2300);
  expect(child.resolve(Database)).toBe(shop.container.resolve(Database));
});

it('rolls back the stock and the order when the last step fails', async () => {
  const orders = shop.container.resolve(OrderRepository);
  await using child = shop.container.createChildContainer({ isolate: [OrderService] });
  child
    .bind(OrderRepository)
    .toSelf()
    .intercept({
      async intercept(_call, next) {
        await next();
        throw new Error('disk full');
      },
    });

  await expect(child.resolve(OrderService).place('ada', chisel)).rejects.toThrow('disk full');
  expect(await orders.of('ada')).toEqual([]);
  expect(await shop.container.resolve(ProductRepository).list()).toContainEqual({
    sku: 'chisel',
    cents: 1800,
    stock: 10,
  });
});

it('keeps an open transaction apart from the orders and reads that overlap it', async () => {
  const db = shop.container.resolve(Database);
  const products = shop.container.resolve(ProductRepository);
  let others!: Promise<[unknown, unknown]>;

  const failing = db.transaction(async (sql) => {
    await products.take(sql, { sku: 'saw', quantity: 10 });
    others = Promise.all([products.list(), shop.container.resolve(OrderService).place('bob', chisel)]);
    // Each round trip is a chance for the others' statements to land in this transaction.
    for (let i = 0; i < 20; i++) await sql.query('SELECT 1');
    throw new Error('changed my mind');
  });

  await expect(failing).rejects.toThrow('changed my mind');
  const [read] = await others;
  expect(read).toContainEqual({ sku: 'saw', cents: 6500, stock: 10 });
  expect((await products.list()).map(({ stock }) => stock)).toEqual([9, 10, 10]);
  expect(await shop.container.resolve(OrderRepository).of('bob')).toHaveLength(1);
});

it('runs on the server when given one, and else on PGlite', async () => {
  const { rows } = await shop.container
    .resolve(Database)
    .query<{ port: number | null }>('SELECT inet_server_port() AS port');
  const url = process.env.SHOP_TEST_DATABASE_URL;
  expect(rows[0].port).toBe(url ? Number(new URL(url).port || 5432) : null);
});
