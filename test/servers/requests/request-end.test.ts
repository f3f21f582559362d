import { once } from 'node:events';
import express, { type ErrorRequestHandler, type Request, type Response } from 'express';
import { DisposalError, Injectable } from 'tenon-di';
import {
  ABORT_SIGNAL,
  handle,
  scopeOf,
  scopePerRequest,
  type ScopePerRequestOptions,
} from 'tenon-di/express';
import { gate, settle } from '../../support/helpers';
import { Audit, provideUser, scopedApp, serve, Session, until, USER, wired } from './fixtures';

const closeOf = (res: Response) => once(res, 'close').then(settle);

describe("a request's scope", () => {
  it('stays open while a response streams, after its handler has returned', async () => {
    const { app, events } = scopedApp();
    const streaming = gate<Response>();
    app.use(handle([Session], (_req, res) => (res.write('first'), streaming.open(res))));
    const response = await (await serve(app)).request('/');
    expect(events).toEqual(['open ada']);
    (await streaming.promise).end(' last');
    expect(await response.text()).toBe('first last');
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('stays open after the response until every handler has settled', async () => {
    const { app, events } = scopedApp();
    const [first, second, closed] = [gate(), gate(), gate()];
    @Injectable()
    class Outer {
      around(_req: Request, _res: Response, next: () => void) {
        next();
        return first.promise;
      }
    }
    app.use(handle(Outer, 'around'));
    app.use(handle([Session], (_req, res) => (closeOf(res.json('sent')).then(closed.open), second.promise)));
    await (await serve(app)).json();
    await closed.promise;
    second.open();
    await settle();
    expect(events).toEqual(['open ada']);
    first.open();
    await settle();
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('is open for an async error handler', async () => {
    const { app } = scopedApp();
    app.use(handle([Session], () => Promise.reject(new Error('bad handler'))));
    app.use((async (_error, req, res, _next) => {
      await settle();
      res.json(scopeOf(req).resolve(Session).closed);
    }) satisfies ErrorRequestHandler);
    expect(await (await serve(app)).json()).toBe(false);
  });

  it('is disposed when no route matches', async () => {
    const { app, events } = scopedApp();
    app.use((req, _res, next) => (scopeOf(req).resolve(Session), next()));
    expect((await (await serve(app)).request('/')).status).toBe(404);
    await until(() => events.includes('close ada'));
  });

  it('is disposed once when the container is disposed first', async () => {
    const { app, container, events } = scopedApp();
    const closed = gate();
    app.use(
      handle([Session], (_req, res) =>
        container.dispose().then(() => closeOf(res.json('late')).then(closed.open)),
      ),
    );
    expect(await (await serve(app)).json()).toBe('late');
    await closed.promise;
    await settle();
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('opens behind middleware that has read only a part of the body', async () => {
    const { container, events } = wired();
    const app = express().use(async (req, _res, next) => {
      // Leaving the loop destroys the request's stream and sets req.socket to null. The response can still be sent.
      for await (const chunk of req) if (chunk) break;
      next();
    });
    app.use(scopePerRequest(container, { setup: provideUser }));
    app.use(handle([Session], (_req, res, session) => res.json(session.user)));
    const client = (await serve(app)).connect();
    client.write('POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\npart');
    await until(() => client.bodies.length === 1);
    expect(client.bodies).toEqual(['ada']);
    await until(() => events.includes('close ada'));
  });
});

describe('when the client leaves early', () => {
  it('ABORT_SIGNAL fires at once, and the scope stays open until the handler settles', async () => {
    const { app, events } = scopedApp();
    const finish = gate();
    app.use(
      handle([Session, ABORT_SIGNAL, Audit], (_req, _res, _session, signal, audit) => {
        signal.addEventListener('abort', () => events.push(`abort ${audit.user()}`));
        return finish.promise;
      }),
    );
    const client = (await serve(app)).connect('/');
    await until(() => events.length === 1);
    client.leave();
    await until(() => events.length > 1);
    expect(events).toEqual(['open ada', 'abort ada']);
    finish.open();
    await settle();
    expect(events).toEqual(['open ada', 'abort ada', 'close ada']);
  });

  it('ABORT_SIGNAL fires in the middle of a streamed response, before the disposal', async () => {
    const { app, events } = scopedApp();
    app.use(
      handle([Session, ABORT_SIGNAL], (_req, res, _session, signal) => {
        signal.addEventListener('abort', () => events.push('abort'));
        res.write('first');
      }),
    );
    const client = (await serve(app)).connect('/');
    await until(() => client.received.includes('first'));
    client.leave();
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'abort', 'close ada']);
  });

  it('a signal that is first asked for afterwards has already fired', async () => {
    const { app, events } = scopedApp();
    const aborted = gate<boolean>();
    app.use(
      handle([Session], (req, res) =>
        closeOf(res).then(() => aborted.open(scopeOf(req).resolve(ABORT_SIGNAL).aborted)),
      ),
    );
    const client = (await serve(app)).connect('/');
    await until(() => events.length === 1);
    client.leave();
    expect(await aborted.promise).toBe(true);
  });

  it('a creation in flight reaches its handler, and is then disposed', async () => {
    const { app, container, events } = scopedApp();
    container
      .bind('connection')
      .toAsyncFactory(
        [ABORT_SIGNAL],
        (signal) => (events.push('connecting'), once(signal, 'abort').then(settle)),
      )
      .inRequestScope()
      .onDispose(() => events.push('released'));
    app.use(handle(['connection'], () => events.push('handled')));
    const client = (await serve(app)).connect('/');
    await until(() => events.length === 1);
    client.leave();
    await until(() => events.includes('released'));
    expect(events).toEqual(['connecting', 'handled', 'released']);
  });

  it('an async setup keeps its scope', async () => {
    const { app, events } = scopedApp({
      async setup(scope, _req, res) {
        events.push('waiting');
        await closeOf(res);
        scope.provide(USER, 'ada').resolve(Session);
      },
    });
    const { connect, errors } = await serve(app);
    const client = connect('/');
    await until(() => events.length === 1);
    client.leave();
    await until(() => events.includes('close ada'));
    expect(errors).toEqual([]);
  });

  it('during an upload, the scope is disposed', async () => {
    const { app, events } = scopedApp();
    app.use((req, _res, next) => (scopeOf(req).resolve(Session), next()), express.text());
    const client = (await serve(app)).connect();
    client.write(
      'POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: 100\r\n\r\npart',
    );
    await until(() => events.length === 1);
    client.leave();
    await until(() => events.includes('close ada'));
  });

  it('before the scope opens, the signal has fired and the scope is still disposed', async () => {
    const { container, events } = wired();
    const app = express().use((_req, res, next) => (events.push('waiting'), closeOf(res).then(next)));
    app.use(scopePerRequest(container, { setup: provideUser }));
    app.use(
      handle([Session, ABORT_SIGNAL], (_req, _res, _session, signal) =>
        events.push(`aborted: ${signal.aborted}`),
      ),
    );
    const client = (await serve(app)).connect('/');
    await until(() => events.length === 1);
    client.leave();
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['waiting', 'open ada', 'aborted: true', 'close ada']);
  });

  it('while plain middleware waits, the handler behind it does not run in the disposed scope', async () => {
    const { app, events } = scopedApp();
    const handler = jest.fn();
    app.use((_req, res, next) => (events.push('waiting'), closeOf(res).then(next)));
    app.use(handle([Session], handler));
    const { connect, errors } = await serve(app);
    const client = connect('/');
    await until(() => events.length === 1);
    client.leave();
    await until(() => errors.length > 0);
    expect(errors).toMatchObject([{ code: 'DISPOSED', message: expect.stringContaining('the client left') }]);
    expect(handler).not.toHaveBeenCalled();
    expect(events).toEqual(['waiting']);
  });
});

it('ABORT_SIGNAL does not fire when the response was sent', async () => {
  const { app, events } = scopedApp();
  const signal = gate<AbortSignal>();
  app.use(
    handle([Session, ABORT_SIGNAL], (_req, res, _session, own) => (signal.open(own), res.json('sent'))),
  );
  await (await serve(app)).json('/', { headers: { Connection: 'close' } });
  await until(() => events.includes('close ada'));
  expect((await signal.promise).aborted).toBe(false);
});

describe('a failed disposal', () => {
  function failing(
    options: ScopePerRequestOptions,
    dispose = () => Promise.reject<void>(new Error('stuck')),
  ) {
    const made = scopedApp({
      ...options,
      setup: (...args) => (provideUser!(...args), args[0].resolve('lock')),
    });
    made.container
      .bind('lock')
      .toFactory([Session], () => ({}))
      .inRequestScope()
      .onDispose(dispose);
    made.app.get('/', (_req, res) => res.json('sent'));
    return made;
  }

  it('goes to onDisposeError with the request, after the other disposers have run', async () => {
    const onDisposeError = jest.fn();
    const { app, events } = failing({ onDisposeError });
    const { json, errors } = await serve(app);
    expect(await json('/?user=bob')).toBe('sent');
    await until(() => onDisposeError.mock.calls.length > 0);
    const [[error, req]] = onDisposeError.mock.calls;
    expect(error).toBeInstanceOf(DisposalError);
    expect(req.url).toBe('/?user=bob');
    expect(events).toEqual(['open bob', 'close bob']);
    expect(errors).toEqual([]);
  });

  it('is reported once, though a handler is reached while it runs', async () => {
    const onDisposeError = jest.fn();
    const disposal = gate();
    const { app, events } = failing({ onDisposeError }, () => disposal.promise);
    app.get(
      '/late',
      (_req, res, next) => closeOf(res).then(next),
      handle([], () => {}),
    );
    const { connect, errors } = await serve(app);
    const client = connect('/late');
    await until(() => events.length === 1);
    client.leave();
    await until(() => errors.length > 0);
    disposal.fail(new Error('stuck'));
    await settle();
    expect(onDisposeError).toHaveBeenCalledTimes(1);
  });

  it.each([
    ['there is no onDisposeError', undefined, 'stuck'],
    ['onDisposeError throws', () => JSON.parse('{'), 'JSON'],
    ['onDisposeError rejects', () => Promise.reject(new Error('no log')), 'no log'],
  ])('is a process warning when %s', async (_when, onDisposeError, text) => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    await (await serve(failing({ onDisposeError }).app)).json();
    await until(() => warn.mock.calls.length > 0);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(text), 'TenonWarning']]);
  });
});
