import {
  Container,
  ContainerModule,
  inject,
  injectable,
  multiInject,
  named,
  optional,
  postConstruct,
  preDestroy,
  type Newable,
} from 'inversify';
import { compare } from './compare.js';
import { DiskStore, Engine, failure, Faulty, isShared, sharing, Store } from './fixtures.js';

function make<T>(c: Container, Class: Newable<T>) {
  c.bind(Class).toSelf().inSingletonScope();
  return c.get(Class);
}

compare(
  'InversifyJS',
  () => new Container(),
  {
    'Inject by type'(c) {
      @injectable()
      class Car {
        constructor(readonly engine: Engine) {}
      }
      c.bind(Engine).toSelf();
      return make(c, Car).engine instanceof Engine;
    },
    'Inject by token'(c) {
      const URL = Symbol('url');
      @injectable()
      class Client {
        constructor(@inject(URL) readonly url: string) {}
      }
      c.bind(URL).toConstantValue('db');
      return make(c, Client).url;
    },
    Class(c) {
      c.bind(Store).to(DiskStore);
      return c.get(Store) instanceof DiskStore;
    },
    Value(c) {
      c.bind('port').toConstantValue(80);
      return c.get('port');
    },
    Factory(c) {
      c.bind('port').toConstantValue(80);
      c.bind('next').toDynamicValue((context) => context.get<number>('port') + 1);
      return c.get('next');
    },
    'Factory with dependencies'(c) {
      c.bind('port').toConstantValue(80);
      c.bind('next').toResolvedValue((port: number) => port + 1, ['port']);
      return c.get('next');
    },
    'Async factory'(c) {
      c.bind('port').toDynamicValue(async () => 80);
      return c.getAsync('port');
    },
    Alias(c) {
      c.bind('motor').toService(Engine);
      return make(c, Engine) === c.get('motor');
    },
    Optional(c) {
      @injectable()
      class Client {
        constructor(@optional() @inject('proxy') readonly proxy?: string) {}
      }
      return make(c, Client).proxy;
    },
    'Resolve if bound': (c) => c.get('proxy', { optional: true }),
    Named(c) {
      @injectable()
      class Client {
        constructor(@inject('url') @named('read') readonly url: string) {}
      }
      c.bind('url').toConstantValue('primary').whenNamed('write');
      c.bind('url').toConstantValue('replica').whenNamed('read');
      return make(c, Client).url;
    },
    Several(c) {
      @injectable()
      class Host {
        constructor(@multiInject('plugin') readonly plugins: string[]) {}
      }
      for (const name of ['a', 'b']) c.bind('plugin').toConstantValue(name);
      return [make(c, Host).plugins, c.getAll('plugin')];
    },
    Child(parent) {
      parent.bind('port').toConstantValue(80);
      parent.bind('name').toConstantValue('parent');
      const child = new Container({ parent });
      child.bind('name').toConstantValue('child');
      return [child.get('port'), child.get('name'), parent.get('name')];
    },
    'Is it bound here, or above'(parent) {
      parent.bind('port').toConstantValue(80);
      const child = new Container({ parent });
      return [child.isCurrentBound('port'), child.isBound('port')];
    },
    Module(c) {
      c.load(new ContainerModule(({ bind }) => void bind('port').toConstantValue(80)));
      return c.get('port');
    },
    'After construction'(c) {
      @injectable()
      class Pool {
        open = false;
        @postConstruct() start() {
          this.open = true;
        }
      }
      return make(c, Pool).open;
    },
    async 'Clean-up method'(c) {
      @injectable()
      class Pool {
        open = true;
        @preDestroy() stop() {
          this.open = false;
        }
      }
      const pool = make(c, Pool);
      await c.unbindAllAsync();
      return pool.open;
    },
    async 'Clean-up function'(c) {
      const closed: boolean[] = [];
      c.bind(Engine)
        .toSelf()
        .inSingletonScope()
        .onDeactivation((engine) => void closed.push(engine instanceof Engine));
      c.get(Engine);
      await c.unbindAllAsync();
      return closed;
    },
    'A symbol or a number as a name'(c) {
      const key = Symbol('key');
      c.bind('url').toConstantValue('by symbol').whenNamed(key);
      c.bind('url').toConstantValue('by number').whenNamed(1);
      return [c.get('url', { name: key }), c.get('url', { name: 1 })];
    },
    'A binding for any name'(c) {
      c.bind(Engine)
        .toSelf()
        .when(({ name }) => name !== undefined);
      return ['left', 'right'].map((name) => c.get(Engine, { name }) instanceof Engine);
    },
    'Run-time arguments'(parent) {
      @injectable()
      class Job {
        constructor(@inject('file') readonly file: string) {}
      }
      parent.bind(Job).toSelf();
      return ['a.csv', 'b.csv'].map((file) => {
        const child = new Container({ parent });
        child.bind('file').toConstantValue(file);
        return child.get(Job).file;
      });
    },
    'Wrap a service'(c) {
      c.bind('mailer').toDynamicValue(() => ({ name: 'smtp' }));
      c.onActivation<{ name: string }>('mailer', (_, inner) => ({ name: `retrying ${inner.name}` }));
      return c.get<{ name: string }>('mailer').name;
    },
  },
  {
    'Default lifetime': [
      false,
      (c) => {
        c.bind(Engine).toSelf();
        return isShared(() => c.get(Engine));
      },
    ],
    'Binding a token twice': [
      ['a', 'b'],
      (c) => {
        for (const name of ['a', 'b']) c.bind('name').toConstantValue(name);
        return c.getAll('name');
      },
    ],
    'Request scope': [
      { withinCall: true, acrossCalls: false },
      (c) => {
        c.bind(Engine).toSelf().inRequestScope();
        c.bind('same').toResolvedValue((a: Engine, b: Engine) => a === b, [Engine, Engine]);
        return { withinCall: c.get('same'), acrossCalls: isShared(() => c.get(Engine)) };
      },
    ],
    toFactory: [
      'function',
      (c) => {
        c.bind<() => string>('thing').toFactory(() => () => 'made');
        return typeof c.get('thing');
      },
    ],
    'A decorated class with no binding': [
      ['throws', true],
      (c) => {
        @injectable()
        class Wheel {}
        return [
          failure(() => c.get(Wheel), /No bindings found/),
          new Container({ autobind: true }).get(Wheel) instanceof Wheel,
        ];
      },
    ],
    "A parent's singleton, first asked of a child": [
      'child',
      (parent) => {
        parent.bind('name').toConstantValue('parent');
        parent
          .bind('greeting')
          .toResolvedValue((name: string) => name, ['name'])
          .inSingletonScope();
        const child = new Container({ parent });
        child.bind('name').toConstantValue('child');
        child.get('greeting');
        return parent.get('greeting');
      },
    ],
    'A subclass with no constructor': [
      undefined,
      (c) => {
        @injectable()
        class Base {
          constructor(@inject('url') readonly url: string) {}
        }
        @injectable()
        class Client extends Base {}
        c.bind('url').toConstantValue('db');
        return make(c, Client).url;
      },
    ],
    'Unbinding a built singleton': [
      1,
      (c) => {
        let closed = 0;
        c.bind(Engine)
          .toSelf()
          .inSingletonScope()
          .onDeactivation(() => void closed++);
        c.get(Engine);
        c.unbind(Engine);
        return closed;
      },
    ],
    "A child's collection": [
      [['child'], ['child', 'parent']],
      (parent) => {
        parent.bind('plugin').toConstantValue('parent');
        const child = new Container({ parent });
        child.bind('plugin').toConstantValue('child');
        return [child.getAll('plugin'), child.getAll('plugin', { chained: true })];
      },
    ],
    'A singleton for any name': [
      { within: true, across: true },
      (c) => {
        c.bind(Engine)
          .toSelf()
          .inSingletonScope()
          .when(({ name }) => name !== undefined);
        return sharing(
          () => c.get(Engine, { name: 'left' }),
          () => c.get(Engine, { name: 'right' }),
        );
      },
    ],
    'A constructor throws': ['throws', (c) => failure(() => make(c, Faulty), /^flat$/)],
  },
);
