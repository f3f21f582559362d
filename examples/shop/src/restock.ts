import { every } from 'tenon-di/node';
import { ProductRepository } from './repositories.js';
import { Transaction } from './transaction.js';

export const RESTOCK_MS = 10 * 60_000;

/** Each run has a scope of its own, as a request has, and so its own transaction. */
export const restockModule = every(
  RESTOCK_MS,
  [Transaction, ProductRepository],
  (transaction, products) => transaction.run(() => products.restockSoldOut(10)),
  { name: 'restock' },
);
