import {
  AsyncContainerModule,
  Container,
  ContainerModule,
  forwardRef,
  Inject,
  Injectable,
  InjectionToken,
  Intercept,
  Named,
  named,
  PostConstruct,
  RequestScope,
} from 'tenon-di';
import { scopeOf } from 'tenon-di/express';
import { toTree } from 'tenon-di/inspect';
import { runInScope, start } from 'tenon-di/node';
import { bindChain } from '../support/graphs';

class Mailer {}

const fail = (message: string) => () => {
  throw new Error(message);
};

/** Resolves a class whose one parameter the compiler described as `type`. */
function withEmittedType(container: Container, type: unknown) {
  class Orders {
    constructor(readonly dependency: unknown) {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Orders);
  Injectable()(Orders);
  return container.resolve(Orders);
}

/** Every way to get a message out of Tenon. messages.golden.txt holds what each one says. */
export const mistakes: Record<string, (container: Container) => unknown> = {
  'a class without @Injectable'(container) {
    @Injectable()
    class Orders {
      constructor(readonly mailer: Mailer) {}
    }
    container.resolve(Orders);
  },
  'a subclass of an @Injectable class'(container) {
    @Injectable()
    class Repository {}
    class OrderRepository extends Repository {}
    container.resolve(OrderRepository);
  },
  'a base class, when only its subclass is bound'(container) {
    class SmtpMailer extends Mailer {}
    container.bind(SmtpMailer).toSelf();
    container.resolve(Mailer);
  },
  'a token that nothing binds, in a field'(container) {
    @Injectable()
    class Database {
      @Inject(new InjectionToken('DatabaseUrl')) url!: string;
    }
    container.resolve(Database);
  },
  'a mistyped token'(container) {
    container.bind('database.url').toValue('');
    container.resolve('databse.url');
  },
  'a mistyped name'(container) {
    @Injectable()
    class OrderService {
      constructor(
        readonly container: Container,
        @Named('blk') readonly mailer: Mailer,
      ) {}
    }
    @Injectable()
    class OrderController {
      constructor(readonly orders: OrderService) {}
    }
    container.bind(named(Mailer, 'bulk')).toClass(Mailer);
    container.resolve(OrderController);
  },
  'no name, when all bindings have one'(container) {
    container.bind(named(Mailer, 'bulk')).toClass(Mailer);
    container.bind('Mailer:urgent').toClass(Mailer);
    container.resolve(Mailer);
  },
  'a name, when the binding has none'(container) {
    container.bind(Mailer).toSelf();
    container.resolve(named(Mailer, 'bulk'));
  },
  'two tokens with one description'(container) {
    container.bind(new InjectionToken('Config')).toValue({});
    container.resolve(new InjectionToken('Config'));
  },
  'a string in place of a class'(container) {
    container.bind(Mailer).toSelf();
    container.resolve('Mailer');
  },
  'a binding that exists only in a child'(container) {
    container.bind('Orders').toFactory([Mailer], () => ({}));
    const child = container.createChildContainer();
    child.bind(Mailer).toSelf();
    child.resolve('Orders');
  },
  '@Injectable with autoResolve off'() {
    @Injectable()
    class Orders {}
    new Container({ autoResolve: false }).resolve(Orders);
  },
  '@Injectable(token) with autoResolve off'() {
    abstract class Clock {}
    @Injectable(Clock)
    class SystemClock extends Clock {}
    new Container({ autoResolve: false }).resolve<SystemClock>(Clock);
  },
  'a scope value that was not provided'(container) {
    container.bind('user').toScopeValue();
    container.createScope().resolve('user');
  },
  'a very long chain'(container) {
    bindChain(container, 40).unbind('n40');
    container.resolve('n0');
  },

  'one of several bindings'(container) {
    container.append(Mailer).toSelf();
    container.append(Mailer).toSelf();
    container.resolve(Mailer);
  },
  'two classes that claim one token'(container) {
    abstract class Store {}
    class DiskStore {}
    class CloudStore {}
    for (const each of [DiskStore, CloudStore]) Injectable(Store)(each);
    container.resolve(Store);
  },
  'a cycle'(container) {
    container.bind('Orders').toFactory(['Billing'], () => ({}));
    container.bind('Billing').toFactory(['Orders'], () => ({}));
    container.resolve('Orders');
  },
  'a singleton that holds request data'(container) {
    @Injectable({ scope: 'request' })
    class CurrentUser {}
    @Injectable({ scope: 'transient' })
    class Formatter {
      constructor(readonly user: CurrentUser) {}
    }
    @Injectable()
    class Logger {
      constructor(readonly formatter: Formatter) {}
    }
    container.createScope().resolve(Logger);
  },
  'request data with no scope'(container) {
    container.bind(Mailer).toSelf().inRequestScope();
    container.resolve(Mailer);
  },
  'a route without scopePerRequest': () => scopeOf({} as never),

  'resolve before resolveSingletons'(container) {
    @Injectable()
    class Database {
      @PostConstruct() async connect() {}
    }
    @Injectable()
    class Orders {
      constructor(readonly database: Database) {}
    }
    container.resolve(Orders);
  },
  'resolve of an async transient'(container) {
    const binding = container.bind('Connection').toAsyncFactory(async () => ({}));
    binding.inTransientScope();
    container.resolve('Connection');
  },
  'an async module in a sync loader': (container) =>
    container.loadModule(new AsyncContainerModule(async () => {})),

  'an interface': (container) => withEmittedType(container, Object),
  'import type, or a function type': (container) => withEmittedType(container, Function),
  'a primitive type': (container) => withEmittedType(container, String),
  'an array type': (container) => withEmittedType(container, Array),
  'an import loop': (container) => withEmittedType(container, undefined),
  'a forwardRef that gives nothing'(container) {
    container.bind(Mailer).toSelf([forwardRef(() => undefined as never)] as never);
    container.resolve(Mailer);
  },
  'a compiler with no metadata'(container) {
    class Orders {
      constructor(readonly mailer: Mailer) {}
    }
    Injectable()(Orders);
    container.resolve(Orders);
  },
  'a compiler with no metadata, for a field'(container) {
    class Orders {}
    Inject()(Orders.prototype, 'mailer');
    container.bind(Orders).toSelf();
    container.resolve(Orders);
  },
  'a bound class with parameters and no decorator'(container) {
    class Orders {
      constructor(readonly mailer: Mailer) {}
    }
    container.bind(Orders).toSelf();
    container.resolve(Orders);
  },
  '@Inject in a method that nothing calls'(container) {
    @Injectable()
    class Orders {
      send(@Inject(Mailer) _mailer: Mailer) {}
    }
    container.resolve(Orders);
  },

  'an undefined token': (container) => container.bind(undefined as never),
  'toClass of a non-class': (container) => container.bind('x').toClass({} as never),
  'a wrong entry in deps': (container) => container.bind('x').toFactory([Mailer, 7 as never], () => 0),
  'an unknown scope': () => new Container({ defaultScope: 'session' as never }),
  'a scope for a value': (container) =>
    (container.bind('x').toValue(1) as never as Scoped).inTransientScope(),
  'provide for a singleton'(container) {
    container.bind(Mailer).toSelf();
    container.createScope().provide(Mailer, new Mailer());
  },
  'provide after the scope made its own'(container) {
    container.bind(Mailer).toSelf().inRequestScope();
    const scope = container.createScope();
    scope.provide(Mailer, scope.resolve(Mailer));
  },
  'an interceptor with no intercept method'(container) {
    @Injectable()
    class Timing {}
    @Injectable()
    @Intercept(Timing as never)
    class Orders {
      place() {}
    }
    container.resolve(Orders);
  },
  '@Intercept on a symbol-named method'() {
    const descriptor = { value() {} };
    const prototype = Object.defineProperty(class {}.prototype, Symbol.iterator, descriptor);
    Intercept()(prototype, Symbol.iterator, descriptor);
  },
  'a decorator in the wrong place': () => PostConstruct()(Mailer, 'start', {}),
  '@Injectable without parentheses': () => Reflect.apply(Injectable, undefined, [Mailer, { kind: 'class' }]),
  'standard decorators from an old compiler': () => Inject(Mailer)(undefined, { kind: 'field' }),
  'new RequestScope()': () => Reflect.construct(RequestScope, []),
  'a container given to a drawer': (container) => toTree(container as never),

  'a chain of 501': (container) => bindChain(container, 501).resolve('n0'),
  async 'use after dispose'(container) {
    await container.dispose();
    container.resolve(Mailer);
  },
  'a factory that throws'(container) {
    container.bind('Database').toFactory(fail('connect ECONNREFUSED'));
    container.bind('Orders').toFactory(['Database'], () => ({}));
    container.resolve('Orders');
  },
  'a module that throws': (container) => container.loadModule(new ContainerModule(fail('no config file'))),
  'a middleware that forgets next()'(container) {
    container
      .use(() => {})
      .bind(Mailer)
      .toSelf();
    container.resolve(Mailer);
  },

  'a start-up that fails'(container) {
    container.bind('Database').toAsyncFactory(fail('connect ECONNREFUSED'));
    container.bind('Orders').toFactory(['Database'], () => ({}));
    return container.resolveSingletons();
  },
  'a start-up that hangs'(container) {
    container.bind('Queue').toAsyncFactory(() => new Promise(() => {}));
    return container.resolveSingletons({ timeoutMs: 1 });
  },
  'several mistakes at once'(container) {
    container.bind('Orders').toFactory([Mailer, 'Billing'], () => ({}));
    container.bind('Billing').toFactory([Mailer, 'Orders'], () => ({}));
    container.validate();
  },
  'a disposer that throws'(container) {
    container.bind('Queue').toValue({}).onDispose(fail('socket hang up'));
    return container.dispose();
  },
  'disposeSync with an async disposer'(container) {
    const binding = container.bind('Queue').toValue({});
    binding.onDispose(async () => {});
    container.disposeSync();
  },
  'disposeSync with a creation in flight'(container) {
    container.bind('Queue').toAsyncFactory(() => new Promise(() => {}));
    void container.resolveAsync('Queue');
    container.disposeSync();
  },
  'a start hook that throws'(container) {
    container.bind('Server').toValue({}).onStart(fail('listen EADDRINUSE'));
    return start(container, { signals: [] });
  },
  async 'a job that outlasts the grace period'(container) {
    const service = await start(container, { signals: [], graceMs: 10 });
    void runInScope(container, function importOrders() {
      return new Promise(() => {});
    });
    await service.stop();
  },
};

interface Scoped {
  inTransientScope(): unknown;
}
