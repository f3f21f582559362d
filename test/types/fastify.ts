import Fastify, { type FastifyReply, type FastifyRequest, type FastifyTypeProvider } from 'fastify';
import type { RequestScope } from 'tenon-di';
import { ABORT_SIGNAL, handle, REPLY, REQUEST, scopeOf, scopePerRequest } from 'tenon-di/fastify';
import { container, Database, PORT, typeOf, USER } from './subjects.js';

type Show = { Params: { id: string }; Reply: { total: number } };

declare class Orders {
  readonly table: string;
  list(): string[];
  show(request: FastifyRequest<Show>, reply: FastifyReply<Show>): Promise<{ total: number }>;
  byNumber(request: FastifyRequest<{ Params: { id: number } }>): { total: number };
  total(id: number): number;
}

const app = Fastify();

app.register(
  scopePerRequest(container, { setup: (scope, request) => scope.provide(USER, { name: request.url }) }),
);
app.addHook('preHandler', async (request) => typeOf(scopeOf(request)).is<RequestScope>());
Fastify({ http2: true }).register(scopePerRequest(container)).get('/', handle(Orders, 'list'));

app.get('/orders', handle(Orders, 'list'));
app.get('/orders/:id', handle(Orders, 'show'));
app.get<Show>('/orders/:id', handle(Orders, 'show'));
app.get('/keyed', handle<Orders>('orders', 'list'));
// @ts-expect-error -- the method takes other parameters than the route has
app.get<Show>('/orders/:id', handle(Orders, 'byNumber'));
// @ts-expect-error -- the method gives another reply than the route has
app.get<Show>('/orders/:id', handle(Orders, 'list'));
// @ts-expect-error -- no such method
handle(Orders, 'shwo');
// @ts-expect-error -- not a method
handle(Orders, 'table');
// @ts-expect-error -- it would be given the request for its id
handle(Orders, 'total');

app.post<{ Params: { id: string }; Body: { count: number } }>(
  '/orders/:id',
  handle([Database, REQUEST, REPLY, ABORT_SIGNAL], (request, _reply, ...values) => {
    typeOf([request.params.id, request.body.count] as const).is<readonly [string, number]>();
    typeOf(values).is<[Database, FastifyRequest, FastifyReply, AbortSignal]>();
  }),
);
app.get<Show>(
  '/orders/:id',
  // @ts-expect-error -- the result does not fit the route's reply
  handle([], () => ({ total: 'many' })),
);
// @ts-expect-error -- the parameter does not fit its dependency
handle([PORT], (_request, _reply, _db: Database) => {});

interface ExampleProvider extends FastifyTypeProvider {
  validator: this['schema'] extends { example: infer Example } ? Example : unknown;
}

app.withTypeProvider<ExampleProvider>().post(
  '/typed',
  { schema: { body: { example: { count: Number() } } } },
  handle([PORT], (request, _reply, port) => typeOf(request.body.count + port).is<number>()),
);

app.addHook(
  'onRequest',
  handle([PORT], (_request, _reply, port) => void typeOf(port).is<number>()),
);
app.addHook(
  'preParsing',
  handle([PORT], () => {}),
);
app.addHook(
  'onSend',
  handle([PORT], async (_request, _reply, port) => String(port)),
);
app.addHook(
  'onError',
  handle([PORT], () => {}),
);
app.addHook(
  'onResponse',
  handle([PORT], async () => {}),
);
app.addHook(
  'onTimeout',
  handle([PORT], () => {}),
);
app.addHook(
  'onRequestAbort',
  handle([PORT], () => {}),
);
