import { Container } from 'tenon-di';
import { ABORT_SIGNAL, runInScope, STOP_SIGNAL, withScope } from 'tenon-di/node';
import { errorOf, gate, rejectionOf, settle } from '../support/helpers';
import { failing, hasSettled, recording } from './fixtures';

const never = () => gate().promise;

it('fires STOP_SIGNAL, runs the stop hooks, waits for running work, and then disposes', async () => {
  const { container, part, events, run } = recording();
  part('server');
  const service = await run();
  container.resolve(STOP_SIGNAL).addEventListener('abort', () => events.push('signal'));
  const finish = gate();
  void runInScope(container, () => finish.promise.then(() => events.push('job done')));
  const stopping = service.stop();
  expect(await hasSettled(stopping)).toBe(false);
  finish.open();
  await stopping;
  expect(events).toEqual(['start server', 'signal', 'stop server', 'job done', 'dispose server']);
});

describe('stop waits for', () => {
  it.each<[string, (container: Container, work: () => Promise<void>) => unknown]>([
    ['a job of a child', (container, work) => runInScope(container.createChildContainer(), work)],
    ['withScope', (container, work) => withScope(container.createScope(), work)],
    [
      'a job that another begins meanwhile',
      (container, work) => runInScope(container, settle).then(() => runInScope(container, work)),
    ],
    [
      "a job's disposer",
      (container, work) => {
        container
          .bind('lock')
          .toFactory([], () => ({}))
          .inRequestScope()
          .onDispose(work);
        return runInScope(container, (scope) => scope.resolve('lock'));
      },
    ],
  ])('%s', async (_what, begin) => {
    const { container, part, events, run } = recording();
    part('database');
    const service = await run();
    const finish = gate();
    begin(container, () => finish.promise);
    const stopping = service.stop();
    expect(await hasSettled(stopping)).toBe(false);
    expect(container.resolve('database')).toEqual({});
    finish.open();
    await stopping;
    expect(events).toContain('dispose database');
  });

  it('a job that began before start', async () => {
    const { container, run } = recording();
    const finish = gate();
    void runInScope(container, () => finish.promise);
    const stopping = (await run()).stop();
    expect(await hasSettled(stopping)).toBe(false);
    finish.open();
    await stopping;
  });

  it('the first stop, when it is called again', async () => {
    const { part, events, run } = recording();
    const closed = gate();
    part('server', [], { stop: () => closed.promise });
    const service = await run();
    const [, second] = [service.stop(), service.stop()];
    expect(await hasSettled(second)).toBe(false);
    closed.open();
    await second;
    expect(events).toEqual(['start server', 'stop server', 'dispose server']);
  });
});

describe('stop does not wait for', () => {
  it('an idle scope, failed work, or the work of a parent, a sibling or another container', async () => {
    const parent = new Container();
    const { container, run } = recording(parent.createChildContainer());
    const service = await run();
    container.createScope();
    await runInScope(container, failing('bad job')).catch(() => {});
    expect(() => withScope(container.createScope(), () => JSON.parse('{'))).toThrow();
    for (const other of [parent, parent.createChildContainer(), new Container()])
      void runInScope(other, never);
    expect(await hasSettled(service.stop())).toBe(true);
  });

  it('the scope that it is called in, or the scopes around that, but does for the others', async () => {
    const { container, run } = recording();
    const service = await run();
    const finish = gate();
    void runInScope(container, () => finish.promise);
    const caller = runInScope(container, () => runInScope(container, () => settle().then(service.stop)));
    expect(await hasSettled(caller)).toBe(false);
    finish.open();
    await caller;
  });

  it('a scope that calls it a second time', async () => {
    const { container, run } = recording();
    const service = await run();
    const caller = runInScope(container, () => settle().then(settle).then(service.stop));
    expect(await hasSettled(Promise.all([service.stop(), caller]))).toBe(true);
  });
});

it('container.dispose runs no stop hook and waits for no work, and a later stop has nothing to do', async () => {
  const { container, part, events, run } = recording();
  part('server');
  const service = await run();
  const finish = gate();
  void runInScope(container, () => finish.promise);
  await container.dispose();
  finish.open();
  await service.stop();
  expect(events).toEqual(['start server', 'dispose server']);
});

