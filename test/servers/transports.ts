// The ways in which a request can reach an application: real servers on loopback, and everything without a socket.
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import type { AddressInfo, Server, Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import serverlessExpress from '@codegenie/serverless-express';
import type { FastifyInstance } from 'fastify';
import type { Hono } from 'hono';
import { handle as honoOnLambda } from 'hono/aws-lambda';
import { createMocks } from 'node-mocks-http';
import serverlessHttp from 'serverless-http';
import type { App } from './frameworks';

// Fastify's `inject` requires an ES module, which Jest cannot do on Node 20, so Node itself loads it.
jest.mock('light-my-request', () => {
  const realProcess = jest.requireActual('node:vm').runInThisContext('process');
  return realProcess.getBuiltinModule('node:module').createRequire(__filename)('light-my-request');
});

export interface Answer {
  status: number;
  body: string;
}

/** Sends a GET, or a POST if there is a body. The client leaves when `signal` fires. */
export type Send = (url: string, options?: { body?: string; signal?: AbortSignal }) => Promise<Answer>;

export interface Transport {
  name: string;
  /** The frameworks that it serves, if not all. */
  only?: string[];
  /** What the transport has no way to do. */
  lacks?: ('leaving' | 'streams')[];
  connect(app: App): Send | Promise<Send>;
}

const cleanUps: (() => unknown)[] = [];

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

/** Listens on loopback until the test ends, and gives the port. */
export async function listen(server: Server): Promise<number> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  return (server.address() as AddressInfo).port;
}

const methodOf = (body?: string) => (body === undefined ? 'GET' : 'POST');
const headers = { host: 'localhost', 'content-type': 'text/plain' };

/** An event of API Gateway's second format. */
function lambdaEvent(url: string, body?: string) {
  const [rawPath, rawQueryString = ''] = url.split('?');
  const requestContext = {
    domainName: 'localhost',
    http: { method: methodOf(body), path: rawPath, sourceIp: '127.0.0.1' },
  };
  return { version: '2.0', rawPath, rawQueryString, headers: { ...headers }, requestContext, body };
}

function throughLambda(lambda: unknown): Send {
  type Result = { statusCode: number; body: string; isBase64Encoded: boolean };
  return async (url, { body } = {}) => {
    const result = await (lambda as (...args: unknown[]) => Promise<Result>)(lambdaEvent(url, body), {});
    const decoded = Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8');
    return { status: result.statusCode, body: decoded.toString() };
  };
}

export const transports: Transport[] = [
  {
    name: 'HTTP/1.1',
    async connect({ listener }) {
      const port = await listen(http.createServer(listener));
      const agent = new http.Agent({ keepAlive: true });
      return async (path, { body, signal } = {}) => {
        const options = { host: '127.0.0.1', port, agent, path, headers, signal, method: methodOf(body) };
        const request = http.request(options).on('error', () => {});
        const [response] = await once(request.end(body), 'response');
        return { status: response.statusCode, body: await text(response) };
      };
    },
  },
  {
    name: 'HTTP/2',
    async connect({ listener }) {
      const port = await listen(http2.createServer(listener as never));
      const session = http2.connect(`http://127.0.0.1:${port}`).on('error', () => {});
      return async (path, { body, signal } = {}) => {
        const head = { ':path': path, ':method': methodOf(body), 'content-type': 'text/plain' };
        const stream = session.request(head, { signal }).on('error', () => {});
        const [response] = await once(stream.end(body), 'response');
        return { status: response[':status'], body: await text(stream) };
      };
    },
  },
  {
    name: 'serverless-http',
    lacks: ['leaving'],
    connect: ({ listener }) => throughLambda(serverlessHttp(listener as never)),
  },
  {
    name: '@codegenie/serverless-express',
    lacks: ['leaving'],
    connect({ listener }) {
      // Its socket reports back-pressure after every write and never drains, so a server that heeds that would hang.
      const app: typeof listener = (req, res) => {
        const write = res.write.bind(res) as (...args: unknown[]) => unknown;
        res.write = (...args: unknown[]) => (write(...args), true);
        return listener(req, res);
      };
      return throughLambda(serverlessExpress({ app }));
    },
  },
  {
    name: 'node-mocks-http',
    only: ['Express', 'Koa'],
    lacks: ['leaving', 'streams'],
    connect:
      ({ listener }) =>
      async (url, { body } = {}) => {
        const { req, res } = createMocks({ url, method: methodOf(body) }, { eventEmitter: EventEmitter });
        const finished = once(res, 'finish');
        listener(req, res);
        await finished;
        return { status: res.statusCode, body: res._getData() };
      },
  },
  {
    name: 'app.inject',
    only: ['Fastify'],
    lacks: ['leaving'],
    connect:
      ({ native }) =>
      async (url, { body } = {}) => {
        const response = await (native as FastifyInstance).inject({
          url,
          method: methodOf(body),
          headers,
          body,
        });
        return { status: response.statusCode, body: response.body };
      },
  },
  {
    name: 'app.request',
    only: ['Hono'],
    connect:
      ({ native }) =>
      async (url, { body, signal } = {}) => {
        const response = await (native as Hono).request(url, { method: methodOf(body), body, signal });
        return { status: response.status, body: await response.text() };
      },
  },
  {
    name: 'hono/aws-lambda',
    only: ['Hono'],
    lacks: ['leaving'],
    connect: ({ native }) => throughLambda(honoOnLambda(native as Hono)),
  },
];
