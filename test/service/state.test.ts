import { getEventListeners, once } from 'node:events';
import { Container, Inject, Injectable } from 'tenon-di';
import { ABORT_SIGNAL, runInScope, SERVICE, STOP_SIGNAL, type Service } from 'tenon-di/node';
import { gate, rejectionOf, settle } from '../support/helpers';
import {
  failing,
  hasSettled,
  never,
  recording,
  recordingLogger,
  recordWarnings,
  run,
  useFakeTimers,
} from './fixtures';

describe('SERVICE', () => {
  @Injectable()
  class Consumer {
    constructor(@Inject(SERVICE) readonly service: Service) {}
  }

  it('needs no binding, and is the object that start gives', async () => {
    const container = new Container();
    expect(container.validate(Consumer)).toEqual({ unchecked: [] });
    const { service } = container.resolve(Consumer);
    expect(service.state).toBe('created');
    expect(await run(container)).toBe(service);
    expect(container.createScope().resolve(SERVICE)).toBe(service);
  });

  it('belongs to the container that owns its consumer', () => {
    const root = new Container();
    const tenant = root.createChildContainer();
    tenant.bind('own').toFactory([SERVICE], (service) => service);
    expect(tenant.resolve(Consumer).service).toBe(root.resolve(SERVICE));
    expect(tenant.resolve('own')).not.toBe(root.resolve(SERVICE));
  });

  it('is not disposed by a factory that passes it on', async () => {
    const container = new Container();
    container
      .bind('service')
      .toFactory([SERVICE], (service) => service)
      .inRequestScope();
    const service = await run(container);
    await runInScope(container, (scope) => void scope.resolve('service'));
    expect(service.state).toBe('running');
  });

  it('moves through its states', async () => {
    const container = new Container();
    const service = container.resolve(SERVICE);
    const seen: string[] = [];
    const look = () => seen.push(service.state);
    container.bind('part').toFactory([], look).onStart(look).onStop(look).onDispose(look);
    await run(container);
    look();
    await service.stop();
    look();
    expect(seen).toEqual(['starting', 'starting', 'running', 'stopping', 'stopping', 'stopped']);
  });

  it("is stopped once its container is disposed, and follows its parent's stop", async () => {
    const root = new Container();
    const [disposed, started, unstarted] = [1, 2, 3].map(() => root.createChildContainer());
    const services = [await run(disposed), await run(started), unstarted.resolve(SERVICE)];
    await disposed.dispose();
    const stopping = (await run(root)).stop();
    expect(services.map(({ state }) => state)).toEqual(['stopped', 'stopping', 'created']);
    await stopping;
    expect(services.map(({ state }) => state)).toEqual(['stopped', 'stopped', 'stopped']);
  });

  it('cannot be started again', async () => {
    const container = new Container();
    await (await run(container)).stop();
    expect((await rejectionOf(run(container))).code).toBe('DISPOSED');
  });
});

describe('fail', () => {
  const cause = new Error('the broker has gone');

  it('stops gracefully, waits for the job that called it, and is the cause of STOP_FAILED', async () => {
    const warnings = recordWarnings();
    const { container, part, events, run } = recording();
    part('consumer', [], { stop: failing('cannot unsubscribe') });
    const service = await run();
    const finish = gate();
    void runInScope(container, () => (service.fail(cause), finish.promise));
    service.fail(new Error('a second'));
    expect(await hasSettled(service.stop())).toBe(false);
    finish.open();
    const error = await rejectionOf(service.stop());
    expect(error.code).toBe('STOP_FAILED');
    expect(error.cause).toBe(cause);
    expect(error.message).toMatch(/the broker has gone.*a second.*cannot unsubscribe/s);
    expect(events).toEqual(['start consumer', 'stop consumer', 'dispose consumer']);
    expect(warnings()[0]).toContain('the broker has gone');
  });

  it('during start-up makes start fail with that cause', async () => {
    const { container, part, events, run } = recording();
    part('consumer', [], { start: () => container.resolve(SERVICE).fail(cause) });
    part('server', ['consumer']);
    const error = await rejectionOf(run({ logger: recordingLogger().logger }));
    expect([error.code, error.cause]).toEqual(['START_FAILED', cause]);
    expect(events).not.toContain('start server');
  });

  it('of a tenant leaves its parent running, and is told to the logger of the parent', async () => {
    const { lines, logger } = recordingLogger();
    const root = new Container();
    const service = await run(root, { logger });
    const tenant = await run(root.createChildContainer());
    tenant.fail(cause);
    await rejectionOf(tenant.stop());
    expect(service.state).toBe('running');
    expect(lines.at(-1)).toMatch(/^error: .*the broker has gone/s);
  });

  it('after the end is only a warning', async () => {
    const warnings = recordWarnings();
    const service = await run(new Container());
    await service.stop();
    service.fail(cause);
    await service.stop();
    expect(warnings()).toEqual([expect.stringContaining('the broker has gone')]);
  });
});

