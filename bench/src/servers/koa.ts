import { createServer } from 'node:http';
import Koa, { type Context } from 'koa';
import { importTenon } from '../build.js';
import { withMethod, type Framework, type Route } from '../server.js';

interface Controller {
  show(ctx: Context): void;
}

const defineController = (route: Route): new () => Controller =>
  withMethod(route, function (ctx: Context) {
    ctx.body = route.bodyOf(this);
  });

export const framework: Framework = {
  byHand(route, { open, resolveIn, close }) {
    defineController(route);
    const app = new Koa();
    app.use((ctx) => {
      const scope = open(route.userOf(ctx.headers['x-user']));
      try {
        (resolveIn(scope) as Controller).show(ctx);
      } finally {
        close(scope);
      }
    });
    return createServer(app.callback());
  },

  withHandScopes(route, { run, controller }) {
    defineController(route);
    const app = new Koa();
    app.use((ctx, next) => run(ctx.headers['x-user'], ctx.res, next));
    app.use((ctx) => (controller() as Controller).show(ctx));
    return createServer(app.callback());
  },

  async withTenon(route, container, { ambient }) {
    const { handle, scopePerRequest } = await importTenon('./koa');
    const app = new Koa();
    app.use(
      scopePerRequest(container, {
        ambient,
        setup: (scope, ctx) => scope.provide(route.User, route.userOf(ctx.headers['x-user'])),
      }),
    );
    app.use(handle(defineController(route), 'show'));
    return createServer(app.callback());
  },
};
