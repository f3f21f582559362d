import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { ListenOptions, Server as NetServer } from 'node:net';
import { TenonError, wrongArgument } from '../../../decorators/error';

/**
 * What `HttpServer` can serve: a request listener such as Express's, a Koa application, a Fastify instance, or a Node
 * server for HTTP, HTTPS or HTTP/2 that is not yet listening.
 */
export type HttpApplication =
  | RequestListener
  | {
      /** Koa's method, which gives its request listener. */
      callback(): RequestListener;
    }
  | {
      /** Fastify's own server. */
      readonly server: NetServer;
      /** Fastify's method, which runs its close hooks. */
      close(): unknown;
    }
  | NetServer;

interface Fastify {
  readonly server: NetServer;
  listen(options: ListenOptions): Promise<unknown>;
  close(): Promise<unknown>;
}

/** An application of any kind, behind one interface. */
export interface Adapter {
  readonly server: Server;
  listen(options: ListenOptions): Promise<unknown>;
  /** Runs the framework's own close hooks. */
  close?(): Promise<unknown>;
}

const EXPECTED = 'a request listener, a Koa or Fastify application, or a Node server';

export function adapterOf(app: HttpApplication): Adapter {
  const adapter = recognise(app);
  if (!adapter.server.listening) return adapter;
  throw new TenonError(
    'INVALID_BINDING',
    'HttpServer got a server that is listening already\n  Leave out the call of listen(). HttpServer makes it when the service starts.',
  );
}

function recognise(app: HttpApplication): Adapter {
  if (typeof app === 'function') return forServer(createServer(app));
  // The servers for HTTPS and HTTP/2 have all that is used here of the one for HTTP.
  if (isServer(app)) return forServer(app as Server);
  if (typeof app !== 'object' || app === null) throw wrongArgument('HttpServer', EXPECTED, app);
  if ('server' in app && isServer(app.server) && 'listen' in app) return forFastify(app as Fastify);
  if ('callback' in app && typeof app.callback === 'function') return forServer(createServer(app.callback()));
  const hint =
    'fetch' in app
      ? "For Hono, pass createAdaptorServer(app) from '@hono/node-server'."
      : 'then' in app
        ? 'It is a promise: await it first, in an async factory.'
        : 'Pass the application itself, as the second argument.';
  throw new TenonError('INVALID_BINDING', `HttpServer needs ${EXPECTED}, but got another object\n  ${hint}`);
}

/** Under Bun, an HTTP server is no instance of `net.Server`. */
function isServer(value: unknown): value is NetServer {
  const server = value as Partial<NetServer> | null | undefined;
  return typeof server?.listen === 'function' && typeof server.address === 'function';
}

function forServer(server: Server): Adapter {
  return { server, listen: (options) => once(server.listen(options), 'listening') };
}

/**
 * Only Fastify's own `listen` runs its `onListen` hooks. With no host or with `localhost` it would open a second server,
 * which nothing here could reach. So it gets the one address that Node would have taken; an empty one means all.
 */
function forFastify(app: Fastify): Adapter {
  const listen = async ({ host = '', ...options }: ListenOptions): Promise<unknown> =>
    app.listen({ ...options, host: host === 'localhost' ? (await lookup(host)).address : host });
  return { server: app.server as Server, listen, close: () => app.close() };
}
