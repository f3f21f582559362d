// Every place where a framework calls an application's code during a request, as listed from its source. The manual's
// table of the places that have no open or no ambient scope is the other half of this list.
import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import { connect, type Server } from 'node:net';
import { createAdaptorServer, getRequestListener, upgradeWebSocket } from '@hono/node-server';
import Router from '@koa/router';
import express, { type ErrorRequestHandler } from 'express';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { Hono, type Context } from 'hono';
import Koa from 'koa';
import type { Container, RequestScope } from 'tenon-di';
import * as forExpress from 'tenon-di/express';
import * as forFastify from 'tenon-di/fastify';
import * as forHono from 'tenon-di/hono';
import * as forKoa from 'tenon-di/koa';
import { currentScope } from 'tenon-di/node';
import { WebSocket, WebSocketServer } from 'ws';
import { gate, settle } from '../support/helpers';
import { Audit, outcomeOf, Session, until, USER, wired } from './requests/fixtures';
import { listen } from './transports';

/** What an application under test is built from. A request's URL ends with its user's name. */
interface Kit {
  container: Container;
  setup(scope: RequestScope, url: string): unknown;
  /** Notes what the place sees now. */
  look(place: string, url: string): void;
  /** Notes what the place sees now, and again some turns later. */
  stay(place: string, url: string): Promise<void>;
  /** The first code of each route awaits this, so that a test can hold the request back. */
  arrive(url: string, response: ServerResponse): Promise<unknown>;
}

interface Application {
  name: string;
  build(kit: Kit): RequestListener | Promise<RequestListener>;
  /** The places that each path passes. */
  paths: Record<string, string[]>;
  /** The places that are passed only if the response is sent, and only if the client leaves. */
  ifSent?: string[];
  ifLeft?: string[];
}

const PAYLOAD_HOOKS = ['preParsing', 'preSerialization', 'onSend', 'onError'];
const FASTIFY_BEFORE = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];

function fastifyWith(style: 'promises' | 'callbacks'): Application {
  type Finish = (reply: FastifyReply) => unknown;
  return {
    name: `Fastify with ${style}`,
    paths: {
      found: [...FASTIFY_BEFORE, 'validator', 'handler', 'preSerialization', 'serializer', 'onSend'],
      failing: [...FASTIFY_BEFORE, 'handler', 'onError', "route's error handler", 'error handler', 'onSend'],
      forwarded: [...FASTIFY_BEFORE, 'handler', 'not-found handler', 'onSend'],
      unknown: [...FASTIFY_BEFORE, 'not-found handler', 'onSend'],
    },
    ifSent: ['onResponse'],
    ifLeft: ['onRequestAbort'],
    async build({ container, setup, look, stay, arrive }) {
      const app = Fastify();
      const handler = (place: string, finish: Finish) => (request: FastifyRequest, reply: FastifyReply) => {
        const finished = stay(place, request.url).then(() => void finish(reply));
        return style === 'promises' ? finished.then(() => reply) : undefined;
      };
      const hook = (name: string) => {
        if (style === 'promises') return async (request: FastifyRequest) => stay(name, request.url);
        // The callback is called from outside the request's async context, as a connection pool's would be.
        const call = (request: FastifyRequest, done: () => void) =>
          void stay(name, request.url).then(() => elsewhere(done));
        if (name === 'onRequestAbort') return call;
        return PAYLOAD_HOOKS.includes(name)
          ? (request: FastifyRequest, _reply: unknown, _payload: unknown, done: () => void) =>
              call(request, done)
          : (request: FastifyRequest, _reply: unknown, done: () => void) => call(request, done);
      };

      app.register(forFastify.scopePerRequest(container, { setup: (scope, { url }) => setup(scope, url) }));
      app.addHook('onRequest', async (request, reply) => void (await arrive(request.url, reply.raw)));
      // Each hook is added twice, because the second begins only when the first has ended.
      for (const name of new Set([...FASTIFY_BEFORE, ...PAYLOAD_HOOKS, 'onResponse', 'onRequestAbort']))
        for (let i = 0; i < 2; i++) app.addHook(name as 'onRequest', hook(name) as never);
      app.setNotFoundHandler(handler('not-found handler', (reply) => reply.send('unknown')));
      app.setErrorHandler((_error, ...args) =>
        handler('error handler', (reply) => reply.send('failed'))(...args),
      );
      app.get('/found/:user', {
        schema: { params: { type: 'object' }, response: { 200: { type: 'object' } } },
        validatorCompiler: () => (params) => (look('validator', params.user), true),
        serializerCompiler: () => (body) => (look('serializer', body.url), 'found'),
        handler: handler('handler', (reply) => reply.send({ url: reply.request.url })),
      });
      app.get('/failing/:user', {
        errorHandler: (error, ...args) =>
          handler("route's error handler", (reply) => reply.send(error))(...args),
        handler: handler('handler', (reply) => reply.send(new Error('failed'))),
      });
      app.get(
        '/forwarded/:user',
        handler('handler', (reply) => reply.callNotFound()),
      );
      await app.ready();
      return app.routing;
    },
  };
}

