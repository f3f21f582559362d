import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import type { Container } from 'tenon-di';
import { handle, scopePerRequest } from 'tenon-di/express';
import { OrderController, ProductController } from './controllers.js';
import { Database } from './database.js';
import { Logger } from './logger.js';

export function createApp(container: Container): Express {
  const app = express();
  app.use(scopePerRequest(container));
  app.use(express.json());

  app.get('/products', handle(ProductController, 'list'));
  app.get('/orders', handle(OrderController, 'list'));
  app.post('/orders', handle(OrderController, 'place'));
  app.get(
    '/health',
    handle([Database], async (_req, res, db) => {
      await db.query('SELECT 1');
      res.json({ status: 'ok' });
    }),
  );

  app.use((req, res) => {
    res.status(404).json({ error: `There is no ${req.method} ${req.path}` });
  });
  // An HttpError has a status, and so have the errors of express.json().
  app.use((error: Error & { status?: number }, _req: Request, res: Response, _next: NextFunction) => {
    const { status = 500 } = error;
    if (status >= 500) container.resolve(Logger).log(error.stack ?? String(error));
    res.status(status).json({ error: status >= 500 ? 'Internal error' : error.message });
  });
  return app;
}
