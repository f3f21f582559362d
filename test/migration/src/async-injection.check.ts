import 'reflect-metadata';
import { createRequire } from 'node:module';
import type * as Library from 'async-injection' with { 'resolution-mode': 'require' };
import { compare } from './compare.js';
import { failure, Faulty, isShared, Store } from './fixtures.js';

// Only its CommonJS build loads in Node.
const { Container, Inject, Injectable, InjectionToken, Optional, PostConstruct } = createRequire(
  import.meta.url,
)('async-injection') as typeof Library;

@Injectable()
class Disk extends Store {}
@Injectable()
class Client {
  constructor(@Optional('none') @Inject('proxy') readonly proxy: string) {}
}

function make<T>(c: Library.Container, Class: new (...args: never[]) => T) {
  c.bindClass(Class as new () => T);
  return c.get(Class as new () => T);
}

const down = () => {
  throw new Error('down');
};

compare(
  'async-injection',
  () => new Container(),
  {
    'Inject by type'(c) {
      @Injectable()
      class Server {
        constructor(readonly disk: Disk) {}
      }
      c.bindClass(Disk);
      return make(c, Server).disk instanceof Disk;
    },
    'Inject by token'(c) {
      const URL = new InjectionToken<string>('url');
      @Injectable()
      class Driver {
        constructor(@Inject(URL) readonly url: string) {}
      }
      c.bindConstant(URL, 'db');
      return make(c, Driver).url;
    },
    Class(c) {
      c.bindClass(Store, Disk);
      return c.get(Store) instanceof Disk;
    },
    Value(c) {
      c.bindConstant('port', 80);
      return c.get('port');
    },
    Factory(c) {
      c.bindConstant('port', 80);
      c.bindFactory('next', (injector) => injector.get<number>('port') + 1);
      return c.get('next');
    },
    'Async factory'(c) {
      c.bindAsyncFactory('port', async () => 80);
      return c.resolve('port');
    },
    Singleton(c) {
      c.bindClass(Disk).asSingleton();
      return isShared(() => c.get(Disk));
    },
    Fallback: (c) => make(c, Client).proxy,
    'After construction'(c) {
      @Injectable()
      class Pool {
        open = false;
        @PostConstruct() start() {
          this.open = true;
        }
      }
      return make(c, Pool).open;
    },
    async 'Async start-up'(c) {
      c.bindAsyncFactory('port', async () => 80).asSingleton();
      await c.resolveSingletons(true);
      return c.get('port');
    },
    'Recover from a failure'(c) {
      c.bindFactory<string>('tyre', down).onError(() => 'spare');
      return c.get('tyre');
    },
    Child(c) {
      c.bindConstant('port', 80);
      c.bindConstant('name', 'parent');
      const child = new Container(c);
      child.bindConstant('name', 'child');
      return [child.get('port'), child.get('name'), c.get('name')];
    },
    'Is it bound here, or above'(c) {
      c.bindConstant('port', 80);
      const child = new Container(c);
      return [child.isIdKnown('port'), child.isIdKnown('port', true)];
    },
    Unbind(c) {
      c.bindConstant('port', 80);
      c.removeBinding('port');
      return c.isIdKnown('port');
    },
  },
  {
    'Default lifetime': [false, (c) => make(c, Disk) === c.get(Disk)],
    'A decorated class with no binding': ['throws', (c) => failure(() => c.get(Disk), /not bound/)],
    "A parent's transient, asked of a child": [
      'parent',
      (c) => {
        c.bindConstant('proxy', 'parent');
        c.bindClass(Client);
        const child = new Container(c);
        child.bindConstant('proxy', 'child');
        return child.get(Client).proxy;
      },
    ],
    'An optional dependency fails': [
      'none',
      (c) => {
        c.bindFactory('proxy', down);
        return make(c, Client).proxy;
      },
    ],
    'A singleton fails once': [
      ['throws', 'throws'],
      (c) => {
        let runs = 0;
        c.bindFactory('db', () => (runs++ === 0 ? down() : 'up')).asSingleton();
        return [failure(() => c.get('db'), /down/), failure(() => c.get('db'), /down/)];
      },
    ],
    'A constructor throws': [
      'throws',
      (c) => {
        @Injectable()
        class Tyre extends Faulty {}
        return failure(() => make(c, Tyre), /^flat$/);
      },
    ],
  },
);
