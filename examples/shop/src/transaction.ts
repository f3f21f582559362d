import { Injectable } from 'tenon-di';
import { Database, type Sql } from './database.js';

/** The request's transaction. The repositories run their statements through it, and know nothing of its end. */
@Injectable({ scope: 'request' })
export class Transaction implements Sql {
  private sql: Sql | undefined;

  constructor(private readonly db: Database) {}

  /** Commits if `work` resolves, and rolls back if it rejects. */
  run<T>(work: () => Promise<T>): Promise<T> {
    return this.db.transaction(async (sql) => {
      this.sql = sql;
      try {
        return await work();
      } finally {
        this.sql = undefined;
      }
    });
  }

  async query<Row extends object>(text: string, values?: unknown[]): Promise<{ rows: Row[] }> {
    if (!this.sql) throw new Error('A statement was run outside Transaction.run()');
    return this.sql.query(text, values);
  }
}
