import type { Server } from 'node:http';
import type { ListenOptions } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { OnStart, OnStop, PreDestroy } from '../../../decorators/hooks';
import type { Container } from '../../container/container';
import { assertContainer, containerOf } from '../../container/internal';
import { count } from '../../errors/text';
import { ignore, markHandled } from '../../support/promises';
import { startedLifecycleOf } from '../lifecycle/lifecycle';
import type { OpenServer } from '../lifecycle/shutdown';
import { settlesWithin } from '../lifecycle/time';
import { adapterOf, type Adapter, type HttpApplication } from './applications';
import { Connections } from './connections';
import { listenOptionsOf, probePathsOf, type HttpServerOptions } from './options';
import { Probes } from './probes';

/** How long a framework's close hooks have to say goodbye on upgraded connections, before those are ended. */
const GOODBYE_MS = 50;

/** Declares the hooks on a base class. A bundler can drop this call, which it could not do with decorators. */
function withHooks(): new () => object {
  class Hooks {}
  for (const [key, decorate] of [
    ['onServiceStart', OnStart()],
    ['onServiceStop', OnStop()],
    ['onServiceDispose', PreDestroy()],
  ] as const) {
    const descriptor = { value: ignore };
    decorate(Object.defineProperty(Hooks.prototype, key, descriptor), key, descriptor);
  }
  return Hooks;
}

/**
 * A singleton that listens when its service starts. When the service stops, it accepts no more connections, answers
 * every request that it has begun to receive, and closes the rest.
 */
export class HttpServer extends /* @__PURE__ */ withHooks() {
  /** Node's server, for a library that attaches to it. It is the HTTPS or HTTP/2 server if the application is one. */
  readonly server: Server;
  /** Where the server can be reached from this machine, such as `http://127.0.0.1:3000`, once it listens. */
  url: string | undefined = undefined;

  private readonly container: Container;
  private readonly adapter: Adapter;
  private readonly options: ListenOptions;
  private readonly connections: Connections;
  private closing: Promise<void> | undefined = undefined;
  private leaveService: () => void = ignore;

  /** Prepares to serve `app`, as a part of the service of `container`. */
  constructor(container: Container, app: HttpApplication, options: HttpServerOptions = {}) {
    super();
    assertContainer(container, 'HttpServer');
    this.container = containerOf(container);
    this.options = listenOptionsOf(options);
    const paths = probePathsOf(options);
    this.adapter = adapterOf(app);
    this.server = this.adapter.server;
    const probes = paths && new Probes(paths, () => startedLifecycleOf(this.container).service);
    this.connections = new Connections(this.server, probes);
  }

  /** @internal */
  async onServiceStart(): Promise<void> {
    const { server, connections } = this;
    const { servers, log, service } = startedLifecycleOf(this.container);
    await this.adapter.listen(this.options);
    // Start-up may have been given up meanwhile, and then no stop hook will run.
    if (this.closing || service.state === 'stopped') return void server.close();
    this.url = urlOf(server, this.options);
    server.on('error', (error) => service.fail(error));
    const open: OpenServer = {
      unfinished: () =>
        connections.count > 0 ? [`${count(connections.count, 'connection')} to ${this.url}`] : [],
      destroyConnections: () => connections.destroy(),
      close: () => (this.closing ??= this.closeAll()),
    };
    servers.add(open);
    this.leaveService = () => servers.delete(open);
    log.info(`Listening on ${this.url}`);
  }

  /** @internal */
  onServiceStop(): Promise<void> {
    return this.connections.finishRequests();
  }

  /** A service that has begun to close the server reports on that itself. @internal */
  onServiceDispose(): Promise<void> | undefined {
    if (this.closing) return undefined;
    return (this.closing = this.closeAll());
  }

  private async closeAll(): Promise<void> {
    const { connections } = this;
    void connections.finishRequests();
    const closed = this.adapter.close && markHandled(this.adapter.close());
    if (closed && connections.count > 0) await settlesWithin(GOODBYE_MS, closed.catch(ignore));
    await connections.end();
    await closed;
    this.leaveService();
  }
}

function urlOf(server: Server, { ipv6Only }: ListenOptions): string {
  const scheme = server instanceof TlsServer ? 'https' : 'http';
  const bound = server.address() ?? '';
  if (typeof bound === 'string') return `${scheme}+unix://${encodeURIComponent(bound)}`;
  const { address, port } = bound;
  // A client cannot connect to the address that stands for every interface.
  const isAny = address === '::' || address === '0.0.0.0';
  const host = !isAny ? address : ipv6Only && address === '::' ? '::1' : '127.0.0.1';
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
