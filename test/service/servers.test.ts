import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import Fastify from 'fastify';
import { handle, scopePerRequest } from 'tenon-di/fastify';
import { ABORT_SIGNAL, STOP_SIGNAL, withScope } from 'tenon-di/node';
import { WebSocket, WebSocketServer } from 'ws';
import { Audit, USER } from '../servers/requests/fixtures';
import { frameworks, type Handler } from '../servers/frameworks';
import { listen } from '../servers/transports';
import { gate, rejectionOf, settle } from '../support/helpers';
import { hasSettled, recording } from './fixtures';

describe.each(frameworks)('a service under $name', (framework) => {
  async function serve(handler: Handler, graceMs?: number) {
    const { container, part, events, run } = recording();
    part('database');
    const { listener } = await framework.build(
      (app) => (app.mount(container.createChildContainer()), app.route('/orders', [ABORT_SIGNAL], handler)),
      [],
      false,
    );
    const url = `http://127.0.0.1:${await listen(createServer(listener))}/orders?token=secret`;
    return {
      events,
      service: await run({ graceMs }),
      get: () => fetch(url).then((response) => response.text()),
    };
  }

  it('can be stopped by a handler that waits for it', async () => {
    const { service, events, get } = await serve(async (): Promise<string> => {
      await settle();
      await service.stop();
      return 'stopped';
    });
    expect(await get()).toBe('stopped');
    expect(events).toContain('dispose database');
  });

  it('aborts a request that outlasts the grace period, and names it without its query', async () => {
    const reached = gate();
    const { service, get } = await serve((_call, signal) => {
      reached.open();
      return once(signal, 'abort').then(() => 'gave up');
    }, 0);
    const answer = get();
    await reached.promise;
    expect((await rejectionOf(service.stop())).message).toMatch(/GET \/orders\n/);
    expect(await answer).toBe('gave up');
  });
});

it("Fastify's own server stops cleanly while it serves a keep-alive client, with a stop hook of its own", async () => {
  const { container, run } = recording();
  const reached = gate();
  const app = Fastify();
  await app.register(scopePerRequest(container));
  app.get(
    '/',
    handle([STOP_SIGNAL], async (_request, _reply, stopping) => {
      reached.open();
      await once(stopping, 'abort');
      while (app.server.listening) await settle();
      return 'done';
    }),
  );
  container
    .bind<typeof app>('app')
    .toValue(app)
    .onStart(() => app.listen({ host: '127.0.0.1', port: 0 }))
    .onStop(() => {
      app.server.keepAliveTimeout = 1;
      return app.close();
    });
  const service = await run();
  const answer = once(get(app.listeningOrigin, { agent: new Agent({ keepAlive: true }) }), 'response');
  await reached.promise;

  const stopping = service.stop();
  expect(await text((await answer)[0])).toBe('done');
  await expect(stopping).resolves.toBeUndefined();
});

it("a WebSocket message runs in its connection's scope, and a stop waits for it", async () => {
  const { container, run } = recording();
  container.bind(USER).toScopeValue();
  const { user } = container.resolve(Audit);
  const [reached, finish] = [gate(), gate()];
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket) => {
    const scope = container.createScope().provide(USER, 'ada');
    socket.on('message', () =>
      withScope(scope, async () => {
        reached.open();
        await finish.promise;
        socket.send(user());
      }),
    );
  });
  const service = await run();
  const client = new WebSocket(`ws://127.0.0.1:${await listen(server)}`);
  await once(client, 'open');
  client.send('who am I?');
  await reached.promise;

  const stopping = service.stop();
  expect(await hasSettled(stopping)).toBe(false);
  finish.open();
  expect(String(await once(client, 'message'))).toMatch(/^ada/);
  await stopping;
  client.terminate();
});
