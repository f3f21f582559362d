// Tenon's side of the rows in which a peer gives another result.
import {
  anyNamed,
  named,
  Container,
  ContainerModule,
  Inject,
  Injectable,
  Optional,
  PostConstruct,
  PreDestroy,
} from '../../../../dist/index.js';
import { Engine, failure, isShared, sharing, slowly } from '../fixtures.js';
import { equivalents } from './equivalents.js';
import type { Side } from './side.js';

export const differences = {
  'Default lifetime': equivalents.Singleton,
  'A factory runs': [
    1,
    (c) => {
      let runs = 0;
      c.bind('id').toFactory(() => ++runs);
      c.resolve('id');
      return c.resolve('id');
    },
  ],
  'Binding a token twice': [
    ['b'],
    (c) => {
      c.bind('name').toValue('a');
      c.bind('name').toValue('b');
      return c.resolveAll('name');
    },
  ],
  'Resolving one of several': [
    'AMBIGUOUS_BINDING',
    (c) => {
      c.append('name').toValue('a');
      c.append('name').toValue('b');
      return failure(() => c.resolve('name'));
    },
  ],
  'Request scope': [
    [true, 'NO_SCOPE'],
    (c) => {
      c.bind(Engine).toSelf().inRequestScope();
      const scope = c.createScope();
      return [isShared(() => scope.resolve(Engine)), failure(() => c.resolve(Engine))];
    },
  ],
  'A singleton that needs request data': [
    'CAPTIVE_DEPENDENCY',
    (c) => {
      c.bind(Engine).toSelf().inRequestScope();
      c.bind('car').toFactory([Engine], (engine) => ({ engine }));
      return failure(() => c.createScope().resolve('car'));
    },
  ],
  "A parent's singleton, first asked of a child": [
    'parent',
    (c) => {
      c.bind('name').toValue('parent');
      c.bind('greeting').toFactory(['name'], (name: string) => name);
      const child = c.createChildContainer();
      child.bind('name').toValue('child');
      child.resolve('greeting');
      return c.resolve('greeting');
    },
  ],
  "A parent's transient, asked of a child": [
    'child',
    (c) => {
      c.bind('name').toValue('parent');
      c.bind('greeting')
        .toFactory(['name'], (name: string) => name)
        .inTransientScope();
      const child = c.createChildContainer();
      child.bind('name').toValue('child');
      return child.resolve('greeting');
    },
  ],
  'A singleton in a scope': [
    true,
    (c) => {
      c.bind(Engine).toSelf();
      return c.createScope().resolve(Engine) === c.resolve(Engine);
    },
  ],
  'A decorated class with no binding': [
    true,
    (c) => {
      @Injectable()
      class Wheel {}
      return c.resolve(Wheel) instanceof Wheel;
    },
  ],
  'A plain class with no binding': ['MISSING_BINDING', (c) => failure(() => c.resolve(Engine))],
  'A parameter typed as an interface': [
    'METADATA',
    (c) => {
      @Injectable()
      class Client {
        constructor(readonly options: { url: string }) {}
      }
      return failure(() => c.resolve(Client));
    },
  ],
  'A subclass with no constructor': [
    'db',
    (c) => {
      @Injectable()
      class Base {
        constructor(@Inject('url') readonly url: string) {}
      }
      @Injectable()
      class Client extends Base {}
      c.bind('url').toValue('db');
      return c.resolve(Client).url;
    },
  ],
  'Parameter names': [
    'METADATA',
    (c) => {
      class Client {
        constructor(readonly url: string) {}
      }
      c.bind('url').toValue('db');
      c.bind(Client).toSelf();
      return failure(() => c.resolve(Client));
    },
  ],
  'Extra arguments': [
    0,
    (c) => {
      @Injectable()
      class Client {
        count: number;
        constructor() {
          this.count = arguments.length;
        }
      }
      return c.resolve(Client).count;
    },
  ],
  toFactory: [
    'made',
    (c) => {
      c.bind('thing').toFactory(() => 'made');
      return c.resolve('thing');
    },
  ],
  'A factory that gives a promise': [
    ['ASYNC_DEPENDENCY', 80],
    async (c) => {
      c.bind('port').toFactory(() => Promise.resolve(80));
      c.bind('server').toFactory(['port'], (port: number) => ({ port }));
      return [failure(() => c.resolve('server')), (await c.resolveAsync<{ port: number }>('server')).port];
    },
  ],
  'A constructor throws': [
    ['CREATION_FAILED', true],
    (c) => {
      const thrown = new RangeError('flat');
      @Injectable()
      class Tyre {
        constructor() {
          throw thrown;
        }
      }
      let cause: unknown;
      try {
        c.resolve(Tyre);
      } catch (error) {
        cause = (error as Error).cause;
      }
      return [failure(() => c.resolve(Tyre)), cause === thrown];
    },
  ],
  'A singleton fails once': [
    'up',
    (c) => {
      let runs = 0;
      c.bind('db').toFactory(() => {
        if (runs++ === 0) throw new Error('down');
        return 'up';
      });
      failure(() => c.resolve('db'));
      return c.resolve('db');
    },
  ],
  'An optional dependency fails': [
    'CREATION_FAILED',
    (c) => {
      @Injectable()
      class Client {
        constructor(@Optional('none') @Inject('proxy') readonly proxy: string) {}
      }
      c.bind('proxy').toFactory(() => {
        throw new Error('down');
      });
      return failure(() => c.resolve(Client));
    },
  ],
  'Unbinding a built singleton': [
    [0, 1],
    async (c) => {
      let closed = 0;
      c.bind(Engine)
        .toSelf()
        .onDispose(() => closed++);
      c.resolve(Engine);
      c.unbind(Engine);
      const early = closed;
      await c.dispose();
      return [early, closed];
    },
  ],
  'A method with a clean-up name': [
    [],
    async (c) => {
      const calls: string[] = [];
      @Injectable()
      class Pool {
        dispose() {
          calls.push('dispose');
        }
        destroy() {
          calls.push('destroy');
        }
      }
      c.resolve(Pool);
      await c.dispose();
      return calls;
    },
  ],
  'Order of disposal': [
    ['user starts', 'user ends', 'pool starts', 'pool ends'],
    async (c) => {
      const log: string[] = [];
      c.bind('pool')
        .toFactory(() => ({}))
        .onDispose(slowly(log, 'pool'));
      c.bind('user')
        .toFactory(['pool'], (pool) => ({ pool }))
        .onDispose(slowly(log, 'user'));
      c.resolve('user');
      await c.dispose();
      return log;
    },
  ],
  'Open scopes at disposal': [
    1,
    async (c) => {
      let closed = 0;
      c.bind(Engine)
        .toSelf()
        .inRequestScope()
        .onDispose(() => closed++);
      c.createScope().resolve(Engine);
      await c.dispose();
      return closed;
    },
  ],
  "A child's collection": [
    ['parent', 'child'],
    (c) => {
      c.append('plugin').toValue('parent');
      const child = c.createChildContainer();
      child.append('plugin').toValue('child');
      return child.resolveAll('plugin');
    },
  ],
  "A factory's argument": [
    { isContainer: false, canBind: false, port: 80 },
    (c) => {
      c.bind('port').toValue(80);
      c.bind('seen').toFactory((resolver) => ({
        isContainer: resolver instanceof Container,
        canBind: 'bind' in resolver,
        port: resolver.resolve('port'),
      }));
      return c.resolve('seen');
    },
  ],
  "Another module's provider": [
    81,
    (c) => {
      c.loadModules([
        new ContainerModule((m) => void m.bind('port').toValue(80)),
        new ContainerModule((m) => void m.bind('next').toFactory(['port'], (port: number) => port + 1)),
      ]);
      return c.resolve('next');
    },
  ],
  'A singleton that nothing has asked for': [
    [0, 1],
    async (c) => {
      let built = 0;
      c.bind('id').toFactory([], () => ++built);
      c.validate();
      const early = built;
      await c.resolveSingletons();
      return [early, built];
    },
  ],
  "A dependency's initialisation hook": [
    ['dependency initialised', 'consumer constructed'],
    (c) => {
      const log: string[] = [];
      @Injectable()
      class Pool {
        @PostConstruct() open() {
          log.push('dependency initialised');
        }
      }
      c.bind('user').toFactory([Pool], () => log.push('consumer constructed'));
      c.resolve('user');
      return log;
    },
  ],
  'The hooks of a request-scoped class': [
    ['open', 'close'],
    async (c) => {
      const log: string[] = [];
      @Injectable({ scope: 'request' })
      class Session {
        @PostConstruct() open() {
          log.push('open');
        }
        @PreDestroy() close() {
          log.push('close');
        }
      }
      const scope = c.createScope();
      scope.resolve(Session);
      await scope.dispose();
      return log;
    },
  ],
  'A singleton for any name': [
    { within: true, across: false },
    (c) => {
      c.bind(anyNamed(Engine)).toClass(Engine);
      return sharing(
        () => c.resolve(named(Engine, 'left')),
        () => c.resolve(named(Engine, 'right')),
      );
    },
  ],
} satisfies Record<string, Side>;
