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
  if (request.method === 'HEAD' && 'flushHeaders' in response) abortIfStreamed(scoped, response);
  if (request.httpVersionMajor === 2 && 'stream' in response) return watchHttp2(scoped, response);
  scoped.isUpgrade = (request as { upgrade?: unknown }).upgrade === true;
  // Node takes a request's socket away when its body is abandoned.
  const socket: ServerSocket | null | undefined = response.socket ?? request.socket;
  if (socket?.server) watchHttp1(scoped, response, socket);
  else watchImitation(scoped, response, socket);
}

function watchHttp1(scoped: ScopedRequest, response: ServerResponse, socket: Socket): void {
  const close = (): void => endResponse(scoped, response, !response.writableFinished);
  if (response.closed || socket.destroyed) return close();
  response.on('close', close);
  if (response.socket) return;
  const queue = queueOf(socket).add(close);
  response.once('socket', () => queue.delete(close));
  // A pipelined response is written when the one before it finishes, so its events come in that one's context.
  intercept(response, 'emit', (emit) => scoped.enter(emit));
}

function endResponse(scoped: ScopedRequest, response: ServerResponse, clientLeft: boolean): void {
  if (clientLeft && !scoped.isUpgrade && isUnanswered(response)) awaitAnswer(scoped, response);
  scoped.endResponse(clientLeft);
}

/** A closed response has no more events, so only its methods show when the application is done with it. */
function awaitAnswer(scoped: ScopedRequest, response: ServerResponse): void {
  if (scoped.responseEnded) return;
  const answered = scoped.awaitAnswer();
  for (const method of ['end', 'destroy']) intercept(response, method, (call) => (answered(), call()));
}

function isUnanswered(response: ServerResponse): boolean {
  // `errored` is `null` until `destroy` is called, which sets it to its argument. HTTP/2 has no such property.
  const wasDestroyed = 'errored' in response && response.errored !== null;
  return !response.headersSent && !response.writableEnded && !wasDestroyed;
}

/** Node discards what is written in answer to HEAD, so a stream would never learn that nobody reads it. */
function abortIfStreamed(scoped: ScopedRequest, response: ServerResponse): void {
  let isChecking = false;
  const check = (): void => {
    if (response.writableEnded) return;
    // Node holds the head back until the body ends, and code that is aborted may never end it.
    response.flushHeaders();
    // A pipe ends the response itself, whereas other code takes the signal to mean that there is nothing left to end.
    if (response.listenerCount('unpipe') > 0) return scoped.abort();
    awaitAnswer(scoped, response);
    scoped.endResponse(true);
  };
  for (const method of ['write', 'flushHeaders']) {
    intercept(response, method, (call) => {
      // A complete body may be written and ended in one go.
      if (!isChecking) nextTick(check);
      isChecking = true;
      return call();
    });
  }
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
function watchHttp2(scoped: ScopedRequest, response: ServerResponse): void {
  const { stream } = response as unknown as Http2ServerResponse;
  const close = (): void =>
    endResponse(scoped, response, !response.writableEnded || stream.aborted || Boolean(stream.rstCode));
  if (stream.destroyed) return close();
  stream.on('close', close);
  if (stream.endAfterHeaders) return;
  // A stream does not close while a part of the request's body waits in it, unread.
  const closeIfStalled = (): void => {
    if (stream.writableFinished && response.writableEnded && stream.isPaused()) close();
  };
  stream.on('finish', closeIfStalled).on('pause', closeIfStalled);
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
  if (!(response instanceof EventEmitter)) intercept(response, 'end', (end) => (finish(), end()));
}

/** Puts `around` in the way of the object's method, if it has that method. */
function intercept(object: object, name: string, around: (call: () => unknown) => unknown): void {
  const methods = object as Record<string, unknown>;
  if (typeof methods[name] !== 'function') return;
  // A proxy keeps the properties of the method, which may be a test's spy.
  methods[name] = new Proxy(methods[name], {
    apply: (method, self, args) => around(() => Reflect.apply(method, self, args)),
  });
}
