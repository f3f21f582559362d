import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createNotes } from './wiring.gen.js';

await using app = await createNotes({ file: process.env.NOTES_FILE ?? join(tmpdir(), 'notes.jsonl') });

async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
  const name = /^\/notes\/(\w+)$/.exec(request.url ?? '')?.[1];
  if (!name) return [404, { error: 'Try /notes/ada' }];
  await using scope = app.createScope({ user: { name } });
  if (request.method !== 'POST') return [200, scope.notebook.read()];
  return [201, await scope.notebook.write(await text(request))];
}

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request).catch((error: unknown): [number, unknown] => {
    console.error(error);
    return [500, { error: 'The request failed' }];
  });
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
await once(server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1'), 'listening');
console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);

await stopped;
await once(server.close(), 'close');
