import { once } from 'node:events';
import { Cron } from 'croner';
import { Container, type Module } from 'tenon-di';
import { ABORT_SIGNAL, currentScope, every, STOP_SIGNAL, type StartOptions } from 'tenon-di/node';
import { errorOf, gate, rejectionOf } from '../support/helpers';
import {
  failing,
  hasSettled,
  recording,
  recordingLogger,
  recordWarnings,
  run,
  useFakeTimers,
} from './fixtures';

beforeEach(() => useFakeTimers().setSystemTime(0));

const pass = (ms: number) => jest.advanceTimersByTimeAsync(ms);
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

function runWith(job: Module, options?: StartOptions, container = new Container()) {
  container.loadModule(job);
  return run(container, options);
}

it.each([
  [false, [100, 350, 600]],
  [true, [0, 250, 500]],
])(
  'waits from the end of one run to the start of the next (immediately: %s)',
  async (immediately, expected) => {
    const times: number[] = [];
    await runWith(every(100, [], () => (times.push(Date.now()), sleep(150)), { immediately }));
    await pass(700);
    expect(times).toEqual(expected);
  },
);

it('waits longer than a timer can', async () => {
  const work = jest.fn();
  await runWith(every(2 ** 32, [], work));
  await pass(2 ** 32 - 1);
  expect(work).not.toHaveBeenCalled();
  await pass(1);
  expect(work).toHaveBeenCalledTimes(1);
});

it("follows croner's Cron, and skips the times that a run covers", async () => {
  const times: number[] = [];
  await runWith(every(new Cron('*/2 * * * * *'), [], () => (times.push(Date.now()), sleep(2500))));
  await pass(11_000);
  expect(times).toEqual([2000, 6000, 10_000]);
});

it('ends when nextRun gives null, and does not run before its date if the clock is put back', async () => {
  const [dates, times] = [[new Date(100)], [] as number[]];
  await runWith(every({ nextRun: () => dates.shift() ?? null }, [], () => times.push(Date.now())));
  jest.setSystemTime(-50);
  await pass(1000);
  expect([times, jest.getTimerCount()]).toEqual([[100], 0]);
});

it('gives each run a scope of its own, which is ambient and is disposed', async () => {
  const container = new Container();
  const events: string[] = [];
  let made = 0;
  container
    .bind<number>('transaction')
    .toAsyncFactory([], async () => ++made)
    .inRequestScope()
    .onDispose((id) => events.push(`end ${id}`));
  const work = async (id: unknown) =>
    events.push(`run ${id} ${await currentScope()!.resolveAsync('transaction')}`);
  await runWith(every(10, ['transaction'], work), {}, container);
  await pass(20);
  expect(events).toEqual(['run 1 1', 'end 1', 'run 2 2', 'end 2']);
});

it('has its deps checked by validate, under its name', () => {
  const container = new Container();
  container.loadModule(every(10, ['carts'], function expire() {}));
  expect(errorOf(() => container.validate()).message).toMatch(/1 problem.*MISSING_BINDING.*a run of expire/s);
});

it('begins after the start hooks of what it needs', async () => {
  const { container, part, events } = recording();
  container.loadModule(every(10, ['queue'], () => events.push('run'), { immediately: true }));
  part('queue', [], { start: () => sleep(50).then(() => events.push('connected')) });
  const starting = run(container);
  await pass(50);
  await starting;
  expect(events).toEqual(['start queue', 'connected', 'run']);
});

it("runs with the bindings of a test's isolated child", async () => {
  const root = new Container({ defaultScope: 'transient' });
  const work = jest.fn();
  root.bind('clock').toValue('real');
  root.loadModule(every(10, ['clock'], work));
  const child = root.createChildContainer({ isolate: true });
  child.bind('clock').toValue('fake');
  await run(child);
  await pass(10);
  expect(work.mock.calls).toEqual([['fake']]);
});

