import {
  AsyncContainerModule,
  BindingScope,
  ConditionalModule,
  Container,
  ContainerModule,
  DIContainer,
  InjectionToken,
  named,
  optional,
  RequestScope,
  type Resolver,
} from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import {
  Cache,
  Clock,
  Connection,
  container,
  KEY,
  Mailer,
  MODE,
  PORT,
  SmtpMailer,
  typeOf,
  USER,
} from './subjects.js';

// @ts-expect-error -- the check below has teeth: a subtype is not the same type
typeOf(new SmtpMailer('host')).is<Mailer>();
// @ts-expect-error -- nor is any
typeOf(JSON.parse('1')).is<number>();

const scope = container.createScope();
export const resolvers: Resolver[] = [container, scope, new DIContainer()];

typeOf(container.resolve(Clock)).is<Clock>();
typeOf(container.resolve(Mailer)).is<Mailer>();
typeOf(container.resolve(Connection)).is<Connection>();
typeOf(container.resolve(Cache<string>)).is<Cache<string>>();
typeOf(container.resolve<Cache<string>>(Cache)).is<Cache<string>>();
typeOf(container.resolve(USER)).is<{ name: string } | null>();
typeOf(container.resolve(named(Mailer, 'bulk'))).is<Mailer>();
typeOf(container.resolve('key')).is<unknown>();
typeOf(container.resolve<number>(KEY)).is<number>();
typeOf(container.resolve(Container)).is<Container>();
typeOf(scope.resolve(RequestScope)).is<RequestScope>();
typeOf(scope.tryResolve(PORT)).is<number | undefined>();
typeOf(scope.resolveAll(Mailer)).is<Mailer[]>();
typeOf(scope.resolveAsync(PORT)).is<Promise<number>>();
typeOf(runInScope(container, async (job) => job.resolve(PORT))).is<Promise<number>>();

// Only the final result of resolveAsync is unwrapped.
const READY = new InjectionToken<Promise<number>>('Ready');
typeOf(container.resolve(READY)).is<Promise<number>>();
typeOf(container.resolveAsync(READY)).is<Promise<number>>();
typeOf(container.resolveAllAsync(READY)).is<Promise<Promise<number>[]>>();

// @ts-expect-error -- a type argument cannot overrule the token
container.resolve<string>(PORT);
// @ts-expect-error -- nor a class
container.resolve<Mailer>(Clock);
// @ts-expect-error -- a marker is no token
container.resolve(optional(PORT));
// @ts-expect-error -- a scope binds nothing
scope.bind(PORT);
// @ts-expect-error -- a scope comes from createScope()
new RequestScope();

// scope.provide

scope.provide(PORT, 80).provide(USER, null).provide(MODE, 'production');
scope.provide(Mailer, new SmtpMailer('host'));
scope.provide('key', 1).provide<number>(KEY, 1);
// @ts-expect-error -- a string for a number
scope.provide(PORT, '80');
// @ts-expect-error -- the value does not widen the token's type
scope.provide(MODE, 'staging');
// @ts-expect-error -- not even to undefined
scope.provide(PORT, undefined);
// @ts-expect-error -- a base class for its subclass
scope.provide(SmtpMailer, container.resolve(Mailer));
// @ts-expect-error -- a string for a number
scope.provide<number>('key', '1');

// Options

new Container({ parent: container, defaultScope: BindingScope.Transient, autoResolve: false, jit: false });
new Container({ parent: { isBound: () => false, resolve: () => undefined }, defaultScope: 'request' });
container.createChildContainer({ isolate: [Mailer, Connection, PORT, 'key', KEY] });
// @ts-expect-error -- no such scope
new Container({ defaultScope: 'scoped' });
// @ts-expect-error -- a parent goes in { parent }
new Container(container);
// @ts-expect-error -- a foreign parent needs isBound too
new Container({ parent: { resolve: () => undefined } });

// Modules

class OwnModule {
  readonly imports = [new ContainerModule((target) => typeOf(target).is<Container>())];
  load(target: Container): void {
    target.bind(PORT).toValue(80);
  }
}
const slow = new AsyncContainerModule(async (target) => target.bind(PORT).toValue(80), {
  imports: [new OwnModule()],
});
container.loadModules([
  new OwnModule(),
  new ConditionalModule(
    () => true,
    (target) => target.bind(PORT).toValue(80),
  ),
]);
typeOf(container.loadAsyncModules([slow, new OwnModule()] as const)).is<Promise<void>>();
// @ts-expect-error -- the class, where an instance is due
container.loadModule(OwnModule);
// @ts-expect-error -- the plural takes an array
container.loadModules(slow);
new ConditionalModule(
  // @ts-expect-error -- a condition is not awaited
  async () => true,
  () => {},
);

export async function disposesItself(): Promise<void> {
  await using child = container.createChildContainer();
  using job = child.createScope();
  job.resolve(PORT);
}
