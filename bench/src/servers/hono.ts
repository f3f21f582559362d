import type { Server } from 'node:http';
import { createAdaptorServer, type HttpBindings } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { importTenon } from '../build.js';
import { withMethod, type Framework, type Route } from '../server.js';

interface Controller {
  show(c: Context): Response;
}

const defineController = (route: Route): new () => Controller =>
  withMethod(route, function (c: Context): Response {
    return c.json(route.bodyOf(this));
  });

const serverOf = (app: Hono): Server => createAdaptorServer({ fetch: app.fetch }) as Server;

export const framework: Framework = {
  byHand(route, { open, resolveIn, close }) {
    defineController(route);
    const app = new Hono();
    app.get('/', (c) => {
      const scope = open(route.userOf(c.req.header('x-user')));
      try {
        return (resolveIn(scope) as Controller).show(c);
      } finally {
        close(scope);
      }
    });
    return serverOf(app);
  },

  withHandScopes(route, { run, controller }) {
    defineController(route);
    const app = new Hono();
    app.use((c, next) => run(c.req.header('x-user'), (c.env as HttpBindings).outgoing, next));
    app.get('/', (c) => (controller() as Controller).show(c));
    return serverOf(app);
  },

  async withTenon(route, container, { ambient }) {
    const { handle, scopePerRequest } = await importTenon('./hono');
    const app = new Hono();
    app.use(
      scopePerRequest(container, {
        ambient,
        setup: (scope, c) => scope.provide(route.User, route.userOf(c.req.header('x-user'))),
      }),
    );
    app.get('/', handle(defineController(route), 'show'));
    return serverOf(app);
  },
};
