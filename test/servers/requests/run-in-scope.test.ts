import { Container, DisposalError, RequestScope } from 'tenon-di';
import { currentScope, runInScope } from 'tenon-di/node';
import { gate, rejectionOf, settle } from '../../support/helpers';
import { outcomeOf, Session, USER, wired } from './fixtures';

function withFailingDisposer() {
  const container = new Container();
  container
    .bind('lock')
    .toFactory(() => ({}))
    .inRequestScope()
    .onDispose(() => Promise.reject(new Error('stuck')));
  return container;
}

describe('runInScope', () => {
  it('opens a scope, gives the result of the work, and has disposed the scope by then', async () => {
    const { container, events } = wired();
    const user = await runInScope(container, async (scope) => {
      const session = scope.provide(USER, 'ada').resolve(Session);
      await settle();
      expect(session.closed).toBe(false);
      return session.user;
    });
    expect(user).toBe('ada');
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('takes sync work', async () => {
    expect(await runInScope(new Container(), (scope) => scope instanceof RequestScope)).toBe(true);
  });

  it('waits for async disposers', async () => {
    const container = new Container();
    const released = gate();
    container
      .bind('lock')
      .toFactory(() => ({}))
      .inRequestScope()
      .onDispose(() => released.promise);
    const finished = jest.fn();
    const job = runInScope(container, (scope) => scope.resolve('lock')).then(finished);
    await settle();
    expect(finished).not.toHaveBeenCalled();
    released.open();
    await job;
  });

  it.each(['throws', 'rejects'])(
    'disposes the scope and passes on the very error when the work %s',
    async (how) => {
      const { container, events } = wired();
      const error = new Error('bad job');
      const job = runInScope(container, (scope) => {
        scope.provide(USER, 'ada').resolve(Session);
        if (how === 'throws') throw error;
        return Promise.reject(error);
      });
      await expect(job).rejects.toBe(error);
      expect(events).toEqual(['open ada', 'close ada']);
    },
  );

  it('rejects when only the disposal fails', async () => {
    const job = runInScope(withFailingDisposer(), (scope) => scope.resolve('lock'));
    await expect(job).rejects.toBeInstanceOf(DisposalError);
  });

  it("throws the work's error and warns of the disposal's when both fail", async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    const job = runInScope(withFailingDisposer(), (scope) => {
      scope.resolve('lock');
      throw new Error('bad job');
    });
    await expect(job).rejects.toThrow('bad job');
    expect(warn.mock.calls).toEqual([[expect.stringContaining('stuck'), 'TenonWarning']]);
  });

  it('rejects a wrong argument or a disposed container, and runs nothing', async () => {
    const work = jest.fn();
    const container = new Container();
    expect((await rejectionOf(runInScope({} as never, work))).code).toBe('INVALID_BINDING');
    expect((await rejectionOf(runInScope(container, undefined as never))).code).toBe('INVALID_BINDING');
    await container.dispose();
    expect((await rejectionOf(runInScope(container, work))).code).toBe('DISPOSED');
    expect(work).not.toHaveBeenCalled();
  });
});

describe('currentScope', () => {
  it('is the scope across awaits and timers, and undefined outside', async () => {
    const job = runInScope(new Container(), async (scope) => {
      expect(currentScope()).toBe(scope);
      await settle();
      expect(currentScope()).toBe(scope);
      expect(await new Promise((resolve) => setTimeout(() => resolve(currentScope())))).toBe(scope);
    });
    expect(currentScope()).toBeUndefined();
    await job;
    expect(currentScope()).toBeUndefined();
  });

  it('keeps jobs that overlap apart', async () => {
    const container = new Container();
    const gates = [gate(), gate(), gate()];
    const jobs = gates.map(({ promise }) =>
      runInScope(container, (scope) => promise.then(() => currentScope() === scope)),
    );
    for (const { open } of gates.reverse()) open();
    expect(await Promise.all(jobs)).toEqual([true, true, true]);
  });

  it('is the inner scope in a nested job, which shares nothing with the outer', async () => {
    const { container } = wired();
    await runInScope(container, async (outer) => {
      outer.provide(USER, 'ada');
      await runInScope(container, (inner) => {
        expect(currentScope()).toBe(inner);
        expect(outcomeOf(() => inner.resolve(USER))).toBe('MISSING_BINDING');
      });
      expect(currentScope()).toBe(outer);
    });
  });

  it('is undefined in work that outlives the scope', async () => {
    const later = gate();
    const { straggler } = await runInScope(new Container(), () => ({
      straggler: later.promise.then(currentScope),
    }));
    later.open();
    expect(await straggler).toBeUndefined();
  });

  it('is not set by createScope', () => {
    const container = new Container();
    container.bind('ambient').toFactory(currentScope).inRequestScope();
    expect(container.createScope().resolve('ambient')).toBeUndefined();
  });
});
