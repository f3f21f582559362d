import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../support/running-process';
import { ROOT, runNode, TSC } from '../support/scratch-project';

const run = (name: string, env = {}) =>
  runNode(['--import', 'tsx', `examples/${name}.ts`], ROOT, {
    FORCE_COLOR: '0',
    SEND_MS: undefined,
    HTTP_PORT: undefined,
    DATABASE_POOL_SIZE: undefined,
    ...env,
  });

const OUTPUT = {
  'api-client': ['anonymous: {"name":"Rex"}', 'signed in: {"name":"Rex","owner":"Ada"}'],
  cache: ['looking up tea', 'looking up coffee', '[ 300, 300, 600 ]'],
  configuration: ['http: 127.0.0.1:8080', 'database: 10 connections to postgres://localhost/shop'],
  factory: ['DE: 100 net, 119 with tax', 'FR: 50 net, 60 with tax'],
  plugins: ['"  Hello  "', '"Hello"', '"Hello (Ada)"'],
  'queue-worker': [
    'job 1: sent to ada@example.com',
    'job 2: failed, "nobody" is no address',
    'job 3: sent to bo@example.com',
    'job 4: sent to cy@example.com',
    'connections: 2 at most, 0 left open',
  ],
  retry: [
    'latest: attempt 1 failed',
    '1.08',
    'latest: attempt 1 failed',
    'latest: attempt 2 failed',
    'gave up: the service is down',
  ],
  tenants: [
    '[acme] Gateway: charge 1 is 10 USD',
    'acme got 200: the total is 10 USD',
    '[globex] Gateway: charge 2 is 7 EUR',
    'globex got 200: the total is 7 EUR',
    '[acme] Gateway: charge 3 is 5 USD',
    'acme got 200: the total is 15 USD',
    '[acme] Ledger: closed at 15',
    'acme got 404: no such tenant',
    '[globex] Ledger: closed at 7',
    '[all] Gateway: closed',
  ],
  timing: [
    expect.stringMatching(/^title: \d+\.\d ms$/),
    expect.stringMatching(/^render: \d+\.\d ms$/),
    '# Sales',
  ],
};

const examples = readdirSync(join(ROOT, 'examples')).flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);

test('the examples pass a strict type check', () => {
  expect(runNode([TSC, '--project', 'examples'])).toEqual({ status: 0, stdout: '', stderr: '' });
});

test.each(examples)('%s prints its results and exits', (name) => {
  const { status, stdout, stderr } = run(name);

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.trimEnd().split('\n')).toEqual(OUTPUT[name as keyof typeof OUTPUT]);
});

test('configuration lets the environment win over the file and the defaults', () => {
  expect(run('configuration', { HTTP_PORT: '9000', DATABASE_POOL_SIZE: '3' }).stdout).toMatch(
    /:9000\ndatabase: 3 connections/,
  );
});

test('configuration refuses a bad setting, and names it', () => {
  expect(run('configuration', { HTTP_PORT: 'many' })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('http.port'),
  });
});

test('queue-worker finishes its current jobs on SIGTERM, takes no more and exits with 0', async () => {
  const env = { ...process.env, SEND_MS: '3000' };
  const worker = launch(process.execPath, ['--import', 'tsx', 'examples/queue-worker.ts'], {
    cwd: ROOT,
    env,
  });
  await worker.printed(/working/);
  process.kill(worker.pid, 'SIGTERM');
  const [first, second, , , connections] = OUTPUT['queue-worker'];
  expect(await worker.ended).toEqual({
    status: 0,
    output: ['working', first, second, connections, ''].join('\n'),
  });
}, 120_000);

test('queue-worker logs its address, where it says that it is ready', async () => {
  const env = { ...process.env, SEND_MS: '600000', LOG_LEVEL: 'info', PORT: '0' };
  const worker = launch(process.execPath, ['--import', 'tsx', 'examples/queue-worker.ts'], {
    cwd: ROOT,
    env,
  });
  const [, url] = await worker.printed(/Listening on ([^"]+)".*Started/s);
  expect(await (await fetch(`${url}/readyz`)).json()).toMatchObject({
    ready: true,
    checks: [{ name: 'Queue' }],
  });
});
