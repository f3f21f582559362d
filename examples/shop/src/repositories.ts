import { Injectable } from 'tenon-di';
import { Transaction } from './transaction.js';

export interface Product {
  sku: string;
  cents: number;
  stock: number;
}

export interface Item {
  sku: string;
  quantity: number;
}

export interface Order {
  id: number;
  customer: string;
  items: Item[];
  cents: number;
}

@Injectable({ scope: 'request' })
export class ProductRepository {
  constructor(private readonly sql: Transaction) {}

  async list(): Promise<Product[]> {
    return (await this.sql.query<Product>('SELECT * FROM products ORDER BY sku')).rows;
  }

  /** Reads a product, and keeps other transactions from changing it until this one ends. */
  async lock(sku: string): Promise<Product | undefined> {
    return (await this.sql.query<Product>('SELECT * FROM products WHERE sku = $1 FOR UPDATE', [sku])).rows[0];
  }

  async take({ sku, quantity }: Item): Promise<void> {
    await this.sql.query('UPDATE products SET stock = stock - $2 WHERE sku = $1', [sku, quantity]);
  }

  async restockSoldOut(quantity: number): Promise<void> {
    await this.sql.query('UPDATE products SET stock = $1 WHERE stock = 0', [quantity]);
  }
}

@Injectable({ scope: 'request' })
export class OrderRepository {
  constructor(private readonly sql: Transaction) {}

  async of(customer: string): Promise<Order[]> {
    return (await this.sql.query<Order>('SELECT * FROM orders WHERE customer = $1 ORDER BY id', [customer]))
      .rows;
  }

  async add({ customer, items, cents }: Omit<Order, 'id'>): Promise<Order> {
    const { rows } = await this.sql.query<Order>(
      'INSERT INTO orders (customer, items, cents) VALUES ($1, $2, $3) RETURNING *',
      [customer, JSON.stringify(items), cents],
    );
    return rows[0];
  }
}
