import { Container, HealthCheck, Injectable } from 'tenon-di';
import { currentScope, runInScope, SERVICE, type StartOptions } from 'tenon-di/node';
import { gate, rejectionOf, settle } from '../support/helpers';
import { never, recordingLogger, run, useFakeTimers } from './fixtures';

function withChecks(checks: Record<string, () => unknown>, options?: StartOptions) {
  const container = new Container();
  for (const [name, check] of Object.entries(checks)) container.bind(name).toValue({}).onHealthCheck(check);
  return run(container, options);
}

it('names each check after its provider, and runs it once however many providers give it', async () => {
  @Injectable()
  class Database {
    pings = 0;
    @HealthCheck() async ping() {
      this.pings++;
    }
  }
  const container = new Container();
  container.bind('again').toFactory([Database], (same) => same);
  container
    .bind<string>('cache')
    .toFactory([], () => 'up')
    .onHealthCheck((cache) => cache === 'up');
  expect(await (await run(container)).health()).toEqual({
    ready: true,
    state: 'running',
    checks: ['Database', 'cache'].map((name) => ({ name, ok: true, ms: expect.any(Number) })),
  });
  expect(container.resolve(Database).pings).toBe(1);
});

it('fails a check that throws, rejects, gives false or outlasts its time, and runs them all at once', async () => {
  useFakeTimers();
  const error = new Error('refused');
  const service = await withChecks({
    slow: never,
    throws() {
      throw error;
    },
    rejects: () => Promise.reject(error),
    no: async () => false,
    zero: () => 0,
  });
  const health = service.health();
  await jest.advanceTimersByTimeAsync(2000);
  expect(await health).toEqual({
    ready: false,
    state: 'running',
    checks: [
      { name: 'slow', ok: false, ms: 2000, error: new Error('it took more than 2000 ms') },
      { name: 'throws', ok: false, ms: 0, error },
      { name: 'rejects', ok: false, ms: 0, error },
      { name: 'no', ok: false, ms: 0 },
      { name: 'zero', ok: true, ms: 0 },
    ],
  });
});

it('does not start a check again until it has ended', async () => {
  useFakeTimers();
  const answer = gate();
  const check = jest.fn(() => answer.promise);
  const service = await withChecks({ check }, { healthTimeoutMs: 50 });
  const early = [service.health(), service.health()];
  await jest.advanceTimersByTimeAsync(50);
  const healths = await Promise.all([...early, service.health()]);
  expect([healths.map(({ ready }) => ready), check.mock.calls.length]).toEqual([[false, false, false], 1]);
  answer.open();
  await settle();
  expect([(await service.health()).ready, check.mock.calls.length]).toEqual([true, 2]);
});

it('runs no check, and is not ready, unless the service is running', async () => {
  const container = new Container();
  const service = container.resolve(SERVICE);
  const [check, seen] = [jest.fn(), [] as unknown[]];
  const look = async () => seen.push(await service.health());
  container.bind('part').toValue({}).onHealthCheck(check).onStart(look).onStop(look);
  await look();
  await (await run(container)).stop();
  await look();
  const states = ['created', 'starting', 'stopping', 'stopped'];
  expect(seen).toEqual(states.map((state) => ({ ready: false, state, checks: [] })));
  expect(check).not.toHaveBeenCalled();
});

it('is not ready if the service began to stop while a check ran', async () => {
  const answer = gate();
  const service = await withChecks({ check: () => answer.promise });
  const health = service.health();
  await service.stop();
  answer.open();
  expect(await health).toMatchObject({ ready: false, state: 'stopped' });
});

it('runs a check outside the request that asks', async () => {
  const service = await withChecks({ outside: () => currentScope() === undefined });
  expect((await runInScope(new Container(), service.health)).ready).toBe(true);
});

it('adds the check of a singleton that is built after start-up', async () => {
  @Injectable()
  class Late {
    @HealthCheck() ping() {
      return false;
    }
  }
  const container = new Container();
  const service = await run(container);
  container.resolve(Late);
  expect((await service.health()).checks).toMatchObject([{ name: 'Late', ok: false }]);
});

it('gives a tenant the checks of what it uses, and keeps its own from its parent', async () => {
  const root = new Container();
  for (const name of ['database', 'mailer'])
    root
      .bind(name)
      .toValue({})
      .onHealthCheck(() => true);
  const tenant = root.createChildContainer();
  tenant
    .bind('worker')
    .toFactory(['database'], () => ({}))
    .onHealthCheck(() => true);
  const names = async (container: Container) =>
    (await (await run(container)).health()).checks.map(({ name }) => name);
  expect(await names(tenant)).toEqual(['database', 'worker']);
  expect(await names(root)).toEqual(['database', 'mailer']);
});

it('tells the logger when a check begins to fail and when it passes again', async () => {
  const { lines, logger } = recordingLogger();
  const results = [true, false, false, true, true];
  const database = () => results.shift() || Promise.reject(new Error('refused'));
  const service = await withChecks({ database }, { logger });
  while (results.length > 0) await service.health();
  expect(lines.slice(2)).toEqual([
    'error: The health check of database failed: refused',
    'info: database is healthy again',
  ]);
});

it('refuses a check on what is no singleton', async () => {
  @Injectable({ scope: 'request' })
  class Session {
    @HealthCheck() ping() {}
  }
  const container = new Container();
  container.bind(Session).toSelf();
  container
    .bind('job')
    .toFactory([], () => ({}))
    .inTransientScope()
    .onHealthCheck(() => true);
  const problem = { code: 'INVALID_BINDING', message: expect.stringContaining('health checks') };
  expect(await rejectionOf(run(container))).toMatchObject({ problems: [problem, problem] });
});
