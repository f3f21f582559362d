import type { Container } from 'tenon-di';
import { Database } from '../src/database.js';
import { Logger } from '../src/logger.js';
import { OrderRepository, ProductRepository } from '../src/repositories.js';
import { OrderService, Shipping } from '../src/services.js';
import { Transaction } from '../src/transaction.js';
import { inTransaction, useShop } from './shop.js';

const shop = useShop();

const orderChisel = (container: Container, customer = 'ada') =>
  inTransaction(container, (scope) =>
    scope.resolve(OrderService).place(customer, [{ sku: 'chisel', quantity: 1 }]),
  );
const ordersOf = (customer: string) =>
  inTransaction(shop.container, (scope) => scope.resolve(OrderRepository).of(customer));
const products = () => inTransaction(shop.container, (scope) => scope.resolve(ProductRepository).list());

it('swaps a dependency in a child, and leaves the parent as it was', async () => {
  await using child = shop.container.createChildContainer();
  child.bind(Shipping).toValue({ centsFor: () => 1 });

  expect((await orderChisel(child)).cents).toBe(1801);
  expect((await orderChisel(shop.container)).cents).toBe(2300);
  expect(child.resolve(Database)).toBe(shop.container.resolve(Database));
});

it('rolls back the stock and the order when the last step fails', async () => {
  await using child = shop.container.createChildContainer();
  child
    .bind(OrderRepository)
    .toSelf()
    .intercept({
      async intercept(_call, next) {
        await next();
        throw new Error('disk full');
      },
    });

  await expect(orderChisel(child)).rejects.toThrow('disk full');
  expect(await ordersOf('ada')).toEqual([]);
  expect(await products()).toContainEqual({ sku: 'chisel', cents: 1800, stock: 10 });
});

it('keeps an open transaction apart from the orders and reads that overlap it', async () => {
  let others!: Promise<[unknown, unknown]>;

  const failing = inTransaction(shop.container, async (scope) => {
    await scope.resolve(ProductRepository).take({ sku: 'saw', quantity: 10 });
    others = Promise.all([products(), orderChisel(shop.container, 'bob')]);
    // Each round trip is a chance for the others' statements to land in this transaction.
    for (let i = 0; i < 20; i++) await scope.resolve(Transaction).query('SELECT 1');
    throw new Error('changed my mind');
  });

  await expect(failing).rejects.toThrow('changed my mind');
  const [read] = await others;
  expect(read).toContainEqual({ sku: 'saw', cents: 6500, stock: 10 });
  expect((await products()).map(({ stock }) => stock)).toEqual([9, 10, 10]);
  expect(await ordersOf('bob')).toHaveLength(1);
});

it('refuses a statement that comes after its transaction has ended', async () => {
  const late = await inTransaction(shop.container, async (scope) => scope.resolve(ProductRepository));
  await expect(late.list()).rejects.toThrow('outside Transaction.run()');
});

// Only a server has a connection to lose.
const onServer = process.env.SHOP_TEST_DATABASE_URL ? it : it.skip;

onServer('reports the first error when the rollback fails too', async () => {
  const hangUp = inTransaction(shop.container, (scope) =>
    scope.resolve(Transaction).query('SELECT pg_terminate_backend(pg_backend_pid())'),
  );
  await expect(hangUp).rejects.toMatchObject({ code: '57P01' });
  expect(await products()).toHaveLength(3);
});

it('logs outside a request under the name of the shop', () => {
  shop.container.resolve(Logger).log('hello');
  expect(shop.log).toContain('[shop] hello');
});

it('runs on the server when given one, and else on PGlite', async () => {
  const { rows } = await shop.container
    .resolve(Database)
    .query<{ port: number | null }>('SELECT inet_server_port() AS port');
  const url = process.env.SHOP_TEST_DATABASE_URL;
  expect(rows[0].port).toBe(url ? Number(new URL(url).port || 5432) : null);
});
