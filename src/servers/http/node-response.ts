import { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import { nextTick } from 'node:process';
import { getOrAdd } from '../../support/collections';
import { setLender } from '../../container/internal';
import type { ScopedRequest } from './scoped-request';

/** Node's server marks the sockets that it has accepted. */
type ServerSocket = Socket & { server?: unknown };

/** Node's request and response, which stay the server's. */
class NodeMessages {
  constructor(
    private readonly request: IncomingMessage & { stream?: unknown },
    private readonly response: ServerResponse,
  ) {}

  lends(value: object): boolean {
    const { request, response } = this;
    return [request, response, request.socket, response.socket, request.stream].includes(value);
  }
}

/** Tells `scoped` when a response of Node's, or an imitation of one, has ended. That may be at once. */
export function watchNodeResponse(
  scoped: ScopedRequest,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  setLender(scoped.scope, new NodeMessages(request, response));
  if (request.httpVersionMajor === 2 && 'stream' in response)
    return watchHttp2(scoped, response as unknown as Http2ServerResponse);
  // Node takes a request's socket away when its body is abandoned.
  const socket: ServerSocket | null | undefined = response.socket ?? request.socket;
  if (socket?.server) watchHttp1(scoped, response, socket);
  else watchImitation(scoped, response, socket);
}

function watchHttp1(scoped: ScopedRequest, response: ServerResponse, socket: Socket): void {
  const close = (): void => scoped.endResponse(!response.writableFinished);
  if (response.closed || socket.destroyed) return close();
  response.on('close', close);
  if (response.socket) return;
  const queue = queueOf(socket).add(close);
  response.once('socket', () => queue.delete(close));
}

const queues = new WeakMap<Socket, Set<() => void>>();

/** Pipelined responses have no socket until their turn, and get no event if the client leaves before. */
function queueOf(socket: Socket): Set<() => void> {
  return getOrAdd(queues, socket, () => {
    const queue = new Set<() => void>();
    socket.once('close', () => queue.forEach((close) => close()));
    return queue;
  });
}

/** A cancelled HTTP/2 response claims to have finished, so only its stream can tell that the client left. */
function watchHttp2(scoped: ScopedRequest, response: Http2ServerResponse): void {
  const { stream } = response;
  const close = (): void =>
    scoped.endResponse(!response.writableEnded || stream.aborted || Boolean(stream.rstCode));
  if (stream.destroyed) close();
  else stream.on('close', close);
}

/** The responses of Lambda adapters, injected requests and mocks may emit only `finish`, or nothing at all. */
function watchImitation(
  scoped: ScopedRequest,
  response: ServerResponse,
  socket: Socket | null | undefined,
): void {
  let finished = false;
  const close = (): void => scoped.endResponse(!finished && !response.writableEnded);
  // The other listeners of `finish` can still use the scope, as they can on a real server.
  const finish = (): void => {
    finished = true;
    nextTick(close);
  };
  if (response.closed || response.writableEnded || socket?.destroyed) return close();
  if (typeof response.on === 'function') {
    response.on('finish', finish);
    response.on('close', close);
  }
  if (!(response instanceof EventEmitter)) afterEnd(response, finish);
}

function afterEnd(response: { end?: unknown }, listener: () => void): void {
  if (typeof response.end !== 'function') return;
  // A proxy keeps the properties of `end`, which may be a test's spy.
  response.end = new Proxy(response.end, {
    apply(end, self, args): unknown {
      listener();
      return Reflect.apply(end, self, args);
    },
  });
}
