import { execFileSync } from 'node:child_process';
import http2 from 'node:http2';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { createAdaptorServer } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import * as onExpress from 'tenon-di/express';
import * as onFastify from 'tenon-di/fastify';
import * as onHono from 'tenon-di/hono';
import * as onKoa from 'tenon-di/koa';

const OPENSSL = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=test';
/** A key, and a certificate for the loopback address. */
export const pem = execFileSync(
  'openssl',
  [...OPENSSL.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'],
  {
    stdio: 'pipe',
  },
);
const tls = { key: pem, cert: pem };

/** `speaks` is the version of HTTP that the tests' clients use. */
export const protocols = [
  { name: 'HTTP/1.1', speaks: 1 },
  { name: 'HTTPS', speaks: 1, secure: true, create: https.createServer, options: tls },
  { name: 'HTTP/2', speaks: 2, http2: true, create: http2.createServer, options: {} },
  {
    name: 'HTTP/2 over TLS',
    speaks: 2,
    http2: true,
    secure: true,
    create: http2.createSecureServer,
    options: tls,
  },
  {
    name: 'HTTP/1.1 to an HTTP/2 server',
    speaks: 1,
    http2: true,
    secure: true,
    create: http2.createSecureServer,
    options: { ...tls, allowHTTP1: true },
  },
];

/** Each gives an application that answers every path with `answer(path, body)`, in a scope that has a 'session'. */
export const frameworks = {
  Express(container, { create, options }, answer) {
    const app = express().use(onExpress.scopePerRequest(container));
    app.use(
      onExpress.handle(['session'], async (req, res) => res.end(await answer(req.url, await text(req)))),
    );
    return create ? create(options, app) : app;
  },
  Fastify(container, { secure, http2, options }, answer) {
    const app = Fastify({ ...(http2 && { http2 }), ...(secure && { https: options }) });
    app.register(onFastify.scopePerRequest(container));
    return app.all(
      '/*',
      onFastify.handle(['session'], ({ url, body }) => answer(url, body ?? '')),
    );
  },
  Hono(container, { create, options }, answer) {
    const app = new Hono().use(onHono.scopePerRequest(container));
    app.all(
      '*',
      onHono.handle(['session'], async (c) => c.body(await answer(c.req.path, await c.req.text()))),
    );
    return createAdaptorServer({ fetch: app.fetch, createServer: create, serverOptions: options });
  },
  Koa(container, { create, options }, answer) {
    const app = new Koa().use(onKoa.scopePerRequest(container));
    app.silent = true;
    app.use(
      onKoa.handle(['session'], async (ctx) => (ctx.body = await answer(ctx.url, await text(ctx.req)))),
    );
    return create ? create(options, app.callback()) : app;
  },
};
