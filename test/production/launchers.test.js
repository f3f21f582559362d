import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { until } from './support/events.js';
import { installed, launch } from './support/processes.js';

const node = process.execPath;
const SERVICE = 'fixtures/service.js';
// The disposal is slow, so that a launcher's copy of the signal finds the service still stopping.
const env = { CLOSE_MS: '200' };

/** Interrupts a service that has a request in flight and a silent connection, and checks that it stops well. */
async function assertStopsWell(t, { printed }, interrupt) {
  const [, url, port] = await printed(/Listening on (http:\/\/[\d.]+:(\d+)).*Started/s);
  const silent = connect(Number(port), '127.0.0.1').on('error', () => {});
  t.after(() => silent.destroy());
  await once(silent, 'connect');
  const answer = fetch(`${url}/orders?announce=1&ms=300`, { method: 'POST' }).then((response) =>
    response.text(),
  );
  await printed(/handling/);
  await interrupt();
  assert.equal(await answer, 'placed');
  await printed(/"begun":1,"ended":1,"afterClose":0,"msg":"database closed"/);
  await printed(/"msg":"Stopped"/);
}

const launchers = {
  node: [node, SERVICE],
  'npm start': ['npm', 'start'],
  nodemon: [node, installed('nodemon/bin/nodemon.js'), '--watch', 'fixtures', SERVICE],
  tsx: [node, installed('tsx/dist/cli.mjs'), SERVICE],
  'tsx watch': [node, installed('tsx/dist/cli.mjs'), 'watch', SERVICE],
  'node --watch': [node, '--watch', SERVICE],
};

for (const [name, command] of Object.entries(launchers)) {
  // nodemon answers SIGTERM by sending SIGINT as well, and a second kind of signal ends the process at once.
  for (const signal of name === 'nodemon' ? ['SIGINT'] : ['SIGINT', 'SIGTERM']) {
    it(`under ${name}, one ${signal} to the process group stops the service gracefully`, async (t) => {
      const run = launch(t, command, env);
      await assertStopsWell(t, run, () => run.signalGroup(signal));
      const status = await run.ended;
      // The watchers have exit statuses of their own.
      if (!/watch|nodemon/.test(name)) assert.equal(status, 0);
    });
  }
}

it('nodemon --signal SIGTERM restarts the service gracefully', async (t) => {
  const run = launch(t, launchers.nodemon.toSpliced(2, 0, '--signal', 'SIGTERM'), env);
  await assertStopsWell(t, run, () => run.child.stdin.write('rs\n'));
  await run.printed(/Started.*Started/s);
});

it('a cluster worker that is disconnected stops its service and exits with 0', async (t) => {
  const run = launch(t, [node, 'fixtures/primary.js'], env);
  await assertStopsWell(t, run, () => run.child.stdin.end());
  assert.equal(await run.ended, 0);
  assert.match(run.output, /because the cluster worker was disconnected.*the worker exited with 0/s);
});

it('a cluster worker whose primary is killed stops its service', async (t) => {
  const run = launch(t, [node, 'fixtures/primary.js'], env);
  await assertStopsWell(t, run, () => run.signal('SIGKILL'));
  await run.ended;
});

for (const [mode, flags] of Object.entries({ fork: [], cluster: ['--instances', '1'] })) {
  it(`PM2 stops the service gracefully in ${mode} mode`, async (t) => {
    const home = mkdtempSync(join(tmpdir(), 'pm2-'));
    t.after(() => rmSync(home, { recursive: true, force: true }));
    const log = join(home, 'service.log');
    // This is PM2's launcher for containers. It runs in the foreground, and leaves no daemon behind.
    const command = [node, installed('pm2/bin/pm2-runtime'), 'start', SERVICE, '--output', log];
    // These keep PM2 from calling its makers' servers.
    const settings = {
      PM2_HOME: home,
      PM2_KILL_TIMEOUT: '20000',
      PM2_NO_INTERACTION: 'true',
      PM2_DISABLE_VERSION_CHECK: 'true',
      PM2_DISCRETE_MODE: 'true',
    };
    const run = launch(t, [...command, ...flags], { ...env, ...settings });
    // In cluster mode, pino's lines go past PM2's file.
    const read = () => readFileSync(log, { encoding: 'utf8', flag: 'a+' }) + run.output;
    const printed = (pattern) =>
      until(
        () => pattern.exec(read()),
        () => `${pattern} in:\n${read()}`,
      );
    await assertStopsWell(t, { printed }, () => run.signal('SIGTERM'));
    assert.equal(await run.ended, 0);
  });
}

it('runs a job of croner, and gives pino one line of JSON for each event', async (t) => {
  const run = launch(t, [node, SERVICE]);
  await run.printed(/swept/);
  run.signal('SIGTERM');
  assert.equal(await run.ended, 0);
  const messages = run.output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).msg.replace(/\d+( ms)?$/, 'N'));
  assert.deepEqual(
    // At an exit, pino may write its last lines out of order.
    new Set(messages),
    new Set([
      'Starting',
      'Listening on http://127.0.0.1:N',
      'Started in N',
      'swept',
      'Stopping, because of SIGTERM',
      'database closed',
      'Stopped',
    ]),
  );
});
