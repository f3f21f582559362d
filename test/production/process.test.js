import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchScript } from './support/processes.js';

const timesIn = (text, part) => text.split(part).length - 1;

async function outcomeOf(t, script, flags) {
  const run = launchScript(t, script, flags);
  return { status: await run.ended, output: run.output };
}

async function started(t, script) {
  const run = launchScript(t, `${script}; console.log('ready');`);
  await run.printed(/ready/);
  return run;
}

describe('a further signal', () => {
  const stuck = `database().onStop(() => (console.log('stopping'), never())); await start(container)`;

  it('is ignored if it repeats the first within a second, however often', async (t) => {
    const { status, output } = await outcomeOf(
      t,
      `database().onStop(async () => { for (let i = 0; i < 3; i++) process.kill(process.pid, 'SIGTERM'), await sleep(10); });
       await start(container); process.kill(process.pid, 'SIGTERM');`,
    );
    assert.deepEqual([status, output], [0, 'database closed\n']);
  });

  for (const [second, waitMs, status] of [
    ['SIGINT', 0, 130],
    ['SIGTERM', 1100, 143],
  ]) {
    it(`ends the process at once if it is ${second}, ${waitMs} ms after SIGTERM`, async (t) => {
      const run = await started(t, stuck);
      run.signal('SIGTERM');
      await run.printed(/stopping/);
      await sleep(waitMs);
      run.signal(second);
      assert.deepEqual([await run.ended, run.output], [status, 'ready\nstopping\n']);
    });
  }
});

describe('drainMs', () => {
  const draining = `database();
    container.bind(HttpServer).toValue(new HttpServer(container, (req, res) => res.end(), { host: '127.0.0.1', health: true }));
    const service = await start(container, { drainMs: 600_000, logger: console });
    const tenant = await start(container.createChildContainer());
    process.stdin.resume().on('end', () => (console.log('the tenant is', tenant.state), service.stop()))`;

  it('keeps serving but is not ready after SIGTERM, tenants too, until stop() cuts it short', async (t) => {
    const run = await started(t, draining);
    const [url] = await run.printed(/http:\S+/);
    run.signal('SIGTERM');
    await run.printed(/Draining for 600000 ms, because of SIGTERM/);
    const statuses = ['/', '/livez', '/readyz'].map(async (path) => (await fetch(url + path)).status);
    assert.deepEqual(await Promise.all(statuses), [200, 200, 503]);
    run.child.stdin.end();
    assert.equal(await run.ended, 0);
    assert.match(run.output, /the tenant is draining.*database closed/s);
  });

  it('does not hold up Ctrl-C', async (t) => {
    const run = await started(t, draining);
    run.signal('SIGINT');
    assert.equal(await run.ended, 0);
    assert.doesNotMatch(run.output, /Draining/);
  });
});

describe('a failure', () => {
  const crashes = {
    fail: `container.resolve(SERVICE).fail(new Error('out of glue'))`,
    'an uncaught exception': `setImmediate(() => { throw new Error('out of glue'); })`,
    'an unhandled rejection': `Promise.reject(new Error('out of glue'))`,
  };
  for (const [name, crash] of Object.entries(crashes)) {
    it(`by ${name} lets the work end, is printed once, and exits with 1`, async (t) => {
      const { status, output } = await outcomeOf(
        t,
        `database(); await start(container, { stopOnCrash: true, drainMs: 600_000 });
         runInScope(container, () => sleep(100).then(() => console.log('job done'))); ${crash}`,
      );
      assert.match(output, /^job done\ndatabase closed\n.*STOP_FAILED/s);
      assert.deepEqual([status, timesIn(output, 'out of glue')], [1, 1]);
    });
  }

  it('counts once under --unhandled-rejections=strict', async (t) => {
    const script = `database(); await start(container, { stopOnCrash: true }); ${crashes['an unhandled rejection']}`;
    assert.match((await outcomeOf(t, script, ['--unhandled-rejections=strict'])).output, /^database closed/);
  });

  it('goes to pino, with its stack, and nowhere else', async (t) => {
    const { status, output } = await outcomeOf(
      t,
      `import pino from 'pino'; await start(container, { logger: pino({ level: 'error' }) }); ${crashes.fail}`,
    );
    assert.match(JSON.parse(output).msg, /out of glue\n +at .*eval/);
    assert.equal(status, 1);
  });

  it('ends the process at once the second time, and prints both', async (t) => {
    const { status, output } = await outcomeOf(
      t,
      `database().onStop(() => (Promise.reject(new Error('and of nails')), never()));
       await start(container, { stopOnCrash: true }); ${crashes['an uncaught exception']}`,
    );
    assert.match(output, /out of glue.*and of nails/s);
    assert.deepEqual([status, output.includes('database closed')], [1, false]);
  });

  it('is left to Node by default', async (t) => {
    const { status, output } = await outcomeOf(
      t,
      `database(); await start(container); ${crashes['an uncaught exception']}`,
    );
    assert.deepEqual([status, output.includes('database closed')], [1, false]);
  });

  it('is no success for a service that handles no signals', async (t) => {
    const script = `database(); await start(container, { stopOnCrash: true, signals: [] }); ${crashes['an uncaught exception']}`;
    const { status, output } = await outcomeOf(t, script);
    assert.deepEqual(
      [status, timesIn(output, 'out of glue'), output.includes('database closed')],
      [1, 1, true],
    );
  });
});

