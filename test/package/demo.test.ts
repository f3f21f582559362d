import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { launch } from '../support/running-process';

jest.setTimeout(300_000);

/** Runs the README's command. */
function startDemo(env: NodeJS.ProcessEnv = {}) {
  return launch('npm', ['run', 'demo'], {
    cwd: join(__dirname, '../..'),
    env: { ...process.env, PORT: '0', DATABASE_URL: '', DATABASE_URL_FILE: '', ...env },
  });
}

it.each([
  ['SIGTERM to npm', (pid: number) => process.kill(pid, 'SIGTERM')],
  ['Ctrl-C, which goes to the whole group', (pid: number) => process.kill(-pid, 'SIGINT')],
])('serves, and on %s finishes the request in flight and exits with 0', async (_how, interrupt) => {
  const demo = startDemo();
  const [, url] = await demo.printed(/Listening on (http:\/\/127\.0\.0\.1:\d+)\./);
  expect((await fetch(`${url}/health`)).status).toBe(200);

  // "100 Continue" shows that the server has the request, whose body is held back until after the signal.
  const headers = { 'X-User': 'ada', 'Content-Type': 'application/json', Expect: '100-continue' };
  const order = request(`${url}/orders`, { method: 'POST', headers, agent: new Agent({ keepAlive: true }) });
  await once(order, 'continue');
  interrupt(demo.pid);
  await demo.printed(/finishing the requests in flight/);
  order.end(JSON.stringify({ items: [{ sku: 'saw', quantity: 1 }] }));

  const [response] = (await once(order, 'response')) as [IncomingMessage];
  expect(response.statusCode).toBe(201);
  expect(JSON.parse(await text(response))).toMatchObject({ customer: 'ada', cents: 6500 });
  const { status, output } = await demo.ended;
  expect(output).toMatch(/Database +\d+ ms.*curl .*\[ada\] OrderService\.place done.*Stopped\n$/s);
  expect(status).toBe(0);
});

it('exits with 0 on a signal during start-up', async () => {
  const demo = startDemo();
  await demo.printed(/Starting/);
  process.kill(demo.pid, 'SIGINT');
  expect(await demo.ended).toEqual({ status: 0, output: expect.stringMatching(/Stopped\n$/) });
});

it('exits with 1 and the reason when the database hangs up', async () => {
  const database = createServer((socket) => socket.resume().end()).listen(0, '127.0.0.1');
  await once(database, 'listening');
  const { port } = database.address() as AddressInfo;
  const { status, output } = await startDemo({ DATABASE_URL: `postgres://shop@127.0.0.1:${port}/shop` })
    .ended;
  database.close();
  expect(output).toMatch(/Database.*Connection terminated/s);
  expect(output).not.toContain('Listening');
  expect(status).toBe(1);
});
