import { Hono, type Context } from 'hono';
import { hc } from 'hono/client';
import { validator } from 'hono/validator';
import type { RequestScope } from 'tenon-di';
import { ABORT_SIGNAL, CONTEXT, handle, scopeOf, scopePerRequest } from 'tenon-di/hono';
import { container, Database, PORT, typeOf, USER } from './subjects.js';

type Env = { Variables: { tenant: string } };

type Counted = { in: { json: { count: number } }; out: { json: { count: number } } };

class Orders {
  readonly table = 'orders';
  show(c: Context<Env, '/orders/:id'>) {
    return c.json({ id: c.req.param('id') });
  }
  count(_c: Context) {
    return 1;
  }
  total(id: number) {
    return id;
  }
}

const app = new Hono<Env>()
  .use(scopePerRequest(container, { setup: (scope, c) => scope.provide(USER, { name: c.req.path }) }))
  .use(async (c, next) => (typeOf(scopeOf(c)).is<RequestScope>(), next()))
  .get('/orders/:id', handle(Orders, 'show'))
  .get(
    '/users/:name',
    handle([Database, CONTEXT, ABORT_SIGNAL], async (c, ...values) => {
      typeOf(values).is<[Database, Context, AbortSignal]>();
      typeOf(c.req.param('name')).is<string>();
      return c.json({ name: c.req.param('name') });
    }),
  )
  .post(
    '/orders',
    validator('json', (body: { count: number }) => body),
    handle([PORT], (c: Context<Env, '/orders', Counted>, port) =>
      c.json({ sum: c.req.valid('json').count + port }),
    ),
  )
  .put(
    '/orders/:id',
    validator('json', (body: { count: number }) => body),
    handle([], async (c) => c.json(await c.req.json<{ count: number }>())),
  );

const client = hc<typeof app>('/');
typeOf(await (await client.orders[':id'].$get({ param: { id: '1' } })).json()).is<{ id: string }>();
typeOf(await (await client.users[':name'].$get({ param: { name: 'a' } })).json()).is<{ name: string }>();
typeOf(await (await client.orders.$post({ json: { count: 1 } })).json()).is<{ sum: number }>();

client.orders[':id'].$put({ param: { id: '1' }, json: { count: 1 } });
// @ts-expect-error -- the body does not fit the route's validator
client.orders[':id'].$put({ param: { id: '1' }, json: { count: 'many' } });

app.get('/keyed', handle<Orders>('orders', 'show'));
// @ts-expect-error -- the result is no response
app.get('/count', handle(Orders, 'count'));
// @ts-expect-error -- no such method
handle(Orders, 'shwo');
// @ts-expect-error -- not a method
handle(Orders, 'table');
// @ts-expect-error -- it would be given the context for its id
handle(Orders, 'total');
// @ts-expect-error -- the parameter does not fit its dependency
handle([PORT], (c, _db: Database) => c.text(''));