describe('the exit', () => {
  const talkative = `container.bind('log').toValue({}).onDispose(() => {
      console.error('disposing');
      for (let i = 0; i < 20_000; i++) console.log('entry', '.'.repeat(100));
    });
    await start(container)`;

  it('waits for a slow reader of the output', async (t) => {
    const run = await started(t, talkative);
    run.child.stdout.pause();
    run.signal('SIGTERM');
    await run.printed(/disposing/);
    await sleep(300);
    run.child.stdout.resume();
    assert.deepEqual([await run.ended, timesIn(run.output, 'entry')], [0, 20_000]);
  });

  it('does not wait for ever for one that never reads', async (t) => {
    const run = await started(t, talkative);
    run.child.stdout.pause();
    run.child.on('exit', () => run.child.stdout.resume());
    run.signal('SIGTERM');
    assert.equal(await run.ended, 0);
  });

  it('keeps process.exitCode', async (t) => {
    const script = `await start(container); process.exitCode = 3; process.kill(process.pid, 'SIGTERM');`;
    assert.equal((await outcomeOf(t, script)).status, 3);
  });
});

it('in a worker thread, start installs no handler and lets the thread end', async (t) => {
  const thread = `import { Container } from '${import.meta.resolve('tenon-di')}';
    import { start } from '${import.meta.resolve('tenon-di/node')}';
    console.log((await start(new Container())).state, process.listenerCount('SIGTERM'));`;
  const address = `data:text/javascript,${encodeURIComponent(thread)}`;
  const script = `import { Worker } from 'node:worker_threads'; new Worker(new URL(${JSON.stringify(address)}), { execArgv: [] });`;
  assert.deepEqual(await outcomeOf(t, script), { status: 0, output: 'running 0\n' });
});

describe('a failed start that nobody catches prints each cause once', () => {
  const failures = {
    'a configuration that six singletons need': [
      `container.bind('config').toFactory([], function readConfig() { throw new Error('PORT is no number'); });
       for (let i = 0; i < 6; i++) container.bind('part' + i).toFactory(['config'], () => ({}));`,
      ['PORT is no number', 'readConfig'],
    ],
    'two singletons, one with a cause of its own': [
      `container.bind('cache').toAsyncFactory([], async () => { throw new Error('no route', { cause: new Error('cable cut') }); });
       container.bind('broker').toAsyncFactory([], async () => { throw new Error('bad password'); });`,
      ['no route', 'cable cut', 'bad password'],
    ],
    'a start hook': [
      `database().onStart(function subscribe() { throw new Error('no such topic'); });`,
      ['no such topic', 'subscribe'],
    ],
    'the wiring': [`container.bind('part').toFactory(['absent'], () => ({}));`, ['No binding found']],
  };
  for (const [name, [script, parts]] of Object.entries(failures)) {
    it(`for ${name}`, async (t) => {
      const { status, output } = await outcomeOf(
        t,
        `${script}\nawait start(container, { logger: console });`,
      );
      assert.deepEqual(
        [status, ...parts.map((part) => timesIn(output, part))],
        [1, ...parts.map(() => 1)],
        output,
      );
      assert.ok(timesIn(output, '\n') < 40, output);
    });
  }
});

describe('each tenant costs the same, however many there are', () => {
  const ways = {
    'stopped by their parent': 'await service.stop();',
    'stopped one by one, each with a job under way': `
      const stops = tenants.map(([tenant, { stop }]) => (runInScope(tenant, () => sleep(1)), stop()));
      await Promise.all(stops); await service.stop();`,
  };
  for (const [name, stop] of Object.entries(ways)) {
    it(name, async (t) => {
      const { output } = await outcomeOf(
        t,
        `async function cpu(times, n) {
           const before = process.cpuUsage();
           while (times-- > 0) {
             const root = new Container();
             const service = await start(root);
             const tenants = Array.from({ length: n }, () => [root.createChildContainer()]);
             for (const each of tenants) {
               each[0].bind('worker').toFactory([], () => ({})).onStart(() => {}).onStop(() => {});
               each.push(await start(each[0]));
             }
             ${stop}
           }
           const { user, system } = process.cpuUsage(before);
           return user + system;
         }
         await cpu(5, 300);
         const small = await cpu(10, 300);
         console.log((await cpu(1, 3000)) / small);`,
      );
      t.diagnostic(`ten times as many cost ${Number(output).toFixed(2)} times as much each`);
      assert.ok(Number(output) < 2.5, output);
    });
  }
});
