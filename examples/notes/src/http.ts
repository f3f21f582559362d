import express, { type Request } from 'express';
import type { Container } from 'tenon-di';
import { ABORT_SIGNAL, handle, scopePerRequest } from 'tenon-di/express';
import { HttpServer } from 'tenon-di/node';
import type { Config } from './config.ts';
import { Feed } from './feed.ts';
import { Notebook, type User } from './notebook.ts';

/** A real service would check a session here. */
export function userOf(request: Request): User {
  return { name: String(request.params.name) };
}

export function serve(container: Container, port: Config['port']): HttpServer {
  const app = express();
  app.use(express.text({ type: () => true }), scopePerRequest(container));
  app.get(
    '/notes/:name',
    handle([Notebook], (_req, res, notebook) => res.json(notebook.read())),
  );
  app.post(
    '/notes/:name',
    handle([Notebook], async (req, res, notebook) =>
      res.status(201).json(await notebook.write(req.body ?? '')),
    ),
  );
  app.get(
    '/feed',
    handle([Feed, ABORT_SIGNAL], async (_req, res, feed, leaving) => {
      res.type('text/event-stream').flushHeaders();
      for await (const line of feed.listen(leaving)) res.write(`${line}\n\n`);
      res.end();
    }),
  );
  return new HttpServer(container, app, { port, host: '127.0.0.1', health: true });
}
