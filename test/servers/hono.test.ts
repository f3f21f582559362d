import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Hono, type Context } from 'hono';
import { cors } from 'hono/cors';
import { streamSSE } from 'hono/streaming';
import { timeout } from 'hono/timeout';
import { Inject, Injectable } from 'tenon-di';
import { ABORT_SIGNAL, CONTEXT, handle, scopeOf, scopePerRequest } from 'tenon-di/hono';
import { CONTEXT as KOA_CONTEXT } from 'tenon-di/koa';
import { currentScope } from 'tenon-di/node';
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

  it('a body survives garbage collection when earlier middleware has put it into a new response', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const app = new Hono().use(cors({ origin: 'http://localhost' }), scopePerRequest(named('app')));
    const response = await app.get('/', (c) => c.text('whole')).request('/');
    for (let round = 0; round < 4; round++) await settle().then(() => collect());
    await settle();
    expect(await response.text()).toBe('whole');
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

describe("after a sub-application passes a request on, the application's notFound", () => {
  const appWith = (admin: Hono) => new Hono().use(scopePerRequest(named('app'))).route('/admin', admin);
  const admin = () => new Hono().use(scopePerRequest(named('admin')));
  const answerName = handle(['name'], (c, name) => c.text(String(name))) as (c: Context) => Response;

  it.each([
    ['no other middleware', admin],
    ['other middleware', () => admin().use((_c, next) => next())],
    [
      'an error handler',
      () =>
        admin()
          .use((_c, next) => next())
          .onError((_error, c) => c.text('failed')),
    ],
  ])("has the application's container, if the sub-application has %s", async (_what, make) => {
    expect(await (await appWith(make()).notFound(answerName).request('/admin/other')).text()).toBe('app');
  });

  it('has that scope as its own and as the ambient one without handle', async () => {
    const app = appWith(admin()).notFound((c) =>
      c.text(`${scopeOf(c).resolve('name')} ${currentScope() === scopeOf(c)}`),
    );
    expect(await (await app.request('/admin/other')).text()).toBe('app true');
  });

  it("is not confused with the sub-application's route that calls a handler itself", async () => {
    const app = appWith(admin().get('/own', (c) => answerName(c)));
    expect(await (await app.request('/admin/own')).text()).toBe('admin');
  });
});

describe('with a time-out middleware', () => {
  async function outcomeBehind(order: 'first' | 'second', made: 'plain' | 'handle') {
    const { container } = wired();
    const [finish, outcome] = [gate(), gate<unknown>()];
    const late = async (c: Context) => {
      await finish.promise;
      try {
        outcome.open(scopeOf(c).resolve(Session).closed);
      } catch (error) {
        outcome.open((error as Error).message);
      }
      return c.text('late');
    };
    const middleware = [
      timeout(1),
      scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') }),
    ];
    const app = new Hono().use(...(order === 'first' ? middleware : middleware.reverse()));
    expect(
      (await app.get('/', made === 'plain' ? late : (handle([], late) as typeof late)).request('/')).status,
    ).toBe(504);
    await settle();
    finish.open();
    return outcome.promise;
  }

  it('a plain handler keeps its scope if the time-out comes first, and handle always does', async () => {
    expect([await outcomeBehind('first', 'plain'), await outcomeBehind('second', 'handle')]).toEqual([
      false,
      false,
    ]);
  });

  it('the error of a plain handler behind it says what to change', async () => {
    expect(await outcomeBehind('second', 'plain')).toContain(
      'Put a time-out middleware before scopePerRequest, or use handle()',
    );
  });
});
