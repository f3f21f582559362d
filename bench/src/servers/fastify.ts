import type { ServerResponse } from 'node:http';
import fastify from 'fastify';
import { importTenon } from '../build.js';
import { withMethod, type Framework, type Route } from '../server.js';

interface Controller {
  show(): object;
}

interface Linked {
  response: ServerResponse;
}

const defineController = (route: Route): new () => Controller =>
  withMethod(route, function () {
    return route.bodyOf(this);
  });

export const framework: Framework = {
  async byHand(route, { open, resolveIn, close }) {
    defineController(route);
    const app = fastify();
    app.get('/', (request) => {
      const scope = open(route.userOf(request.headers['x-user']));
      try {
        return (resolveIn(scope) as Controller).show();
      } finally {
        close(scope);
      }
    });
    await app.ready();
    return app.server;
  },

  async withHandScopes(route, { run, controller }) {
    defineController(route);
    const app = fastify();
    app.addHook('onRequest', (request, reply, done) => run(request.headers['x-user'], reply.raw, done));
    app.get('/', () => (controller() as Controller).show());
    await app.ready();
    return app.server;
  },

  async nestAdapter() {
    const { FastifyAdapter } = await import('@nestjs/platform-fastify');
    // Fastify's request does not lead to its response, so a hook links them.
    const app = fastify().decorateRequest('response', null);
    app.addHook('onRequest', (request, reply, done) => {
      (request as unknown as Linked).response = reply.raw;
      done();
    });
    return {
      adapter: new FastifyAdapter(app as never),
      responseOf: (request) => (request as Linked).response,
    };
  },

  async withTenon(route, container, { ambient }) {
    const { handle, scopePerRequest } = await importTenon('./fastify');
    const app = fastify();
    app.register(
      scopePerRequest(container, {
        ambient,
        setup: (scope, request) => scope.provide(route.User, route.userOf(request.headers['x-user'])),
      }),
    );
    app.get('/', handle(defineController(route), 'show'));
    await app.ready();
    return app.server;
  },
};
