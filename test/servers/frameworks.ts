// One small application interface over the four frameworks, so that one suite can test them all.
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { types } from 'node:util';
import { getRequestListener } from '@hono/node-server';
import Router from '@koa/router';
import express, { type ErrorRequestHandler } from 'express';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { Hono, type Context } from 'hono';
import Koa from 'koa';
import type { Container, RequestScope, Token } from 'tenon-di';
import * as forExpress from 'tenon-di/express';
import * as forFastify from 'tenon-di/fastify';
import * as forHono from 'tenon-di/hono';
import * as forKoa from 'tenon-di/koa';

export type Body = string | AsyncIterable<string>;

/** What a handler can do with its request under every framework. */
export interface Call {
  scope(): RequestScope;
  text(): Promise<string>;
  /** Node's own request and response, where the transport has them. */
  node(): { request: IncomingMessage; response: ServerResponse };
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each test names its own values
export type Handler = (call: Call, ...values: any[]) => Body | Promise<Body>;

export interface Options {
  setup?: (scope: RequestScope, url: string) => unknown;
  ambient?: boolean;
  onDisposeError?: (error: unknown, url: string) => unknown;
}

/** An application, or a router, plugin or sub-application in one. */
export interface Routes {
  mount(container: Container, options?: Options): void;
  /** A route that is made by `handle`. It answers every method. */
  route(path: string, deps: Token[], handler: Handler): void;
  /** The same route as the framework's own manual would write it, without `handle`. */
  plain(path: string, handler: Handler): void;
  nest(prefix: string, define: (inner: Routes) => void): void;
}

export interface App {
  /** The framework's own application. */
  native: unknown;
  listener: RequestListener;
}

export interface Framework {
  name: string;
  ABORT_SIGNAL: Token<AbortSignal>;
  /** A token, and how to get from its value to Node's request. */
  request: [Token, (value: never) => IncomingMessage];
  /** What reaches the framework's error handling is added to `errors`, and answered with 500 and its code. */
  build(define: (routes: Routes) => void, errors: unknown[], http2: boolean): Promise<App>;
}

const summaryOf = (error: unknown) => (error as { code?: string }).code ?? (error as Error).message;
const bytesOf = (body: AsyncIterable<string>) => Readable.from(body, { objectMode: false, highWaterMark: 0 });
const payloadOf = (body: Body) => (typeof body === 'string' ? body : bytesOf(body));

/** Keeps a handler that is synchronous so, since the integrations treat the two kinds apart. */
const andThen = <R>(body: Body | Promise<Body>, send: (body: Body) => R) =>
  types.isPromise(body) ? (body as Promise<Body>).then(send) : send(body);

function optionsFor<R>({ setup, ambient, onDisposeError }: Options = {}, urlOf: (request: R) => string) {
  return {
    ambient,
    setup: setup && ((scope: RequestScope, request: R) => setup(scope, urlOf(request))),
    onDisposeError: onDisposeError && ((error: unknown, request: R) => onDisposeError(error, urlOf(request))),
  };
}

function onExpress(handler: Handler) {
  return (req: express.Request, res: express.Response, ...values: unknown[]) => {
    const node = () => ({ request: req, response: res });
    return andThen(
      handler({ scope: () => forExpress.scopeOf(req), text: () => text(req), node }, ...values),
      (body) => (typeof body === 'string' ? res.end(body) : pipeline(bytesOf(body), res, () => {})),
    );
  };
}

function expressRoutes(router: express.Router): Routes {
  return {
    mount: (container, options) =>
      router.use(
        forExpress.scopePerRequest(
          container,
          optionsFor(options, (req: express.Request) => req.originalUrl),
        ),
      ),
    route: (path, deps, handler) => router.all(path, forExpress.handle(deps, onExpress(handler))),
    // Express 4 does not catch a rejection.
    plain: (path, handler) =>
      router.all(path, (req, res, next) => void (async () => onExpress(handler)(req, res))().catch(next)),
    nest(prefix, define) {
      const inner = express.Router();
      define(expressRoutes(inner));
      router.use(prefix, inner);
    },
  };
}

function onFastify(handler: Handler) {
  return (request: FastifyRequest, reply: FastifyReply, ...values: unknown[]) => {
    const node = () => ({ request: request.raw, response: reply.raw });
    const call = { scope: () => forFastify.scopeOf(request), text: () => text(request.raw), node };
    return andThen(handler(call, ...values), payloadOf);
  };
}

function fastifyRoutes(instance: FastifyInstance): Routes {
  return {
    mount: (container, options) =>
      instance.register(
        forFastify.scopePerRequest(
          container,
          optionsFor(options, (request: { url: string }) => request.url),
        ),
      ),
    route: (path, deps, handler) => instance.all(path, forFastify.handle(deps, onFastify(handler))),
    plain: (path, handler) => instance.all(path, onFastify(handler)),
    nest: (prefix, define) => instance.register(async (inner) => define(fastifyRoutes(inner)), { prefix }),
  };
}

function webStreamOf(body: AsyncIterable<string>) {
  const chunks = body[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(Buffer.from(value));
    },
  });
}

