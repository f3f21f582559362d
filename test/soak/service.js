// The service under load. It has a process of its own, so that the clients are not in its heap.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { Container, getter, lazy } from 'tenon-di';
import { ABORT_SIGNAL } from 'tenon-di/node';
import { apps } from './apps.js';
import { liveHeap } from './heap.js';

const counts = {
  opened: 0,
  disposed: 0,
  connected: 0,
  released: 0,
  misuses: 0,
  disposersFailed: 0,
  failuresReported: 0,
  strayErrors: 0,
};

class PlannedFailure extends Error {}

/** Each scope makes one at its start, so its disposals are the scopes'. */
class Session {
  closed = false;

  constructor(id) {
    this.id = id;
  }

  [Symbol.dispose]() {
    counts[this.closed ? 'misuses' : 'disposed']++;
    this.closed = true;
  }
}

class Audit {
  constructor(session) {
    this.session = session;
  }
}

class Repository {
  constructor(connection) {
    this.connection = connection;
  }
}

class Controller {
  constructor(session, repository, lazySession, audit, signal) {
    Object.assign(this, { session, repository, lazySession, audit, signal });
  }

  async answer({ body, response }, fate) {
    const { id } = body;
    const early = this.audit.session().id;
    if (fate === 'leaves-late') {
      // This tells the client that the handler is running.
      response.writeProcessing();
      if (!this.signal.aborted) await once(this.signal, 'abort');
    }
    await pause(id);
    if (this.session.closed || !this.repository.connection.open) counts.misuses++;
    if (fate === 'rejects') throw new PlannedFailure();
    const holders = [body, this.session, this.repository.connection, this.lazySession, this.audit.session()];
    return [early, ...holders.map((holder) => holder.id)];
  }
}

/** Waits of three lengths, so that requests overtake each other. */
function pause(id) {
  return id % 3 === 0 ? setTimeout(1) : id % 3 === 1 ? setImmediate() : undefined;
}

async function connect(id, fate) {
  await pause(id + 1);
  counts.connected++;
  return { id, open: true, fails: fate === 'disposer-fails' };
}

async function release(connection) {
  await pause(connection.id + 2);
  counts[connection.open ? 'released' : 'misuses']++;
  connection.open = false;
  if (!connection.fails) return;
  counts.disposersFailed++;
  throw new PlannedFailure();
}

function stray(error) {
  if (counts.strayErrors++ === 0) console.error(error);
}

const container = new Container();
container.bind('id').toScopeValue();
container.bind('fate').toScopeValue();
container.bind(Session).toSelf(['id']).inRequestScope();
container.bind(Audit).toSelf([getter(Session)]);
container.bind('connection').toAsyncFactory(['id', 'fate'], connect).inRequestScope().onDispose(release);
container.bind(Repository).toSelf(['connection']).inTransientScope();
container
  .bind(Controller)
  .toSelf([Session, Repository, lazy(Session), Audit, ABORT_SIGNAL])
  .inRequestScope();
container.validate();

function setup(scope, path) {
  const [, fate, id] = path.split('/');
  counts.opened++;
  scope.provide('id', Number(id)).provide('fate', fate).resolve(Session);
}

function fail() {
  throw new PlannedFailure();
}

function recover(error, path, scope) {
  if (error instanceof PlannedFailure) return [scope.resolve('id'), container.resolve(Audit).session().id];
  // A client that has left cuts off the body parser, and may end its scope before the handler is reached.
  const cutOff = error.type === 'request.aborted' || ['DISPOSED', 'ECONNRESET'].includes(error.code);
  if (!cutOff || !path.startsWith('/leaves')) stray(error);
  return [];
}

const listener = await apps[process.argv[2]]({
  container,
  setup,
  onDisposeError: (error) => (counts.failuresReported += error.errors.length),
  routes: [
    // Nothing in the first two graphs is async, so they take the compiled path once they are hot.
    ['/sync/:id', [Session, Audit], (_call, session, audit) => [session.id, audit.session().id]],
    ['/throws/:id', [Session], fail],
    ['/:fate/:id', [Controller, 'fate'], (call, controller, fate) => controller.answer(call, fate)],
  ],
  recover,
});

/** Lets disposal catch up, for a while: a scope that is never disposed must show as a miss, not as a hang. */
async function snapshot() {
  const behind = () => counts.disposed < counts.opened || counts.released < counts.connected;
  for (let i = 0; i < 100 && behind(); i++) await setTimeout(50);
  return { heap: await liveHeap(), ...counts };
}

process.on('unhandledRejection', stray).on('warning', stray);
process.on('message', async () => process.send(await snapshot()));
process.on('disconnect', () => process.exit());
const server = createServer(listener).listen(0, '127.0.0.1', () => process.send(server.address().port));
// On a busy machine, a connection could time out while the heap is measured.
server.keepAliveTimeout = 0;
