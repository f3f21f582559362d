import 'reflect-metadata';
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import {
  forwardRef,
  Inject,
  Injectable,
  Module,
  Optional,
  Scope,
  type ModuleMetadata,
  type Provider,
} from '@nestjs/common';
import { ContextIdFactory, INQUIRER, ModuleRef, NestFactory, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { compare } from './compare.js';
import { DiskStore, Engine, Faulty, isShared, Store } from './fixtures.js';

function moduleOf(metadata: ModuleMetadata) {
  @Module(metadata)
  class Feature {}
  return Feature;
}

const boot = (metadata: ModuleMetadata) =>
  NestFactory.createApplicationContext(moduleOf(metadata), { logger: false, abortOnError: false });
const appWith = (...providers: Provider[]) => boot({ providers });

async function cannotBoot(metadata: ModuleMetadata, message: RegExp) {
  await assert.rejects(boot(metadata), message);
  return 'throws';
}

const port = { provide: 'port', useValue: 80 };
const url = { provide: 'url', useValue: 'db' };
const next = { provide: 'next', useFactory: (port: number) => port + 1, inject: ['port'] };
const perRequest = { provide: Engine, useClass: Engine, scope: Scope.REQUEST };

@Injectable()
class Car {
  constructor(readonly engine: Engine) {}
}

@Injectable()
class Client {
  constructor(@Inject('url') readonly url: string) {}
}

compare(
  'NestJS',
  () => undefined,
  {
    'Inject by type': async () => (await appWith(Car, Engine)).get(Car).engine instanceof Engine,
    'Inject by token': async () => (await appWith(Client, url)).get(Client).url,
    async 'Inject a field'() {
      @Injectable()
      class Driver {
        @Inject('url') url!: string;
      }
      return (await appWith(Driver, url)).get(Driver).url;
    },
    Class: async () =>
      (await appWith({ provide: Store, useClass: DiskStore })).get(Store) instanceof DiskStore,
    Value: async () => (await appWith(port)).get('port'),
    'Factory with dependencies': async () => (await appWith(port, next)).get('next'),
    'Async factory': async () => (await appWith({ provide: 'port', useFactory: async () => 80 })).get('port'),
    async Alias() {
      const app = await appWith(Engine, { provide: 'motor', useExisting: Engine });
      return app.get('motor') === app.get(Engine);
    },
    async Optional() {
      @Injectable()
      class Driver {
        constructor(@Optional() @Inject('proxy') readonly proxy?: string) {}
      }
      return (await appWith(Driver)).get(Driver).proxy;
    },
    async Singleton() {
      const app = await appWith(Engine);
      return isShared(() => app.get(Engine));
    },
    async Transient() {
      const app = await appWith({ ...perRequest, scope: Scope.TRANSIENT });
      return (await app.resolve(Engine)) === (await app.resolve(Engine));
    },
    async 'One per request'() {
      const app = await appWith(perRequest);
      const [one, other] = [ContextIdFactory.create(), ContextIdFactory.create()];
      const first = await app.resolve(Engine, one);
      return {
        within: first === (await app.resolve(Engine, one)),
        across: first === (await app.resolve(Engine, other)),
      };
    },
    async 'Request data'() {
      @Injectable()
      class Session {
        constructor(@Inject(REQUEST) readonly request: { user: string }) {}
      }
      const app = await appWith(Session);
      const id = ContextIdFactory.create();
      app.registerRequestByContextId({ user: 'ada' }, id);
      return (await app.resolve(Session, id)).request.user;
    },
    async Cycle() {
      @Injectable()
      class Hen {
        constructor(@Inject(forwardRef(() => Egg)) readonly egg: { name: string }) {}
      }
      @Injectable()
      class Egg {
        name = 'egg';
        constructor(@Inject(forwardRef(() => Hen)) readonly hen: Hen) {}
      }
      return (await appWith(Hen, Egg)).get(Hen).egg.name;
    },
    async 'Resolve by hand'() {
      @Injectable()
      class Locator {
        constructor(readonly moduleRef: ModuleRef) {}
      }
      return (await appWith(Locator, port)).get(Locator).moduleRef.get('port');
    },
    Module: async () =>
      (await boot({ imports: [moduleOf({ providers: [port], exports: ['port'] })] })).get('port'),
    async 'After construction'() {
      class Pool {
        open = false;
        onModuleInit() {
          this.open = true;
        }
      }
      return (await appWith(Pool)).get(Pool).open;
    },
    async 'Clean-up method'() {
      class Pool {
        open = true;
        onApplicationShutdown() {
          this.open = false;
        }
      }
      const app = await appWith(Pool);
      const pool = app.get(Pool);
      await app.close();
      return pool.open;
    },
    async 'Replace a provider in a test'() {
      const app = await Test.createTestingModule({ providers: [Client, url] })
        .overrideProvider('url')
        .useValue('fake')
        .compile();
      return app.get(Client).url;
    },
    async 'Mock every dependency'() {
      abstract class Mailer {
        abstract send(to: string): void;
      }
      @Injectable()
      class Signup {
        constructor(readonly mailer: Mailer) {}
      }
      const app = await Test.createTestingModule({ providers: [Signup] })
        .useMocker(() => ({ send: mock.fn() }))
        .compile();
      app.get(Signup).mailer.send('ada');
      return app.get<Mailer, { send: ReturnType<typeof mock.fn> }>(Mailer).send.mock.calls[0].arguments;
    },
    async 'Start and stop'() {
      const log: string[] = [];
      class Consumer {
        onApplicationBootstrap() {
          log.push('start');
        }
        onModuleDestroy() {
          log.push('stop');
        }
        onApplicationShutdown() {
          log.push('dispose');
        }
      }
      await (await appWith(Consumer)).close();
      return log;
    },
    async 'Who is asking'() {
      @Injectable({ scope: Scope.TRANSIENT })
      class Logger {
        constructor(@Inject(INQUIRER) readonly consumer: object) {}
      }
      @Injectable()
      class Orders {
        constructor(readonly logger: Logger) {}
      }
      return (await appWith(Orders, Logger)).get(Orders).logger.consumer.constructor.name;
    },
  },
  {
    'A decorated class with no binding': [
      'throws',
      () => {
        @Injectable()
        class Wheel {}
        const bike = { provide: 'bike', useFactory: (wheel: Wheel) => ({ wheel }), inject: [Wheel] };
        return cannotBoot({ providers: [bike] }, /can't resolve dependencies/);
      },
    ],
    "Another module's provider": [
      'throws',
      () =>
        cannotBoot(
          { imports: [moduleOf({ providers: [port] })], providers: [next] },
          /can't resolve dependencies/,
        ),
    ],
    'A singleton that nothing has asked for': [
      1,
      async () => {
        let built = 0;
        await appWith({ provide: 'id', useFactory: () => ++built });
        return built;
      },
    ],
    'A singleton that needs request data': [
      'one for each request',
      async () => {
        const app = await appWith(Car, perRequest);
        return (await app.resolve(Car)) === (await app.resolve(Car)) ? 'shared' : 'one for each request';
      },
    ],
    "A dependency's initialisation hook": [
      ['consumer constructed', 'dependency initialised'],
      async () => {
        const log: string[] = [];
        class Pool {
          onModuleInit() {
            log.push('dependency initialised');
          }
        }
        await appWith(Pool, {
          provide: 'user',
          useFactory: () => log.push('consumer constructed'),
          inject: [Pool],
        });
        return log;
      },
    ],
    'The hooks of a request-scoped class': [
      [],
      async () => {
        const log: string[] = [];
        @Injectable({ scope: Scope.REQUEST })
        class Session {
          onModuleInit() {
            log.push('open');
          }
          onModuleDestroy() {
            log.push('close');
          }
        }
        const app = await appWith(Session);
        await app.resolve(Session);
        await app.close();
        return log;
      },
    ],
    'A constructor throws': ['throws', () => cannotBoot({ providers: [Faulty] }, /^RangeError: flat$/)],
  },
);
