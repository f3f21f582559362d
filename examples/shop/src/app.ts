import express, {
  type Express,
  type NextFunction,
  type Request,
  type RequestHandler,
  type Response,
} from 'express';
import type { Container, Token } from 'tenon-di';
import { handle, scopePerRequest } from 'tenon-di/express';
import { HealthController, OrderController, ProductController } from './controllers.js';
import { Logger } from './logger.js';
import { Transaction } from './transaction.js';

/**
 * A route that runs in the request's transaction. It commits before the response is sent, so a client never hears of
 * an order that was then lost. A disposer could not do that, because it runs after the response.
 */
function transactional<T>(
  controller: Token<T>,
  action: (controller: T, req: Request) => Promise<unknown>,
  status = 200,
): RequestHandler {
  return handle([Transaction, controller], async (req, res, transaction, instance) => {
    const body = await transaction.run(() => action(instance as T, req));
    res.status(status).json(body);
  });
}

export function createApp(container: Container): Express {
  const app = express();
  app.use(scopePerRequest(container));
  app.use(express.json());

  app.get('/health', handle(HealthController, 'check'));
  app.get(
    '/products',
    transactional(ProductController, (products) => products.list()),
  );
  app.get(
    '/orders',
    transactional(OrderController, (orders) => orders.list()),
  );
  app.post(
    '/orders',
    transactional(OrderController, (orders, req) => orders.place(req.body), 201),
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
