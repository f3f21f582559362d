import { Injectable, PostConstruct } from 'tenon-di';
import { Database } from './database.js';

@Injectable()
export class Schema {
  constructor(private readonly db: Database) {}

  @PostConstruct()
  async create(): Promise<void> {
    await this.db.query(`
      CREATE TABLE IF NOT EXISTS products (
        sku text PRIMARY KEY,
        cents integer NOT NULL,
        stock integer NOT NULL CHECK (stock >= 0)
      )`);
    await this.db.query(`
      CREATE TABLE IF NOT EXISTS orders (
        id serial PRIMARY KEY,
        customer text NOT NULL,
        items jsonb NOT NULL,
        cents integer NOT NULL
      )`);
    await this.db.query(`
      INSERT INTO products VALUES ('chisel', 1800, 40), ('mallet', 2400, 25), ('saw', 6500, 3)
      ON CONFLICT DO NOTHING`);
  }
}