const applications: Application[] = [
  {
    name: 'Express',
    paths: {
      found: ['middleware', 'param', 'handler'],
      failing: ['middleware', 'param', 'handler', 'error handler'],
      unknown: ['middleware', 'last middleware'],
    },
    ifSent: ['finish listener'],
    build({ container, setup, look, stay, arrive }) {
      const app = express();
      app.use(forExpress.scopePerRequest(container, { setup: (scope, req) => setup(scope, req.url) }));
      app.use((req, res, next) => {
        forExpress.scopeOf(req);
        res.on('finish', () => look('finish listener', req.url));
        arrive(req.url, res)
          .then(() => stay('middleware', req.url))
          .then(() => next());
      });
      app.param('user', (req, _res, next) => void stay('param', req.url).then(() => next()));
      app.get('/found/:user', (req, res) => void stay('handler', req.url).then(() => res.end()));
      app.get(
        '/failing/:user',
        (req, _res, next) => void stay('handler', req.url).then(() => next('failed')),
      );
      app.use((req, res) => void stay('last middleware', req.url).then(() => res.end()));
      app.use(
        ((_error, req, res, _next) =>
          void stay('error handler', req.url).then(() => res.end())) satisfies ErrorRequestHandler,
      );
      return app;
    },
  },
  fastifyWith('promises'),
  fastifyWith('callbacks'),
  {
    name: 'Hono',
    paths: {
      found: ['middleware', 'handler', 'middleware after next'],
      failing: ['middleware', 'handler', 'error handler', 'middleware after next'],
      forwarded: ['middleware', 'not-found handler', 'middleware after next'],
      unknown: ['middleware', 'not-found handler', 'middleware after next'],
    },
    build({ container, setup, stay, arrive }) {
      const answer = (place: string) => (c: Context) => stay(place, c.req.path).then(() => c.text(place));
      const app = new Hono();
      app.use(forHono.scopePerRequest(container, { setup: (scope, c) => setup(scope, c.req.path) }));
      app.use(async (c: Context, next) => {
        await arrive(c.req.path, c.env.outgoing);
        await stay('middleware', c.req.path);
        await next();
        await stay('middleware after next', c.req.path);
      });
      app.get('/found/:user', answer('handler'));
      app.get('/failing/:user', (c) =>
        stay('handler', c.req.path).then(() => Promise.reject(new Error('failed'))),
      );
      app.get('/forwarded/:user', (c) => c.notFound());
      app.notFound(answer('not-found handler')).onError((_error, c) => answer('error handler')(c));
      return getRequestListener(app.fetch, { overrideGlobalObjects: false });
    },
  },
  {
    name: 'Koa',
    paths: {
      found: ['middleware', 'param', 'handler', 'middleware after next'],
      failing: ['middleware', 'param', 'handler', 'catching middleware', 'middleware after next'],
      unknown: ['middleware', 'last middleware', 'middleware after next'],
    },
    build({ container, setup, stay, arrive }) {
      const app = new Koa();
      app.silent = true;
      app.use(forKoa.scopePerRequest(container, { setup: (scope, ctx) => setup(scope, ctx.url) }));
      app.use(async (ctx, next) => {
        await arrive(ctx.url, ctx.res);
        await stay('middleware', ctx.url);
        await next().catch(() => stay('catching middleware', ctx.url));
        await stay('middleware after next', ctx.url);
      });
      const router = new Router()
        .param('user', (_user, ctx, next) => stay('param', ctx.url).then(next))
        .get('/found/:user', (ctx) => stay('handler', ctx.url))
        .get('/failing/:user', (ctx) => stay('handler', ctx.url).then(() => ctx.throw(500)));
      return app
        .use(router.routes())
        .use((ctx) => stay('last middleware', ctx.url))
        .callback();
    },
  },
];

