import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { it } from 'node:test';
import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { Container } from 'tenon-di';
import { handle, scopeOf, scopePerRequest } from 'tenon-di/fastify';
import { currentScope, HttpServer, start, withScope } from 'tenon-di/node';
import { WebSocket } from 'ws';

function greet(socket, session) {
  const scope = currentScope();
  const answer = () => socket.send(`${currentScope().resolve('session').user} ${session.open}`);
  socket.on('message', () => withScope(scope, answer));
}

const handlers = {
  'a plain handler': (socket, request) => greet(socket, scopeOf(request).resolve('session')),
  handle: handle(['session'], (socket, _request, session) => greet(socket, session)),
};

for (const [name, handler] of Object.entries(handlers)) {
  it(`@fastify/websocket: ${name} has a scope while its socket is open, which does not hold up a stop`, async (t) => {
    const disposals = new EventEmitter();
    const container = new Container();
    container.bind('user').toScopeValue();
    container
      .bind('session')
      .toFactory(['user'], (user) => ({ user, open: true }))
      .inRequestScope()
      .onDispose((session) => ((session.open = false), disposals.emit(session.user)));
    const app = Fastify();
    await app.register(websocket);
    await app.register(
      scopePerRequest(container, { setup: (scope, { params }) => scope.provide('user', params.user) }),
    );
    app.get('/:user', { websocket: true }, handler);
    container.bind(HttpServer).toFactory([], () => new HttpServer(container, app, { host: '127.0.0.1' }));
    const service = await start(container, { signals: [] });
    t.after(() => service.stop());

    const sockets = {};
    for (const user of ['ada', 'bob']) {
      sockets[user] = new WebSocket(`${container.resolve(HttpServer).url}/${user}`).on('error', () => {});
      await once(sockets[user], 'open');
    }
    for (const [user, socket] of Object.entries(sockets)) {
      socket.send('who');
      assert.equal(String((await once(socket, 'message'))[0]), `${user} true`);
    }
    sockets.ada.close();
    await once(disposals, 'ada');
    await Promise.all([once(disposals, 'bob'), service.stop()]);
  });
}
