// This process is the server, so that a profile of it holds nothing of autocannon's.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type NextFunction, type Request, type Response } from 'express';
import { load, valueOf, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { request } from '../graphs.js';
import type { Measure } from '../job.js';
import { KEPT } from '../timing.js';
import { nextTurn, takeTurns } from '../turns.js';

interface Controller {
  session: { user: Instance };
  show(req: Request, res: Response): void;
}

/** Express needs far longer than a bare loop to warm up and to settle. */
const LONGER = 10;

const PASSING = Symbol();

/** What `scopePerRequest` does on Node 20 and 22. It needs no container, so hand-written code gets it too. */
function asDictionaries(req: Request, res: Response, next: NextFunction): void {
  for (const target of [req, res]) {
    Reflect.set(target, PASSING, undefined);
    Reflect.deleteProperty(target, PASSING);
  }
  next();
}

export const throughput: Measure = async ({ contender, idiom, idiomName, ms }) => {
  const application = load(request(), idiom);
  const Root = application.root.Class as unknown as new () => Controller;
  const User = valueOf(application)!.Class;
  const userOf = (req: Request): Instance => Object.assign(new User(), { id: req.headers['x-user'] });
  const kept: Controller[] = [];
  let served = 0;
  Root.prototype.show = function (this: Controller, _req: Request, res: Response): void {
    kept[served++ % KEPT] = this;
    res.json({ user: this.session.user.id });
  };

  const app = express();
  if (contender.kind === 'hand') {
    const { open, resolveIn } = idiom.wire(application);
    if (contender.options.dictionaries) app.use(asDictionaries);
    app.get('/', (req, res) => (resolveIn(open(userOf(req))) as Controller).show(req, res));
  } else {
    const { containerOf } = await import('../contenders/tenon.js');
    const { handle, scopePerRequest } = await import('../../../dist/express.js');
    app.use(
      scopePerRequest(containerOf(application, idiomName), {
        ambient: contender.options.ambient,
        setup: (scope, req) => scope.provide(User, userOf(req)),
      }),
    );
    app.get('/', handle(Root, 'show'));
  }

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const { port } = server.address() as AddressInfo;
    const client = { file: 'jobs/http-client.js', args: [`${port}`, `${ms * LONGER}`] };
    const [rate] = await takeTurns([client], nextTurn);
    assert(served > 0, 'No request reached the controller');
    const checker = new Checker(application.root);
    for (const controller of kept) checker.check(controller, controller.session.user);
    return rate;
  } finally {
    server.close();
    server.closeAllConnections();
  }
};
