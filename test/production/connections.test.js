// HttpServer at shutdown, with connections of every kind. A connection that it failed to close would use up the grace
// period and make `stop()` reject, so these tests measure no time.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { Container } from 'tenon-di';
import { HttpServer, runInScope, start } from 'tenon-di/node';
import { WebSocket, WebSocketServer } from 'ws';
import { closed, gate, until } from './support/events.js';
import { frameworks, pem, protocols } from './support/frameworks.js';

const host = '127.0.0.1';
/** More than the kernel's buffers hold. */
const LARGE = Buffer.alloc(16 << 20, 'x');
/** Long enough for the server to look at its idle connections twice. */
const sweeps = () => sleep(130);

async function serve(t, build, protocol, graceMs = 10_000) {
  const [seen, events, release] = [[], [], gate()];
  async function answer(path, body) {
    seen.push(path);
    if (path.startsWith('/slow')) await release.promise;
    return path === '/large' ? LARGE : `<${path}${body}>`;
  }
  const container = new Container();
  container
    .bind('database')
    .toFactory([], () => ({}))
    .onDispose(() => events.push('database closed'));
  container
    .bind('session')
    .toFactory(['database'], () => events.push('opened'))
    .inRequestScope();
  container
    .bind(HttpServer)
    .toFactory(
      [Container],
      (own) => new HttpServer(own, build(own, protocol, answer), { host, health: true }),
    );
  const service = await start(container, { signals: [], graceMs });
  const { url, server } = container.resolve(HttpServer);
  const port = Number(new URL(url).port);
  const accepted = [];
  server.on(protocol.secure ? 'secureConnection' : 'connection', (socket) => accepted.push(socket));
  t.after(() => (release.open(), service.stop().catch(() => {})));

  function watched(socket) {
    const client = Object.assign(socket, { received: '', ended: closed(socket) });
    t.after(() => socket.destroy());
    return client.on('error', () => {}).on('data', (data) => (client.received += data));
  }
  /** Opens a connection, and waits until the server has read what it sent. */
  async function open(bytes = '', options = {}) {
    const ALPNProtocols = [protocol.speaks === 2 ? 'h2' : 'http/1.1'];
    const index = accepted.length;
    const client = watched(
      (protocol.secure ? tls : net).connect({ host, port, ca: pem, ALPNProtocols, ...options }),
    );
    client.write(bytes);
    await until(() => accepted[index]?.bytesRead >= bytes.length);
    return client;
  }
  async function openTcp() {
    const client = watched(net.connect({ host, port }));
    await once(server, 'connection');
    return client;
  }
  async function openSession() {
    const session = http2.connect(url, { ca: pem }).on('error', () => {});
    t.after(() => session.destroy());
    await once(session, 'remoteSettings');
    return session;
  }
  const reached = (path) => until(() => seen.includes(path));
  return {
    container,
    service,
    server,
    url,
    port,
    seen,
    events,
    release,
    reached,
    open,
    openTcp,
    openSession,
  };
}

const GET = (path) => `GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`;
const bodiesOf = ({ received }) => received.match(/<.*?>/g);
const connectionHeadersOf = ({ received }) => received.toLowerCase().match(/(?<=\r\nconnection: )[\w-]+/g);

function overHttp1(setUp) {
  it('closes silent and idle connections at once, while it finishes a request and refuses new ones', async (t) => {
    const { service, port, events, release, reached, open, openTcp } = await setUp(t);
    const [silent, idle, busy] = [await open(), await open(GET('/quick')), await open(GET('/slow'))];
    const bare = await openTcp();
    await Promise.all([until(() => bodiesOf(idle)), reached('/slow')]);
    const stopping = service.stop();
    await Promise.all([silent.ended, bare.ended, idle.ended]);
    await assert.rejects(once(net.connect({ host, port }), 'connect'), { code: 'ECONNREFUSED' });
    assert.ok(!events.includes('database closed'));
    release.open();
    await Promise.all([busy.ended, stopping]);
    assert.deepEqual([bodiesOf(busy), connectionHeadersOf(busy)], [['</slow>'], ['close']]);
  });

  it('answers requests of which only a part has arrived, and pipelined ones', async (t) => {
    const { service, release, reached, open } = await setUp(t);
    const head = await open(GET('/head').slice(0, 10));
    const body = await open(
      'POST /body HTTP/1.1\r\nHost: test\r\nContent-Type: text/plain\r\nContent-Length: 4\r\n\r\n12',
    );
    const pipelined = await open(GET('/slow1') + GET('/quick') + GET('/slow2'));
    const both = await open(GET('/slow3') + GET('/last').slice(0, 10));
    await Promise.all(['/slow2', '/slow3'].map(reached));
    const stopping = service.stop();
    await sweeps();
    release.open();
    await until(() => bodiesOf(both));
    await sweeps();
    head.write(GET('/head').slice(10));
    body.write('34');
    both.write(GET('/last').slice(10));
    const clients = [head, body, pipelined, both];
    await Promise.all([stopping, ...clients.map(({ ended }) => ended)]);
    assert.deepEqual(clients.map(bodiesOf), [
      ['</head>'],
      ['</body1234>'],
      ['</slow1>', '</quick>', '</slow2>'],
      ['</slow3>', '</last>'],
    ]);
    assert.deepEqual(
      clients.map((client) => connectionHeadersOf(client).at(-1)),
      Array(4).fill('close'),
    );
  });

  it('runs no request behind a response that has told the client to go away', async (t) => {
    const { service, seen, open } = await setUp(t);
    const client = await open(GET('/large').slice(0, 10));
    const stopping = service.stop();
    await sweeps();
    client.write(GET('/large').slice(10));
    await once(client, 'data');
    client.write(GET('/late'));
    await Promise.all([stopping, client.ended]);
    assert.deepEqual(seen, ['/large']);
  });

  it('sends the whole of a response to a client that reads slowly', async (t) => {
    const { service, reached, open } = await setUp(t);
    const client = (await open()).pause();
    client.write(GET('/large'));
    await reached('/large');
    await sweeps();
    const stopping = service.stop();
    await sweeps();
    await Promise.all([client.resume().ended, stopping]);
    assert.ok(client.received.endsWith(LARGE));
  });

  it('keeps a WebSocket open until the running work has ended, and closes it before the database', async (t) => {
    const { container, service, server, url, events, open } = await setUp(t);
    const sockets = new WebSocketServer({ server });
    const client = new WebSocket(url.replace('http', 'ws'), { ca: pem });
    const [[socket]] = await Promise.all([once(sockets, 'connection'), once(client, 'open')]);
    socket.on('close', () => events.push('socket closed'));
    // This peer never closes its side.
    const upgrade = `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${'A'.repeat(22)}==`;
    await open(GET('/').replace('test', `test\r\n${upgrade}`), { allowHalfOpen: true });
    const [message, ended] = [once(client, 'message'), closed(client)];
    void runInScope(container, () => sweeps().then(() => socket.send('last words')));
    await Promise.all([service.stop(), ended]);
    assert.equal(String((await message)[0]), 'last words');
    assert.deepEqual(events, ['socket closed', 'database closed']);
  });

  it('destroys what is left when the grace period runs out', async (t) => {
    const { service, events, open } = await setUp(t, 100);
    const client = await open('GET /');
    await assert.rejects(service.stop(), {
      message: /Still running after 100 ms: .*HttpServer, 1 connection to http/,
    });
    await client.ended;
    assert.deepEqual(events, ['database closed']);
  });

  it('answers the probes without a scope', async (t) => {
    const { events, open } = await setUp(t);
    const client = await open(GET('/livez') + GET('/readyz'));
    await until(() => client.received.includes('"ready":true'));
    assert.deepEqual([client.received.match(/HTTP\/1.1 \d+/g), events], [Array(2).fill('HTTP/1.1 200'), []]);
  });
}

