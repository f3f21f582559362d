import { once } from 'node:events';
import { Agent, get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { launch } from '../support/running-process';
import { ScratchProject } from '../support/scratch-project';

jest.setTimeout(120_000);

const project = new ScratchProject();

beforeAll(() => {
  buildSync({
    entryPoints: [join(__dirname, 'shutdown/service.ts')],
    outdir: project.dir,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    // The tests' own settings would point `tenon-di` at its source.
    tsconfigRaw: {},
  });
});
afterAll(() => project.remove());

function launchService(settings: object) {
  const service = launch(process.execPath, ['service.js', JSON.stringify(settings)], {
    cwd: project.dir,
    env: {},
  });
  const ended = service.ended.then(({ status, output }) => {
    const counts = JSON.parse(/^{"accepted.*/m.exec(output)![0]);
    return { status, output, counts };
  });
  return { ...service, ended, signal: (name = 'SIGTERM') => process.kill(service.pid, name) };
}

async function listening(settings: object) {
  const service = launchService(settings);
  const [, port] = await service.printed(/listening on (\d+)/);
  const agent = new Agent({ keepAlive: true });
  const request = (path: string) => get({ host: '127.0.0.1', port, path, agent }).on('error', () => {});
  const respond = async (path: string) => ((await once(request(path), 'response')) as [IncomingMessage])[0];
  return { ...service, request, respond };
}

describe.each(['Express', 'Fastify', 'Hono', 'Koa'])('SIGTERM under %s', (framework) => {
  it('under load answers every accepted request, closes each resource once and exits with 0', async () => {
    const service = await listening({ framework });
    const answers: string[] = [];
    async function client() {
      for (;;) {
        // A client is refused once the server has closed its connection.
        const response = await service.respond('/work').catch(() => undefined);
        if (!response) return;
        if (answers.push(`${response.statusCode} ${await text(response)}`) === 200) service.signal();
      }
    }
    await Promise.all(Array.from({ length: 20 }, client));

    const { status, output, counts } = await service.ended;
    const total = answers.length;
    expect(total).toBeGreaterThan(200);
    expect(new Set(answers)).toEqual(new Set(['200 done']));
    expect(counts).toEqual({ accepted: total, opened: total, disposed: total, misuses: 0 });
    expect(output.match(/database closed/g)).toHaveLength(1);
    expect(status).toBe(0);
  });

  it('ends an event stream and an idle connection, and waits for a handler whose client has left', async () => {
    const service = await listening({ framework });
    const events = await service.respond('/events');
    const abandoned = service.request('/abandoned');
    await service.printed(/handling/);
    await text(await service.respond('/work'));
    abandoned.destroy();

    service.signal();
    expect(await text(events)).toBe('data: hello\n\ndata: goodbye\n\n');
    await service.printed(/server closed/);
    service.stdin.end();
    expect(await service.ended).toEqual({
      status: 0,
      output: expect.stringContaining('handled\ndatabase closed'),
      counts: { accepted: 3, opened: 3, disposed: 3, misuses: 0 },
    });
  });
});

async function stuck(settings: object) {
  const service = await listening(settings);
  service.request('/endless?token=secret');
  await service.printed(/handling/);
  return service;
}

it('aborts a handler that never ends, disposes everything, names the request and exits with 1', async () => {
  const service = await stuck({ graceMs: 50 });
  service.signal();
  const { status, output, counts } = await service.ended;
  expect(output).toMatch(/aborted\n.*database closed/s);
  expect(output).toContain('Still running after 50 ms: the stop hook of server, GET /endless\n');
  expect(output).toContain('must also end its keep-alive connections');
  expect([status, counts.disposed]).toEqual([1, 1]);
});

it('prints the error of a stop hook, disposes everything and exits with 1', async () => {
  const service = await listening({ fault: 'stop hook' });
  service.signal('SIGINT');
  const { status, output } = await service.ended;
  expect(output).toContain('The stop hook of database failed: cannot flush');
  expect([status, output.includes('database closed')]).toEqual([1, true]);
});

it('exits with 1 when a start hook fails', async () => {
  const { status, output } = await launchService({ fault: 'start hook' }).ended;
  expect(output).toContain('The start hook of server failed: port taken');
  expect([status, output.includes('database closed')]).toEqual([1, true]);
});

it.each([
  ['SIGTERM', 143],
  ['SIGINT', 130],
])('ends at once on a second %s that comes more than a second later', async (signal, status) => {
  const service = await stuck({ graceMs: 600_000 });
  service.signal(signal);
  await service.printed(/stopping/);
  await sleep(1100);
  service.signal(signal);
  expect(await service.ended).toMatchObject({
    status,
    output: expect.not.stringContaining('database closed'),
  });
});

it.each([
  ['slow connection', 0, /database closed/],
  ['cancelled connection', 0, /^connecting\n{/],
  ['refused connection', 1, /database.*refused/s],
  ['endless connection', 1, /Still running after \d+ ms: the creation of the singletons/],
])(
  'on a signal during start-up with a %s, runs no start hook and exits with %i',
  async (fault, expected, pattern) => {
    const service = launchService({ fault, graceMs: fault === 'endless connection' ? 50 : undefined });
    await service.printed(/connecting/);
    service.signal();
    const { status, output } = await service.ended;
    expect(output).toMatch(pattern);
    expect(output).not.toMatch(/listening|stopping/);
    expect(status).toBe(expected);
  },
);

it('keeps running with nothing to do, and stops a started child before its parent', async () => {
  project.write(
    'idle.js',
    `import { Container } from 'tenon-di';
     import { start } from 'tenon-di/node';
     const parent = new Container();
     const child = parent.createChildContainer();
     for (const [name, container] of Object.entries({ parent, child })) {
       container.bind(name).toValue({}).onStop(() => console.log('stop', name)).onDispose(() => console.log('dispose', name));
       await start(container);
     }
     process.on('beforeExit', () => console.log('ran out of work'));
     setImmediate(() => console.log('ready'));`,
  );
  const { pid, printed, ended } = launch(process.execPath, ['idle.js'], { cwd: project.dir });
  await printed(/ready/);
  process.kill(pid, 'SIGTERM');
  expect(await ended).toEqual({
    status: 0,
    output: 'ready\nstop child\nstop parent\ndispose child\ndispose parent\n',
  });
});
