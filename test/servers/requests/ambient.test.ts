import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { type ErrorRequestHandler, type NextFunction } from 'express';
import multer from 'multer';
import { Container, getter } from 'tenon-di';
import { handle, scopeOf, scopePerRequest } from 'tenon-di/express';
import { currentScope, runInScope } from 'tenon-di/node';
import { majorOf } from '../versions';
import { gate, settle } from '../../support/helpers';
import { Audit, outcomeOf, scopedApp, serve, Session, until, USER } from './fixtures';

const whoAsks = handle([Audit], (_req, res, audit) => settle().then(() => res.json(outcomeOf(audit.user))));

describe("a request's scope is ambient", () => {
  // Express 4 does not catch a rejection.
  (majorOf('express') > 4 ? it : it.skip)('in plain middleware and error handlers', async () => {
    const { app, container } = scopedApp();
    const { user } = container.resolve(Audit);
    app.use(async (req) => {
      await settle();
      throw new Error(`${user()} ${currentScope() === scopeOf(req)}`);
    });
    app.use(((error, _req, res, _next) => res.json([error.message, user()])) satisfies ErrorRequestHandler);
    expect(await (await serve(app)).json()).toEqual(['ada true', 'ada']);
  });

  it('for each of many requests that wait for one singleton, which sees none of them', async () => {
    const { app, container, events } = scopedApp();
    const users = Array.from({ length: 20 }, (_, i) => `user${i}`);
    container.bind('database').toAsyncFactory([Audit], async (audit) => {
      await until(() => events.length === users.length);
      return outcomeOf(audit.user);
    });
    app.use(
      handle([Session, 'database', Audit], (_req, res, session, seen, audit) =>
        res.json([session.user, audit.user(), seen]),
      ),
    );
    const { json } = await serve(app);
    expect(await Promise.all(users.map((user) => json(`/?user=${user}`)))).toEqual(
      users.map((user) => [user, user, 'NO_SCOPE']),
    );
  });

  it('in a handler behind multer, when the upload arrives in pieces', async () => {
    const { app, events } = scopedApp();
    app.use((req, _res, next) => (scopeOf(req).resolve(Session), next()));
    app.post(
      '/',
      multer().single('file'),
      handle([Audit], (req, res, audit) => res.json(`${audit.user()} sent ${req.file!.buffer}`)),
    );
    const body =
      '--b\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\nhello\r\n--b--\r\n';
    const client = (await serve(app)).connect();
    client.write(
      `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: ${body.length}\r\n\r\n`,
    );
    await until(() => events.length === 1);
    client.write(body);
    await until(() => client.bodies.length === 1);
    expect(client.bodies).toEqual(['ada sent hello']);
  });

  it('in a handler behind middleware that drops the async context', async () => {
    const { app, container } = scopedApp();
    const outside = new AsyncResource('outside');
    app.use((_req, _res, next) => outside.runInAsyncScope(next));
    app.get('/plain', (req, res) => res.json([currentScope() ?? null, scopeOf(req).resolve(USER)]));
    app.get('/handled', whoAsks);
    app.get('/again', scopePerRequest(container), (_req, res) => res.json(container.resolve(Audit).user()));
    const { json } = await serve(app);
    expect(await json('/plain')).toEqual([null, 'ada']);
    expect(await json('/handled')).toBe('ada');
    expect(await json('/again')).toBe('ada');
  });

  it("in a handler that another request's code lets through", async () => {
    const { app } = scopedApp();
    const queued = gate<NextFunction>();
    app.get('/wait', (_req, _res, next) => queued.open(next), whoAsks);
    app.get('/release', (_req, _res, next) => queued.promise.then((waiting) => (waiting(), next())), whoAsks);
    const { json } = await serve(app);
    expect(await Promise.all([json('/wait?user=ada'), json('/release?user=bob')])).toEqual(['ada', 'bob']);
  });

  it('again after a job that the handler runs in a scope of its own', async () => {
    const { app, container } = scopedApp();
    app.use(
      handle([Audit], async (_req, res, audit) => {
        const inJob = await runInScope(container, (scope) => (scope.provide(USER, 'job'), audit.user()));
        res.json([inJob, audit.user()]);
      }),
    );
    expect(await (await serve(app)).json()).toEqual(['job', 'ada']);
  });
});

describe('with ambient: false', () => {
  it("a singleton's getter has no scope", async () => {
    const { app } = scopedApp({ ambient: false });
    app.get('/', whoAsks);
    app.get(
      '/current',
      handle([], (_req, res) => res.json(currentScope() ?? null)),
    );
    const { json } = await serve(app);
    expect([await json(), await json('/current')]).toEqual(['NO_SCOPE', null]);
  });

  it("injection, scopeOf, disposal and the getters of the scope's own instances work as ever", async () => {
    const { app, container, events } = scopedApp({ ambient: false });
    container.bind(Audit).toSelf().inRequestScope();
    app.use(
      handle([Session, Audit, getter(USER)], (req, res, session, audit, get) =>
        res.json([session.user, scopeOf(req).resolve(USER), audit.user(), get()]),
      ),
    );
    expect(await (await serve(app)).json()).toEqual(['ada', 'ada', 'ada', 'ada']);
    await until(() => events.includes('close ada'));
  });
});

test("a consumer that waits for another call's creation continues in its own async context", async () => {
  const trace = new AsyncLocalStorage<string>();
  const container = new Container({ defaultScope: 'request' });
  container.bind('slow').toAsyncFactory([], async () => 'ready');
  container.bind('first').toFactory(['slow'], () => trace.getStore());
  container.bind('second').toFactory(['slow'], () => trace.getStore());
  const scope = container.createScope();

  const calls = ['first', 'second'].map((name) => trace.run(name, () => scope.resolveAsync(name)));

  expect(await Promise.all(calls)).toEqual(['first', 'second']);
});
