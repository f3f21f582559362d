// Tenon's side of the rows in which a peer gives the same result.
import { mock } from 'node:test';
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
  OnStart,
  OnStop,
  Optional,
  PostConstruct,
  PreDestroy,
} from '../../../../dist/index.js';
import { start } from '../../../../dist/node.js';
import { testUnit } from '../../../../dist/testing.js';
import { DiskStore, Engine, isShared, sharing, Store } from '../fixtures.js';
import { largeApplications } from './large-applications.js';
import type { Side } from './side.js';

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
  'Resolve by hand': [
    80,
    (c) => {
      @Injectable()
      class Locator {
        constructor(readonly container: Container) {}
      }
      c.bind('port').toValue(80);
      return c.resolve(Locator).container.resolve('port');
    },
  ],
  'Replace a provider in a test': [
    'fake',
    (c) => {
      c.bind('url').toValue('db');
      c.bind('client').toFactory(['url'], (url: string) => url);
      const child = c.createChildContainer({ isolate: true });
      child.bind('url').toValue('fake');
      return child.resolve('client');
    },
  ],
  'Mock every dependency': [
    ['ada'],
    async () => {
      abstract class Mailer {
        abstract send(to: string): void;
      }
      @Injectable()
      class Signup {
        constructor(readonly mailer: Mailer) {}
      }
      const { unit, mockOf } = await testUnit(Signup, { fn: () => mock.fn() });
      unit.mailer.send('ada');
      return mockOf(Mailer).send.mock.calls[0].arguments;
    },
  ],
  'Start and stop': [
    ['start', 'stop', 'dispose'],
    async (c) => {
      const log: string[] = [];
      @Injectable()
      class Consumer {
        @OnStart() subscribe() {
          log.push('start');
        }
        @OnStop() unsubscribe() {
          log.push('stop');
        }
        @PreDestroy() disconnect() {
          log.push('dispose');
        }
      }
      c.bind(Consumer).toSelf();
      await (await start(c, { signals: [] })).stop();
      return log;
    },
  ],
  ...largeApplications,
} satisfies Record<string, Side>;
