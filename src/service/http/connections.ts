// Node's own `close` waits for a connection that has sent nothing, lets a busy keep-alive connection go on for ever,
// and cuts off a response that has ended but is not yet sent. So this file keeps its own account of the connections.
// It sees the server's events before any listener does, and adds no listener, because Node behaves differently once
// `upgrade` or `request` has one.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { IncomingHttpHeaders, ServerHttp2Session, ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { Latch, settlesWithin } from '../lifecycle/time';
import type { Probes } from './probes';

/** Idle connections are closed at this interval. The first wait lets a request that is on its way arrive. */
const SWEEP_MS = 50;
/** How long an upgraded connection has to take its last bytes and close. */
const LINGER_MS = 100;

class Connection {
  /** The response to the newest HTTP/1 request, until it has been sent. Responses go out in order. */
  response: ServerResponse | undefined = undefined;
  session: ServerHttp2Session | undefined = undefined;
  /** The open streams of the session that are requests, and not tunnels. */
  streams = 0;
  isUpgraded = false;
  wasIdle = false;

  constructor(readonly socket: Socket) {}

  readonly onFinish = (): void => {
    if (this.response?.writableFinished && this.response.req.complete) this.response = undefined;
  };

  /** Whether a stop waits for this connection before it waits for the running work. */
  get isAwaited(): boolean {
    return !this.isUpgraded || this.streams > 0;
  }
}

/** The connections of one server, over HTTP/1 or HTTP/2, with or without TLS. */
export class Connections {
  private readonly open = new Map<Socket, Connection>();
  private readonly sessions = new WeakMap<object, Connection>();
  /** The TCP connections under a TLS server's, including those whose handshake has not ended. */
  private readonly underTls = new Set<Socket>();
  private readonly closeIdleAsNodeDoes: (() => void) | undefined;
  private newest: Connection | undefined = undefined;
  private answered: Latch | undefined = undefined;
  private allClosed: Latch | undefined = undefined;

  constructor(
    private readonly server: Server,
    private readonly probes: Probes | undefined,
  ) {
    const emit = server.emit.bind(server);
    server.emit = (event: string, ...args: unknown[]): boolean =>
      this.intercept(event, args[0], args[1]) || emit(event, ...args);
    this.closeIdleAsNodeDoes = server.closeIdleConnections?.bind(server);
    // `server.close()` calls this, and Node itself calls that when it disconnects a cluster worker.
    server.closeIdleConnections = (): void => void (this.answered ?? this.sweepHttp1());
  }

  get count(): number {
    return this.open.size;
  }

  /** Accepts no more connections, and resolves when every request that had begun has been answered. */
  finishRequests(): Promise<void> {
    if (this.answered) return this.answered.opened;
    const answered = (this.answered = new Latch());
    if (this.server.listening) this.server.close();
    for (const { session } of this.open.values()) session?.close();
    this.announceLastResponses(this.betweenRequests());
    const timer = setInterval(() => this.sweep(), SWEEP_MS);
    this.notify();
    return answered.opened.then(() => clearInterval(timer));
  }

  /** Closes the connections that are left, and gives their peers a moment to see that. */
  async end(): Promise<void> {
    const allClosed = (this.allClosed ??= new Latch());
    for (const { socket, session } of this.open.values()) {
      if (session) session.destroy();
      else socket.end();
    }
    this.notify();
    if (!allClosed.isOpen && !(await settlesWithin(LINGER_MS, allClosed.opened))) this.destroy();
    for (const socket of this.underTls) socket.destroy();
    await allClosed.opened;
  }

  destroy(): void {
    for (const socket of [...this.open.keys(), ...this.underTls]) socket.destroy();
  }

  /** Takes note of an event, and says whether the application must not see it. */
  private intercept(event: string, first: unknown, second: unknown): boolean {
    switch (event) {
      case 'request':
      case 'checkContinue':
      case 'checkExpectation':
        return this.onRequest(first as IncomingMessage, second as ServerResponse);
      case 'stream':
        return this.onStream(first as ServerHttp2Stream, second as IncomingHttpHeaders);
      case 'connection':
      case 'secureConnection':
        this.add(first as Socket, event === 'connection' && this.server instanceof TlsServer);
        break;
      case 'session':
        this.addSession(first as ServerHttp2Session);
        break;
      case 'upgrade':
      case 'connect':
        this.onUpgrade(first as IncomingMessage);
    }
    return false;
  }

