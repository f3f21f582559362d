import { once } from 'node:events';
import type { Server } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import express, { type ErrorRequestHandler, type Express } from 'express';
import {
  Container,
  Inject,
  Injectable,
  InjectGetter,
  InjectionToken,
  PreDestroy,
  TenonError,
} from 'tenon-di';
import { scopePerRequest, type ScopePerRequestOptions } from 'tenon-di/express';
import { settle } from '../../support/helpers';

export const USER = new InjectionToken<string>('User');
export const EVENTS = new InjectionToken<string[]>('Events');

/** A request's resource, which records its creation and disposal. */
@Injectable({ scope: 'request' })
export class Session {
  closed = false;

  constructor(
    @Inject(USER) readonly user: string,
    @Inject(EVENTS) private readonly events: string[],
  ) {
    events.push(`open ${user}`);
  }

  @PreDestroy()
  close() {
    this.closed = true;
    this.events.push(`close ${this.user}`);
  }
}

/** A singleton that reads the current user. */
@Injectable()
export class Audit {
  constructor(@InjectGetter(USER) readonly user: () => string) {}
}

export function wired() {
  const events: string[] = [];
  const container = new Container();
  container.bind(USER).toScopeValue();
  container.bind(EVENTS).toValue(events);
  return { container, events };
}

/** Takes the user from `?user=`. */
export const provideUser: ScopePerRequestOptions['setup'] = (scope, req) =>
  scope.provide(USER, String(req.query.user ?? 'ada'));

/** An application with a scope for each request, and as yet no routes. */
export function scopedApp(options: ScopePerRequestOptions = {}) {
  const { container, events } = wired();
  const app = express().use(scopePerRequest(container, { setup: provideUser, ...options }));
  return { app, container, events };
}

/** What `work` gives, or the code of the TenonError that it throws. */
export function outcomeOf(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    if (error instanceof TenonError) return error.code;
    throw error;
  }
}

/** Waits for something that the server does on its own, however long the machine takes. */
export async function until(condition: () => unknown): Promise<void> {
  const deadline = Date.now() + 100_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await settle();
}

const servers: Server[] = [];

// Express takes the promises of jest's sandbox for foreign ones, and would say so in every file.
process.on('deprecation', ({ message }: Error) => message.includes('Promise-like') || console.warn(message));

afterEach(async () => {
  jest.restoreAllMocks();
  for (const server of servers.splice(0)) {
    server.close().closeAllConnections();
    await once(server, 'close');
  }
});

/** Serves the application on loopback until the test ends. What reaches `next` is kept in `errors`. */
export async function serve(app: Express) {
  const errors: unknown[] = [];
  app.use(((error, _req, res, _next) => {
    errors.push(error);
    if (!res.headersSent) res.status(500).json(error.code ?? error.message);
  }) satisfies ErrorRequestHandler);

  const server = app.listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const request = (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${port}${path}`, init);

  return {
    errors,
    request,
    /** The JSON of the response, in this realm's objects. */
    json: async (path = '/', init?: RequestInit) => JSON.parse(await (await request(path, init)).text()),
    /** One connection, with the requests written back to back. */
    connect: (...paths: string[]) => new Client(port).get(...paths),
  };
}

/** A client that can do what `fetch` will not: pipeline, stop halfway and leave. */
class Client {
  received = '';
  private readonly socket;

  constructor(port: number) {
    this.socket = connect(port, '127.0.0.1').on('data', (data) => (this.received += data));
  }

  get(...paths: string[]) {
    return this.write(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`).join(''));
  }

  write(text: string) {
    this.socket.write(text);
    return this;
  }

  /** The bodies of the responses so far, where each is a JSON string. */
  get bodies() {
    return [...this.received.matchAll(/\r\n\r\n"([^"]*)"/g)].map((match) => match[1]);
  }

  leave() {
    this.socket.destroy();
  }
}
