import { PGlite } from '@electric-sql/pglite';
import pg from 'pg';
import type { Config } from './config.js';
import type { Logger } from './logger.js';

/** Runs statements: the database itself, or one transaction. */
export interface Sql {
  query<Row extends object>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}

/** An abstract class is both a type and a token. */
export abstract class Database implements Sql {
  abstract query<Row extends object>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
  /** Commits if `work` resolves, and rolls back if it rejects. */
  abstract transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  abstract close(): Promise<void>;
}

/** PostgreSQL in this process. It has one connection, and makes others wait while a transaction is open. */
export function openPglite(): Promise<Database> {
  return PGlite.create();
}

export async function openPostgres(config: Config, logger: Logger): Promise<Database> {
  const pool = new pg.Pool({ connectionString: config.databaseUrl, connectionTimeoutMillis: 10_000 });
  // A lost connection emits 'error' on its client, and on the pool if idle. Unheard, either ends the process.
  pool.on('connect', (client) => client.on('error', (error) => logger.log(`database: ${error.message}`)));
  pool.on('error', () => {});
  await pool.query('SELECT 1');

  return {
    query: (text, values) => pool.query(text, values),
    close: () => pool.end(),
    async transaction(work) {
      const client = await pool.connect();
      let broken = false;
      try {
        await client.query('BEGIN');
        const result = await work(client);
        await client.query('COMMIT');
        return result;
      } catch (error) {
        // The first error says what went wrong. If the rollback fails too, closing the connection does its job.
        await client.query('ROLLBACK').catch(() => (broken = true));
        throw error;
      } finally {
        client.release(broken);
      }
    },
  };
}
