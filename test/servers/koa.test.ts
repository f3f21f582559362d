import { createServer } from 'node:http';
import Router from '@koa/router';
import Koa, { type Context, type Next } from 'koa';
import { Inject, Injectable } from 'tenon-di';
import { CONTEXT, handle, scopeOf, scopePerRequest } from 'tenon-di/koa';
import { Session, until, USER, wired } from './requests/fixtures';
import { gate, settle } from '../support/helpers';
import { named } from './named';
import { listen } from './transports';

async function textOf(app: Koa) {
  return (await fetch(`http://127.0.0.1:${await listen(createServer(app.callback()))}/`)).text();
}

const mount = (name: string) => scopePerRequest(named(name));
const answerName = handle(['name'], (ctx, name) => (ctx.body = name));

it("calls a controller's method with ctx and next", async () => {
  @Injectable({ scope: 'request' })
  class Wrapper {
    constructor(@Inject(CONTEXT) private readonly context: unknown) {}
    async around(ctx: Context, next: Next) {
      await next();
      ctx.body = `${ctx.body} ${ctx === this.context}`;
    }
  }
  expect(await textOf(new Koa().use(mount('app')).use(handle(Wrapper, 'around')).use(answerName))).toBe(
    'app true',
  );
});

it('keeps the scope until the response ends when a handler bypasses Koa', async () => {
  const { container, events } = wired();
  const bypassed = gate<Context>();
  const app = new Koa().use(scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') }));
  const text = textOf(app.use(handle([Session], (ctx) => ((ctx.respond = false), bypassed.open(ctx)))));
  const { res } = await bypassed.promise;
  await settle();
  expect(events).toEqual(['open ada']);
  res.end('raw');
  expect(await text).toBe('raw');
  await until(() => events.includes('close ada'));
});

describe('after a router with its own container passes a request on', () => {
  const passedOn = () => {
    const admin = new Router().use(mount('admin')).get('/', (_ctx, next) => next());
    return new Koa().use(mount('app')).use(admin.routes());
  };

  it("a sibling router gets the application's container", async () => {
    expect(await textOf(passedOn().use(new Router().get('/', answerName).routes()))).toBe('app');
  });

  it("the application's own handler gets the application's container", async () => {
    expect(await textOf(passedOn().use(answerName))).toBe('app');
  });
});

it("gives an error handler its own container after a router's handler fails", async () => {
  const admin = new Router().use(mount('admin')).get('/', () => Promise.reject(new Error('failed')));
  const app = new Koa().use(mount('app'));
  app.use((ctx, next) => next().catch(() => (ctx.body = scopeOf(ctx).resolve('name'))));
  expect(await textOf(app.use(admin.routes()))).toBe('app');
});

it.each([
  ['first', 'plain', 'open'],
  ['second', 'handle', 'open'],
  ['second', 'plain', expect.stringContaining('Put a time-out middleware before scopePerRequest')],
])('with a time-out middleware %s, a %s handler finds its scope %s', async (order, made, expected) => {
  const { container } = wired();
  const [closed, outcome] = [gate(), gate<string>()];
  const timeOut = (ctx: Context, next: Next) => {
    ctx.res.on('close', closed.open);
    return Promise.race([next(), settle().then(() => (ctx.body = 'timed out'))]);
  };
  const late = async (ctx: Context) => {
    await closed.promise.then(settle);
    try {
      outcome.open(scopeOf(ctx).resolve(Session).closed ? 'closed' : 'open');
    } catch (error) {
      outcome.open((error as Error).message);
    }
  };
  const scoping = scopePerRequest(container, { setup: (scope) => scope.provide(USER, 'ada') });
  const app = order === 'first' ? new Koa().use(timeOut).use(scoping) : new Koa().use(scoping).use(timeOut);
  expect(await textOf(app.use(made === 'plain' ? late : handle([], late)))).toBe('timed out');
  expect(await outcome.promise).toEqual(expected);
});
