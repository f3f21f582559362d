// test/production has the connections of every kind, under each framework, protocol and version of Node.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, get, type RequestListener } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import Fastify from 'fastify';
import { Container } from 'tenon-di';
import {
  HttpServer,
  runInScope,
  type HttpApplication,
  type HttpServerOptions,
  type StartOptions,
} from 'tenon-di/node';
import { errorOf, gate, rejectionOf } from '../support/helpers';
import { failing, hasSettled, recordingLogger, run } from './fixtures';

const host = '127.0.0.1';
const echo: RequestListener = ({ method, url }, response) => response.end(`${method} ${url}`);

function bound(app: HttpApplication, options?: HttpServerOptions, container = new Container()) {
  container.bind(HttpServer).toFactory([Container], (own) => new HttpServer(own, app, { host, ...options }));
  return container;
}

async function serve(container: Container, options?: StartOptions) {
  const service = await run(container, options);
  const { url, server } = container.resolve(HttpServer);
  async function ask(path: string, method = 'GET') {
    const response = await fetch(url + path, { method });
    return `${response.status} ${await response.text()}`;
  }
  return { service, server, url: url!, ask, [Symbol.asyncDispose]: service.stop };
}

it('listens when the service starts, tells the logger where, and closes when it stops', async () => {
  const { lines, logger } = recordingLogger();
  const container = bound(echo);
  expect(container.resolve(HttpServer)).toMatchObject({ url: undefined, server: { listening: false } });
  const { service, server, url, ask } = await serve(container, { logger });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(lines).toContain(`info: Listening on ${url}`);
  expect(await ask('/readyz')).toBe('200 GET /readyz');
  await once(connect(Number(new URL(url).port), host), 'connect');
  await service.stop();
  expect(server.listening).toBe(false);
});

it('works as a base class', async () => {
  class Api extends HttpServer {
    constructor(container: Container) {
      super(container, echo, { host });
    }
  }
  const container = new Container();
  container.bind(HttpServer).toClass(Api, [Container]);
  await using api = await serve(container);
  expect(await api.ask('/')).toBe('200 GET /');
});

it('listens on a Unix socket', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-'));
  const path = join(folder, 'http');
  const { service, url } = await serve(bound(echo, { path, host: undefined }));
  expect(url).toBe(`http+unix://${encodeURIComponent(path)}`);
  expect(await text((await once(get({ socketPath: path }), 'response'))[0])).toBe('GET /');
  await service.stop();
  rmSync(folder, { recursive: true });
});

it.each([() => echo, () => Fastify()])('fails the start if its port is taken', async (app) => {
  await using first = await serve(bound(echo));
  const error = await rejectionOf(run(bound(app(), { port: Number(new URL(first.url).port) })));
  expect(error).toMatchObject({ code: 'START_FAILED', cause: { code: 'EADDRINUSE' } });
});

it('closes when its container is merely disposed', async () => {
  const container = bound(echo);
  const { server, ask } = await serve(container);
  await ask('/');
  await container.dispose();
  expect(server.listening).toBe(false);
});

it('fails the service when the server has an error', async () => {
  const { service, server } = await serve(bound(echo), { logger: recordingLogger().logger });
  const error = new Error('too many open files');
  server.emit('error', error);
  expect((await rejectionOf(service.stop())).cause).toBe(error);
});

describe('health', () => {
  it("answers the probes itself, and keeps an error's text out of them", async () => {
    const check = jest.fn();
    const container = bound(echo, { health: true });
    container.bind('database').toValue({}).onHealthCheck(check);
    await using api = await serve(container);
    expect(await api.ask('/livez')).toBe('200 {"state":"running"}');
    expect(check).not.toHaveBeenCalled();
    expect(await api.ask('/readyz?verbose')).toMatch(/^200 {"ready":true,/);
    check.mockImplementation(failing('password refused'));
    expect(await api.ask('/readyz')).toMatch(
      /^503 {"ready":false,"state":"running","checks":\[{"name":"database","ok":false,"ms":\d+}]}$/,
    );
    expect(await api.ask('/readyz', 'HEAD')).toBe('503 ');
    expect(await api.ask('/readyz', 'POST')).toBe('200 POST /readyz');
    expect(await api.ask('/readyzzz')).toBe('200 GET /readyzzz');
  });

  it('can have other paths', async () => {
    await using api = await serve(bound(createServer(echo), { health: { ready: '/ready' } }));
    expect(await api.ask('/ready')).toContain('"ready":true');
    expect(await api.ask('/livez')).toContain('"state"');
    expect(await api.ask('/readyz')).toBe('200 GET /readyz');
  });

  it('is alive but not ready while a later start hook runs', async () => {
    const container = bound(echo, { health: true });
    const statuses: number[] = [];
    container
      .bind<HttpServer>('warm-up')
      .toFactory([HttpServer], (server) => server)
      .onStart(async ({ url }) => {
        for (const path of ['/livez', '/readyz']) statuses.push((await fetch(url + path)).status);
      });
    await (await run(container)).stop();
    expect(statuses).toEqual([200, 503]);
  });
});

describe("Fastify's hooks", () => {
  it('run once each, and its close hooks between the running work and the disposal', async () => {
    const events: string[] = [];
    const app = Fastify();
    for (const name of ['onReady', 'onListen', 'preClose', 'onClose'])
      app.addHook(name as 'onReady', async () => void events.push(name));
    const container = bound(app, { host: 'localhost' });
    container.bind('app').toFactory([], () => app);
    container
      .bind('database')
      .toFactory([], () => ({}))
      .onDispose(() => events.push('database'));
    const { service } = await serve(container);
    const finish = gate();
    void runInScope(container, () => finish.promise.then(() => events.push('job')));
    const stopping = service.stop();
    expect(await hasSettled(stopping)).toBe(false);
    finish.open();
    await stopping;
    expect(events).toEqual(['onReady', 'onListen', 'job', 'preClose', 'onClose', 'database']);
  });

  it('that fail are reported once', async () => {
    const { service } = await serve(bound(Fastify().addHook('onClose', failing('cannot flush'))));
    expect((await rejectionOf(service.stop())).message.match(/cannot flush/g)).toHaveLength(1);
  });
});

it.each<[string, unknown, unknown]>([
  ['a request listener', undefined, {}],
  ['createAdaptorServer', { fetch }, {}],
  ['await it', Promise.resolve(echo), {}],
  ['{ port }', echo, 3000],
  ['port needs', echo, { port: NaN }],
  ['port needs', echo, { port: 70_000 }],
  ['host needs', echo, { host: 1 }],
  ['health needs', echo, { health: '/health' }],
  ['health.ready needs', echo, { health: { ready: 'ready' } }],
])('says "%s" of a wrong argument', (expected, app, options) => {
  expect(errorOf(() => new HttpServer(new Container(), app as never, options as never)).message).toContain(
    expected,
  );
});

it('refuses a server that is listening already', async () => {
  await using first = await serve(bound(echo));
  expect(errorOf(() => new HttpServer(new Container(), first.server)).message).toContain('listening already');
});
