// A service for shutdown.test.ts to send signals to. It prints what happens to it, one event a line.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Container } from 'tenon-di';
import { ABORT_SIGNAL, start, STOP_SIGNAL } from 'tenon-di/node';
import { frameworks, type Routes } from '../../servers/frameworks';

const { framework = 'Koa', graceMs, fault } = JSON.parse(process.argv[2]);
const counts = { accepted: 0, opened: 0, disposed: 0, misuses: 0 };
const never = () => new Promise<never>(() => {});
const fired = async (signal: AbortSignal) => signal.aborted || once(signal, 'abort');
/** The test lets the service go on by ending its standard input. */
const released = () => once(process.stdin.resume(), 'end');

class Resource {
  open = true;
  use() {
    if (!this.open) counts.misuses++;
  }
  close() {
    this.use();
    this.open = false;
  }
}

async function connect(stopping: AbortSignal) {
  console.log('connecting');
  if (fault === 'slow connection') await fired(stopping);
  if (fault === 'cancelled connection') await sleep(600_000, undefined, { signal: stopping });
  if (fault === 'refused connection') await fired(stopping).then(() => Promise.reject(new Error('refused')));
  if (fault === 'endless connection') await never();
  return new Resource();
}

function routes(app: Routes) {
  app.mount(container);
  app.route('/work', ['session', 'database'], async (_call, session, database) => {
    await sleep(counts.accepted % 20);
    session.use();
    database.use();
    return 'done';
  });
  app.route('/abandoned', ['session', 'database', ABORT_SIGNAL], async (_call, session, database, left) => {
    console.log('handling');
    await fired(left);
    await released();
    session.use();
    database.use();
    console.log('handled');
    return 'done';
  });
  app.route('/endless', ['session', ABORT_SIGNAL], (_call, _session, signal) => {
    console.log('handling');
    return fired(signal).then(() => (console.log('aborted'), never()));
  });
  app.route('/events', ['session', STOP_SIGNAL], async function* (_call, session, stopping) {
    yield 'data: hello\n\n';
    await fired(stopping);
    session.use();
    yield 'data: goodbye\n\n';
  });
}

const container = new Container();
container
  .bind<Resource>('database')
  .toAsyncFactory([STOP_SIGNAL], connect)
  .onStop(() => fault === 'stop hook' && Promise.reject(new Error('cannot flush')))
  .onDispose((database) => (database.close(), console.log('database closed')));
container
  .bind<Resource>('session')
  .toFactory([], () => (counts.opened++, new Resource()))
  .inRequestScope()
  .onDispose((session) => (counts.disposed++, session.close()));

const { listener } = await frameworks.find(({ name }) => name === framework)!.build(routes, [], false);
const server = createServer(listener).on('request', () => counts.accepted++);
// An idle connection must be closed by the shutdown, not by a time-out.
server.keepAliveTimeout = 0;
container
  .bind('server')
  .toFactory(['database'], () => server)
  .onStart(async () => {
    if (fault === 'start hook') throw new Error('port taken');
    await once(server.listen(0, '127.0.0.1'), 'listening');
  })
  .onStop(async () => {
    server.prependListener('request', (_req, res) => res.setHeader('Connection', 'close'));
    server.on('close', () => console.log('server closed'));
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    console.log('stopping');
    await once(server.close(), 'close');
    clearInterval(sweep);
  });

process.on('exit', () => console.log(JSON.stringify(counts)));
await start(container, { graceMs });
console.log(`listening on ${(server.address() as AddressInfo).port}`);