const elsewhere = AsyncResource.bind((callback: () => void) => callback());

function kitWith(arrive: Kit['arrive']) {
  const { container, events } = wired();
  const { user } = container.resolve(Audit);
  const userOf = (url: string) => url.split('/').pop()!;
  /** For each user, the places that were passed and what they saw if that was wrong. */
  const seen: Record<string, Set<string>> = {};
  const look = (place: string, url: string) => {
    const outcome = outcomeOf(user);
    (seen[userOf(url)] ??= new Set()).add(outcome === userOf(url) ? place : `${place} saw ${outcome}`);
  };
  let staying = 0;
  const kit: Kit = {
    container,
    setup: (scope, url) => scope.provide(USER, userOf(url)).resolve(Session),
    look,
    async stay(place, url) {
      staying++;
      look(place, url);
      for (let turn = 0; turn < 3; turn++) await settle();
      look(place, url);
      staying--;
    },
    arrive,
  };
  const placesOf = async (name: string) => {
    await until(() => events.includes(`close ${name}`) && staying === 0);
    return [...seen[name]].sort();
  };
  return { kit, events, placesOf };
}

async function connectTo(listener: RequestListener) {
  return connect(await listen(createServer(listener)), '127.0.0.1')
    .on('error', () => {})
    .resume();
}

const get = (url: string) => `GET ${url} HTTP/1.1\r\nHost: localhost\r\n\r\n`;

describe.each(applications)('$name', ({ build, paths, ifSent = [], ifLeft = [] }) => {
  describe.each(Object.entries(paths))('on the path %s, the scope is open and ambient', (path, places) => {
    it('in each place, for pipelined requests', async () => {
      const first = gate();
      const { kit, events, placesOf } = kitWith(async (url) => url.endsWith('ada') && first.promise);
      (await connectTo(await build(kit))).write(get(`/${path}/ada`) + get(`/${path}/bob`));
      await until(() => events.length === 2);
      // The second response is ready and waits for the first by then.
      for (let turn = 0; turn < 100; turn++) await settle();
      first.open();
      for (const user of ['ada', 'bob']) expect(await placesOf(user)).toEqual([...places, ...ifSent].sort());
    });

    it('in each place, after the client has left', async () => {
      const { kit, events, placesOf } = kitWith((_url, response) => once(response, 'close'));
      const socket = await connectTo(await build(kit));
      socket.write(get(`/${path}/ada`));
      await until(() => events.length === 1);
      socket.destroy();
      expect(await placesOf('ada')).toEqual([...places, ...ifLeft].sort());
    });
  });
});

describe("Fastify's rarer places", () => {
  async function fastify(define: (app: FastifyInstance, kit: Kit) => void, options = {}) {
    const made = kitWith(async () => {});
    const app = Fastify(options);
    const { container, setup } = made.kit;
    app.register(forFastify.scopePerRequest(container, { setup: (scope, { url }) => setup(scope, url) }));
    define(app, made.kit);
    await app.ready();
    return {
      ...made,
      socket: connect(await listen(app.server), '127.0.0.1')
        .on('error', () => {})
        .resume(),
    };
  }
  const post = (length: number) =>
    `POST /ada HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: ${length}\r\n\r\npart`;

  it('have the scope in onTimeout, and in handle as that hook and as onRequestAbort', async () => {
    const { socket, placesOf } = await fastify((app, { stay }) => {
      const made = (name: string) => forFastify.handle([], ({ url }) => stay(`handle as ${name}`, url));
      app.addHook('onTimeout', async ({ url }) => stay('onTimeout', url));
      app.addHook('onTimeout', made('onTimeout'));
      app.addHook('onRequestAbort', made('onRequestAbort') as never);
      app.get(
        '/ada',
        forFastify.handle([], ({ raw }) => void raw.socket.setTimeout(1)),
      );
    });
    socket.write(get('/ada'));
    expect(await placesOf('ada')).toEqual(['handle as onRequestAbort', 'handle as onTimeout', 'onTimeout']);
  });

  it('have the scope in a parser of streams, a formatter of errors and a trailer', async () => {
    const { socket, placesOf } = await fastify((app, { look, stay }) => {
      app.removeAllContentTypeParsers();
      app.addContentTypeParser('text/plain', async ({ url }: FastifyRequest) =>
        stay('parser', url).then(() => ({})),
      );
      app.post('/ada', {
        schema: { body: { type: 'object', required: ['absent'] } },
        attachValidation: true,
        schemaErrorFormatter: () => (look('formatter', 'ada'), new Error('invalid')),
        handler: (_request, reply) =>
          void reply.trailer('x-end', async () => stay('trailer', 'ada').then(() => 'end')).send('sent'),
      });
    });
    socket.write(post(4));
    expect(await placesOf('ada')).toEqual(['formatter', 'parser', 'trailer']);
  });

  it('have the scope in the error handler of an upload that is broken off', async () => {
    const { socket, events, placesOf } = await fastify((app, { stay }) => {
      app.setErrorHandler((_error, { url }) => stay('error handler', url)).post('/ada', () => 'unreachable');
    });
    socket.write(post(100));
    await until(() => events.length === 1);
    socket.destroy();
    expect(await placesOf('ada')).toEqual(['error handler']);
  });
});

