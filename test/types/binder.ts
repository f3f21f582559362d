import { forwardRef, InjectionToken, named, optional, type Resolver, type Token } from 'tenon-di';
import {
  Cache,
  Clock,
  Connection,
  container,
  Database,
  HOST,
  KEY,
  Mailer,
  MODE,
  PORT,
  SmtpMailer,
  typeOf,
  USER,
  Users,
} from './subjects.js';

// Values

container.bind(PORT).toValue(80);
container.bind(MODE).toValue('production');
container.bind(USER).toValue(null);
container.bind(Mailer).toValue({ send() {} });
container.bind(named(PORT, 'admin')).toValue(81);
// @ts-expect-error -- a string for a number
container.bind(PORT).toValue('80');
// @ts-expect-error -- rebind is typed like bind
container.rebind(PORT).toValue('80');
// @ts-expect-error -- and so is append
container.append(Mailer).toValue(new Clock());
// @ts-expect-error -- and so is a named token
container.bind(named(PORT, 'admin')).toValue('81');
// @ts-expect-error -- the token's type is not widened
container.bind(MODE).toValue('staging');
// @ts-expect-error -- the token does not allow undefined
container.bind(PORT).toValue(undefined);
// @ts-expect-error -- the class, where an instance is due
container.bind(Database).toValue(Database);
// @ts-expect-error -- no token
container.bind(undefined);
// @ts-expect-error -- a marker is no token
container.bind(optional(PORT));

// Strings and symbols have no type until they are given one

container.bind('anything').toValue(1);
container.bind(KEY).toClass(Clock);
container.bind<number>('port').toValue(80);
container.bind<Mailer>(KEY).toClass(SmtpMailer);
// @ts-expect-error -- a string for a number
container.bind<number>('port').toValue('80');
// @ts-expect-error -- no Mailer
container.bind<Mailer>(KEY).toClass(Clock);

// Classes

container.bind(Mailer).toClass(SmtpMailer);
container.bind(Mailer).toClass(SmtpMailer, [HOST]);
container.bind(Users).toSelf();
container.bind(Users).toSelf([Database, HOST]);
container.bind(Users).toSelf([Database, 'table', optional(PORT)]);
container.bind(Users).toClass(Users, [KEY, MODE, PORT] as const);
// @ts-expect-error -- no Mailer
container.bind(Mailer).toClass(Clock);
// @ts-expect-error -- abstract
container.bind(Mailer).toClass(Mailer);
// @ts-expect-error -- an instance
container.bind(Clock).toClass(new Clock());
// @ts-expect-error -- a number for the host
container.bind(Mailer).toClass(SmtpMailer, [PORT]);
// @ts-expect-error -- too few
container.bind(Mailer).toClass(SmtpMailer, []);
// @ts-expect-error -- too many
container.bind(Mailer).toClass(SmtpMailer, [HOST, HOST]);
// @ts-expect-error -- swapped
container.bind(Users).toSelf([HOST, Database]);
// @ts-expect-error -- too few
container.bind(Users).toSelf([Database]);
// @ts-expect-error -- the parameter does not allow undefined
container.bind(Users).toSelf([optional(Database), HOST]);
// @ts-expect-error -- an abstract class would be constructed without its methods
container.bind(Mailer).toSelf();
// @ts-expect-error -- there is no class to construct
container.bind(PORT).toSelf();

// Helpers that take any token

export function bindAll<T>(typed: InjectionToken<T>, any: Token<T>, self: new () => T, value: T): void {
  container.bind(typed).toValue(value);
  container.bind(any).toValue(value);
  container.bind(any).toSelf();
  container.bind(self).toSelf();
  const untyped = JSON.parse('null');
  container.bind(untyped).toSelf();
  container.bind(untyped).toValue(1);
  for (const each of [Clock, Database]) container.bind(each).toSelf();
}

// Generic classes, and those with a private constructor

