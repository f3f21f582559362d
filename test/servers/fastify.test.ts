import { once } from 'node:events';
import { createServer, get, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { Inject, Injectable } from 'tenon-di';
import { REQUEST as EXPRESS_REQUEST } from 'tenon-di/express';
import { ABORT_SIGNAL, handle, REPLY, REQUEST, scopeOf, scopePerRequest } from 'tenon-di/fastify';
import { start } from 'tenon-di/node';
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

it.each([
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onError',
  'onResponse',
] as const)('takes handle as the %s hook, synchronous or not', async (hook) => {
  const { app, container } = await scopedApp();
  container.bind('slow').toAsyncFactory([], settle).inRequestScope();
  const seen: string[] = [];
  const note = (_request: unknown, _reply: unknown, user: unknown) => void seen.push(user as string);
  for (const made of [
    handle([USER], note),
    handle([USER], async (...args) => note(...args)),
    handle([USER, 'slow'], note),
  ])
    app.addHook(hook as 'preHandler', made);
  app.setErrorHandler(async () => ({ sent: true })).post('/', () => Promise.reject(new Error('failed')));
  expect((await app.inject({ method: 'POST', url: '/', body: {} })).body).toBe('{"sent":true}');
  await until(() => seen.length === 3);
  expect(seen).toEqual(['ada', 'ada', 'ada']);
});

it('gives a method the payload of a hook, and takes its result as the new one unless that is the reply', async () => {
  @Injectable({ scope: 'request' })
  class Signer {
    sign(_request: unknown, _reply: unknown, payload?: string) {
      return `${payload}, signed`;
    }
  }
  const { app } = await scopedApp();
  const header = handle([USER], (_request, reply: FastifyReply, user) => reply.header('x-user', user));
  app.get('/', { onSend: [handle(Signer, 'sign'), header] }, () => 'text');
  const { body, headers } = await app.inject('/');
  expect([body, headers['x-user']]).toEqual(['text, signed', 'ada']);
});

describe('a setup that returns the reply', () => {
  async function answerAfter(setup: (reply: FastifyReply) => unknown) {
    const app = Fastify();
    const handler = jest.fn(() => 'served');
    app.register(scopePerRequest(named('app'), { setup: (_scope, _request, reply) => setup(reply) }));
    const { body } = await app.get('/', { onSend: () => settle() }, handler).inject('/');
    return [body, handler.mock.calls.length];
  }

  it.each<[string, (reply: FastifyReply) => unknown]>([
    ['set a header', (reply) => reply.header('x-id', '1')],
    ['set a header later', (reply) => settle().then(() => reply.header('x-id', '1'))],
    ['set a status of success', (reply) => reply.code(201)],
  ])('is served if it only %s', async (_what, setup) => {
    expect(await answerAfter(setup)).toEqual(['served', 1]);
  });

  const sendLater = (reply: FastifyReply) => (settle().then(() => reply.send('refused')), reply);

  it.each<[string, (reply: FastifyReply) => unknown]>([
    ['has sent', (reply) => reply.header('x-id', '1').send('refused')],
    ['has sent a stream', (reply) => reply.type('text/plain').send(new PassThrough().end('refused'))],
    ['sends later', sendLater],
    ['has set a failing status and sends later', (reply) => sendLater(reply.code(401))],
  ])('keeps the handler from running if it %s', async (_what, setup) => {
    expect(await answerAfter(setup)).toEqual(['refused', 0]);
  });
});

it('fires ABORT_SIGNAL for the HEAD route that Fastify adds to a GET which streams', async () => {
  const { app, events } = await scopedApp();
  const signal = gate<AbortSignal>();
  app.get(
    '/',
    handle(
      [Session, ABORT_SIGNAL],
      (_request, _reply, _session, own) => (signal.open(own), new PassThrough()),
    ),
  );
  await app.inject({ method: 'HEAD', url: '/' });
  await until(() => events.includes('close ada'));
  expect((await signal.promise).aborted).toBe(true);
});

(Fastify().version.startsWith('4.') ? it.skip : it)(
  'fires ABORT_SIGNAL at handlerTimeout, and keeps the scope until the handler settles',
  async () => {
    const { app, events } = await scopedApp();
    const [signal, finish] = [gate<AbortSignal>(), gate()];
    app.get(
      '/',
      { handlerTimeout: 1 },
      handle(
        [Session, ABORT_SIGNAL],
        (_request, _reply, _session, own) => (signal.open(own), finish.promise),
      ),
    );
    expect((await app.inject('/')).statusCode).toBe(503);
    expect((await signal.promise).reason.code).toBe('FST_ERR_HANDLER_TIMEOUT');
    await settle();
    expect(events).toEqual(['open ada']);
    finish.open();
    await until(() => events.includes('close ada'));
  },
);

it('gives up on an onResponse hook that never calls done, after lingerMs', async () => {
  const { container, events } = wired();
  const app = Fastify();
  app.register(
    scopePerRequest(container, {
      setup: (scope) => scope.provide(USER, 'ada').resolve(Session),
      lingerMs: 5,
    }),
  );
  app.get('/', { onResponse: (_request, _reply, _done) => void events.push('hook') }, () => 'sent');
  await app.inject('/');
  await until(() => events.includes('close ada'));
  expect(events).toEqual(['open ada', 'hook', 'close ada']);
});

it('does not make a shutdown wait for an upgraded socket, whose scopes stay open until then', async () => {
  const { app, container, events } = await scopedApp();
  const finish = gate();
  app.register(async (inner) => {
    await inner.register(
      scopePerRequest(container.createChildContainer(), { setup: (scope) => scope.provide(USER, 'bob') }),
    );
    inner.get('/', async (request, reply) => {
      reply.hijack();
      scopeOf(request).resolve(Session);
      await finish.promise;
    });
  });
  await app.ready();
  const server = createServer().on('upgrade', (request, socket) => {
    const response = new ServerResponse(request);
    response.assignSocket(socket as Socket);
    app.routing(request, response);
  });
  const service = await start(container, { signals: [] });
  const headers = { connection: 'upgrade', upgrade: 'test' };
  get({ host: '127.0.0.1', port: await listen(server), headers }).on('error', () => {});
  await until(() => events.length === 1);
  const stopped = service.stop();
  for (let turn = 0; turn < 5; turn++) await settle();
  expect(events).toEqual(['open bob']);
  finish.open();
  await stopped;
  expect(events).toEqual(['open bob', 'close bob']);
});

describe('when the client leaves', () => {
  it('a setup that refuses the request and returns its reply lets go of the scope', async () => {
    const { container, events } = wired();
    const handler = jest.fn();
    const app = Fastify();
    app.register(
      scopePerRequest(container, {
        async setup(scope, _request, reply) {
          scope.provide(USER, 'ada').resolve(Session);
          await once(reply.raw, 'close');
          return reply.code(401).send('refused');
        },
      }),
    );
    const leave = await begin(app.get('/', { onSend: () => settle().then(settle) }, handler));
    await until(() => events.length === 1);
    leave();
    await until(() => events.includes('close ada'));
    expect(handler).not.toHaveBeenCalled();
  });

  it('a handler that goes on after awaiting its reply, as under Fastify 4, still has its scope', async () => {
    const { app, events } = await scopedApp();
    app.get(
      '/',
      handle([Session], async (_request, reply, session) => {
        await reply.send(new PassThrough());
        for (let turn = 0; turn < 5; turn++) await settle();
        events.push(`closed is ${session.closed}`);
      }),
    );
    const leave = await begin(app);
    await until(() => events.length === 1);
    leave();
    await until(() => events.includes('close ada'));
    const goesOn = app.version.startsWith('4.') ? ['closed is false'] : [];
    expect(events).toEqual(['open ada', ...goesOn, 'close ada']);
  });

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
