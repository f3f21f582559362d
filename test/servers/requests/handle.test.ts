import express, { type NextFunction, type Request, type Response } from 'express';
import { all, Container, getter, Inject, Injectable, lazy, optional, RequestScope } from 'tenon-di';
import { ABORT_SIGNAL, handle, REQUEST, RESPONSE, scopeOf, scopePerRequest } from 'tenon-di/express';
import { errorOf, gate, settle } from '../../support/helpers';
import { scopedApp, serve, Session, until, USER, wired } from './fixtures';

describe('handle', () => {
  it("calls a controller's method with req, res and next", async () => {
    @Injectable({ scope: 'request' })
    class Orders {
      constructor(private readonly session: Session) {}
      show(req: Request, res: Response, next: NextFunction) {
        if (req.params.id === 'other') next();
        else res.json(`${req.params.id} of ${this.session.user}`);
      }
    }
    const { app } = scopedApp();
    app.get('/:id', handle(Orders, 'show'), (_req, res) => res.json('passed on'));
    const { json } = await serve(app);
    expect(await json('/7?user=ada')).toBe('7 of ada');
    expect(await json('/8?user=bob')).toBe('8 of bob');
    expect(await json('/other')).toBe('passed on');
  });

  it('gives a function the values of its deps, markers included', async () => {
    const { app, container } = scopedApp();
    container.append('tag').toValue('a');
    container.append('tag').toValue('b');
    const deps = [USER, all('tag'), optional('absent', 0), lazy(Session), getter(USER)] as const;
    app.get(
      '/',
      handle(deps, (_req, res, user, tags, absent, session, get) =>
        res.json([user, tags, absent, session.user, get()]),
      ),
    );
    const { json } = await serve(app);
    expect(await json('/?user=ada')).toEqual(['ada', ['a', 'b'], 0, 'ada', 'ada']);
    expect(await json('/?user=bob')).toEqual(['bob', ['a', 'b'], 0, 'bob', 'bob']);
  });

  it('awaits async providers, and leaves a value that is a promise untouched', async () => {
    const { app, container } = scopedApp();
    const promise = Promise.resolve();
    container.bind('promise').toValue(promise);
    container
      .bind('profile')
      .toAsyncFactory([USER], (user) => settle().then(() => `profile of ${user}`))
      .inRequestScope();
    app.get(
      '/',
      handle(['profile', 'promise'], (_req, res, profile, value) => res.json([profile, value === promise])),
    );
    expect(await (await serve(app)).json()).toEqual(['profile of ada', true]);
  });

  it('follows a change of bindings', async () => {
    const { app, container } = scopedApp();
    app.get(
      '/',
      handle(['version'], (_req, res, version) => res.json(version)),
    );
    const { json } = await serve(app);
    expect(await json()).toBe('MISSING_BINDING');
    container.bind('version').toValue(1);
    expect([await json(), await json()]).toEqual([1, 1]);
    container.rebind('version').toAsyncFactory(async () => 2);
    expect(await json()).toBe(2);
  });

  it('passes what a handler throws or rejects with to next, once', async () => {
    const { app, events } = scopedApp();
    const error = new Error('bad handler');
    app.get(
      '/throws',
      handle([Session], () => {
        throw error;
      }),
    );
    app.get(
      '/rejects',
      handle([Session], () => Promise.reject(error)),
    );
    const { json, errors } = await serve(app);
    expect([await json('/throws'), await json('/rejects')]).toEqual(['bad handler', 'bad handler']);
    await until(() => events.length === 4);
    expect(errors.map((passed) => passed === error)).toEqual([true, true]);
  });

  it.each([undefined, null, 0, '', 'route', 'router'])(
    'treats a rejection with %p as a failure',
    async (reason) => {
      const { app } = scopedApp();
      app.get(
        '/',
        handle([], () => Promise.reject(reason)),
      );
      app.use((_req, res) => res.json('went on'));
      expect((await (await serve(app)).request('/')).status).toBe(500);
    },
  );

  it('passes a failed creation to next with its path and cause, and disposes what was made', async () => {
    const { app, container, events } = scopedApp();
    const cause = new Error('no profile');
    container
      .bind('profile')
      .toAsyncFactory([Session], () => Promise.reject(cause))
      .inRequestScope();
    const handler = jest.fn();
    app.get('/', handle(['profile'], handler));
    const { json, errors } = await serve(app);
    expect(await json()).toBe('CREATION_FAILED');
    expect(errors).toMatchObject([{ path: ['profile'], cause }]);
    await until(() => events.includes('close ada'));
    expect(handler).not.toHaveBeenCalled();
  });

  it('says so when the controller has no such method', async () => {
    const { app } = scopedApp();
    app.get('/', handle(Session, 'shwo' as never));
    const { json, errors } = await serve(app);
    expect(await json()).toBe('INVALID_BINDING');
    expect(String(errors[0])).toContain('shwo');
  });

  it('points to scopePerRequest when the request has no scope, as does scopeOf', async () => {
    const app = express();
    app.get(
      '/handle',
      handle([], (_req, res) => res.end()),
    );
    app.get('/scopeOf', (req) => scopeOf(req));
    const { json, errors } = await serve(app);
    expect([await json('/handle'), await json('/scopeOf')]).toEqual(['NO_SCOPE', 'NO_SCOPE']);
    for (const error of errors) expect(String(error)).toContain('scopePerRequest');
  });

  it.each([
    ['an undefined controller', () => handle(undefined as never, 'show' as never)],
    ['no method', () => handle(Session, undefined as never)],
    ['an undefined dependency', () => handle([undefined as never], () => {})],
    ['no handler', () => handle([], undefined as never)],
  ])('refuses %s when the route is defined', (_what, define) => {
    expect(errorOf(define).code).toBe('INVALID_BINDING');
  });
});