describe('STOP_FAILED', () => {
  it('names a stop hook that failed, which does not prevent the rest', async () => {
    const { part, events, run } = recording();
    const cause = new Error('stuck');
    part('database');
    part('server', ['database'], { stop: () => Promise.reject(cause) });
    const error = await rejectionOf((await run()).stop());
    expect(error).toMatchObject({
      code: 'STOP_FAILED',
      message: expect.stringContaining('stop hook of server failed: stuck'),
    });
    expect(error.cause).toBe(cause);
    expect(events.slice(2)).toEqual(['stop server', 'stop database', 'dispose server', 'dispose database']);
  });

  it('holds every failure, those of disposal too', async () => {
    const { container, part, run } = recording();
    part('server', [], { stop: failing('stuck') });
    container.bind('file').toValue({}).onDispose(failing('disk full'));
    const error = await rejectionOf((await run()).stop());
    expect(error.message).toMatch(/stuck.*file.*disk full/s);
    expect(error.cause).toMatchObject({ errors: [{ message: 'stuck' }, { code: 'DISPOSAL_FAILED' }] });
  });
});

describe('when the grace period runs out', () => {
  beforeEach(() => jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'queueMicrotask'] }));

  it('every running scope is aborted, and one second later the container is disposed', async () => {
    const { container, part, events, run } = recording();
    part('database');
    const service = await run();
    const signals: AbortSignal[] = [];
    function importOrders(scope: { resolve: Container['resolve'] }) {
      signals.push(scope.resolve(ABORT_SIGNAL));
      return never();
    }
    void runInScope(container, importOrders);
    void withScope(container.createChildContainer().createScope(), importOrders);
    const stopping = rejectionOf(service.stop());
    await jest.advanceTimersByTimeAsync(24_999);
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, false]);
    await jest.advanceTimersByTimeAsync(1000);
    void runInScope(container, importOrders);
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true]);
    expect(events).not.toContain('dispose database');
    await jest.advanceTimersByTimeAsync(1);
    expect(await stopping).toMatchObject({
      code: 'STOP_FAILED',
      message: expect.stringContaining('after 25000 ms: runInScope(importOrders), withScope(importOrders)\n'),
    });
    expect(events).toContain('dispose database');
  });

  it('work that gives up finishes before disposal, and stop still fails', async () => {
    const { container, part, events, run } = recording();
    part('database');
    const service = await run({ graceMs: 10 });
    void runInScope(container, async (scope) => {
      await new Promise((resolve) => scope.resolve(ABORT_SIGNAL).addEventListener('abort', resolve));
      await settle();
      events.push('gave up');
    });
    const stopping = rejectionOf(service.stop());
    await jest.advanceTimersByTimeAsync(10);
    expect((await stopping).code).toBe('STOP_FAILED');
    expect(events.slice(2)).toEqual(['gave up', 'dispose database']);
  });

  it('a stop hook that never ends is named, and the hooks behind it still run', async () => {
    const { container, part, events, run } = recording();
    part('database');
    part('server', ['database'], { stop: never });
    const stopping = rejectionOf((await run({ graceMs: 10 })).stop());
    await jest.advanceTimersByTimeAsync(1010);
    expect((await stopping).message).toContain('after 10 ms: the stop hook of server\n');
    expect(events.slice(2)).toEqual(['stop server', 'stop database', 'dispose server', 'dispose database']);
    expect(errorOf(() => container.resolve('database')).code).toBe('DISPOSED');
  });

  it('a creation that never ends does not keep stop from failing', async () => {
    const { container, run } = recording();
    container.bind('connection').toAsyncFactory([], never).inRequestScope();
    const service = await run({ graceMs: 10 });
    void runInScope(container, (scope) => scope.resolveAsync('connection'));
    const stopping = rejectionOf(service.stop());
    await jest.advanceTimersByTimeAsync(4010);
    expect((await stopping).message).toContain('Disposal failed: it was not finished after 3000 ms');
  });

  it('a start hook that never ends does not keep start from failing', async () => {
    jest.spyOn(process, 'emitWarning').mockImplementation();
    const { part, run } = recording();
    part('cache', [], { start: never });
    part('server', [], { start: failing('port taken') });
    const starting = rejectionOf(run({ graceMs: 10 }));
    await settle();
    await jest.advanceTimersByTimeAsync(1010);
    expect((await starting).code).toBe('START_FAILED');
  });
});