function onHono(handler: Handler) {
  return (c: Context, ...values: unknown[]) => {
    const node = () => ({ request: c.env.incoming, response: c.env.outgoing });
    return andThen(
      handler({ scope: () => forHono.scopeOf(c), text: () => c.req.text(), node }, ...values),
      (body) => (typeof body === 'string' ? c.text(body) : new Response(webStreamOf(body))),
    );
  };
}

function honoRoutes(app: Hono): Routes {
  return {
    mount: (container, options) =>
      app.use(
        forHono.scopePerRequest(
          container,
          optionsFor(options, (c: Context) => c.req.url.replace(/^\w+:\/\/[^/]*/, '')),
        ),
      ),
    route: (path, deps, handler) =>
      app.all(path, forHono.handle(deps, onHono(handler)) as (c: Context) => Promise<Response>),
    plain: (path, handler) => app.all(path, (c) => onHono(handler)(c)),
    nest(prefix, define) {
      const inner = new Hono();
      define(honoRoutes(inner));
      app.route(prefix, inner);
    },
  };
}

function onKoa(handler: Handler) {
  return (ctx: Koa.Context, ...values: unknown[]) => {
    const node = () => ({ request: ctx.req, response: ctx.res });
    return andThen(
      handler({ scope: () => forKoa.scopeOf(ctx), text: () => text(ctx.req), node }, ...values),
      (body) => void (ctx.body = payloadOf(body)),
    );
  };
}

/** Koa's application has no routes of its own, so each of its routes gets a router. */
function koaRoutes(parent: Koa | Router): Routes {
  const use = (middleware: unknown) => (parent as Koa).use(middleware as Koa.Middleware);
  const add = (path: string, middleware: Koa.Middleware) => {
    const router = parent instanceof Router ? parent : new Router();
    router.all(path, middleware);
    if (router !== parent) use(router.routes());
  };
  return {
    mount: (container, options) =>
      use(
        forKoa.scopePerRequest(
          container,
          optionsFor(options, (ctx: Koa.Context) => ctx.originalUrl),
        ),
      ),
    route: (path, deps, handler) => add(path, forKoa.handle(deps, onKoa(handler))),
    plain: (path, handler) => add(path, (ctx) => onKoa(handler)(ctx)),
    nest(prefix, define) {
      const inner = new Router({ prefix });
      define(koaRoutes(inner));
      use(inner.routes());
    },
  };
}

export const frameworks: Framework[] = [
  {
    name: 'Express',
    ABORT_SIGNAL: forExpress.ABORT_SIGNAL,
    request: [forExpress.RESPONSE, (res: express.Response) => res.req],
    async build(define, errors, http2) {
      // An Express application gives its requests the prototypes of HTTP/1, whereas its router serves both.
      const app = http2 ? express.Router() : express();
      define(expressRoutes(app));
      app.use(((error, _req, res, _next) => {
        errors.push(error);
        res.statusCode = 500;
        res.end(summaryOf(error));
      }) satisfies ErrorRequestHandler);
      const listener: RequestListener = (req, res) =>
        app(req as never, res as never, () => res.writeHead(404).end());
      return { native: app, listener };
    },
  },
  {
    name: 'Fastify',
    ABORT_SIGNAL: forFastify.ABORT_SIGNAL,
    request: [forFastify.REPLY, (reply: { request: { raw: IncomingMessage } }) => reply.request.raw],
    async build(define, errors, http2) {
      const app = Fastify({ http2 } as object);
      app.removeAllContentTypeParsers();
      app.addContentTypeParser('*', (_request, _payload, done) => done(null));
      app.setErrorHandler((error, _request, reply) => {
        errors.push(error);
        return reply.code(500).send(summaryOf(error));
      });
      define(fastifyRoutes(app));
      await app.ready();
      return { native: app, listener: app.routing };
    },
  },
  {
    name: 'Hono',
    ABORT_SIGNAL: forHono.ABORT_SIGNAL,
    request: [forHono.CONTEXT, (c: Context) => c.env.incoming],
    async build(define, errors) {
      const app = new Hono().onError((error, c) => (errors.push(error), c.text(summaryOf(error), 500)));
      define(honoRoutes(app));
      return { native: app, listener: getRequestListener(app.fetch, { overrideGlobalObjects: false }) };
    },
  },
  {
    name: 'Koa',
    ABORT_SIGNAL: forKoa.ABORT_SIGNAL,
    request: [forKoa.CONTEXT, (ctx: Koa.Context) => ctx.req],
    async build(define, errors) {
      const app = new Koa();
      app.silent = true;
      app.use((ctx, next) =>
        next().catch((error) => {
          errors.push(error);
          ctx.status = 500;
          ctx.body = summaryOf(error);
        }),
      );
      define(koaRoutes(app));
      return { native: app, listener: app.callback() };
    },
  },
];
