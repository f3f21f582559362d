import 'reflect-metadata';
import { Container, Inject, InjectMany, Service, Token, type ContainerInstance } from 'typedi';
import { compare } from './compare.js';
import { DiskStore, Engine, failure, Faulty, isShared, sharing } from './fixtures.js';

/** Decorators register in the global container, so each row starts by emptying it. */
const emptied = () => Container.of().reset({ strategy: 'resetServices' });

compare(
  'TypeDI',
  emptied,
  {
    'Inject by type'(c) {
      @Service()
      class Wheel {}
      @Service()
      class Car {
        constructor(readonly wheel: Wheel) {}
      }
      return c.get(Car).wheel instanceof Wheel;
    },
    'Inject by token'(c) {
      const URL = new Token<string>('url');
      @Service()
      class Client {
        constructor(@Inject(URL) readonly url: string) {}
      }
      return c.set(URL, 'db').get(Client).url;
    },
    'Inject a field'(c) {
      @Service()
      class Client {
        @Inject('url') url!: string;
      }
      return c.set('url', 'db').get(Client).url;
    },
    Class: (c) => c.set({ id: 'store', type: DiskStore }).get('store') instanceof DiskStore,
    Value: (c) => c.set('port', 80).get('port'),
    Factory: (c) =>
      c
        .set('port', 80)
        .set({ id: 'next', factory: (r: ContainerInstance) => r.get<number>('port') + 1 })
        .get('next'),
    Transient(c) {
      @Service({ transient: true })
      class Job {}
      return isShared(() => c.get(Job));
    },
    'One per request'() {
      @Service()
      class Session {}
      return sharing(
        () => Container.of('one').get(Session),
        () => Container.of('other').get(Session),
      );
    },
    'Request data': () => Container.of('request').set('user', 'ada').get('user'),
    Several(c) {
      const PLUGIN = new Token<string>('plugin');
      @Service()
      class Host {
        constructor(@InjectMany(PLUGIN) readonly plugins: string[]) {}
      }
      for (const value of ['a', 'b']) c.set({ id: PLUGIN, value, multiple: true });
      return [c.get(Host).plugins, c.getMany(PLUGIN)];
    },
    'Is it bound': (c) => [c.set('port', 80).has('port'), c.has('host')],
    Unbind: (c) => c.set('port', 80).remove('port').has('port'),
    'Clean-up method'(c) {
      @Service()
      class Pool {
        open = true;
        destroy() {
          this.open = false;
        }
      }
      const pool = c.get(Pool);
      c.reset();
      return pool.open;
    },
  },
  {
    'A singleton in a scope': [
      [false, true],
      (c) => {
        c.set({ id: Engine, type: Engine }).set({ id: DiskStore, type: DiskStore, global: true });
        return [Engine, DiskStore].map((Class) => Container.of('scope').get(Class) === c.get(Class));
      },
    ],
    'A parameter typed as an interface': [
      undefined,
      (c) => {
        @Service()
        class Client {
          constructor(readonly options: { url: string }) {}
        }
        return c.get(Client).options;
      },
    ],
    'Extra arguments': [
      1,
      (c) => {
        @Service()
        class Client {
          count: number;
          constructor() {
            this.count = arguments.length;
          }
        }
        return c.get(Client).count;
      },
    ],
    'A method with a clean-up name': [
      ['destroy'],
      (c) => {
        const calls: string[] = [];
        @Service()
        class Pool {
          destroy() {
            calls.push('destroy');
            throw new Error('swallowed');
          }
        }
        c.get(Pool);
        c.reset();
        return calls;
      },
    ],
    "A factory's argument": [
      true,
      (c) => c.set({ id: 'seen', factory: (given: ContainerInstance) => given === c }).get('seen'),
    ],
    'A constructor throws': [
      'throws',
      (c) => failure(() => c.set({ id: Faulty, type: Faulty }).get(Faulty), /^flat$/),
    ],
  },
);
