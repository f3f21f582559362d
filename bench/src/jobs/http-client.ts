// Loads the server of http.ts, checks every response, and prints the requests a second after the warm-up.
import assert from 'node:assert/strict';
import autocannon from 'autocannon';

const CONNECTIONS = 32;

const [port, ms] = process.argv.slice(2).map(Number);
let users = 0;
let wrong = 0;
let counted = 0;
let start: number | undefined;
let last = 0;

/** Each connection is another user, and must be answered as that user. */
function setupClient(client: autocannon.Client): void {
  const user = `${users++}`;
  const expected = JSON.stringify({ user });
  const onResponse = (status: number, body: string): void => {
    if (status !== 200 || body !== expected) wrong++;
    last = performance.now();
    start ??= last + ms;
    if (last >= start) counted++;
  };
  client.setRequests([{ method: 'GET', path: '/', headers: { 'x-user': user }, onResponse }]);
}

const { errors } = await autocannon({
  url: `http://127.0.0.1:${port}`,
  connections: CONNECTIONS,
  sampleInt: 100,
  setupClient,
  ...(ms > 0 ? { duration: (2 * ms) / 1000 } : { amount: 10 * CONNECTIONS }),
} as autocannon.Options);

assert.deepEqual({ errors, wrong }, { errors: 0, wrong: 0 });
assert(start !== undefined && counted > 0, 'No response came after the warm-up');
console.log((counted / (last - start)) * 1000);
