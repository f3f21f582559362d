import { AsyncResource } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { Container } from 'tenon-di';
import * as express from 'tenon-di/express';
import * as fastify from 'tenon-di/fastify';
import * as hono from 'tenon-di/hono';
import * as koa from 'tenon-di/koa';
import { ABORT_SIGNAL, currentScope, runInScope, withScope } from 'tenon-di/node';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { Audit, Session, USER, wired } from './fixtures';

describe('withScope', () => {
  it('makes a scope ambient while the work runs, gives its result, and leaves the scope open', async () => {
    const { container, events } = wired();
    const { user } = container.resolve(Audit);
    const scope = container.createScope().provide(USER, 'ada');
    scope.resolve(Session);
    expect(withScope(scope, (own) => [own === scope, user()])).toEqual([true, 'ada']);
    expect(await withScope(scope, () => settle().then(user))).toBe('ada');
    expect(currentScope()).toBeUndefined();
    expect(events).toEqual(['open ada']);
  });

  it("repairs a callback that a pool runs in another job's context", async () => {
    const { container } = wired();
    const { user } = container.resolve(Audit);
    const seen = await runInScope(container, (first) => {
      first.provide(USER, 'ada');
      const pool = new AsyncResource('pool');
      return runInScope(container, (second) => {
        second.provide(USER, 'bob');
        return pool.runInAsyncScope(() => [user(), withScope(second, user)]);
      });
    });
    expect(seen).toEqual(['ada', 'bob']);
  });

  it('passes on what the work throws or rejects with', async () => {
    const scope = new Container().createScope();
    expect(() => withScope(scope, () => JSON.parse('{'))).toThrow('JSON');
    await expect(withScope(scope, () => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
  });

  it("keeps the scope's own ABORT_SIGNAL", () => {
    const { signal } = new AbortController();
    const scope = new Container().createScope().provide(ABORT_SIGNAL, signal);
    expect(withScope(scope, () => scope.resolve(ABORT_SIGNAL))).toBe(signal);
  });

  it('refuses a disposed scope and a wrong argument, and runs nothing', async () => {
    const work = jest.fn();
    const container = new Container();
    const scope = container.createScope();
    expect(errorOf(() => withScope(container as never, work)).code).toBe('INVALID_BINDING');
    expect(errorOf(() => withScope(scope, undefined as never)).code).toBe('INVALID_BINDING');
    await scope.dispose();
    expect(errorOf(() => withScope(scope, work)).code).toBe('DISPOSED');
    expect(work).not.toHaveBeenCalled();
  });
});

describe('ABORT_SIGNAL', () => {
  it('is one token in every entry point', () => {
    for (const entry of [express, fastify, hono, koa]) expect(entry.ABORT_SIGNAL).toBe(ABORT_SIGNAL);
  });

  it('is in every runInScope, and does not fire by itself', async () => {
    const signal = await runInScope(new Container(), (scope) => scope.resolve(ABORT_SIGNAL));
    expect(signal.aborted).toBe(false);
  });

  it('follows the signal that runInScope is given, with its reason and with the scope ambient', async () => {
    const outside = new AbortController();
    const job = runInScope(
      new Container(),
      (scope) => {
        const [signal, fired] = [scope.resolve(ABORT_SIGNAL), gate<unknown>()];
        signal.addEventListener('abort', () => fired.open([signal.reason, currentScope() === scope]));
        return fired.promise;
      },
      { signal: outside.signal },
    );
    outside.abort('deadline');
    expect(await job).toEqual(['deadline', true]);
  });

  it('has fired already if the outside signal had', async () => {
    const options = { signal: AbortSignal.abort('too late') };
    const signal = await runInScope(new Container(), (scope) => scope.resolve(ABORT_SIGNAL), options);
    expect(signal.reason).toBe('too late');
  });

  it('leaves no listener on the outside signal, whether the work succeeds or fails', async () => {
    const { signal } = new AbortController();
    await runInScope(new Container(), () => expect(getEventListeners(signal, 'abort')).toHaveLength(1), {
      signal,
    });
    await expect(runInScope(new Container(), () => Promise.reject('failed'), { signal })).rejects.toBe(
      'failed',
    );
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  it("is the application's own in a job if it has bound the token", async () => {
    const { signal } = new AbortController();
    const container = new Container();
    container.bind(ABORT_SIGNAL).toValue(signal);
    expect(await runInScope(container, (scope) => scope.resolve(ABORT_SIGNAL))).toBe(signal);
  });

  it.each([
    ['a signal in place of the options', AbortSignal.abort()],
    ['a controller in place of the signal', { signal: new AbortController() }],
  ])('runInScope refuses %s', async (_what, options) => {
    const error = await rejectionOf(runInScope(new Container(), () => {}, options as never));
    expect(error.code).toBe('INVALID_BINDING');
  });
});
