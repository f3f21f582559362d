import 'reflect-metadata';
import { container, delay, inject, injectable, injectAll, Lifecycle, scoped, singleton } from 'tsyringe';
import { compare } from './compare.js';
import { DiskStore, Engine, failure, Faulty, isShared, sharing, slowly, Store } from './fixtures.js';

compare(
  'tsyringe',
  () => container.createChildContainer(),
  {
    'Inject by type'(c) {
      @injectable()
      class Car {
        constructor(readonly engine: Engine) {}
      }
      return c.resolve(Car).engine instanceof Engine;
    },
    'Inject by token'(c) {
      @injectable()
      class Client {
        constructor(@inject('url') readonly url: string) {}
      }
      return c.register('url', { useValue: 'db' }).resolve(Client).url;
    },
    Singleton(c) {
      @singleton()
      class Pool {}
      return isShared(() => c.resolve(Pool));
    },
    Class: (c) => c.register<Store>('store', { useClass: DiskStore }).resolve('store') instanceof DiskStore,
    Value: (c) => c.register('port', { useValue: 80 }).resolve('port'),
    Factory(c) {
      c.register('port', { useValue: 80 });
      return c.register('next', { useFactory: (r) => r.resolve<number>('port') + 1 }).resolve('next');
    },
    Alias(c) {
      c.registerSingleton(Engine).register('motor', { useToken: Engine });
      return c.resolve('motor') === c.resolve(Engine);
    },
    'One per request'() {
      @scoped(Lifecycle.ContainerScoped)
      class Session {}
      const [one, other] = [container.createChildContainer(), container.createChildContainer()];
      return sharing(
        () => one.resolve(Session),
        () => other.resolve(Session),
      );
    },
    'Request data': (c) => c.createChildContainer().registerInstance('user', 'ada').resolve('user'),
    Optional(c) {
      @injectable()
      class Client {
        constructor(@inject('proxy', { isOptional: true }) readonly proxy?: string) {}
      }
      return c.resolve(Client).proxy;
    },
    Several(c) {
      @injectable()
      class Host {
        constructor(@injectAll('plugin') readonly plugins: string[]) {}
      }
      for (const useValue of ['a', 'b']) c.register('plugin', { useValue });
      return [c.resolve(Host).plugins, c.resolveAll('plugin')];
    },
    Cycle(c) {
      @injectable()
      class Hen {
        constructor(@inject(delay((): typeof Egg => Egg)) readonly egg: { name: string }) {}
      }
      @injectable()
      class Egg {
        name = 'egg';
        constructor(readonly hen: Hen) {}
      }
      return c.resolve(Hen).egg.name;
    },
    'Is it bound here, or above'(c) {
      const child = c.register('port', { useValue: 80 }).createChildContainer();
      return [child.isRegistered('port'), child.isRegistered('port', true)];
    },
    async 'Clean-up method'(c) {
      @injectable()
      class Pool {
        open = true;
        dispose() {
          this.open = false;
        }
      }
      const pool = c.resolve(Pool);
      await c.dispose();
      return pool.open;
    },
    'One per tenant'(c) {
      c.register(Engine, { useClass: Engine }, { lifecycle: Lifecycle.ContainerScoped });
      const [one, other] = [c.createChildContainer(), c.createChildContainer()];
      return sharing(
        () => one.resolve(Engine),
        () => other.resolve(Engine),
      );
    },
    "A tenant's data"(c) {
      @injectable()
      class Wallet {
        constructor(@inject('tenant') readonly tenant: string) {}
      }
      c.register(Wallet, { useClass: Wallet }, { lifecycle: Lifecycle.ContainerScoped });
      return ['acme', 'globex'].map(
        (name) => c.createChildContainer().registerInstance('tenant', name).resolve(Wallet).tenant,
      );
    },
    'Watch only the next creation'(c) {
      let seen = 0;
      c.afterResolution(Engine, () => void seen++, { frequency: 'Once' });
      c.resolve(Engine);
      c.resolve(Engine);
      return seen;
    },
  },
  {
    'Default lifetime': [
      false,
      (c) => {
        c.register(Engine, { useClass: Engine });
        return isShared(() => c.resolve(Engine));
      },
    ],
    'A factory runs': [
      2,
      (c) => {
        let runs = 0;
        c.register('id', { useFactory: () => ++runs }).resolve('id');
        return c.resolve('id');
      },
    ],
    'Resolving one of several': [
      'b',
      (c) => c.register('name', { useValue: 'a' }).register('name', { useValue: 'b' }).resolve('name'),
    ],
    'A plain class with no binding': [true, (c) => c.resolve(Engine) instanceof Engine],
    "A parent's singleton, first asked of a child": [
      'child',
      (c) => {
        @injectable()
        class Greeting {
          constructor(@inject('name') readonly name: string) {}
        }
        c.register('name', { useValue: 'parent' }).registerSingleton(Greeting);
        c.createChildContainer().register('name', { useValue: 'child' }).resolve(Greeting);
        return c.resolve(Greeting).name;
      },
    ],
    'A method with a clean-up name': [
      ['dispose'],
      async (c) => {
        const calls: string[] = [];
        c.resolve(
          class {
            dispose = () => void calls.push('dispose');
          },
        );
        await c.dispose();
        return calls;
      },
    ],
    'Order of disposal': [
      ['pool starts', 'user starts', 'pool ends', 'user ends'],
      async (c) => {
        const log: string[] = [];
        class Pool {
          dispose = slowly(log, 'pool');
        }
        @injectable()
        class User {
          dispose = slowly(log, 'user');
          constructor(readonly pool: Pool) {}
        }
        c.resolve(User);
        await c.dispose();
        return log;
      },
    ],
    "A child's collection": [
      ['child'],
      (c) =>
        c
          .register('plugin', { useValue: 'parent' })
          .createChildContainer()
          .register('plugin', { useValue: 'child' })
          .resolveAll('plugin'),
    ],
    "A factory's argument": [
      true,
      (c) => c.register('seen', { useFactory: (given) => given === c }).resolve('seen'),
    ],
    'A constructor throws': ['throws', (c) => failure(() => c.resolve(Faulty), /^flat$/)],
  },
);