container.bind(Cache).toSelf();
container.bind(Cache<string>).toValue(new Cache<string>());
container.bind(new InjectionToken<Cache<string>>('Names')).toClass(Cache);
container.bind(Connection).toAsyncFactory(() => Connection.open());
// @ts-expect-error -- another type argument
container.bind(Cache<string>).toValue(new Cache<number>());
// @ts-expect-error -- no Connection
container.bind(Connection).toValue(new Clock());
// @ts-expect-error -- the constructor is private
container.bind(Connection).toClass(Connection);

// A token whose value is itself a class or a function

container.bind(new InjectionToken<typeof Clock>('ClockClass')).toValue(Clock);
container.bind<typeof Clock>('clock class').toValue(Clock);
container.bind(new InjectionToken<(n: number) => string>('Format')).toValue((n) => n.toFixed());

// Factories

container.bind(PORT).toFactory((resolver) => (typeOf(resolver).is<Resolver>(), 80));
container.bind(MODE).toFactory(() => 'production');
container.bind(MODE).toAsyncFactory([HOST], async () => 'production');
container.bind(Users).toFactory([Database, HOST], (db, table) => new Users(db, table));
container.bind(Users).toAsyncFactory([Database, HOST], async (db, table) => new Users(db, table));
// @ts-expect-error -- a string for a number
container.bind(PORT).toFactory(() => '80');
// @ts-expect-error -- a string for a number
container.bind(PORT).toFactory([HOST], (host) => host);
// @ts-expect-error -- a string for a number
container.bind(PORT).toAsyncFactory(async () => '80');
// @ts-expect-error -- a string for a number
container.bind(PORT).toAsyncFactory([HOST], async (host) => host);
// @ts-expect-error -- the parameter does not fit its dependency
container.bind(PORT).toFactory([HOST], (host: number) => host);
// @ts-expect-error -- a parameter with no dependency
container.bind(PORT).toFactory([PORT], (port: number, offset: number) => port + offset);
// @ts-expect-error -- without deps, the argument is a resolver
container.bind(PORT).toFactory((clock: Clock) => clock.now());
// @ts-expect-error -- no token
container.bind(PORT).toFactory([80], () => 80);

// Aliases

container.bind(Mailer).toAlias(SmtpMailer);
container.bind(Mailer).toAlias('mailer');
container.bind(Mailer).toAlias(forwardRef(() => SmtpMailer));
container.bind(HOST).toAlias(MODE);
// @ts-expect-error -- not every string is a mode
container.bind(MODE).toAlias(HOST);
// @ts-expect-error -- no Mailer
container.bind(Mailer).toAlias(Clock);
// @ts-expect-error -- no Mailer
container.bind(Mailer).toAlias(forwardRef(() => Clock));

// Options

container
  .bind(Mailer)
  .toClass(SmtpMailer)
  .onDispose((mailer) => typeOf(mailer).is<SmtpMailer>())
  .inRequestScope()
  .onActivation((mailer, resolver) =>
    typeOf([mailer, resolver] as const).is<readonly [SmtpMailer, Resolver]>(),
  )
  .onActivation(async (mailer) => mailer)
  .intercept({ intercept: (_, next) => next() }, 'interceptor')
  .onError((error, mailer) => {
    typeOf(error).is<unknown>();
    typeOf(mailer).is<SmtpMailer | undefined>();
    throw error;
  });
container
  .bind(PORT)
  .toScopeValue()
  .onDispose((port) => typeOf(port).is<number>());

const port = container.bind(PORT).toFactory(() => 80);
// @ts-expect-error -- the replacement is no number
port.onActivation(() => '80');
// @ts-expect-error -- the replacement is no number
port.onActivation(async () => '80');
// @ts-expect-error -- the substitute is no number
port.onError(() => '80');
// @ts-expect-error -- a handler that only logs would give undefined
port.onError(() => {});
// @ts-expect-error -- no interceptor
port.intercept(Clock);
// @ts-expect-error -- a value has no lifetime
container.bind(PORT).toValue(80).inTransientScope();
// @ts-expect-error -- nor has an alias
container.bind(PORT).toAlias('port').inSingletonScope();
// @ts-expect-error -- options come after the provider
container.bind(PORT).inSingletonScope();
