import {
  anyNamed,
  asyncFactoryOf,
  factoryOf,
  forwardRef,
  getter,
  Injectable,
  INJECTION_POINT,
  isInjectable,
  named,
  optional,
  props,
  type AsyncFactoryOf,
  type FactoryOf,
  type InjectionPoint,
  type Owned,
} from 'tenon-di';
import { Clock, container, Database, HOST, Mailer, PORT, SmtpMailer, typeOf, Users } from './subjects.js';

container.bind('at').toFactory([INJECTION_POINT], (at) => typeOf(at).is<InjectionPoint>());
// @ts-expect-error -- A call on the container has no consumer.
container.bind(HOST).toFactory([INJECTION_POINT], (at) => at.consumerName);

container.bind(anyNamed(Mailer)).toClass(SmtpMailer, [HOST]);
// @ts-expect-error -- Every name has the token's type.
container.bind(anyNamed(PORT)).toValue('80');
typeOf([container.resolve(named(PORT, 1)), container.resolve(named(PORT, Symbol()))]).is<number[]>();

const create = container.resolve(factoryOf(Users, [HOST, PORT]));
typeOf(create).is<FactoryOf<Users, [string, number]>>();
typeOf(create('here', 80)).is<Users>();
typeOf(create.owned('here', 80)).is<Owned<Users>>();
typeOf(container.resolve(factoryOf(forwardRef(() => Clock)))).is<FactoryOf<Clock>>();
// @ts-expect-error -- The values are in the wrong order.
create(80, 'here');
// @ts-expect-error -- A value is missing.
create.owned('here');
// @ts-expect-error -- An argument is a token, and not a marker.
factoryOf(Users, [optional(HOST)]);

const createLater = container.resolve(asyncFactoryOf(Mailer, [HOST]));
typeOf(createLater).is<AsyncFactoryOf<Mailer, [string]>>();
typeOf(createLater('here')).is<Promise<Mailer>>();
await using owned = await createLater.owned('here');
typeOf(owned.value).is<Mailer>();

@Injectable({ deps: [factoryOf(Mailer, [HOST])] })
export class Sender {
  constructor(readonly create: (host: string) => Mailer) {}
}
// @ts-expect-error -- The function takes a number.
container.bind(Sender).toSelf([factoryOf(Mailer, [PORT])]);
// @ts-expect-error -- The function gives a promise.
container.bind(Sender).toSelf([asyncFactoryOf(Mailer, [HOST])]);

declare class Retrying extends Mailer {
  constructor(inner: Mailer, attempts: number);
  send(to: string): void;
}
container.wrap(Mailer).toClass(Retrying, [Mailer, PORT]);
container.wrap(Mailer).toFactory([PORT], (...values) => (typeOf(values).is<[Mailer, number]>(), values[0]));
container.wrap(PORT).toFactory(async (port) => port + 1);
container.wrap<number>('limit').toFactory((limit) => (typeOf(limit).is<number>(), limit));
// @ts-expect-error -- A wrapper has the token's type.
container.wrap(Mailer).toClass(Clock);
// @ts-expect-error -- So has the result of a factory.
container.wrap(PORT).toFactory([], (port) => String(port));
// @ts-expect-error -- The deps do not fit the constructor.
container.wrap(Mailer).toClass(Retrying, [Mailer, HOST]);
// @ts-expect-error -- A wrapper has no lifetime of its own.
container.wrap(Mailer).toClass(Retrying).inTransientScope();

container.bind(Clock).toSelf().inContainerScope();
Injectable({ scope: 'container' });
const declared = container.bind(HOST).toChildValue();
// @ts-expect-error -- A child value has no options.
declared.onDispose(() => {});
// @ts-expect-error -- A value has no scope.
container.bind(HOST).toValue('here').inContainerScope();

typeOf(container.resolve(props({ db: Database, port: optional(PORT), host: getter(HOST) }))).is<{
  db: Database;
  port: number | undefined;
  host: () => string;
}>();
@Injectable({ deps: [props({ db: Database, port: PORT })] })
export class Store {
  constructor(readonly deps: { db: Database; port: number }) {}
}
// @ts-expect-error -- A property is missing.
container.bind(Store).toSelf([props({ db: Database })]);
// @ts-expect-error -- A property may be undefined.
container.bind(Store).toSelf([props({ db: Database, port: optional(PORT) })]);
// @ts-expect-error -- A number is no dependency.
props({ port: 80 });

declare const exported: unknown;
if (isInjectable(exported)) container.bind(exported).toSelf();

container.use((_, next) => next(), {});
// @ts-expect-error -- That is no signal.
container.use((_, next) => next(), { signal: true });