  private add(socket: Socket, isUnderTls: boolean): void {
    if (isUnderTls) this.underTls.add(socket);
    else this.open.set(socket, (this.newest = new Connection(socket)));
    socket.once('close', () => {
      if (this.newest?.socket === socket) this.newest = undefined;
      this.underTls.delete(socket);
      this.open.delete(socket);
      this.notify();
    });
  }

  /** Node makes a session while it announces that session's connection. */
  private addSession(session: ServerHttp2Session): void {
    if (!this.newest) return;
    this.newest.session = session;
    this.sessions.set(session, this.newest);
    if (this.answered) setImmediate(() => session.close());
  }

  private onRequest(request: IncomingMessage, response: ServerResponse): boolean {
    // An HTTP/2 request has been seen already, as a stream.
    if (request.httpVersionMajor === 2) return false;
    const connection = this.open.get(request.socket);
    if (connection && connection.response !== response) {
      if (this.answered && !makeLast(connection, response)) return true;
      connection.response = response;
      response.on('finish', connection.onFinish);
    }
    return this.probes?.answerRequest(request, response) === true;
  }

  private onStream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): boolean {
    const connection = this.sessions.get(stream.session!);
    if (connection && headers[':method'] === 'CONNECT') {
      connection.isUpgraded = true;
    } else if (connection) {
      connection.streams++;
      stream.once('close', () => (connection.streams--, this.notify()));
    }
    return this.probes?.answerStream(stream, headers) === true;
  }

  private onUpgrade(request: IncomingMessage): void {
    const connection = this.open.get(request.socket);
    if (connection) connection.isUpgraded = true;
    this.notify();
  }

  private notify(): void {
    if (this.open.size === 0) this.allClosed?.open();
    if (!this.answered || this.answered.isOpen) return;
    for (const connection of this.open.values()) if (connection.isAwaited) return;
    this.answered.open();
  }

  private sweep(): void {
    this.announceLastResponses(this.sweepHttp1());
    for (const connection of this.open.values()) {
      if (!connection.session || connection.isUpgraded) continue;
      // A client that has been told to go away gets one whole interval to do so.
      if (connection.wasIdle && connection.streams === 0) connection.socket.destroy();
      connection.wasIdle = connection.streams === 0;
    }
    const secured = new Set([...this.open.keys()].map(peerOf));
    for (const socket of this.underTls) if (!secured.has(peerOf(socket))) socket.destroy();
  }

  /** Closes the HTTP/1 connections that are owed nothing, and gives those that were between requests. */
  private sweepHttp1(): Set<Socket> {
    const between = this.betweenRequests();
    for (const { socket, response, session, isUpgraded } of this.open.values()) {
      if (session || isUpgraded || (response && !response.writableFinished)) continue;
      // The rest of a body is of no use once its request has been answered.
      const isUnwanted = response?.req.complete === false;
      if (socket.bytesRead === 0 || between.has(socket) || isUnwanted) socket.destroy();
    }
    return between;
  }

  /** Puts `Connection: close` on each response behind which no other request has begun to arrive. */
  private announceLastResponses(between: ReadonlySet<Socket>): void {
    for (const { socket, response } of this.open.values()) {
      if (response && !response.headersSent && (between.has(socket) || !response.req.complete))
        response.setHeader('Connection', 'close');
    }
  }

  /**
   * Only Node's parser knows whether a part of a request has arrived, and it tells only by closing the other sockets.
   * So each socket is disarmed for that call, and hides the response that would make Node skip it.
   */
  private betweenRequests(): Set<Socket> {
    const between = new Set<Socket>();
    const undo = [...this.open.keys()].map((socket: Socket & { _httpMessage?: unknown }) => {
      // eslint-disable-next-line @typescript-eslint/unbound-method -- It is put back on the same socket.
      const { destroy, _httpMessage } = socket;
      Object.assign(socket, { destroy: () => between.add(socket), _httpMessage: null });
      return () => Object.assign(socket, { destroy, _httpMessage });
    });
    this.closeIdleAsNodeDoes?.();
    for (const restore of undo) restore();
    return between;
  }
}

/**
 * Makes a response the last of its connection, in place of the one before it. That fails if the client has been told
 * already that the connection ends. The request must then not run, because the client will send it again elsewhere.
 */
function makeLast({ socket, response: previous }: Connection, response: ServerResponse): boolean {
  const wasLast = previous?.getHeader('Connection') === 'close';
  if (!socket.writable || (wasLast && previous.headersSent)) return false;
  if (wasLast) previous.setHeader('Connection', 'keep-alive');
  response.setHeader('Connection', 'close');
  return true;
}

function peerOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}