it("Hono's upgradeWebSocket has the scope while it makes its listeners, and not in them", async () => {
  const { kit, placesOf } = kitWith(async () => {});
  const inListener = gate<unknown>();
  const app = new Hono().use(
    forHono.scopePerRequest(kit.container, { setup: (scope, c) => kit.setup(scope, c.req.path) }),
  );
  app.get(
    '/ada',
    upgradeWebSocket(async (c) => {
      await kit.stay('upgrade', c.req.path);
      return { onMessage: () => inListener.open(outcomeOf(() => forHono.scopeOf(c).resolve(USER))) };
    }),
  );
  const websocket = { server: new WebSocketServer({ noServer: true }) };
  const server = createAdaptorServer({ fetch: app.fetch, websocket, overrideGlobalObjects: false });
  const socket = new WebSocket(`ws://127.0.0.1:${await listen(server as Server)}/ada`).on('error', () => {});
  await once(socket, 'open');
  expect(await placesOf('ada')).toEqual(['upgrade']);
  socket.send('hello');
  expect(await inListener.promise).toBe('DISPOSED');
});

it("Express has the scope in a response's time-out callback, and handle keeps it after that has answered", async () => {
  const { kit, placesOf } = kitWith(async () => {});
  const app = express().use(
    forExpress.scopePerRequest(kit.container, { setup: (scope, req) => kit.setup(scope, req.url) }),
  );
  app.use((req, res, next) => {
    res.setTimeout(1, () => (kit.look('time-out', req.url), res.end()));
    next();
  });
  app.use(forExpress.handle([], (req, res) => once(res, 'close').then(() => kit.stay('handler', req.url))));
  (await connectTo(app)).write(get('/ada'));
  expect(await placesOf('ada')).toEqual(['handler', 'time-out']);
});

describe('the places outside the ambient scope still have an open one through scopeOf', () => {
  const both = (scope: RequestScope) => `${scope.resolve(Session).closed} ${currentScope()}`;

  it("in Koa's error listener and a body's toJSON", async () => {
    const { container, setup } = kitWith(async () => {}).kit;
    const seen: string[] = [];
    const app = new Koa().use(
      forKoa.scopePerRequest(container, { setup: (scope, ctx) => setup(scope, ctx.url) }),
    );
    app.on('error', (_error, ctx) => seen.push(both(forKoa.scopeOf(ctx))));
    app.use((ctx) => (ctx.body = { toJSON: () => (seen.push(both(forKoa.scopeOf(ctx))), ctx.throw(500)) }));
    (await connectTo(app.callback())).write(get('/ada'));
    await until(() => seen.length === 2);
    expect(seen).toEqual(['false undefined', 'false undefined']);
  });

  it("in Fastify's parser with parseAs, when the body comes late", async () => {
    const { kit, events } = kitWith(async () => {});
    const seen = gate<string>();
    const app = Fastify();
    app.register(
      forFastify.scopePerRequest(kit.container, { setup: (scope, { url }) => kit.setup(scope, url) }),
    );
    app.addContentTypeParser('text/csv', { parseAs: 'string' }, async (request: FastifyRequest) =>
      seen.open(both(forFastify.scopeOf(request))),
    );
    await app.post('/ada', () => 'sent').ready();
    const socket = await connectTo(app.routing);
    socket.write(
      'POST /ada HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/csv\r\nContent-Length: 4\r\n\r\n',
    );
    await until(() => events.length === 1);
    socket.write('late');
    expect(await seen.promise).toBe('false undefined');
  });
});