describe('a failed run is reported, and the job goes on', () => {
  const options = { name: 'expiry' };

  it('to the logger', async () => {
    const { lines, logger } = recordingLogger();
    await runWith(every(10, [], failing('deadlock'), options), { logger });
    await pass(20);
    expect(lines.slice(2)).toEqual(
      [1, 2].map(() => expect.stringMatching(/^error: The job expiry failed: Error: deadlock\n +at /)),
    );
  });

  it('as a warning, also when a dependency or a disposer fails', async () => {
    const warnings = recordWarnings();
    const container = new Container();
    const connect = jest.fn(async () => ({})).mockImplementationOnce(failing('refused'));
    container.bind('connection').toAsyncFactory([], connect).inRequestScope().onDispose(failing('reset'));
    await runWith(
      every(10, ['connection'], () => {}, options),
      {},
      container,
    );
    await pass(20);
    expect(warnings()).toEqual([expect.stringContaining('refused'), expect.stringContaining('reset')]);
  });

  it('to onError, which may fail too', async () => {
    const warnings = recordWarnings();
    const onError = jest.fn().mockImplementationOnce(failing('no pager'));
    await runWith(every(10, [], failing('deadlock'), { onError }));
    await pass(20);
    expect(onError.mock.calls).toEqual([[new Error('deadlock')], [new Error('deadlock')]]);
    expect(warnings()).toEqual([expect.stringContaining('no pager')]);
  });
});

describe('when the service stops', () => {
  it('it waits for the run that is under way, and no other begins', async () => {
    const finish = gate();
    const work = jest.fn(() => finish.promise);
    const service = await runWith(every(10, [], work));
    await pass(10);
    const stopping = service.stop();
    expect(await hasSettled(stopping)).toBe(false);
    finish.open();
    await stopping;
    expect([work.mock.calls.length, jest.getTimerCount()]).toEqual([1, 0]);
  });

  it("no run begins while a child's stop hook holds up the job's own", async () => {
    const [root, work] = [new Container(), jest.fn()];
    const service = await runWith(every(10, [], work), {}, root);
    const tenant = recording(root.createChildContainer());
    tenant.part('worker', [], { stop: () => sleep(100) });
    await tenant.run();
    const stopping = service.stop();
    await pass(100);
    await stopping;
    expect(work).not.toHaveBeenCalled();
  });

  it('a run that gives up on STOP_SIGNAL has not failed', async () => {
    const warnings = recordWarnings();
    const service = await runWith(
      every(10, [STOP_SIGNAL], (signal) => once(new EventTarget(), 'never', { signal })),
    );
    await pass(10);
    await service.stop();
    expect(warnings()).toEqual([]);
  });

  it('a run that outlasts the grace period is aborted and named', async () => {
    const job = every(10, [ABORT_SIGNAL], (signal) => once(signal, 'abort'), { name: 'export' });
    const service = await runWith(job, { graceMs: 10 });
    await pass(10);
    const stopping = rejectionOf(service.stop());
    await pass(10);
    expect((await stopping).message).toContain('after 10 ms: the job export\n');
  });
});

it('leaves no timer when its container is merely disposed', async () => {
  const container = new Container();
  await runWith(
    every(10, [], () => {}),
    {},
    container,
  );
  await container.dispose();
  expect(jest.getTimerCount()).toBe(0);
});

it('fails the start if nextRun gives no date', async () => {
  const job = every({ nextRun: () => 5 as never }, [], () => {});
  expect((await rejectionOf(runWith(job))).message).toContain('must give a valid Date or null');
});

it.each<[string, unknown[]]>([
  ['schedule', ['* * * * *', [], Date]],
  ['schedule', [-1, [], Date]],
  ['schedule', [NaN, [], Date]],
  ['deps', [10, Date]],
  ['work', [10, []]],
  ['name', [10, [], Date, { name: 1 }]],
  ['immediately', [10, [], Date, { immediately: 1 }]],
  ['onError', [10, [], Date, { onError: 1 }]],
])('names a wrong %s', (what, args) => {
  expect(errorOf(() => Reflect.apply(every, undefined, args)).message).toContain(what);
});
