// What every recipe is held to. Each runs in a process of its own, because the libraries keep global state.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { it } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ABORT_SIGNAL, HttpServer, SERVICE } from 'tenon-di/node';
import { Account, container, USER } from './service.js';

const events = [];
const news = new EventEmitter();
/** These users' accounts wait in `name()` until the test lets them go on. */
const heldBack = new Set();

function note(event) {
  events.push(event);
  news.emit(event);
}

const seen = (event) => events.includes(event) || once(news, event);

class WatchedAccount extends Account {
  open = true;

  constructor(user, database, signal) {
    super(user);
    this.database = database;
    signal.addEventListener('abort', () => note(`abort ${user}`));
  }

  async name() {
    note(`begin ${this.user}`);
    if (heldBack.has(this.user)) await seen(`go ${this.user}`);
    note(`end ${this.user}, ${this.open && this.database.open ? 'open' : 'CLOSED'}`);
    return super.name();
  }
}

container
  .bind('database')
  .toFactory([], () => ({ open: true }))
  .onDispose((database) => ((database.open = false), note('close database')));
container
  .bind(Account)
  .toClass(WatchedAccount, [USER, 'database', ABORT_SIGNAL])
  .inRequestScope()
  .onDispose((account) => ((account.open = false), note(`close ${account.user}`)));

process.env.PORT = '0';

export const eventsOf = (user) => events.filter((event) => event.includes(user));

export function request(path, user, init = {}) {
  const headers = { 'x-user': user, 'content-type': 'application/json' };
  return fetch(container.resolve(HttpServer).url + path, { ...init, headers });
}

export async function graphql(query, user, signal) {
  const response = await request('/graphql', user, {
    method: 'POST',
    body: JSON.stringify({ query }),
    signal,
  });
  return (await response.json()).data;
}

/**
 * Starts a recipe and tests it. `ask(user, signal)` gives the name that the recipe answers with, and its client
 * leaves when the signal fires. `more` adds the recipe's own tests, which run before the service stops.
 */
export async function checkRecipe(file, ask, { more, seesClientLeave = true } = {}) {
  await import(file);
  const service = container.resolve(SERVICE);

  async function abandon(user) {
    const client = new AbortController();
    heldBack.add(user);
    const asked = assert.rejects(ask(user, client.signal));
    await seen(`begin ${user}`);
    client.abort();
    await asked;
    if (seesClientLeave) await seen(`abort ${user}`);
    for (let turn = 0; turn < 20; turn++) await nextTurn();
  }
  const withoutAbort = (list) => list.filter((event) => !event.startsWith('abort'));
  // This is shorter than `lingerMs` and `graceMs`, so neither can be what ends a wait.
  const limit = { timeout: 8_000 };

  it(`${file}: concurrent users do not cross`, limit, async () => {
    heldBack.add('ada').add('bob');
    const answers = Promise.all([ask('ada'), ask('bob')]);
    await Promise.all([seen('begin ada'), seen('begin bob')]);
    note('go bob');
    await seen('close bob');
    note('go ada');
    assert.deepEqual(await answers, ['ada', 'bob']);
    await seen('close ada');
    assert.deepEqual(eventsOf('ada'), ['begin ada', 'go ada', 'end ada, open', 'close ada']);
  });

  it(`${file}: a client that leaves does not close the scope under its handler`, limit, async () => {
    await abandon('eve');
    note('go eve');
    await seen('close eve');
    assert.deepEqual(withoutAbort(eventsOf('eve')), ['begin eve', 'go eve', 'end eve, open', 'close eve']);
  });

  more?.();

  it(`${file}: a shutdown waits for a handler whose client has left`, limit, async () => {
    await abandon('joe');
    events.length = 0;
    const stopped = service.stop();
    // A stop that did not wait would be over by then.
    await Promise.race([stopped, new Promise((resolve) => setTimeout(resolve, 300))]);
    note('go joe');
    await stopped;
    assert.deepEqual(events, ['go joe', 'end joe, open', 'close joe', 'close database']);
  });
}
