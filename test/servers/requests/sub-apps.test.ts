import express, { type ErrorRequestHandler } from 'express';
import { handle, scopeOf, scopePerRequest } from 'tenon-di/express';
import { Audit, scopedApp, serve, Session, until, USER } from './fixtures';

const whoAsks = handle([Session, Audit], (_req, res, session, audit) =>
  res.json([session.user, audit.user()]),
);

function withSession() {
  const made = scopedApp();
  made.app.use((req, _res, next) => (scopeOf(req).resolve(Session), next()));
  return made;
}

describe.each([
  ['a sub-app', () => express()],
  ['a router', () => express.Router()],
])('%s', (_kind, create: () => express.Router) => {
  function withChild() {
    const made = withSession();
    const child = made.container.createChildContainer();
    const inner = create().use(scopePerRequest(child, { setup: (scope) => scope.provide(USER, 'admin') }));
    made.app.use('/admin', inner);
    return { ...made, inner };
  }

  it("uses the application's scope", async () => {
    const { app, events } = withSession();
    app.use('/admin', create().get('/', whoAsks));
    expect(await (await serve(app)).json('/admin')).toEqual(['ada', 'ada']);
    await until(() => events.length >= 2);
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('that mounts the same container again shares the scope, and runs its own setup', async () => {
    const { app, container, events } = withSession();
    const again = scopePerRequest(container, { setup: () => events.push('setup') });
    app.use('/admin', create().use(again).get('/', whoAsks));
    expect(await (await serve(app)).json('/admin')).toEqual(['ada', 'ada']);
    await until(() => events.length >= 3);
    expect(events).toEqual(['open ada', 'setup', 'close ada']);
  });

  it('that mounts another container has a scope of its own, and both are disposed', async () => {
    const { app, inner, events } = withChild();
    inner.get('/', whoAsks);
    expect(await (await serve(app)).json('/admin')).toEqual(['admin', 'admin']);
    await until(() => events.length >= 4);
    expect(events.sort()).toEqual(['close ada', 'close admin', 'open ada', 'open admin']);
  });

  it("with another container leaves a request that it does not answer in the application's scope", async () => {
    const { app } = withChild();
    app.use(whoAsks);
    expect(await (await serve(app)).json('/admin/unknown')).toEqual(['ada', 'ada']);
  });

  it("with another container leaves its errors to be handled in the application's scope", async () => {
    const { app, inner } = withChild();
    inner.use(handle([], () => Promise.reject(new Error('bad handler'))));
    app.use(((_error, req, res, _next) =>
      res.json(scopeOf(req).resolve(USER))) satisfies ErrorRequestHandler);
    expect(await (await serve(app)).json('/admin')).toBe('ada');
  });

  it("with another container does not cost the application's container its one scope", async () => {
    const { app, container } = withChild();
    app.use(scopePerRequest(container), whoAsks);
    expect(await (await serve(app)).json('/admin/unknown')).toEqual(['ada', 'ada']);
  });

  it("with another container serves its nested routers, and not the application's later ones", async () => {
    const { app, inner } = withChild();
    inner.use('/users', express.Router().get('/', whoAsks));
    app.use(express.Router().use(whoAsks));
    const { json } = await serve(app);
    expect(await json('/admin/users')).toEqual(['admin', 'admin']);
    expect(await json('/admin/unknown')).toEqual(['ada', 'ada']);
  });
});
