import { all, Container, Inject, Injectable, isInjectable, optional, props } from 'tenon-di';
import type { Middleware, ValidationError } from 'tenon-di';
import { errorOf } from '../../support/helpers';

@Injectable()
class Database {}

const DEPS = props({ db: Database, log: optional('log'), plugins: all('plugin') });

@Injectable({ scope: 'transient' })
class Orders {
  constructor(@Inject(DEPS) readonly deps: { db: Database; log?: unknown; plugins: unknown[] }) {}
}

let container: Container;

beforeEach(() => void (container = new Container()));

describe('props', () => {
  test('injects a new object with a value for each property', () => {
    const { deps } = container.resolve(Orders);
    expect(deps).toStrictEqual({ db: container.resolve(Database), log: undefined, plugins: [] });
    expect(container.resolve(Orders).deps).not.toBe(deps);
  });

  test('keeps keys that are symbols or have a special meaning', () => {
    const key = Symbol();
    const result = container.resolve(props({ [key]: Database, ['__proto__']: Database, then: Database }));
    expect(Reflect.ownKeys(result).map((each) => Reflect.get(result, each))).toEqual(
      Array(3).fill(new Database()),
    );
    expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
  });

  test("follows a rebind and a child's override, and waits for async values", async () => {
    container.resolve(Orders);
    container.bind('log').toAsyncFactory(async () => 'parent');
    const child = container.createChildContainer();
    child.bind('log').toValue('child');
    expect((await container.resolveAsync(Orders)).deps.log).toBe('parent');
    expect(child.resolve(Orders).deps.log).toBe('child');
  });

  test('can itself be bound, as in a test', () => {
    container.resolve(Orders);
    const fake = { db: new Database(), log: 1, plugins: [] };
    container.bind(DEPS).toValue(fake);
    expect(container.resolve(Orders).deps).toBe(fake);
  });

  test('is validated, and carries no request data into a singleton', () => {
    container.bind('user').toScopeValue();
    container.bind('cache').toFactory([props({ user: 'user', store: 'store' })], (deps) => deps);
    const { problems: errors } = errorOf<ValidationError>(() => container.validate());
    expect(errors.map(({ code }) => code)).toEqual(['CAPTIVE_DEPENDENCY', 'MISSING_BINDING']);
    expect(errors[1].message).toContain('cache -> props(user, store) (property store) -> store');
  });

  test.each([[[Database]], [Database], [optional(Database)], [null], [{ db: 1 }]])('refuses %p', (given) => {
    expect(errorOf(() => props(given as never)).message).toContain('props() needs');
  });
});

test('isInjectable knows the @Injectable classes among the exports of a file', () => {
  class Subclass extends Database {}
  const values = [
    Database,
    Orders,
    Subclass,
    class Plain {},
    () => {},
    new Database(),
    'text',
    null,
    undefined,
  ];
  expect(values.filter(isInjectable)).toEqual([Database, Orders]);
});

describe('middleware with a signal', () => {
  let seen: string[];
  const noting =
    (label: string): Middleware =>
    (_, next) => (seen.push(label), next());

  beforeEach(() => {
    seen = [];
    container
      .bind('job')
      .toFactory([], () => ({}))
      .inTransientScope();
  });

  test('is removed on abort, for children too, and other uses of the function stay', () => {
    const controller = new AbortController();
    const twice = noting('twice');
    container.use(twice).use(noting('once')).use(twice, { signal: controller.signal });
    const child = container.createChildContainer();
    child.resolve('job');
    expect(seen.splice(0)).toEqual(['twice', 'once', 'twice']);
    controller.abort();
    child.resolve('job');
    expect(seen).toEqual(['twice', 'once']);
  });

  test('is never added if the signal has already fired', () => {
    container.use(noting('late'), { signal: AbortSignal.abort() }).resolve('job');
    expect(seen).toEqual([]);
  });

  test('is not added with something that is no signal', () => {
    const signal = new AbortController() as never;
    expect(errorOf(() => container.use(noting('wrong'), { signal })).message).toContain('an AbortSignal');
    container.resolve('job');
    expect(seen).toEqual([]);
  });
});
