import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Express } from 'express';

const GRACE_MS = 10_000;

export interface Server {
  url: string;
  /** Takes no more connections, and gives the requests in flight time to finish. */
  stop(): Promise<void>;
}

export async function listen(app: Express, port: number): Promise<Server> {
  const server = app.listen(port, '127.0.0.1');
  await once(server, 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      // close() ends only the keep-alive connections that are idle at that moment.
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await once(server.close(), 'close');
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
