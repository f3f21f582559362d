import { once } from 'node:events';
import type { Request, RequestHandler, Response } from 'express';
import { Injectable, type Container } from 'tenon-di';
import {
  ABORT_SIGNAL,
  handle,
  scopeOf,
  scopePerRequest,
  type ScopePerRequestOptions,
} from 'tenon-di/express';
import { start } from 'tenon-di/node';
import { gate, settle } from '../../support/helpers';
import { scopedApp, serve, Session, until, USER, wired } from './fixtures';

/** Longer than any test, so that only the application can end the wait. */
const lingerMs = Infinity;

const take: RequestHandler = (req, _res, next) => (scopeOf(req).resolve(Session), next());

async function turns() {
  for (let turn = 0; turn < 5; turn++) await settle();
}

/** Sends a request through the handlers to a plain one that does not answer, and leaves. */
async function abandon(handlers: RequestHandler[], options: ScopePerRequestOptions = {}) {
  const { app, container, events } = scopedApp({ lingerMs, ...options });
  const reached = gate<{ req: Request; res: Response; next: () => void }>();
  for (const handler of handlers) app.use(handler);
  app.use((req, res, next) => reached.open({ req, res, next }));
  const server = await serve(app);
  const client = server.connect('/');
  const { req, res, next } = await reached.promise;
  return {
    ...{ app, container, events, req, res, next, errors: server.errors },
    async leave() {
      client.leave();
      await once(res, 'close');
      await turns();
    },
  };
}

async function beginStop(container: Container, events: string[]) {
  const stopped = (await start(container, { signals: [] })).stop().then(() => events.push('stopped'));
  await turns();
  return { stopped };
}

describe('a request whose client leaves while plain code has it', () => {
  it.each<[string, (res: Response) => unknown]>([
    ['ends', (res) => res.end()],
    ['sends', (res) => res.json('late')],
    ['destroys', (res) => res.destroy()],
  ])('keeps its scope until the application %s the response', async (_how, finish) => {
    const { events, req, res, leave } = await abandon([take]);
    await leave();
    expect(scopeOf(req).resolve(ABORT_SIGNAL).aborted).toBe(true);
    finish(res);
    expect(events).toEqual(['open ada']);
    await until(() => events.includes('close ada'));
  });

  it('is running work even if its scope was not taken, and is disposed at once', async () => {
    const { container, events, res, leave } = await abandon([], {
      setup: (scope) => scope.provide(USER, 'ada').resolve(Session),
    });
    await leave();
    const { stopped } = await beginStop(container, events);
    expect(events).toEqual(['open ada', 'close ada']);
    res.end();
    await stopped;
  });

  it('is given up after lingerMs, which is no failure of a shutdown', async () => {
    const { container, events, leave } = await abandon([take], { lingerMs: 50 });
    const { stopped } = await beginStop(container, events);
    await leave();
    await stopped;
    expect(events).toEqual(['open ada', 'close ada', 'stopped']);
  });

  it('is not waited for with lingerMs: 0', async () => {
    const { events, leave } = await abandon([take], { lingerMs: 0 });
    await leave();
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('is not waited for once its response has begun', async () => {
    const { events, res, leave } = await abandon([take]);
    res.write('first');
    await leave();
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it.each([undefined, new Error('broken')])(
    'is not confused with one that is destroyed with %s',
    async (error) => {
      const { events, res } = await abandon([take]);
      res.destroy(error);
      await until(() => events.includes('close ada'));
    },
  );

  it('goes on to a later handle, and ends when that has settled', async () => {
    const { app, events, next, leave } = await abandon([take]);
    app.use(handle([Session], (_req, _res, session) => events.push(`closed is ${session.closed}`)));
    await leave();
    next();
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'closed is false', 'close ada']);
  });

  @Injectable()
  class Guard {
    pass(req: Request, res: Response, next: () => void) {
      take(req, res, next);
    }
  }

  it.each([
    ['next', handle(Guard, 'pass')],
    ['req.next', handle([], (req, res) => take(req, res, req.next!))],
  ])('is waited for after a handle has passed it on through %s', async (_how, guard) => {
    const { events, res, leave } = await abandon([guard]);
    await leave();
    expect(events).toEqual(['open ada']);
    res.end();
    await until(() => events.includes('close ada'));
  });
});

it.each([-1, NaN, '5', null])('refuses a lingerMs of %p', (value) => {
  expect(() => scopePerRequest(wired().container, { lingerMs: value as number })).toThrow(
    /lingerMs needs a number/,
  );
});
