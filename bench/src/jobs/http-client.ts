// Loads the server of http.ts: each message asks for a number of requests, and is answered when they are done.
// A general load generator opens its connections again for each turn, and does not check who was answered.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';

const CONNECTIONS = 32;

const port = Number(process.argv[2]);

/** Sends one request after another while `goesOn` says so. */
type Load = (goesOn: () => boolean) => Promise<void>;

/** Each connection is another user, and must be answered as that user. */
async function connection(user: string): Promise<Load> {
  const request = Buffer.from(`GET / HTTP/1.1\r\nHost: 127.0.0.1\r\nx-user: ${user}\r\n\r\n`);
  const expected = JSON.stringify({ user });
  const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
  let received = '';
  let onResponse = (): void => assert.fail('The server answered a request that was never sent');
  socket.on('end', () => assert.fail('The server closed a connection'));
  socket.on('data', (chunk: string) => {
    received += chunk;
    const head = received.indexOf('\r\n\r\n');
    if (head < 0) return;
    const length = /\r\ncontent-length: (\d+)/i.exec(received)?.[1];
    const body = received.slice(head + 4);
    if (body.length < Number(length)) return;
    if (!received.startsWith('HTTP/1.1 200 ') || body !== expected) {
      assert.fail(`User ${user} got a wrong response:\n${received}`);
    }
    received = '';
    onResponse();
  });
  await once(socket, 'connect');
  return (goesOn) =>
    new Promise((resolve) => {
      onResponse = (): void => void (goesOn() ? socket.write(request) : resolve());
      onResponse();
    });
}

const loads = await Promise.all(Array.from({ length: CONNECTIONS }, (_, i) => connection(`${i}`)));

process.on('message', async (remaining: number) => {
  await Promise.all(loads.map((load) => load(() => remaining-- > 0)));
  process.send!('done');
});
process.on('disconnect', () => process.exit());
process.send!('connected');
