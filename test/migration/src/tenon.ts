// Tenon's side of each row: what it does, and the result.
import {
  Container,
  ContainerModule,
  forwardRef,
  Inject,
  Injectable,
  InjectAll,
  InjectionToken,
  Lazy,
  Named,
  named,
  Optional,
  PostConstruct,
  PreDestroy,
} from '../../../dist/index.js';
import { DiskStore, Engine, failure, isShared, sharing, slowly, Store } from './fixtures.js';

type Side = [result: unknown, run: (c: Container) => unknown];

export const equivalents = {
  'Inject by type': [
    true,
    (c) => {
      @Injectable()
      class Wheel {}
      @Injectable()
      class Car {
        constructor(readonly wheel: Wheel) {}
      }
      return c.resolve(Car).wheel instanceof Wheel;
    },
  ],
  'Name the dependencies': [
    'db',
    (c) => {
      class Client {
        constructor(readonly url: string) {}
      }
      c.bind('url').toValue('db');
      c.bind(Client).toSelf(['url']);
      return c.resolve(Client).url;
    },
  ],
  'Inject by token': [
    'db',
    (c) => {
      const URL = new InjectionToken<string>('url');
      @Injectable()
      class Client {
        constructor(@Inject(URL) readonly url: string) {}
      }
      c.bind(URL).toValue('db');
      return c.resolve(Client).url;
    },
  ],
  'Inject a field': [
    'db',
    (c) => {
      @Injectable()
      class Client {
        @Inject('url') url!: string;
      }
      c.bind('url').toValue('db');
      return c.resolve(Client).url;
    },
  ],
  Class: [
    true,
    (c) => {
      c.bind(Store).toClass(DiskStore);
      return c.resolve(Store) instanceof DiskStore;
    },
  ],
  Value: [
    80,
    (c) => {
      c.bind('port').toValue(80);
      return c.resolve('port');
    },
  ],
  Factory: [
    81,
    (c) => {
      c.bind('port').toValue(80);
      c.bind('next').toFactory((r) => r.resolve<number>('port') + 1);
      return c.resolve('next');
    },
  ],
  'Factory with dependencies': [
    81,
    (c) => {
      c.bind('port').toValue(80);
      c.bind('next').toFactory(['port'], (port: number) => port + 1);
      return c.resolve('next');
    },
  ],
  'Async factory': [
    80,
    (c) => {
      c.bind('port').toAsyncFactory(async () => 80);
      return c.resolveAsync('port');
    },
  ],
  Alias: [
    true,
    (c) => {
      c.bind(Engine).toSelf();
      c.bind('motor').toAlias(Engine);
      return c.resolve('motor') === c.resolve(Engine);
    },
  ],
  Singleton: [
    true,
    (c) => {
      c.bind(Engine).toSelf();
      return isShared(() => c.resolve(Engine));
    },
  ],
  Transient: [
    false,
    (c) => {
      c.bind(Engine).toSelf().inTransientScope();
      return isShared(() => c.resolve(Engine));
    },
  ],
  'One per request': [
    { within: true, across: false },
    (c) => {
      c.bind(Engine).toSelf().inRequestScope();
      const [one, other] = [c.createScope(), c.createScope()];
      return sharing(
        () => one.resolve(Engine),
        () => other.resolve(Engine),
      );
    },
  ],
  'Request data': [
    'ada',
    (c) => {
      c.bind('user').toScopeValue();
      return c.createScope().provide('user', 'ada').resolve('user');
    },
  ],
  Optional: [
    undefined,
    (c) => {
      @Injectable()
      class Client {
        constructor(@Optional() @Inject('proxy') readonly proxy?: string) {}
      }
      return c.resolve(Client).proxy;
    },
  ],
  Fallback: [
    'none',
    (c) => {
      @Injectable()
      class Client {
        constructor(@Optional('none') @Inject('proxy') readonly proxy: string) {}
      }
      return c.resolve(Client).proxy;
    },
  ],
  'Resolve if bound': [undefined, (c) => c.tryResolve('proxy')],
  Named: [
    'replica',
    (c) => {
      @Injectable()
      class Client {
        constructor(@Inject('url') @Named('read') readonly url: string) {}
      }
      c.bind(named('url', 'write')).toValue('primary');
      c.bind(named('url', 'read')).toValue('replica');
      return c.resolve(Client).url;
    },
  ],
  Several: [
    [
      ['a', 'b'],
      ['a', 'b'],
    ],
    (c) => {
      @Injectable()
      class Host {
        constructor(@InjectAll('plugin') readonly plugins: string[]) {}
      }
      c.append('plugin').toValue('a');
      c.append('plugin').toValue('b');
      return [c.resolve(Host).plugins, c.resolveAll('plugin')];
    },
  ],
  Cycle: [
    'egg',
    (c) => {
      @Injectable()
      class Hen {
        constructor(@Lazy(forwardRef((): typeof Egg => Egg)) readonly egg: { name: string }) {}
      }
      @Injectable()
      class Egg {
        name = 'egg';
        constructor(readonly hen: Hen) {}
      }
      return c.resolve(Hen).egg.name;
    },
  ],
  Child: [
    [80, 'child', 'parent'],
    (c) => {
      c.bind('port').toValue(80);
      c.bind('name').toValue('parent');
      const child = c.createChildContainer();
      child.bind('name').toValue('child');
      return [child.resolve('port'), child.resolve('name'), c.resolve('name')];
    },
  ],
  'Is it bound': [
    [true, false],
    (c) => {
      c.bind('port').toValue(80);
      return [c.isBound('port'), c.isBound('host')];
    },
  ],
  'Is it bound here, or above': [
    [false, true],
    (c) => {
      c.bind('port').toValue(80);
      const child = c.createChildContainer();
      return [child.isBoundLocally('port'), child.isBound('port')];
    },
  ],
  Unbind: [
    false,
    (c) => {
      c.bind('port').toValue(80);
      c.unbind('port');
      return c.isBound('port');
    },
  ],
  Module: [
    80,
    (c) => {
      c.loadModule(new ContainerModule((m) => void m.bind('port').toValue(80)));
      return c.resolve('port');
    },
  ],
  'After construction': [
    true,
    (c) => {
      @Injectable()
      class Pool {
        open = false;
        @PostConstruct() start() {
          this.open = true;
        }
      }
      return c.resolve(Pool).open;
    },
  ],
  'Async start-up': [
    80,
    async (c) => {
      c.bind('port').toAsyncFactory(async () => 80);
      await c.resolveSingletons({ asyncOnly: true });
      return c.resolve('port');
    },
  ],
  'Recover from a failure': [
    'spare',
    (c) => {
      c.bind<string>('tyre')
        .toFactory(() => {
          throw new Error('flat');
        })
        .onError(() => 'spare');
      return c.resolve('tyre');
    },
  ],
  'Clean-up method': [
    false,
    async (c) => {
      @Injectable()
      class Pool {
        open = true;
        @PreDestroy() stop() {
          this.open = false;
        }
      }
      const pool = c.resolve(Pool);
      await c.dispose();
      return pool.open;
    },
  ],
  'Clean-up function': [
    [true],
    async (c) => {
      const closed: boolean[] = [];
      c.bind(Engine)
        .toSelf()
        .onDispose((engine) => closed.push(engine instanceof Engine));
      c.resolve(Engine);
      await c.dispose();
      return closed;
    },
  ],
} satisfies Record<string, Side>;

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
} satisfies Record<string, Side>;