describe('scopePerRequest', () => {
  it('serves setup, middleware and every handler from one scope, and the next request from another', async () => {
    const scopes: RequestScope[] = [];
    const { app } = scopedApp({ setup: (scope) => scopes.push(scope) });
    app.use((req, _res, next) => (scopes.push(scopeOf(req)), next()));
    app.use(handle([RequestScope], (req, _res, scope) => (scopes.push(scope), req.next!())));
    app.use(handle([RequestScope], (_req, res, scope) => res.json(scopes.push(scope))));
    const { json } = await serve(app);
    await json();
    await json();
    expect(scopes.map((scope) => scopes.indexOf(scope))).toEqual([0, 0, 0, 0, 4, 4, 4, 4]);
  });

  it('lets middleware provide a value through scopeOf', async () => {
    const { app } = scopedApp({ setup: undefined });
    app.use((req, _res, next) => (scopeOf(req).provide(USER, req.get('X-User')!), next()));
    app.get(
      '/',
      handle([Session], (_req, res, session) => res.json(session.user)),
    );
    expect(await (await serve(app)).json('/', { headers: { 'X-User': 'eve' } })).toBe('eve');
  });

  it('waits for an async setup, which is given req and res', async () => {
    const { app } = scopedApp({
      async setup(scope, req, res) {
        await settle();
        scope.provide(USER, req.path);
        res.status(202);
      },
    });
    app.use(handle([USER], (_req, res, user) => res.json([user, res.statusCode])));
    expect(await (await serve(app)).json('/eve')).toEqual(['/eve', 202]);
  });

  it.each(['throws', 'rejects'])('passes on the error and disposes the scope when setup %s', async (how) => {
    const { app, events } = scopedApp({
      setup(scope) {
        scope.provide(USER, 'ada').resolve(Session);
        if (how === 'throws') throw new Error('bad token');
        return Promise.reject(new Error('bad token'));
      },
    });
    app.use((_req, res) => res.json('went on'));
    expect(await (await serve(app)).json()).toBe('bad token');
    await until(() => events.includes('close ada'));
  });

  it('passes DISPOSED to next once the container is disposed', async () => {
    const { app, container } = scopedApp();
    const { json } = await serve(app);
    await container.dispose();
    expect(await json()).toBe('DISPOSED');
  });

  it.each([
    ['no container', () => scopePerRequest(undefined as never)],
    ['a setup that is no function', () => scopePerRequest(new Container(), { setup: 1 as never })],
    [
      'an onDisposeError that is no function',
      () => scopePerRequest(new Container(), { onDisposeError: 1 as never }),
    ],
  ])('refuses %s', (_what, define) => {
    expect(errorOf(define).code).toBe('INVALID_BINDING');
  });
});

describe('REQUEST, RESPONSE and ABORT_SIGNAL', () => {
  @Injectable({ scope: 'request' })
  class Call {
    constructor(
      @Inject(REQUEST) readonly req: Request,
      @Inject(RESPONSE) readonly res: Response,
      @Inject(ABORT_SIGNAL) readonly signal: AbortSignal,
    ) {}
  }

  it("need no binding, and are each request's own while requests overlap", async () => {
    const { app } = scopedApp();
    const signals = new Set<AbortSignal>();
    const bothIn = gate();
    app.use(
      handle([Call, ABORT_SIGNAL], async (req, res, call, signal) => {
        if (signals.add(signal).size === 2) bothIn.open();
        await bothIn.promise;
        res.json([call.req === req, call.res === res, call.signal === signal, signal instanceof AbortSignal]);
      }),
    );
    const { json } = await serve(app);
    expect((await Promise.all([json(), json()])).flat()).toEqual(Array(8).fill(true));
  });

  it('are known to validate', () => {
    expect(new Container().validate(Call)).toEqual({ unchecked: [] });
  });

  it.each([REQUEST, RESPONSE, ABORT_SIGNAL])('cannot be held by a singleton (%s)', (token) => {
    const container = new Container();
    container.bind('holder').toFactory([token], (value) => value);
    expect(errorOf(() => container.validate())).toMatchObject({ problems: [{ code: 'CAPTIVE_DEPENDENCY' }] });
  });

  it("are absent from a job's scope, where they may be optional or provided", () => {
    const { container } = wired();
    const { signal } = new AbortController();
    expect(errorOf(() => container.resolve(REQUEST)).code).toBe('NO_SCOPE');
    expect(errorOf(() => container.createScope().resolve(REQUEST)).code).toBe('MISSING_BINDING');
    expect(container.createScope().tryResolve(ABORT_SIGNAL)).toBeUndefined();
    expect(container.createScope().provide(ABORT_SIGNAL, signal).resolve(ABORT_SIGNAL)).toBe(signal);
  });

  it('let setup put a signal of its own in place', async () => {
    const { app } = scopedApp({
      setup: (scope) => scope.provide(ABORT_SIGNAL, AbortSignal.abort('deadline')),
    });
    app.use(handle([ABORT_SIGNAL], (_req, res, signal) => res.json(signal.reason)));
    expect(await (await serve(app)).json()).toBe('deadline');
  });
});

it('scopePerRequest keeps the keys of req and res, in order, and adds only its one symbol to req', async () => {
  const keys: PropertyKey[][][] = [];
  const note = (req: Request, res: Response, next: NextFunction) => {
    keys.push([Reflect.ownKeys(req), Reflect.ownKeys(res)]);
    next();
  };
  const app = express().use(note, scopePerRequest(new Container()), note, (_req: Request, res: Response) => {
    res.json('done');
  });
  await (await serve(app)).json();
  const [[req, res], after] = keys;
  expect(after).toEqual([[...req, expect.any(Symbol)], res]);
});
