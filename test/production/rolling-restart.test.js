import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { it } from 'node:test';
import { until } from './support/events.js';
import { launch, project } from './support/processes.js';

const RESTARTS = 10;
const CLIENTS = 16;
const host = '127.0.0.1';

/** These lie below the range for outgoing connections, which could otherwise take one while its server restarts. */
async function freePorts(count) {
  const ports = [];
  while (ports.length < count) {
    const port = 20_000 + Math.floor(Math.random() * 10_000);
    const server = createServer().listen(port, host);
    const isFree = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    if (isFree) await once(server.close(), 'close');
    if (isFree && !ports.includes(port)) ports.push(port);
  }
  return ports;
}

const configuration = (front, stats, ports) => `
defaults
  mode http
  retries 0
  retry-on none
  timeout connect 10s
  timeout client 30s
  timeout server 30s
  timeout check 10s
frontend clients
  bind ${host}:${front}
  default_backend service
frontend stats
  bind ${host}:${stats}
  stats enable
  stats uri /
backend service
  balance roundrobin
  http-reuse always
  option httpchk GET /readyz
${ports.map((port) => `  server s${port} ${host}:${port} check inter 100ms fall 1 rise 1\n`).join('')}`;

it(
  `${RESTARTS} restarts behind HAProxy lose no request and no transaction`,
  { timeout: 240_000 },
  async (t) => {
    const [front, stats, ...ports] = await freePorts(4);
    const runs = [];
    function startInstance(port) {
      runs.push(launch(t, [process.execPath, 'fixtures/service.js'], { PORT: port, DRAIN_MS: 1000 }));
      return runs.at(-1);
    }
    const instances = ports.map(startInstance);
    await Promise.all(instances.map(({ printed }) => printed(/Started/)));

    writeFileSync(join(project, 'haproxy.cfg'), configuration(front, stats, ports));
    // Debian installs it where only root's PATH looks.
    launch(t, ['haproxy', '-db', '-f', 'haproxy.cfg'], { PATH: `${process.env.PATH}:/usr/sbin` });
    const isUp = async (port) => {
      const table = await fetch(`http://${host}:${stats}/;csv`).then(
        (response) => response.text(),
        () => '',
      );
      return new RegExp(`^service,s${port},.*,UP,.*,L7OK,`, 'm').test(table);
    };
    for (const port of ports) await until(() => isUp(port));

    const agent = new Agent({ keepAlive: true });
    t.after(() => agent.destroy());
    const outcomes = {};
    let isOver = false;
    t.after(() => (isOver = true));
    async function client() {
      // A POST is never sent again, by Node or by HAProxy.
      for (let i = 0; !isOver; i++) {
        const sent = request({
          host,
          port: front,
          method: 'POST',
          path: `/orders?ms=${(i * 7) % 60}`,
          agent,
        }).end();
        const outcome = await once(sent, 'response')
          .then(async ([response]) => `${response.statusCode} ${await text(response)}`)
          .catch((error) => error.code);
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      }
    }
    const load = Promise.all(Array.from({ length: CLIENTS }, client));

    for (let restart = 0; restart < RESTARTS; restart++) {
      // Both instances are under load before either is signalled.
      const before = outcomes['200 placed'] ?? 0;
      await until(() => outcomes['200 placed'] > before + 4 * CLIENTS);
      const turn = restart % 2;
      instances[turn].signal('SIGTERM');
      assert.equal(await instances[turn].ended, 0, instances[turn].output);
      instances[turn] = startInstance(ports[turn]);
      await instances[turn].printed(/Started/);
      await until(() => isUp(ports[turn]));
    }
    isOver = true;
    await load;
    for (const instance of instances) instance.signal('SIGINT');
    await Promise.all(instances.map(({ ended }) => ended));

    const counts = runs.map(({ output }) => JSON.parse(/^.*database closed.*$/m.exec(output)[0]));
    const sum = (name) => counts.reduce((total, each) => total + each[name], 0);
    const requests = sum('begun');
    t.diagnostic(`${requests} requests, over ${runs.length} processes`);
    assert.deepEqual(outcomes, { '200 placed': requests });
    assert.deepEqual([sum('ended'), sum('afterClose')], [requests, 0]);
    assert.ok(
      counts.slice(0, -1).every(({ begun }) => begun > 0),
      'an instance was restarted without load',
    );
  },
);
