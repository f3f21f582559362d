import express, { type ErrorRequestHandler, type RequestHandler } from 'express';
import { createMocks } from 'node-mocks-http';
import { EventEmitter } from 'node:events';
import { ABORT_SIGNAL, handle, scopeOf, scopePerRequest } from 'tenon-di/express';
import { serve, Session, until, USER, wired } from './requests/fixtures';
import { gate, settle } from '../support/helpers';
import { named } from './named';

const answerName = handle(['name'], (_req, res, name) => res.json(name));
const mount = (name: string) => scopePerRequest(named(name));

describe.each([
  ['routers', () => express.Router()],
  ['sub-apps', () => express()],
])('%s at one path', (_kind, create: () => express.Router) => {
  const nameAt = async (app: express.Express) => (await serve(app)).json('/api/name');
  const shop = () => create().get('/name', answerName);

  it.each<[string, RequestHandler]>([
    ['has no route for it', express.Router()],
    ['passes it on later', (_req, _res, next) => settle().then(() => next())],
    ["calls next('router')", (_req, _res, next) => next('router')],
    ['calls req.next', (req) => req.next!()],
    ['wraps req.next', (req, _res, next) => ((req.next = req.next!.bind(null)), next())],
  ])("a handler gets the application's container after a sibling with its own %s", async (_how, pass) => {
    const admin = create().use(mount('admin'), pass);
    expect(await nameAt(express().use(mount('app')).use('/api', admin, shop()))).toBe('app');
  });

  it('a handler gets the right container when the siblings stand in routers with none', async () => {
    const admin = create().use(create().use(mount('admin')));
    const middle = create().use(mount('middle'), create().use(admin, create().use(shop())));
    expect(await nameAt(express().use(mount('app')).use('/api', middle))).toBe('middle');
  });

  it('each of several siblings has its own container', async () => {
    const [first, second] = ['first', 'second'].map((name) => create().use(mount(name)));
    expect(await nameAt(express().use('/api', first, second.use(shop())))).toBe('second');
  });

  it('an error handler gets the container that encloses it, after an inner handler fails', async () => {
    const admin = create().use(
      mount('admin'),
      handle([], () => Promise.reject(new Error('failed'))),
    );
    const report: ErrorRequestHandler = (_error, req, res, _next) => res.json(scopeOf(req).resolve('name'));
    const middle = create().use(mount('middle'), create().use(admin, report));
    expect(await nameAt(express().use(mount('app')).use('/api', middle))).toBe('middle');
  });
});

describe('a mock request', () => {
  function run(req: unknown, res: unknown, handler: (res: express.Response) => unknown) {
    const { container, events } = wired();
    const signal = gate<AbortSignal>();
    const route = handle(
      [Session, ABORT_SIGNAL],
      (_req, res, _session, own) => (signal.open(own), handler(res)),
    );
    const args = [req, res] as [express.Request, express.Response];
    scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') })(...args, (error) =>
      error ? signal.fail(error) : route(...args, signal.fail),
    );
    return { events, signal: signal.promise };
  }

  it("ends its scope when node-mocks-http's default response, which emits nothing, is sent", async () => {
    const { req, res } = createMocks();
    const { events, signal } = run(req, res, () => {});
    await settle();
    expect(events).toEqual(['open ada']);
    res.json('sent');
    await until(() => events.includes('close ada'));
    expect((await signal).aborted).toBe(false);
  });

  it('ends its scope when a hand-made response emits only "finish", after its other listeners', async () => {
    const res = new EventEmitter();
    const { events, signal } = run({ headers: {}, socket: {} }, res, () => {});
    res.on('finish', () => events.push('finish')).emit('finish');
    await until(() => events.includes('close ada'));
    expect(events).toEqual(['open ada', 'finish', 'close ada']);
    expect((await signal).aborted).toBe(false);
  });

  it('is aborted when its response closes unfinished', async () => {
    const res = new EventEmitter();
    const { signal } = run({ headers: {} }, res, () => res.emit('close'));
    expect((await signal).aborted).toBe(true);
  });

  it('keeps a spy on end usable', async () => {
    const res = { end: jest.fn() };
    const { events } = run({ headers: {} }, res, (res) => res.end('sent'));
    await until(() => events.includes('close ada'));
    expect(res.end).toHaveBeenCalledWith('sent');
  });
});