/** The client's preface and an empty frame of settings. */
const PREFACE = `PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0`;

function overHttp2(setUp) {
  it('tells clients to go away and closes silent, idle and deaf ones, while it finishes its streams', async (t) => {
    const { service, events, release, reached, open, openTcp, openSession } = await setUp(t);
    const [silent, bare] = [await open(), await openTcp()];
    await open(PREFACE, { allowHalfOpen: true });
    const [idle, busy] = [await openSession(), await openSession()];
    await text(idle.request({ ':path': '/quick' }));
    const upload = busy.request({ ':path': '/body', ':method': 'POST', 'content-type': 'text/plain' });
    upload.write('12');
    const answers = [text(upload), text(busy.request({ ':path': '/slow' }))];
    await reached('/slow');
    const stopping = service.stop();
    await Promise.all([silent.ended, bare.ended, closed(idle), once(idle, 'goaway'), once(busy, 'goaway')]);
    await sweeps();
    assert.ok(!events.includes('database closed'));
    upload.end('34');
    release.open();
    assert.deepEqual(await Promise.all(answers), ['</body1234>', '</slow>']);
    await stopping;
  });

  it('sends the whole of a response to a client that reads slowly', async (t) => {
    const { service, openSession } = await setUp(t);
    const stream = (await openSession()).request({ ':path': '/large' });
    await once(stream, 'response');
    const stopping = service.stop();
    await sweeps();
    assert.equal((await text(stream)).length, LARGE.length);
    await stopping;
  });

  it('destroys what is left when the grace period runs out', async (t) => {
    const { service, events, openSession } = await setUp(t, 100);
    const stream = (await openSession()).request({ ':path': '/large' }).on('error', () => {});
    await once(stream, 'response');
    const ended = closed(stream);
    await assert.rejects(service.stop(), { code: 'STOP_FAILED' });
    stream.resume();
    await ended;
    assert.equal(events.at(-1), 'database closed');
  });

  it('answers the probes without a scope', async (t) => {
    const { events, openSession } = await setUp(t);
    const session = await openSession();
    assert.match(await text(session.request({ ':path': '/readyz' })), /"ready":true/);
    const [headers] = await once(
      session.request({ ':path': '/livez', ':method': 'HEAD' }).resume(),
      'response',
    );
    assert.deepEqual([headers[':status'], events], [200, []]);
  });
}

describe('HttpServer', { concurrency: 3 }, () => {
  for (const [name, build] of Object.entries(frameworks)) {
    // Express has no HTTP/2.
    for (const protocol of protocols.filter(({ http2 }) => !http2 || name !== 'Express')) {
      const setUp = (t, graceMs) => serve(t, build, protocol, graceMs);
      describe(`under ${name}, over ${protocol.name}`, { concurrency: 1, timeout: 60_000 }, () =>
        (protocol.speaks === 1 ? overHttp1 : overHttp2)(setUp),
      );
    }
  }

  it('keeps a tunnel of HTTP/2 open until the running work has ended', async (t) => {
    const tunnels = http2
      .createServer()
      .on('stream', (stream) => (stream.respond(), stream.on('error', () => {}).pipe(stream)));
    const { container, service, openSession } = await serve(t, () => tunnels, protocols[2]);
    const tunnel = (await openSession())
      .request({ ':method': 'CONNECT', ':authority': 'test:1' })
      .on('error', () => {});
    await once(tunnel, 'response');
    const echo = runInScope(container, () =>
      sweeps().then(() => (tunnel.write('still open'), once(tunnel, 'data'))),
    );
    await service.stop();
    assert.equal(String(await echo), 'still open');
  });
});
