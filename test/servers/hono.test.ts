import { Hono, type Context } from 'hono';
import { streamSSE } from 'hono/streaming';
import { Inject, Injectable } from 'tenon-di';
import { ABORT_SIGNAL, CONTEXT, handle, scopeOf, scopePerRequest } from 'tenon-di/hono';
import { CONTEXT as KOA_CONTEXT } from 'tenon-di/koa';
import { Session, until, USER, wired } from './requests/fixtures';
import { gate, settle } from '../support/helpers';
import { named } from './named';

function scopedApp() {
  const { container, events } = wired();
  const setup = (scope: ReturnType<typeof scopeOf>) => scope.provide(USER, 'ada').resolve(Session);
  return { app: new Hono().use(scopePerRequest(container, { setup })), events };
}

it("calls a controller's method with the context, and sends its result", async () => {
  @Injectable({ scope: 'request' })
  class Orders {
    constructor(@Inject(CONTEXT) private readonly context: unknown) {}
    show(c: Context, ...rest: unknown[]) {
      return c.json([c.req.param('id'), c === this.context, rest.length], 201);
    }
  }
  const response = await scopedApp().app.get('/:id', handle(Orders, 'show')).request('/7');
  expect([response.status, await response.text()]).toEqual([201, '["7",true,0]']);
});

it("has a CONTEXT that is not Koa's", () => expect(CONTEXT).not.toBe(KOA_CONTEXT));

describe('with no Node server', () => {
  it.each<[string, (c: Context) => Response | Promise<Response>, number]>([
    ['text', (c) => c.text('text'), 4],
    ['long text', (c) => c.text('x'.repeat(100_000)), 100_000],
    ['JSON', (c) => c.json({}), 2],
    ['bytes', () => new Response(new Uint8Array(3)), 3],
    ['no body', (c) => c.body(null, 204), 0],
    ['a 404', (c) => c.notFound(), 13],
  ])('a response with %s ends the scope before anyone reads it', async (_what, handler, length) => {
    const { app, events } = scopedApp();
    const response = await app.get('/', handler).request('/');
    await until(() => events.includes('close ada'));
    expect((await response.arrayBuffer()).byteLength).toBe(length);
  });

  function endless() {
    const { app, events } = scopedApp();
    app.get(
      '/',
      handle([ABORT_SIGNAL], (c, signal) => {
        c.header('Set-Cookie', 'a=1', { append: true });
        c.header('Set-Cookie', 'b=2', { append: true });
        signal.addEventListener('abort', () => events.push('abort'));
        return streamSSE(c, async (stream) => {
          stream.onAbort(() => void events.push('cancelled'));
          await stream.writeSSE({ data: 'first' });
          await gate().promise;
        });
      }),
    );
    return { app, events };
  }

  it('an event stream keeps its headers, and its scope until it is cancelled', async () => {
    const { app, events } = endless();
    const { headers, body } = await app.request('/');
    expect([headers.get('content-type'), ...headers.getSetCookie()]).toEqual([
      'text/event-stream',
      'a=1',
      'b=2',
    ]);
    const reader = body!.getReader();
    expect(Buffer.from((await reader.read()).value!).toString()).toBe('data: first\n\n');
    await settle();
    expect(events).toEqual(['open ada']);
    await reader.cancel();
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'abort', 'cancelled', 'close ada']);
  });

  it('a HEAD request for a stream cancels it, and ends its scope', async () => {
    const { app, events } = endless();
    await app.request('/', { method: 'HEAD' });
    await until(() => events.includes('close ada'));
    expect(events.sort()).toEqual(['abort', 'cancelled', 'close ada', 'open ada']);
  });

  it('a stream that never has to wait is not read to its end', async () => {
    const { app, events } = scopedApp();
    const pull = (controller: ReadableStreamDefaultController) => controller.enqueue(new Uint8Array(20_000));
    const { body } = await app.get('/', () => new Response(new ReadableStream({ pull }))).request('/');
    expect(events).toEqual(['open ada']);
    await body!.cancel();
    await until(() => events.includes('close ada'));
  });

  it('the error handler can use the scope of a setup that failed', async () => {
    const setup = () => Promise.reject(new Error('failed'));
    const app = new Hono().use(scopePerRequest(named('app'), { setup }));
    app.onError((_error, c) => c.text(scopeOf(c).resolve('name')));
    expect(await (await app.request('/')).text()).toBe('app');
  });

  it('the scope ends when a handler throws what is no Error', async () => {
    const { app, events } = scopedApp();
    await expect(app.get('/', () => Promise.reject('failed')).request('/')).rejects.toBe('failed');
    await until(() => events.includes('close ada'));
  });
});

it("gives middleware its own container again after a sub-application's has served", async () => {
  const admin = new Hono().use(scopePerRequest(named('admin'))).get(
    '/',
    handle(['name'], (c, name) => c.text(String(name))),
  );
  const app = new Hono().use(scopePerRequest(named('app')), async (c, next) => {
    await next();
    c.header('X-Name', scopeOf(c).resolve('name'));
  });
  const response = await app.route('/', admin).request('/');
  expect([await response.text(), response.headers.get('X-Name')]).toEqual(['admin', 'app']);
});
