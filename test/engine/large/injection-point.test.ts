import {
  all,
  Container,
  factoryOf,
  getter,
  Inject,
  Injectable,
  INJECTION_POINT,
  lazy,
  named,
  props,
} from 'tenon-di';
import type { BindingScope, Dependency, InjectionPoint, ValidationError } from 'tenon-di';
import { errorOf } from '../../support/helpers';
import type { Untyped } from '../../support/untyped';

@Injectable({ scope: 'transient' })
class Logger {
  constructor(@Inject(INJECTION_POINT) readonly at: InjectionPoint) {}
}

@Injectable()
class Orders {
  constructor(readonly logger: Logger) {}
}

@Injectable({ scope: 'transient' })
class Billing {
  @Inject(Logger) logger!: Logger;
  @Inject(Orders) orders!: Orders;
}

class Holder {
  constructor(readonly held: Untyped) {}
}

let container: Container;

beforeEach(() => void (container = new Container()));

test('each consumer is named to the transient that it asks for', () => {
  const billing = container.resolve(Billing);
  expect(billing.logger.at).toEqual({
    consumer: Billing,
    consumerClass: Billing,
    consumerName: 'Billing',
    name: undefined,
  });
  expect(billing.orders.logger.at.consumer).toBe(Orders);
});

test('a call on the container has no consumer, before and after others have asked', () => {
  const nothing = { consumer: undefined, consumerClass: undefined, consumerName: undefined, name: undefined };
  expect(container.resolve(Logger).at).toStrictEqual(nothing);
  container.resolve(Billing);
  expect(container.resolve(Logger).at).toStrictEqual(nothing);
});

test.each(['audit', 0, Symbol('audit')])('it gives the name %p', (name) => {
  container.bind(named(Logger, name)).toAlias(Logger);
  container.bind(Holder).toSelf([named(Logger, name)]);
  expect(container.resolve(Holder).held.at).toMatchObject({ consumer: Holder, name });
  expect(container.resolve(named(Logger, name)).at).toMatchObject({ consumer: undefined, name });
});

test('it gives the name when the string token answers', () => {
  container.bind('Logger:audit').toClass(Logger);
  for (let i = 0; i < 2; i++) expect(container.resolve(named(Logger, 'audit')).at.name).toBe('audit');
});

test.each<[string, Dependency, (held: Untyped) => Logger]>([
  ['an alias', 'log', (held) => held],
  ['a list', all(Logger), (held) => held[0]],
  ['a lazy proxy', lazy(Logger), (held) => held],
  ['a getter', getter(Logger), (held) => held()],
  ['props', props({ log: Logger }), (held) => held.log],
  ['a getter in props', props({ log: getter(Logger) }), (held) => held.log()],
  ['a factory', factoryOf(Logger), (held) => held()],
])('the consumer is seen through %s', (_, dependency, read) => {
  container.bind('log').toAlias(Logger);
  container.bind(Holder).toSelf([dependency]);
  container.bind('other').toClass(Holder, [dependency]);
  expect(read(container.resolve(Holder).held).at.consumer).toBe(Holder);
  expect(read(container.resolve<Holder>('other').held).at.consumer).toBe('other');
});

test("the consumer is seen through a factory's resolver, and through a wrapper", () => {
  container.bind(Logger).toSelf();
  container.wrap(Logger).toFactory([INJECTION_POINT], (inner, at) => ({ ...inner, outer: at }));
  container.resolve(Logger);
  container.bind(Holder).toFactory((resolver) => new Holder(resolver.resolve(Logger)));
  expect(container.resolve(Holder).held).toMatchObject({
    at: { consumer: Holder },
    outer: { consumer: Holder },
  });
});

test('a transient may take it in props', () => {
  container
    .bind('log')
    .toFactory([props({ at: INJECTION_POINT })], ({ at }) => at)
    .inTransientScope();
  container.bind(Holder).toSelf(['log']);
  expect(container.resolve(Holder).held.consumer).toBe(Holder);
});

test('it works in an async graph of a child, and after a rebind', async () => {
  container.bind(Holder).toSelf(['log']).inTransientScope();
  const child = container.createChildContainer();
  for (const [owner, prefix] of [
    [container, 'a'],
    [container, 'b'],
    [child, 'c'],
  ] as const) {
    owner
      .bind('log')
      .toAsyncFactory([INJECTION_POINT], async (at) => prefix + at.consumerName)
      .inTransientScope();
    expect((await child.resolveAsync(Holder)).held).toBe(`${prefix}Holder`);
  }
});

test.each<BindingScope>(['singleton', 'request', 'container'])(
  'a %s may not depend on it',
  (defaultScope) => {
    for (const dependency of [INJECTION_POINT, props({ at: INJECTION_POINT })]) {
      const root = new Container({ defaultScope });
      root.bind(Holder).toSelf([dependency]);
      expect(errorOf<ValidationError>(() => root.validate()).problems).toMatchObject([
        { code: 'INVALID_BINDING' },
      ]);
      expect(errorOf(() => root.createScope().resolve(Holder)).message).toMatch(
        new RegExp(
          `Holder depends on INJECTION_POINT, but its lifetime is '${defaultScope}'.*inTransientScope`,
          's',
        ),
      );
    }
  },
);

test('it has to be a plain dependency', () => {
  container
    .bind('a')
    .toFactory((resolver) => resolver.resolve(INJECTION_POINT))
    .inTransientScope();
  container
    .bind('b')
    .toClass(Holder, [getter(INJECTION_POINT)])
    .inTransientScope();
  for (const token of ['a', 'b', INJECTION_POINT])
    expect(errorOf(() => container.resolve(token)).message).toContain('List it as a plain dependency');
});

test('a mistake behind many consumers is reported once', () => {
  container
    .bind(Logger)
    .toFactory([INJECTION_POINT, 'sink'], (at) => new Logger(at))
    .inTransientScope();
  expect(errorOf<ValidationError>(() => container.validate(Billing)).problems).toHaveLength(1);
});
