import type { Container, RequestScope } from 'tenon-di';
import { runInScope, start, type Service } from 'tenon-di/node';
import createContainer from '../src/container.js';
import { CurrentUser } from '../src/current-user.js';
import { Database } from '../src/database.js';
import { LOG_OUTPUT } from '../src/logger.js';
import { Transaction } from '../src/transaction.js';

// PGlite takes seconds to start.
jest.setTimeout(120_000);

/** Starts a shop for one test file, and resets its data and its log before each test. */
export function useShop() {
  const shop = { container: undefined as unknown as Container, log: [] as string[] };
  let service: Service;

  beforeAll(async () => {
    // The tests empty their database, so they never take it from DATABASE_URL.
    shop.container = await createContainer({ PORT: '0', DATABASE_URL: process.env.SHOP_TEST_DATABASE_URL });
    shop.container.rebind(LOG_OUTPUT).toValue((line) => void shop.log.push(line));
    service = await start(shop.container, { signals: [] });
  });
  beforeEach(async () => {
    const db = shop.container.resolve(Database);
    await db.query('TRUNCATE orders RESTART IDENTITY');
    await db.query('UPDATE products SET stock = 10');
    shop.log = [];
  });
  afterAll(() => service.stop());

  return shop;
}

/** Runs `work` as a request would, in a scope and a transaction of its own. */
export function inTransaction<T>(
  container: Container,
  work: (scope: RequestScope) => Promise<T>,
): Promise<T> {
  return runInScope(container, (scope) => {
    scope.provide(CurrentUser, { name: 'test', requireName: () => 'test' });
    return scope.resolve(Transaction).run(() => work(scope));
  });
}
