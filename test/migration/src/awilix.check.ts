import {
  aliasTo,
  asClass,
  asFunction,
  asValue,
  createContainer,
  isClass,
  type AwilixContainer,
} from 'awilix';
import { compare } from './compare.js';
import { DiskStore, Engine, failure, Faulty, isShared, sharing, slowly } from './fixtures.js';

class Client {
  constructor(readonly url: string) {}
}

const resolveClient = (c: AwilixContainer) =>
  c.register({ url: asValue('db'), client: asClass(Client).classic() }).resolve<Client>('client').url;

function captures(c: AwilixContainer) {
  c.register({ engine: asClass(Engine).scoped(), car: asFunction(({ engine }) => ({ engine })).singleton() });
  return c.createScope().resolve('car') === c.createScope().resolve('car');
}

compare<AwilixContainer>(
  'awilix',
  () => createContainer(),
  {
    Class: (c) => c.register({ store: asClass(DiskStore) }).resolve('store') instanceof DiskStore,
    'Name the dependencies': resolveClient,
    Value: (c) => c.register({ port: asValue(80) }).cradle.port,
    'Factory with dependencies': (c) =>
      c.register({ port: asValue(80), next: asFunction(({ port }) => port + 1) }).resolve('next'),
    Alias(c) {
      c.register({ engine: asClass(Engine).singleton(), motor: aliasTo('engine') });
      return c.resolve('motor') === c.resolve('engine');
    },
    Singleton(c) {
      c.register({ engine: asClass(Engine).singleton() });
      return isShared(() => c.resolve('engine'));
    },
    Transient(c) {
      c.register({ engine: asClass(Engine).transient() });
      return isShared(() => c.resolve('engine'));
    },
    'One per request'(c) {
      c.register({ engine: asClass(Engine).scoped() });
      const [one, other] = [c.createScope(), c.createScope()];
      return sharing(
        () => one.resolve('engine'),
        () => other.resolve('engine'),
      );
    },
    'Request data': (c) =>
      c
        .createScope()
        .register({ user: asValue('ada') })
        .resolve('user'),
    'Resolve if bound': (c) => c.resolve('proxy', { allowUnregistered: true }),
    Child(c) {
      const child = c.register({ port: asValue(80), name: asValue('parent') }).createScope();
      child.register({ name: asValue('child') });
      return [child.resolve('port'), child.resolve('name'), c.resolve('name')];
    },
    'Is it bound'(c) {
      c.register({ port: asValue(80) });
      return [c.hasRegistration('port'), c.hasRegistration('host')];
    },
    async 'Clean-up function'(c) {
      const closed: boolean[] = [];
      c.register({
        engine: asClass(Engine)
          .singleton()
          .disposer((engine) => closed.push(engine instanceof Engine)),
      });
      c.resolve('engine');
      await c.dispose();
      return closed;
    },
    'One object of dependencies'(c) {
      class Driver {
        readonly url: string;
        constructor({ url }: { url: string }) {
          this.url = url;
        }
      }
      return c.register({ url: asValue('db'), driver: asClass(Driver) }).resolve<Driver>('driver').url;
    },
    'Run-time arguments': (c) =>
      ['a.csv', 'b.csv'].map(
        (url) =>
          c.build(
            asClass(Client)
              .classic()
              .inject(() => ({ url })),
          ).url,
      ),
    "Pick the classes from a file's exports"() {
      class Wheel {}
      return Object.entries({ Wheel, helper: () => 1, limit: 3 })
        .filter(([, value]) => isClass(value as never))
        .map(([name]) => name);
    },
  },
  {
    'Default lifetime': [
      false,
      (c) => {
        c.register({ engine: asClass(Engine) });
        return isShared(() => c.resolve('engine'));
      },
    ],
    'Parameter names': ['db', resolveClient],
    'A singleton that needs request data': [
      [true, 'throws'],
      (c) => [captures(c), failure(() => captures(createContainer({ strict: true })), /shorter lifetime/)],
    ],
    'A factory that gives a promise': [
      true,
      (c) => {
        c.register({ port: asFunction(async () => 80), server: asFunction(({ port }) => ({ port })) });
        return c.resolve<{ port: unknown }>('server').port instanceof Promise;
      },
    ],
    'A constructor throws': [
      'throws',
      (c) => failure(() => c.register({ tyre: asClass(Faulty) }).resolve('tyre'), /^flat$/),
    ],
    'Order of disposal': [
      ['user starts', 'pool starts', 'user ends', 'pool ends'],
      async (c) => {
        const log: string[] = [];
        c.register({
          pool: asFunction(() => ({}))
            .singleton()
            .disposer(slowly(log, 'pool')),
          user: asFunction(({ pool }) => ({ pool }))
            .singleton()
            .disposer(slowly(log, 'user')),
        });
        c.resolve('user');
        await c.dispose();
        return log;
      },
    ],
    'Open scopes at disposal': [
      0,
      async (c) => {
        let closed = 0;
        c.register({
          engine: asClass(Engine)
            .scoped()
            .disposer(() => closed++),
        });
        c.createScope().resolve('engine');
        await c.dispose();
        return closed;
      },
    ],
    "A factory's argument": [
      80,
      (c) => c.register({ port: asValue(80), seen: asFunction((cradle) => cradle.port) }).resolve('seen'),
    ],
  },
);
