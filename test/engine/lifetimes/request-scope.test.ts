import { Container, Inject, Injectable, InjectionToken, lazy, Optional, RequestScope } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { errorOf, gate, rejectionOf } from '../../support/helpers';
import { askersWithNoScope } from '../../support/askers';

const USER = new InjectionToken<string | null | undefined>('User');

@Injectable()
class Prices {}

@Injectable({ scope: 'request' })
class Basket {
  constructor(
    @Inject(USER) readonly user: string | null | undefined,
    readonly prices: Prices,
  ) {}
}

@Injectable({ scope: 'transient' })
class Checkout {
  constructor(readonly basket: Basket) {}
}

let container: Container;
const scopeFor = (user: string | null | undefined) => container.createScope().provide(USER, user);

beforeEach(() => {
  container = new Container();
  container.bind(USER).toScopeValue();
});

describe('a request-scoped class', () => {
  test('has one instance in each scope, however it is reached', async () => {
    container.bind('alias').toAlias(Basket);
    container
      .bind('resolved')
      .toFactory((resolver) => resolver.resolve(Basket))
      .inTransientScope();
    const scope = scopeFor('ann');
    expect(scope).toBeInstanceOf(RequestScope);

    const basket = scope.resolve(Basket);

    expect(scope.resolve(Basket)).toBe(basket);
    expect(scope.resolve(Checkout).basket).toBe(basket);
    expect(scope.resolve('alias')).toBe(basket);
    expect(scope.resolve('resolved')).toBe(basket);
    expect(scope.resolveAll(Basket)[0]).toBe(basket);
    expect(await scope.resolveAsync(Basket)).toBe(basket);
    expect(scopeFor('ann').resolve(Basket)).not.toBe(basket);
  });

  test('takes its dependencies from the scope and its container', () => {
    const child = container.createChildContainer();
    child.bind(Prices).toSelf();

    const basket = child.createScope().provide(USER, 'ann').resolve(Basket);

    expect(basket.user).toBe('ann');
    expect(basket.prices).toBe(child.resolve(Prices));
    expect(scopeFor('bob').resolve(Basket).prices).toBe(container.resolve(Prices));
    expect(basket.prices).not.toBe(container.resolve(Prices));
  });

  test('is made once in a scope even when its factory gives undefined', () => {
    const factory = jest.fn();
    container.bind('nothing').toFactory(factory).inRequestScope();
    const scope = container.createScope();

    expect([scope.resolve('nothing'), scope.resolve('nothing')]).toEqual([undefined, undefined]);
    expect(factory).toHaveBeenCalledTimes(1);
  });

  test('outlasts the binding of its dependency', () => {
    const scope = scopeFor('ann');
    const basket = scope.resolve(Basket);

    container.unbind(USER);

    expect(scope.resolve(Checkout).basket).toBe(basket);
  });

  test('resolves in a scope that was opened before it was bound', () => {
    const scope = scopeFor('ann');
    const basket = scope.resolve(Basket);

    for (let i = 0; i < 100; i++) container.append('late').toClass(Checkout).inRequestScope();

    const checkouts = scope.resolveAll<Checkout>('late');
    expect(new Set(checkouts).size).toBe(100);
    expect(checkouts.every((checkout) => checkout.basket === basket)).toBe(true);
  });
});

describe('provide', () => {
  test.each(['ann', '', null, undefined])('fills a scope value with %p', (user) => {
    expect(scopeFor(user).resolve(Checkout).basket.user).toBe(user);
  });

  test('may replace a scope value, and what was built keeps the old one', () => {
    const scope = scopeFor('guest');
    const basket = scope.resolve(Basket);

    scope.provide(USER, 'ann');

    expect([basket.user, scope.resolve(USER)]).toEqual(['guest', 'ann']);
  });

  test('stands in for a request-scoped class, in this scope alone', () => {
    const fake = new Basket('fake', new Prices());

    expect(container.createScope().provide(Basket, fake).resolve(Checkout).basket).toBe(fake);
    expect(scopeFor('ann').resolve(Checkout).basket.user).toBe('ann');
  });

  test('stands in for an async request-scoped factory, which then never runs', () => {
    const factory = jest.fn(async () => 'real');
    container.bind('session').toAsyncFactory(factory).inRequestScope();

    expect(container.createScope().provide('session', 'fake').resolve('session')).toBe('fake');
    expect(factory).not.toHaveBeenCalled();
  });

  test('stands in for a class whose own dependencies are not bound', () => {
    const fake = new Basket('fake', new Prices());
    container.unbind(USER);

    expect(container.createScope().provide(Basket, fake).resolve(Checkout).basket).toBe(fake);
    expect(errorOf(() => container.createScope().resolve(Checkout)).code).toBe('MISSING_BINDING');
  });

  test('follows an alias', () => {
    container.bind('me').toAlias(USER);

    expect(container.createScope().provide('me', 'ann').resolve(USER)).toBe('ann');
  });

  test('refuses an instance that the scope has created', () => {
    const scope = scopeFor('ann');
    const { basket } = scope.resolve(Checkout);

    expect(errorOf(() => scope.provide(Basket, new Basket('bob', new Prices()))).code).toBe(
      'INVALID_BINDING',
    );
    expect(scope.resolve(Basket)).toBe(basket);
  });

  test('refuses an instance whose creation is in flight', async () => {
    const session = gate<string>();
    container
      .bind('session')
      .toAsyncFactory(() => session.promise)
      .inRequestScope();
    const scope = container.createScope();
    const pending = scope.resolveAsync('session');

    expect(errorOf(() => scope.provide('session', 'fake')).code).toBe('INVALID_BINDING');
    session.open('real');
    expect(await pending).toBe('real');
  });

  test('accepts an instance whose creation failed', () => {
    const scope = container.createScope();
    const fake = new Basket('fake', new Prices());
    errorOf(() => scope.resolve(Checkout));

    expect(scope.provide(Basket, fake).resolve(Checkout).basket).toBe(fake);
  });

  test.each([
    ['a singleton', Prices],
    ['a transient', Checkout],
    ['a value', 'value'],
    ['an unbound token', 'unknown'],
    ['the scope itself', RequestScope],
  ])('refuses %s', (_, token) => {
    container.bind('value').toValue(1);

    expect(errorOf(() => container.createScope().provide<unknown>(token, {})).code).toBe('INVALID_BINDING');
  });
});

