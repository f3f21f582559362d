import express, { type NextFunction, type Request, type Response } from 'express';
import { optional, type RequestScope } from 'tenon-di';
import { ABORT_SIGNAL, handle, REQUEST, RESPONSE, scopeOf, scopePerRequest } from 'tenon-di/express';
import { container, Database, PORT, typeOf, USER } from './subjects.js';

declare class Orders {
  readonly table: string;
  list(): void;
  show(req: Request<{ id: string }>, res: Response<{ total: number }>): Promise<void>;
  guard: (req: Request, res: Response, next: NextFunction) => void;
  mine(req: Request & { user: string }, res: Response): void;
  total(id: number): number;
  fail(error: Error, req: Request, res: Response, next: NextFunction): void;
  private audit(req: Request): void;
}

const app = express();

app.use(scopePerRequest(container, { setup: (scope, req) => scope.provide(USER, { name: req.path }) }));
app.use((req, _res, next) => (typeOf(scopeOf(req)).is<RequestScope>(), next()));

app.get('/orders', handle(Orders, 'list'));
app.get('/orders/:id', handle(Orders, 'guard'), handle(Orders, 'show'));
app.get('/keyed', handle<Orders>('orders', 'show'));
// @ts-expect-error -- no such method
handle(Orders, 'shwo');
handle(Orders, 'mine');
// @ts-expect-error -- not a method
handle(Orders, 'table');
// @ts-expect-error -- private
handle(Orders, 'audit');
// @ts-expect-error -- an error handler takes four arguments
handle(Orders, 'fail');
// @ts-expect-error -- it would be given the request for its id
handle(Orders, 'total');

app.get(
  '/health',
  handle([Database, optional(PORT), REQUEST, RESPONSE, ABORT_SIGNAL], (...values) =>
    typeOf(values).is<[Request, Response, Database, number | undefined, Request, Response, AbortSignal]>(),
  ),
);
// @ts-expect-error -- the parameter does not fit its dependency
handle([PORT], (_req, _res, _db: Database) => {});
// @ts-expect-error -- a parameter with no dependency
handle([], (_req: Request, _res: Response, _db: Database) => {});
app.get(
  '/orders/:id',
  handle([PORT], (req: Request<{ id: string }>, _res, port) =>
    typeOf([req.params.id, port] as const).is<readonly [string, number]>(),
  ),
);
