// Loads the server of http.ts, checks every response, and prints the requests a second after the warm-up.
import assert from 'node:assert/strict';
import autocannon from 'autocannon';
import { nextTurn } from '../turns.js';

const CONNECTIONS = 32;
const REQUESTS_PER_TURN = 50 * CONNECTIONS;
/** About what a turn takes. Every contender gets the same number of them. */
const TURN_MS = 200;

const [port, ms] = process.argv.slice(2).map(Number);
let users = 0;

/** The milliseconds from the first response of a turn to its last. */
async function load(): Promise<number> {
  let wrong = 0;
  const times: number[] = [];
  // Each connection is another user, and must be answered as that user.
  const setupClient = (client: autocannon.Client): void => {
    const user = `${users++}`;
    const expected = JSON.stringify({ user });
    const onResponse = (status: number, body: string): void => {
      if (status !== 200 || body !== expected) wrong++;
      times.push(performance.now());
    };
    client.setRequests([{ method: 'GET', path: '/', headers: { 'x-user': user }, onResponse }]);
  };
  const { errors } = await autocannon({
    url: `http://127.0.0.1:${port}`,
    connections: CONNECTIONS,
    amount: REQUESTS_PER_TURN,
    sampleInt: 10,
    setupClient,
  } as autocannon.Options);

  assert.deepEqual(
    { errors, wrong, answered: times.length },
    { errors: 0, wrong: 0, answered: REQUESTS_PER_TURN },
  );
  return times.at(-1)! - times[0];
}

async function rateOver(turns: number): Promise<number> {
  let elapsed = 0;
  for (let turn = 0; turn < turns; turn++) {
    await nextTurn();
    elapsed += await load();
  }
  return ((turns * (REQUESTS_PER_TURN - 1)) / elapsed) * 1000;
}

const turns = Math.ceil(ms / TURN_MS);
await rateOver(turns);
console.log(await rateOver(Math.max(turns, 1)));