describe('a scope value that was never provided', () => {
  @Injectable({ scope: 'request' })
  class Greeting {
    constructor(@Optional('guest') @Inject(USER) readonly user: string) {}
  }

  test('is MISSING_BINDING, until it is provided', () => {
    const scope = container.createScope();

    expect(errorOf(() => scope.resolve(Checkout))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['Checkout', 'Basket', 'User'],
    });
    expect(scope.provide(USER, 'ann').resolve(Checkout).basket.user).toBe('ann');
  });

  test('may be @Optional, which each scope settles for itself', () => {
    const scopes = [container.createScope(), scopeFor('ann'), scopeFor(undefined), container.createScope()];

    expect(scopes.map((scope) => scope.resolve(Greeting).user)).toEqual(['guest', 'ann', undefined, 'guest']);
  });

  test('is undefined to tryResolve, while a class that needs it still fails', () => {
    const scope = container.createScope();

    expect(scope.tryResolve(USER)).toBeUndefined();
    expect(errorOf(() => scope.tryResolve(Basket)).code).toBe('MISSING_BINDING');
  });
});

describe('with no scope', () => {
  test.each(askersWithNoScope)('a request-scoped token is NO_SCOPE %s', async (_, asker) => {
    const error = await rejectionOf(asker(container, Checkout)());

    expect(error.code).toBe('NO_SCOPE');
    expect(error.path.slice(-2)).toEqual(['Checkout', 'Basket']);
  });

  test.each([USER, RequestScope, Basket])('%p is NO_SCOPE even to tryResolve', (token) => {
    expect(errorOf(() => container.tryResolve<unknown>(token)).code).toBe('NO_SCOPE');
  });

  test('a graph that has run in a scope is still NO_SCOPE', () => {
    scopeFor('ann').resolve(Checkout);

    expect(errorOf(() => container.resolve(Checkout)).code).toBe('NO_SCOPE');
  });

  test('the ambient scope is no help to container.resolve', async () => {
    const error = await rejectionOf(runInScope(container, () => container.resolve(Basket)));

    expect(error.code).toBe('NO_SCOPE');
  });
});

describe("one request's data never reaches another", () => {
  test('when their async creations finish in the opposite order', async () => {
    const lookups = { ann: gate(), bob: gate() };
    container
      .bind('profile')
      .toAsyncFactory(async (resolver) => {
        await lookups[resolver.resolve(USER) as 'ann' | 'bob'].promise;
        return resolver.resolve(Basket).user;
      })
      .inRequestScope();
    const [ann, bob] = ['ann', 'bob'].map((user) => scopeFor(user).resolveAsync('profile'));

    lookups.bob.open();
    expect(await bob).toBe('bob');
    lookups.ann.open();
    expect(await ann).toBe('ann');
  });

  test('when a stand-in or a kept resolver is first used inside another request', async () => {
    container
      .bind('holder')
      .toFactory([lazy(Basket)], (basket) => () => basket.user)
      .inRequestScope();
    container
      .bind('keeper')
      .toFactory((resolver) => () => resolver.resolve(USER))
      .inRequestScope();
    const ann = scopeFor('ann');
    const readers = ['holder', 'keeper'].map((token) => ann.resolve<() => string>(token));

    const seen = await runInScope(container, (bob) => {
      bob.provide(USER, 'bob').resolve(Basket);
      return readers.map((read) => read());
    });

    expect(seen).toEqual(['ann', 'ann']);
  });

  test('when one request resolves in the middle of the other', () => {
    const bob = scopeFor('bob');
    class Impersonation {
      readonly other = bob.resolve(Checkout).basket;
      constructor(@Inject(Basket) readonly own: Basket) {}
    }
    container.bind(Impersonation).toSelf().inRequestScope();

    const { own, other } = scopeFor('ann').resolve(Impersonation);

    expect([own.user, other.user]).toEqual(['ann', 'bob']);
  });
});
