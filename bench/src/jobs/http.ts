// This process is the server, so that a profile of it holds nothing of the client's.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { load, valueOf, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { service, type Controller } from '../graphs.js';
import type { Measure } from '../job.js';
import { handScopes, type Framework, type Route } from '../server.js';
import { KEPT } from '../timing.js';
import { nextTurn, takeTurns } from '../turns.js';

const throughput =
  (name: string): Measure =>
  async ({ contender, idiom, idiomName, ms }) => {
    const { framework } = (await import(`../servers/${name}.js`)) as { framework: Framework };
    const application = load(service(), idiom);
    const User = valueOf(application)!.Class;
    const controllers: object[] = [];
    const users: Instance[] = [];
    let served = 0;
    const route: Route = {
      Controller: application.root.Class,
      User,
      userOf(id) {
        const user = new User();
        user.id = id;
        return user;
      },
      bodyOf(controller) {
        const user = (controller as Controller).checkout.place(1);
        const slot = served++ % KEPT;
        controllers[slot] = controller;
        users[slot] = user;
        return { user: user.id };
      },
    };

    const tenon = contender.kind === 'tenon' && (await import('../contenders/tenon.js'));
    const server = await (tenon
      ? framework.withTenon(route, tenon.containerOf(application, idiomName), contender.options)
      : contender.options.ambient
        ? framework.withHandScopes(route, handScopes(route, idiom.wire(application)))
        : framework.byHand(route, idiom.wire(application)));
    // The connections stay open while the other contenders have their turns.
    server.keepAliveTimeout = 600_000;
    await once(server.listen(0, '127.0.0.1'), 'listening');
    let rate: number;
    try {
      const { port } = server.address() as AddressInfo;
      [rate] = await takeTurns([{ file: 'jobs/http-client.js', args: [`${port}`, `${ms}`] }], nextTurn);
    } finally {
      const closed = promisify(server.close.bind(server))();
      server.closeAllConnections();
      await closed;
    }

    assert(served > 0, 'No request reached the controller');
    const checker = new Checker(application.root);
    controllers.forEach((controller, i) => checker.check(controller, users[i], { calls: 1, disposals: 1 }));
    return rate;
  };

export const express = throughput('express');
export const fastify = throughput('fastify');
export const hono = throughput('hono');
export const koa = throughput('koa');