describe('children', () => {
  it('stop concurrently, each after its own children and before its parent', async () => {
    const root = recording();
    const [slow, quick] = [1, 2].map(() => recording(root.container.createChildContainer(), root.events));
    const below = recording(slow.container.createChildContainer(), root.events);
    const finish = gate();
    root.part('root');
    slow.part('slow');
    quick.part('quick');
    below.part('below', [], { stop: () => finish.promise });
    const [service] = [await root.run(), await slow.run(), await quick.run(), await below.run()];
    root.events.length = 0;
    const stopping = service.stop();
    await settle();
    expect(root.events.splice(0).sort()).toEqual(['stop below', 'stop quick']);
    finish.open();
    await stopping;
    expect(root.events.slice(0, 2)).toEqual(['stop slow', 'stop root']);
  });

  it.each([false, true])('that are stuck are named and passed over (stopping already: %s)', async (early) => {
    useFakeTimers();
    const root = recording();
    const tenant = recording(root.container.createChildContainer(), root.events);
    root.part('server');
    tenant.part('worker', [], { stop: never });
    const [service, child] = [await root.run({ graceMs: 10 }), await tenant.run()];
    if (early) child.stop().catch(() => {});
    const stopping = rejectionOf(service.stop());
    await jest.advanceTimersByTimeAsync(1010);
    expect((await stopping).message).toContain('after 10 ms: the stop hook of worker\n');
    expect(root.events.slice(2)).toEqual(['stop worker', 'stop server', 'dispose worker', 'dispose server']);
    await settle();
    expect(jest.getTimerCount()).toBe(0);
  });

  it("that a job is starting do not hold up their parent's stop", async () => {
    const root = new Container();
    const service = await run(root);
    const tenant = root.createChildContainer();
    const connected = gate();
    tenant.bind('slow').toAsyncFactory([], () => connected.promise);
    const job = rejectionOf(runInScope(root, () => run(tenant)));
    await settle();
    const stopping = service.stop();
    connected.open();
    expect((await job).code).toBe('START_FAILED');
    await stopping;
  });
});

it('runs every stop hook, however many in a row are stuck', async () => {
  useFakeTimers();
  const { part, events, run } = recording();
  part('database');
  part('cache', ['database'], { stop: never });
  part('queue', ['cache'], { stop: never });
  part('server', ['queue'], { stop: never });
  const stopping = rejectionOf((await run({ graceMs: 10 })).stop());
  await jest.advanceTimersByTimeAsync(1010);
  expect((await stopping).message).toMatch(
    /of server\n.*Passed over: the stop hook of queue, the stop hook of cache/s,
  );
  expect(events.slice(4, 9)).toEqual([
    'stop server',
    'stop queue',
    'stop cache',
    'stop database',
    'dispose server',
  ]);
});

describe('startTimeoutMs', () => {
  beforeEach(useFakeTimers);

  it('names a start hook that is stuck, and stops the rest without waiting for it', async () => {
    const { container, part, events, run } = recording();
    const signal = container.resolve(STOP_SIGNAL);
    part('database');
    part('consumer', ['database'], { start: never });
    const starting = rejectionOf(run({ startTimeoutMs: 100 }));
    await jest.advanceTimersByTimeAsync(99);
    expect(signal.aborted).toBe(false);
    await jest.advanceTimersByTimeAsync(1);
    expect(await starting).toMatchObject({
      code: 'START_FAILED',
      message: expect.stringContaining('Still running after 100 ms: the start hook of consumer\n'),
    });
    expect(events.slice(2)).toEqual(['stop database', 'dispose consumer', 'dispose database']);
  });

  it('has no effect on a service that has started', async () => {
    const service = await run(new Container(), { startTimeoutMs: 100 });
    await jest.advanceTimersByTimeAsync(1000);
    expect(service.state).toBe('running');
  });
});

describe('the logger', () => {
  it('is told of the start, the reason for a stop, what it waits for, and the end', async () => {
    useFakeTimers();
    const { lines, logger } = recordingLogger();
    const { container, part, run } = recording();
    part('consumer', [], { stop: () => new Promise((resolve) => setTimeout(resolve, 2000)) });
    const service = await run({ logger });
    void runInScope(container, function importOrders() {
      return new Promise((resolve) => setTimeout(resolve, 7000));
    });
    const stopping = service.stop();
    await jest.advanceTimersByTimeAsync(7000);
    await stopping;
    expect(lines).toEqual([
      'info: Starting',
      'info: Started in 0 ms',
      'info: Stopping, because stop() was called',
      'info: Waiting for the stop hook of consumer, runInScope(importOrders)',
      'info: Waiting for runInScope(importOrders)',
      'info: Stopped',
    ]);
  });

  it('that throws does not keep the service from starting or stopping', async () => {
    const warnings = recordWarnings();
    const { part, events, run } = recording();
    part('server');
    const broken = () => JSON.parse('{');
    await (await run({ logger: { info: broken, error: broken } })).stop();
    expect(events).toEqual(['start server', 'stop server', 'dispose server']);
    expect(warnings()).toHaveLength(4);
  });
});

it.each([
  { drainMs: -1 },
  { startTimeoutMs: '5' },
  { healthTimeoutMs: NaN },
  { stopOnCrash: 'yes' },
  { logger: { info() {} } },
  { logger: null },
])('start names the wrong option in %j, and leaves the container usable', async (options) => {
  const container = new Container();
  const { code, message } = await rejectionOf(run(container, options as never));
  expect([code, message.split(' ')[0]]).toEqual(['INVALID_BINDING', Object.keys(options)[0]]);
  await (await run(container)).stop();
});

it('many jobs share one listener of their signal, and each is aborted', async () => {
  const [container, controller] = [new Container(), new AbortController()];
  const { signal } = controller;
  await runInScope(container, () => {}, { signal });
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  const jobs = Array.from({ length: 20 }, () =>
    runInScope(container, (scope) => once(scope.resolve(ABORT_SIGNAL), 'abort'), { signal }),
  );
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  controller.abort();
  await Promise.all(jobs);
});
