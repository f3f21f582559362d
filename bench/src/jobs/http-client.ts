// Loads the server of http.ts, checks every response, and prints the requests a second after the warm-up.
// A general load generator costs about as much for each request as Fastify does, and opens its connections again
// for each turn. This one does far less than any server, so the server sets the pace even in short turns.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { nextTurn } from '../turns.js';

const CONNECTIONS = 32;
const TURN_MS = 40;
/** V8 optimises by the number of calls, and a server takes far longer to get there than a bare loop does. */
const WARM_UP_REQUESTS_PER_MS = 400;
/** A server needs this many times as long as a bare loop to give a steady figure. */
const MEASURED = 10;

const [port, ms] = process.argv.slice(2).map(Number);

interface Connection {
  /** Sends one request after another while `goesOn` says so, and gives the number of responses. */
  load(goesOn: () => boolean): Promise<number>;
  close(): void;
}

/** Each connection is another user, and must be answered as that user. */
async function connection(user: string): Promise<Connection> {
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
  return {
    load: (goesOn) =>
      new Promise((resolve) => {
        let answered = 0;
        onResponse = (): void => {
          answered++;
          if (goesOn()) socket.write(request);
          else resolve(answered);
        };
        socket.write(request);
      }),
    close: () => socket.destroy(),
  };
}

const connections = await Promise.all(Array.from({ length: CONNECTIONS }, (_, i) => connection(`${i}`)));

async function rateOver(duration: number): Promise<number> {
  let [elapsed, answered] = [0, 0];
  for (let planned = 0; planned === 0 || planned < duration; planned += TURN_MS) {
    await nextTurn();
    const start = performance.now();
    const counts = await Promise.all(
      connections.map(({ load }) => load(() => performance.now() < start + TURN_MS)),
    );
    elapsed += performance.now() - start;
    for (const count of counts) answered += count;
  }
  return (answered / elapsed) * 1000;
}

// The warm-up is a single turn, so that all contenders begin their measured turns together.
await nextTurn();
let remaining = WARM_UP_REQUESTS_PER_MS * ms;
await Promise.all(connections.map(({ load }) => load(() => --remaining > 0)));
console.log(await rateOver(MEASURED * ms));
for (const { close } of connections) close();
