import { runInScope, SERVICE } from 'tenon-di/node';
import { gate, rejectionOf, settle } from '../support/helpers';
import { hasSettled, never, recording, recordingLogger, recordWarnings, useFakeTimers } from './fixtures';

beforeEach(useFakeTimers);

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Checks that a promise rejects after just this long, and gives the error. */
async function rejectionAfter(ms: number, promise: Promise<unknown>) {
  await settle();
  await jest.advanceTimersByTimeAsync(ms - 2);
  expect(await hasSettled(promise)).toBe(false);
  await jest.advanceTimersByTimeAsync(4);
  expect(await hasSettled(promise)).toBe(true);
  return rejectionOf(promise);
}

describe('a disposer that never ends', () => {
  it.each([
    [200, 3000],
    [5000, 5000],
  ])('is named and passed over, with a graceMs of %i after %i ms', async (graceMs, limit) => {
    const { lines, logger } = recordingLogger();
    const { container, events, run } = recording();
    container
      .bind('log')
      .toFactory([], () => ({}))
      .onDispose(() => sleep(600).then(() => events.push('flushed')));
    container
      .bind('pool')
      .toFactory(['log'], () => ({}))
      .onDispose(never);
    const { message } = await rejectionAfter(limit + 600, (await run({ graceMs, logger })).stop());
    expect(message).toContain(`not finished after ${limit} ms\n  Passed over: the disposer of pool`);
    expect(events).toEqual(['flushed']);
    expect(lines).toContain('info: Waiting for the disposer of pool');
  });

  it('costs at most two seconds more, and a moment for each, however many there are', async () => {
    const { container, part, events, run } = recording();
    part('database');
    for (let i = 0; i < 30; i++) {
      const tenant = container.createChildContainer();
      tenant
        .bind(`pool ${i}`)
        .toValue({})
        .onDispose(() => (events.push('called'), never()));
    }
    const stopping = rejectionOf((await run({ graceMs: 0 })).stop());
    await settle();
    await jest.advanceTimersByTimeAsync(5030);
    expect((await stopping).message).toMatch(/Passed over: the disposer of pool 29, .*pool 0$/);
    expect(events.slice(2)).toEqual([...Array(30).fill('called'), 'dispose database']);
  });
});

describe('a creation that never ends', () => {
  it('at start-up takes the grace period once, and is disposed if it ends after all', async () => {
    const { container, part, events, run } = recording();
    const connected = gate<object>();
    part('database');
    container
      .bind('broker')
      .toAsyncFactory([], () => connected.promise)
      .onDispose(() => events.push('late'));
    const starting = rejectionOf(run({ graceMs: 10_000 }));
    await settle();
    const { message } = await rejectionAfter(10_000, container.resolve(SERVICE).stop());
    expect(message).toContain('Passed over: the creation of broker');
    expect((await starting).code).toBe('START_FAILED');
    connected.open({});
    await settle();
    expect(events).toEqual(['dispose database', 'late']);
  });

  it("in a request does not take the grace period twice, nor the other disposers' time", async () => {
    const { container, events, run } = recording();
    container
      .bind('log')
      .toFactory([], () => ({}))
      .onDispose(() => sleep(2000).then(() => events.push('flushed')));
    container.bind('connection').toAsyncFactory([], never).inRequestScope();
    const service = await run({ graceMs: 10_000 });
    void runInScope(container, (scope) => scope.resolveAsync('connection'));
    const { message } = await rejectionAfter(10_000 + 1000 + 3000 + 2000, service.stop());
    expect([message.split('\n').at(-1), events]).toEqual([
      '  Passed over: the creation of connection',
      ['flushed'],
    ]);
  });

  it('is named when startTimeoutMs runs out, and what was built is disposed at once', async () => {
    const warnings = recordWarnings();
    const { container, part, events, run } = recording();
    part('database');
    part('consumer', ['broker']);
    container.bind('broker').toAsyncFactory([], never);
    const { code, message } = await rejectionAfter(100, run({ startTimeoutMs: 100 }));
    expect(message).toContain('Still running after 100 ms: the creation of broker\n');
    expect([code, events, warnings(), jest.getTimerCount()]).toEqual([
      'START_FAILED',
      ['dispose database'],
      [],
      0,
    ]);
  });

  it("is named by a child's start if it is the parent's", async () => {
    const { container } = recording();
    container.bind('broker').toAsyncFactory([], never);
    const tenant = recording(container.createChildContainer());
    tenant.part('consumer', ['broker']);
    expect((await rejectionAfter(100, tenant.run({ startTimeoutMs: 100 }))).message).toContain(
      'creation of broker',
    );
  });
});
