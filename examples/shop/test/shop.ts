import type { Container } from 'tenon-di';
import createContainer from '../src/container.js';
import { Database } from '../src/database.js';
import { LOG_OUTPUT } from '../src/logger.js';

// PGlite takes seconds to start.
jest.setTimeout(120_000);

/** Starts a shop for one test file, and resets its data and its log before each test. */
export function useShop() {
  const shop = { container: undefined as unknown as Container, log: [] as string[] };

  beforeAll(async () => {
    // The tests empty their database, so they never take it from DATABASE_URL.
    shop.container = await createContainer({ DATABASE_URL: process.env.SHOP_TEST_DATABASE_URL });
    shop.container.rebind(LOG_OUTPUT).toValue((line) => void shop.log.push(line));
    await shop.container.resolveSingletons();
  });
  beforeEach(async () => {
    const db = shop.container.resolve(Database);
    await db.query('TRUNCATE orders RESTART IDENTITY');
    await db.query('UPDATE products SET stock = 10');
    shop.log = [];
  });
  afterAll(() => shop.container.dispose());

  return shop;
}
