// The same routes under each framework. Each function gives a listener for Node's server.
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';
import Router from '@koa/router';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import * as forExpress from 'tenon-di/express';
import * as forFastify from 'tenon-di/fastify';
import * as forHono from 'tenon-di/hono';
import * as forKoa from 'tenon-di/koa';

const requireLibrary = createRequire(new URL('../recipes/package.json', import.meta.url));

/** Resolves `deps` as code does that `handle` did not make. */
const valuesOf = (scope, deps) => Promise.all(deps.map((token) => scope.resolveAsync(token)));

/**
 * `routes` holds `[path, deps, answer]`, where `answer({ body, response }, ...values)` gives the JSON to send.
 * `recover(error, path, scope)` gives the JSON of an error response.
 */
export const apps = {
  Express({ container, setup, onDisposeError, routes, recover }) {
    const { handle, scopeOf, scopePerRequest } = forExpress;
    const app = express();
    app.use(scopePerRequest(container, { setup: (scope, req) => setup(scope, req.path), onDisposeError }));
    app.use(express.json());
    for (const [path, deps, answer] of routes) {
      const send = async (req, res, ...values) =>
        res.json(await answer({ body: req.body, response: res }, ...values));
      app.post(path, handle(deps, send));
    }
    return app.use((error, req, res, _next) => res.status(500).json(recover(error, req.path, scopeOf(req))));
  },

  'Express with plain handlers'({ container, setup, onDisposeError, routes, recover }) {
    const { scopeOf, scopePerRequest } = forExpress;
    const app = express();
    app.use(scopePerRequest(container, { setup: (scope, req) => setup(scope, req.path), onDisposeError }));
    app.use(express.json());
    for (const [path, deps, answer] of routes) {
      app.post(path, async (req, res) => {
        res.json(await answer({ body: req.body, response: res }, ...(await valuesOf(scopeOf(req), deps))));
      });
    }
    return app.use((error, req, res, _next) => res.status(500).json(recover(error, req.path, scopeOf(req))));
  },

  tRPC({ container, setup, onDisposeError, routes, recover }) {
    const { scopeOf, scopePerRequest } = forExpress;
    const { initTRPC } = requireLibrary('@trpc/server');
    const { createExpressMiddleware } = requireLibrary('@trpc/server/adapters/express');
    const t = initTRPC.create({
      errorFormatter: ({ shape, error, ctx }) => ({
        ...shape,
        ids: recover(error.cause ?? error, ctx.path, ctx.scope),
      }),
    });
    const app = express();
    app.use(scopePerRequest(container, { setup: (scope, req) => setup(scope, req.path), onDisposeError }));
    for (const [path, deps, answer] of routes) {
      const procedure = t.procedure
        .input((body) => body)
        .mutation(async ({ input, ctx }) =>
          answer({ body: input, response: ctx.res }, ...(await valuesOf(ctx.scope, deps))),
        );
      const middleware = createExpressMiddleware({
        router: t.router({ procedure }),
        createContext: ({ req, res }) => ({ scope: scopeOf(req), path: req.originalUrl, res }),
      });
      // tRPC takes the procedure's name from the end of the path.
      app.post(path, (req, res, next) => middleware(Object.assign(req, { url: '/procedure' }), res, next));
    }
    return app;
  },

  async Fastify({ container, setup, onDisposeError, routes, recover }) {
    const { handle, scopeOf, scopePerRequest } = forFastify;
    const app = Fastify();
    app.register(
      scopePerRequest(container, { setup: (scope, { url }) => setup(scope, url), onDisposeError }),
    );
    app.setErrorHandler((error, request, reply) => {
      reply.code(500).send(recover(error, request.url, scopeOf(request)));
    });
    for (const [path, deps, answer] of routes) {
      const send = ({ body }, reply, ...values) => answer({ body, response: reply.raw }, ...values);
      app.post(path, handle(deps, send));
    }
    await app.ready();
    return app.routing;
  },

  Hono({ container, setup, onDisposeError, routes, recover }) {
    const { handle, scopeOf, scopePerRequest } = forHono;
    const app = new Hono();
    app.use(scopePerRequest(container, { setup: (scope, c) => setup(scope, c.req.path), onDisposeError }));
    app.onError((error, c) => c.json(recover(error, c.req.path, scopeOf(c)), 500));
    for (const [path, deps, answer] of routes) {
      const send = async (c, ...values) =>
        c.json(await answer({ body: await c.req.json(), response: c.env.outgoing }, ...values));
      app.post(path, handle(deps, send));
    }
    return getRequestListener(app.fetch);
  },

  Koa({ container, setup, onDisposeError, routes, recover }) {
    const { handle, scopeOf, scopePerRequest } = forKoa;
    const app = new Koa();
    // Koa would print every connection that a client resets.
    app.silent = true;
    app.use(scopePerRequest(container, { setup: (scope, ctx) => setup(scope, ctx.path), onDisposeError }));
    app.use((ctx, next) =>
      next().catch((error) =>
        Object.assign(ctx, { status: 500, body: recover(error, ctx.path, scopeOf(ctx)) }),
      ),
    );
    const router = new Router();
    for (const [path, deps, answer] of routes) {
      const send = async (ctx, ...values) =>
        (ctx.body = await answer({ body: JSON.parse(await text(ctx.req)), response: ctx.res }, ...values));
      router.post(path, handle(deps, send));
    }
    return app.use(router.routes()).callback();
  },
};
