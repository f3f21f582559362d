import type { Socket } from 'node:net';
import express from 'express';
import { ABORT_SIGNAL, handle, scopePerRequest } from 'tenon-di/express';
import { currentScope } from 'tenon-di/node';
import { gate } from '../../support/helpers';
import { Audit, provideUser, scopedApp, serve, Session, until, wired } from './fixtures';

describe('requests on one keep-alive connection', () => {
  it('each have a scope that ends with the response, and start with no ambient scope', async () => {
    const { container, events } = wired();
    const inherited: unknown[] = [];
    const working = gate();
    const app = express().use((_req, _res, next) => (inherited.push(currentScope()), next()));
    app.use(scopePerRequest(container, { setup: provideUser }));
    app.use(
      handle([Session, Audit], (_req, res, { user }, audit) => {
        res.json(audit.user());
        return user === 'bob' && working.promise;
      }),
    );
    const client = (await serve(app)).connect();
    for (const user of ['ada', 'bob', 'eve']) {
      client.get(`/?user=${user}`);
      await until(() => client.bodies.includes(user));
    }
    await until(() => events.includes('close eve'));
    expect(events).toEqual(['open ada', 'close ada', 'open bob', 'open eve', 'close eve']);
    expect(inherited).toEqual([undefined, undefined, undefined]);
    working.open();
  });
});

describe('pipelined requests', () => {
  /** Holds the first request back, so that the others have no socket yet. */
  async function pipeline(users: string[]) {
    const { app, events } = scopedApp();
    const first = gate();
    const socket = gate<Socket>();
    app.use(
      handle([Session, Audit, ABORT_SIGNAL], async (req, res, { user }, audit, signal) => {
        socket.open(req.socket);
        signal.addEventListener('abort', () => events.push(`abort ${audit.user()}`));
        if (user === users[0]) await first.promise;
        res.json(audit.user());
      }),
    );
    const client = (await serve(app)).connect(...users.map((user) => `/?user=${user}`));
    await until(() => events.length >= users.length);
    expect(events.splice(0)).toEqual(users.map((user) => `open ${user}`));
    return { client, events, answerFirst: first.open, socket: await socket.promise };
  }

  it('each see their own user, and keep their scope until their response has gone out', async () => {
    const { client, events, answerFirst } = await pipeline(['ada', 'bob', 'eve']);
    answerFirst();
    await until(() => client.bodies.length === 3 && events.length >= 3);
    expect(client.bodies).toEqual(['ada', 'bob', 'eve']);
    expect(events.sort()).toEqual(['close ada', 'close bob', 'close eve']);
  });

  it('are all aborted and disposed when the client leaves before their turn', async () => {
    const { client, events, answerFirst } = await pipeline(['ada', 'bob', 'eve']);
    client.leave();
    await until(() => events.includes('abort ada'));
    answerFirst();
    await until(() => events.length >= 6);
    expect(events.sort()).toEqual([
      'abort ada',
      'abort bob',
      'abort eve',
      'close ada',
      'close bob',
      'close eve',
    ]);
  });

  it("do not set off Node's warning of too many listeners on the socket", async () => {
    const { socket, answerFirst } = await pipeline(Array.from({ length: 30 }, (_, i) => `user${i}`));
    expect(socket.listenerCount('close')).toBeLessThanOrEqual(socket.getMaxListeners());
    answerFirst();
  });

  it('are disposed when an earlier response closes the connection', async () => {
    const { app, events } = scopedApp();
    app.use(
      handle([Session], async (_req, res, { user }) => {
        if (user === 'ada') await until(() => events.includes('open bob'));
        res.set('Connection', 'close').json(user);
      }),
    );
    (await serve(app)).connect('/?user=ada', '/?user=bob');
    await until(() => events.length >= 4);
    expect(events.sort()).toEqual(['close ada', 'close bob', 'open ada', 'open bob']);
  });

  it('are answered when a handler has read only a part of its body', async () => {
    const { app, events } = scopedApp();
    const read = gate();
    app.get(
      '/',
      handle([Session], (_req, res) => read.promise.then(() => res.json('first'))),
    );
    app.post(
      '/',
      handle([Session], async (req, res) => {
        // Leaving the loop sets req.socket to null.
        for await (const chunk of req) if (chunk) break;
        res.json('second');
        read.open();
      }),
    );
    const client = (await serve(app)).connect('/');
    client.write('POST /?user=bob HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\npart');
    await until(() => client.bodies.length === 2 && events.length >= 4);
    expect(client.bodies).toEqual(['first', 'second']);
  });
});
