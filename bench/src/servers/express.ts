import { createServer } from 'node:http';
import express, { type Express, type Request, type Response } from 'express';
import { importTenon } from '../build.js';
import { withMethod, type Framework, type Route } from '../server.js';

interface Controller {
  show(req: Request, res: Response): void;
}

const defineController = (route: Route): new () => Controller =>
  withMethod(route, function (_req: Request, res: Response) {
    res.json(route.bodyOf(this));
  });

/** Tenon turns `req` and `res` into dictionaries up to Node 22. That needs no container, so the others do too. */
const DICTIONARIES = Number.parseInt(process.versions.node) <= 22;
const PASSING = Symbol();

function makeDictionary(target: object): void {
  Reflect.set(target, PASSING, undefined);
  Reflect.deleteProperty(target, PASSING);
}

function baseline(): Express {
  const app = express();
  if (DICTIONARIES) {
    app.use((req, res, next) => {
      makeDictionary(req);
      makeDictionary(res);
      next();
    });
  }
  return app;
}

export const framework: Framework = {
  byHand(route, { open, resolveIn, close }) {
    defineController(route);
    const app = baseline();
    app.get('/', (req, res) => {
      const scope = open(route.userOf(req.headers['x-user']));
      try {
        (resolveIn(scope) as Controller).show(req, res);
      } finally {
        close(scope);
      }
    });
    return createServer(app);
  },

  withHandScopes(route, { run, controller }) {
    defineController(route);
    const app = baseline();
    app.use((req, res, next) => run(req.headers['x-user'], res, next));
    app.get('/', (req, res) => (controller() as Controller).show(req, res));
    return createServer(app);
  },

  async nestAdapter() {
    const { ExpressAdapter } = await import('@nestjs/platform-express');
    return { adapter: new ExpressAdapter(baseline()), responseOf: (req) => (req as Request).res! };
  },

  async withTenon(route, container, { ambient }) {
    const { handle, scopePerRequest } = await importTenon('./express');
    const app = express();
    app.use(
      scopePerRequest(container, {
        ambient,
        setup: (scope, req) => scope.provide(route.User, route.userOf(req.headers['x-user'])),
      }),
    );
    app.get('/', handle(defineController(route), 'show'));
    return createServer(app);
  },
};
