import Router, { type RouterContext } from '@koa/router';
import Koa, { type Context, type Next } from 'koa';
import type { RequestScope } from 'tenon-di';
import { ABORT_SIGNAL, CONTEXT, handle, scopeOf, scopePerRequest } from 'tenon-di/koa';
import { container, Database, PORT, typeOf, USER } from './subjects.js';

declare class Orders {
  readonly table: string;
  show(ctx: RouterContext): void;
  guard(ctx: Context, next: Next): Promise<void>;
  total(id: number): number;
}

const app = new Koa<{ tenant: string }>();
app.use(scopePerRequest(container, { setup: (scope, ctx) => scope.provide(USER, { name: ctx.path }) }));
app.use((ctx, next) => (typeOf(scopeOf(ctx)).is<RequestScope>(), next()));
app.use(handle([PORT], (ctx, port) => (ctx.body = ctx.path.length + port)));

const router = new Router<{ tenant: string }>().use(scopePerRequest(container));
router.get('/orders/:id', handle(Orders, 'guard'), handle(Orders, 'show'));
router.get(
  '/users/:name',
  handle([Database, CONTEXT, ABORT_SIGNAL], (ctx: RouterContext<{ tenant: string }>, ...values) => {
    typeOf(ctx.params.name).is<string>();
    typeOf(ctx.state.tenant).is<string>();
    typeOf(values).is<[Database, Context, AbortSignal]>();
  }),
);

// @ts-expect-error -- no such method
handle(Orders, 'shwo');
// @ts-expect-error -- not a method
handle(Orders, 'table');
// @ts-expect-error -- it would be given the context for its id
handle(Orders, 'total');
// @ts-expect-error -- the parameter does not fit its dependency
handle([PORT], (_ctx, _db: Database) => {});
