// This process is the server, so that its CPU time and its profile hold nothing of the client's.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { load, valueOf, type Application, type Instance } from '../application.js';
import { Checker } from '../check.js';
import { service, type Controller } from '../graphs.js';
import type { Measure, Trial } from '../job.js';
import { handScopes, type Framework, type Route } from '../server.js';
import { quantile } from '../statistics.js';
import { cpuTime, KEPT } from '../timing.js';
import { nextTurn } from '../turns.js';

/** About 3,000 requests on a fast server. A shorter turn could miss the collector. */
const TURN_MS = 100;
/** The bounds of a server's warm-up, and the time that it is measured, as multiples of the time for a bare loop. */
const [LEAST_WARM_UP, MOST_WARM_UP, MEASURED] = [10, 60, 16];
/** V8 optimises by the number of calls, and a server needs far more of them than a bare loop does. */
const WARM_UP_REQUESTS = 40_000;

async function serverOf(name: string, trial: Trial, application: Application, route: Route): Promise<Server> {
  const { contender, idiom, idiomName } = trial;
  const { framework } = (await import(`../servers/${name}.js`)) as { framework: Framework };
  if (contender.kind === 'tenon') {
    const { containerOf } = await import('../contenders/tenon.js');
    return framework.withTenon(route, containerOf(application, idiomName), contender.options);
  }
  if (contender.module === 'nest') {
    const { nestServer } = await import('../contenders/nest.js');
    return nestServer(application, route, await framework.nestAdapter!());
  }
  const wired = idiom.wire(application);
  return contender.options.ambient
    ? framework.withHandScopes(route, handScopes(route, wired))
    : framework.byHand(route, wired);
}

/** Gives the lower quartile of the turns, because whatever else the machine does can only add to a turn's time. */
async function nanosecondsPerRequest(port: number, ms: number): Promise<number> {
  const client = fork(new URL('http-client.js', import.meta.url), [`${port}`], { execArgv: [] });
  const exited = once(client, 'exit');
  const reply = (): Promise<unknown> =>
    Promise.race([once(client, 'message'), exited.then(() => assert.fail('The client failed'))]);
  let count = 64;
  const turn = async (): Promise<number> => {
    const start = cpuTime();
    client.send(count);
    await reply();
    return (cpuTime() - start) / count;
  };

  try {
    await reply();
    const start = cpuTime();
    let served = 0;
    while (cpuTime() - start < (served < WARM_UP_REQUESTS ? MOST_WARM_UP : LEAST_WARM_UP) * ms) {
      served += count;
      count = Math.ceil(TURN_MS / (await turn()));
    }
    const turns: number[] = [];
    do {
      await nextTurn();
      turns.push(await turn());
    } while (turns.length * TURN_MS < MEASURED * ms);
    await nextTurn();
    return quantile(turns, 0.25) * 1e6;
  } finally {
    client.kill();
    await exited;
  }
}

const behind =
  (name: string): Measure =>
  async (trial) => {
    const application = load(service(), trial.idiom);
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

    const server = await serverOf(name, trial, application, route);
    // The connections stay open while the other contenders have their turns.
    server.keepAliveTimeout = 600_000;
    await once(server.listen(0, '127.0.0.1'), 'listening');
    let nanoseconds: number;
    try {
      nanoseconds = await nanosecondsPerRequest((server.address() as AddressInfo).port, trial.ms);
    } finally {
      const closed = promisify(server.close.bind(server))();
      server.closeAllConnections();
      await closed;
    }

    assert(served > 0, 'No request reached the controller');
    const checker = new Checker(application.root);
    controllers.forEach((controller, i) => checker.check(controller, users[i], { calls: 1, disposals: 1 }));
    return nanoseconds;
  };

export const express = behind('express');
export const fastify = behind('fastify');
export const hono = behind('hono');
export const koa = behind('koa');
