// The text of each @ts-expect-error is what the compiler's message must contain.
import { expectType } from './expect-type.js';
import { layer, type Layer } from 'tenon-di/typed';

class Db {
  constructor(readonly url: string) {}
  close() {}
}
class FakeDb extends Db {
  queries: string[] = [];
}
class Orders {
  constructor(
    readonly db: Db,
    readonly pageSize = 10,
  ) {}
}

const config = layer().value('url', 'postgres://localhost/shop').value('port', 5432);
const data = layer<{ url: string }>()
  .asyncFactory('db', ['url'], async (url) => new Db(url), { dispose: (db) => db.close() })
  .class('orders', Orders, ['db'], { scope: 'transient' });

// Types are inferred all the way through.
const app = data.provide(config).build();
expectType(app.resolve('db')).is<Db>(true);
expectType(app.resolveAsync('orders')).is<Promise<Orders>>(true);
expectType(data.provideMerge(config).build().resolve('port')).is<number>(true);
config.factory('address', ['url', 'port'], (...values) => expectType(values).is<[string, number]>(true));
expectType(
  layer()
    .factory('n', [], async () => 1)
    .build()
    .resolve('n'),
).is<number>(true);
expectType(layer().value('p', Promise.resolve(1)).build().resolve('p')).is<Promise<number>>(true);

// Missing dependencies.
// @ts-expect-error required but not provided": "url"
data.build();
// @ts-expect-error required but not provided": "url"
data.provide(layer().value('port', 1)).build();
// @ts-expect-error required but not provided": "url"
data.merge(config).build();
// @ts-expect-error required but not provided": "url"
config.merge(data).build();
const fromHost = layer<{ host: string }>().factory('url', ['host'], (host) => `postgres://${host}`);
// @ts-expect-error required but not provided": "host"
data.provide(fromHost).build();
// @ts-expect-error required but not provided": "host"
data.provideMerge(fromHost).build();
// @ts-expect-error required but not provided": "host"
data.merge(fromHost).provide(config).build();
data.provide(fromHost).provide(layer().value('host', 'localhost')).build();
// @ts-expect-error required but not provided": "url"
layer<{ url?: string }>().build();
// @ts-expect-error "uri"
config.factory('db', ['uri'], () => 1);
// @ts-expect-error "bd"
data.class('more', Orders, ['bd']);
// @ts-expect-error "url"
data.provide(config).factory('leak', ['url'], () => 1);

// Mistyped dependencies.
// @ts-expect-error "port"
config.class('db', Db, ['port']);
// @ts-expect-error "port"
config.factory('db', ['port'], (url: string) => new Db(url));
// @ts-expect-error "port"
config.asyncFactory('db', ['port'], async (url: string) => new Db(url));
// @ts-expect-error readonly [url: "url"]
config.class('db', Db, []);
// @ts-expect-error target allows only 1
config.class('db', Db, ['url', 'port']);
config.class('db', Db, ['url']).class('orders', Orders, ['db', 'port']).class('map', Map);
// @ts-expect-error too few arguments
config.class('db', Db);
// @ts-expect-error do not fit the required type": "url"
data.provide(layer().value('url', 5432));
// @ts-expect-error do not fit the required type": "url"
data.provideMerge(layer().value('url', Math.random() > 0.5 ? 'a' : undefined));
// @ts-expect-error PromiseLike
config.asyncFactory('db', ['url'], (url) => new Db(url));
// @ts-expect-error 'end'
config.class('db', Db, ['url'], { dispose: (db) => db.end() });
// @ts-expect-error 'scope'
layer().value('n', 1, { scope: 'transient' });

// A later key must fit the earlier one, and then has its own type.
const faked = data.merge(layer().value('db', new FakeDb(''))).provide(config);
expectType(faked.build().resolve('db').queries).is<string[]>(true);
config.value('port', 1).value('port', 2);
layer()
  .value('mode', 'live' as 'live' | 'test')
  .value('mode', 'test')
  .value('mode', 'live');
// @ts-expect-error do not fit the earlier type": "db"
data.merge(layer().value('db', 'text'));
// @ts-expect-error do not fit the earlier type": "db"
faked.merge(layer().value('db', new Db('')));
// @ts-expect-error 'number'
config.value('port', '5432');
// @ts-expect-error 'number | Promise<number>'
config.factory('port', ['url'], (url) => url);

// The layer's own key hides the provider's.
const parsed = layer<{ url: string }>().factory('url', ['url'], (url) => new Db(url));
expectType(parsed.provideMerge(config).build().resolve('url')).is<Db>(true);

// A layer can be given a type, which cannot drop a requirement or invent a key.
export const declared: Layer<{ url: string }, { db: Db; orders: Orders }> = data;
// @ts-expect-error 'url'
export const unmet: Layer<object, { db: Db; orders: Orders }> = data;
// @ts-expect-error 'mailer'
export const invented: Layer<{ url: string }, { db: Db; orders: Orders; mailer: object }> = data;
