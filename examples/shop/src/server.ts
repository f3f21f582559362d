import { once } from 'node:events';
import { createServer, type Server as HttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Container, Inject, Injectable, OnStart, OnStop } from 'tenon-di';
import { createApp } from './app.js';
import { CONFIG, type Config } from './config.js';

@Injectable()
export class Server {
  private readonly http: HttpServer;

  constructor(
    container: Container,
    @Inject(CONFIG) private readonly config: Config,
  ) {
    this.http = createServer(createApp(container));
  }

  get url(): string {
    return `http://127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  /** Every singleton has been built by now, so the first request finds the database and its tables. */
  @OnStart()
  async listen(): Promise<void> {
    await once(this.http.listen(this.config.port, '127.0.0.1'), 'listening');
  }

  /** Takes no more connections, and closes each open one as soon as it has had its response. */
  @OnStop()
  async close(): Promise<void> {
    this.http.prependListener('request', (_req, res) => res.setHeader('Connection', 'close'));
    // close() ends only the keep-alive connections that are idle at that moment.
    const sweep = setInterval(() => this.http.closeIdleConnections(), 50).unref();
    await once(this.http.close(), 'close');
    clearInterval(sweep);
  }
}
