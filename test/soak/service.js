// The service under load. It has a process of its own, so that the clients are not in its heap.
import { once } from 'node:events';
import { setImmediate, setTimeout } from 'node:timers/promises';
import express from 'express';
import { Container, getter, lazy } from 'tenon-di';
import { ABORT_SIGNAL, handle, REQUEST, scopeOf, scopePerRequest } from 'tenon-di/express';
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

  async answer(req, res) {
    const { fate, id } = req.params;
    const early = this.audit.session().id;
    if (fate === 'leaves-late') {
      res.flushHeaders();
      if (!this.signal.aborted) await once(this.signal, 'abort');
    }
    await pause(id);
    if (this.session.closed || !this.repository.connection.open) counts.misuses++;
    if (fate === 'rejects') throw new PlannedFailure();
    const holders = [
      req.body,
      this.session,
      this.repository.connection,
      this.lazySession,
      this.audit.session(),
    ];
    res.end(JSON.stringify([early, ...holders.map((holder) => holder.id)]));
  }
}

/** Waits of three lengths, so that requests overtake each other. */
function pause(id) {
  return id % 3 === 0 ? setTimeout(1) : id % 3 === 1 ? setImmediate() : undefined;
}

async function connect(id, { params }) {
  await pause(id + 1);
  counts.connected++;
  return { id, open: true, fails: params.fate === 'disposer-fails' };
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
container.bind(Session).toSelf(['id']).inRequestScope();
container.bind(Audit).toSelf([getter(Session)]);
container.bind('connection').toAsyncFactory(['id', REQUEST], connect).inRequestScope().onDispose(release);
container.bind(Repository).toSelf(['connection']).inTransientScope();
container
  .bind(Controller)
  .toSelf([Session, Repository, lazy(Session), Audit, ABORT_SIGNAL])
  .inRequestScope();
container.validate();

const app = express();
app.use(
  scopePerRequest(container, {
    setup(scope, req) {
      counts.opened++;
      scope.provide('id', Number(req.path.split('/')[2])).resolve(Session);
    },
    onDisposeError: (error) => (counts.failuresReported += error.errors.length),
  }),
);
app.use(express.json());
// Nothing in these graphs is async, so they take the compiled path once they are hot.
app.post(
  '/sync/:id',
  handle([Session, Audit], (_req, res, session, audit) => res.json([session.id, audit.session().id])),
);
app.post(
  '/throws/:id',
  handle([Session], () => {
    throw new PlannedFailure();
  }),
);
app.post('/:fate/:id', handle(Controller, 'answer'));
app.use((error, req, res, _next) => {
  if (error instanceof PlannedFailure) {
    return res.status(500).json([scopeOf(req).resolve('id'), container.resolve(Audit).session().id]);
  }
  // A client that has left cuts off the body parser, and ends its scope before the handler is reached.
  const cutOff = error.type === 'request.aborted' || error.code === 'DISPOSED';
  if (!cutOff || !req.path.startsWith('/leaves')) stray(error);
  res.destroy();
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
const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
// On a busy machine, a connection could time out while the heap is measured.
server.keepAliveTimeout = 0;
