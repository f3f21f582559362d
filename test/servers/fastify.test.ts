import { createServer, get } from 'node:http';
import { PassThrough } from 'node:stream';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { Inject, Injectable } from 'tenon-di';
import { REQUEST as EXPRESS_REQUEST } from 'tenon-di/express';
import { ABORT_SIGNAL, handle, REPLY, REQUEST, scopeOf, scopePerRequest } from 'tenon-di/fastify';
import { Audit, Session, until, USER, wired } from './requests/fixtures';
import { gate, settle } from '../support/helpers';
import { named } from './named';
import { listen } from './transports';

async function scopedApp() {
  const { container, events } = wired();
  const app = Fastify();
  await app.register(scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') }));
  return { app, container, events };
}

/** Sends a request over a real socket, and gives a function that hangs up. */
async function begin(app: FastifyInstance) {
  await app.ready();
  const port = await listen(createServer(app.routing));
  const request = get({ host: '127.0.0.1', port }, (response) => response.on('error', () => {}));
  request.on('error', () => {});
  return () => request.destroy();
}

const answerName = handle(['name'], (_request, _reply, name) => name);

it("calls a controller's method with request and reply, and sends its result", async () => {
  @Injectable({ scope: 'request' })
  class Orders {
    constructor(
      @Inject(REQUEST) private readonly request: unknown,
      @Inject(REPLY) private readonly reply: unknown,
    ) {}
    show(request: FastifyRequest<{ Params: { id: string } }>, reply: FastifyReply, ...rest: unknown[]) {
      return [request.params.id, request === this.request, reply === this.reply, rest.length];
    }
  }
  const { app } = await scopedApp();
  app.get('/:id', handle(Orders, 'show'));
  expect((await app.inject('/7')).body).toBe('["7",true,true,0]');
});

it("does not take Express's REQUEST for its own", async () => {
  const { app } = await scopedApp();
  app.get('/', (request) => String(scopeOf(request).tryResolve(EXPRESS_REQUEST)));
  expect((await app.inject('/')).body).toBe('undefined');
});

it("keeps the scope ambient through Fastify's body parser and hooks", async () => {
  const { app, container } = await scopedApp();
  const { user } = container.resolve(Audit);
  const seen: string[] = [];
  for (const hook of ['preHandler', 'onSend', 'onResponse'] as const)
    app.addHook(hook as 'preHandler', async () => void seen.push(user()));
  app.post('/', async (request) => [request.body, user()]);
  expect((await app.inject({ method: 'POST', url: '/', body: { id: 1 } })).body).toBe('[{"id":1},"ada"]');
  expect(seen).toEqual(['ada', 'ada', 'ada']);
});

it('waits for a handler that sends later, also when its dependency was async', async () => {
  const { app, container } = await scopedApp();
  container.bind('slow').toAsyncFactory([], settle).inRequestScope();
  app.get(
    '/',
    handle(['slow'], (_request, reply) => void settle().then(() => reply.send('later'))),
  );
  expect((await app.inject('/')).body).toBe('later');
});

it('runs a thenable that a handler returns once', async () => {
  const { app } = await scopedApp();
  const then = jest.fn((resolve) => resolve('rows'));
  app.get(
    '/',
    handle([], () => ({ then })),
  );
  expect((await app.inject('/')).body).toBe('rows');
  expect(then).toHaveBeenCalledTimes(1);
});

it('takes handle as a hook, which may be synchronous and may answer', async () => {
  const { app } = await scopedApp();
  const guard = handle([USER], (request: FastifyRequest, reply: FastifyReply, user) =>
    request.url === `/${user}` ? undefined : reply.code(403).send('refused'),
  );
  const handler = jest.fn(() => 'served');
  app.get('/:user', { preHandler: guard, onSend: () => settle() }, handler);
  expect([(await app.inject('/ada')).body, (await app.inject('/bob')).body]).toEqual(['served', 'refused']);
  expect(handler).toHaveBeenCalledTimes(1);
});

it('keeps the scope of a hijacked reply until its raw response ends', async () => {
  const { app, events } = await scopedApp();
  const hijacked = gate<FastifyReply>();
  app.get(
    '/',
    handle([Session], (_request, reply) => hijacked.open({ raw: reply.hijack().raw } as FastifyReply)),
  );
  await begin(app);
  const { raw } = await hijacked.promise;
  await settle();
  expect(events).toEqual(['open ada']);
  raw.end('done');
  await until(() => events.includes('close ada'));
});

describe('when the client leaves', () => {
  it.each([
    ['returns', (reply: FastifyReply) => reply],
    ['awaits', async (reply: FastifyReply) => void (await reply)],
  ])('the scope of a handler that %s its unfinished reply is disposed', async (_how, finish) => {
    const { app, events } = await scopedApp();
    app.get(
      '/',
      handle([Session], (_request, reply) => finish(reply.send(new PassThrough()))),
    );
    const leave = await begin(app);
    await until(() => events.length === 1);
    leave();
    await until(() => events.includes('close ada'));
  });

  it('a plain handler keeps the scope until it settles, and the error handler can still use it', async () => {
    const { app, events } = await scopedApp();
    app.setErrorHandler((_error, request) => events.push(`failed ${scopeOf(request).resolve(USER)}`));
    app.get('/', async (request) => {
      const session = scopeOf(request).resolve(Session);
      await until(() => scopeOf(request).resolve(ABORT_SIGNAL).aborted);
      events.push(`closed is ${session.closed}`);
      throw new Error('failed');
    });
    const leave = await begin(app);
    await until(() => events.length === 1);
    leave();
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'closed is false', 'failed ada', 'close ada']);
  });

  it.each([
    ['added before the plugin has loaded', (app, handler) => app.get('/', handler)],
    ['for unknown routes', (app, handler) => app.setNotFoundHandler(handler)],
  ] as [string, (app: FastifyInstance, handler: (request: FastifyRequest) => unknown) => void][])(
    'so does a plain handler %s',
    async (_which, add) => {
      const { container, events } = wired();
      const app = Fastify();
      app.register(scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') }));
      add(app, async (request) => {
        const session = scopeOf(request).resolve(Session);
        const signal = scopeOf(request).resolve(ABORT_SIGNAL);
        await until(() => signal.aborted);
        await settle();
        events.push(`closed is ${session.closed}`);
      });
      const leave = await begin(app);
      await until(() => events.length === 1);
      leave();
      await until(() => events.length === 3);
      expect(events).toEqual(['open ada', 'closed is false', 'close ada']);
    },
  );
});

describe('encapsulation', () => {
  it('keeps a scope from the routes outside the plugin that registers it', async () => {
    const app = Fastify();
    app.register(async (admin) => admin.register(scopePerRequest(named('admin'))).get('/in', answerName));
    app.register(async (shop) => void shop.get('/beside', answerName));
    expect((await app.inject('/in')).body).toBe('admin');
    expect((await app.inject('/beside')).json()).toMatchObject({
      code: 'NO_SCOPE',
      message: expect.stringContaining('app.register(scopePerRequest(container))'),
    });
  });

  it("prefers a plugin's container to that of a parent which registers later", async () => {
    const app = Fastify();
    app.register(async (admin) => admin.register(scopePerRequest(named('admin'))).get('/in', answerName));
    app.register(scopePerRequest(named('app'))).get('/out', answerName);
    expect([(await app.inject('/in')).body, (await app.inject('/out')).body]).toEqual(['admin', 'app']);
  });
});

it('refuses a version of Fastify that is too old', async () => {
  const app = Object.defineProperty(Fastify(), 'version', { value: '3.29.0' });
  await expect(app.register(scopePerRequest(named('app'))).ready()).rejects.toThrow(/tenon-di.*>=4.*3\.29/);
});
