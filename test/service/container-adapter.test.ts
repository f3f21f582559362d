import { EventEmitter } from 'node:events';
import { Container, Inject, Injectable } from 'tenon-di';
import { containerAdapter, currentScope, runInScope } from 'tenon-di/node';
import { gate, settle } from '../support/helpers';

@Injectable({ scope: 'request' })
class Basket {}

@Injectable()
class Catalogue {}

const failsWith = (code: string) => expect.objectContaining({ code });

function shops() {
  const root = new Container();
  root.bind('shop').toValue('root');
  const tenant = root.createChildContainer();
  tenant.bind('shop').toValue('tenant');
  return { root, tenant };
}

it('resolves in the ambient scope of the container or a descendant, and otherwise in the container', async () => {
  const { root, tenant } = shops();
  const { get } = containerAdapter(root);
  expect(get('shop')).toBe('root');
  expect(() => get(Basket)).toThrow(failsWith('NO_SCOPE'));
  expect(await runInScope(root, (scope) => get(Basket) === scope.resolve(Basket))).toBe(true);
  expect(await runInScope(tenant, () => get('shop'))).toBe('tenant');
  expect(await runInScope(root, () => containerAdapter(tenant).get('shop'))).toBe('tenant');
  await expect(runInScope(new Container(), () => get(Basket))).rejects.toEqual(failsWith('NO_SCOPE'));
});

it("never gives the root's value once a tenant's scope has ended, and says that the scope has", async () => {
  const { root, tenant } = shops();
  const { get } = containerAdapter(root);
  const ended = gate();
  const late = await runInScope(tenant, () => ({
    shop: ended.promise.then(() => get('shop')),
    basket: ended.promise.then(() => get(Basket)),
  }));
  ended.open();
  await expect(late.basket).rejects.toEqual(failsWith('DISPOSED'));
  expect(await late.shop).toBe('tenant');
});

it("gives a singleton to a library that a scope's disposer calls", async () => {
  const container = new Container();
  const { get } = containerAdapter(container);
  let seen: unknown;
  container
    .bind(Basket)
    .toSelf()
    .onDispose(() => (seen = get(Catalogue)));
  await runInScope(container, () => get(Basket));
  expect(seen).toBe(container.resolve(Catalogue));
});

it('waits for async dependencies in getAsync, which rejects and never throws', async () => {
  const container = new Container();
  container
    .bind('user')
    .toAsyncFactory([], () => settle().then(() => 'ada'))
    .inRequestScope();
  const { getAsync } = containerAdapter(container);
  expect(await runInScope(container, () => getAsync('user'))).toBe('ada');
  await expect(getAsync('absent')).rejects.toEqual(failsWith('MISSING_BINDING'));
  await expect(getAsync(undefined as never)).rejects.toEqual(failsWith('INVALID_BINDING'));
});

describe('a class that nothing provides', () => {
  it('is built once, outside the request, if its constructor takes no parameters', async () => {
    class Storage extends EventEmitter {
      scope = currentScope();
    }
    const container = new Container();
    const { get, getAsync } = containerAdapter(container);
    const storage = await runInScope(container, () => get(Storage));
    expect(storage).toBeInstanceOf(Storage);
    expect(storage.scope).toBeUndefined();
    expect(get(Storage)).toBe(storage);
    expect(await getAsync(Storage)).toBe(storage);
  });

  it('gives way to a later binding', () => {
    class Storage {}
    const container = new Container();
    const { get } = containerAdapter(container);
    const [built, bound] = [get(Storage), new Storage()];
    container.bind(Storage).toValue(bound);
    expect([get(Storage) === bound, get(Storage) === built]).toEqual([true, false]);
  });

  class WithParameter {
    constructor(readonly basket: Basket) {}
  }
  class Inheriting extends WithParameter {}
  class WithField {
    @Inject(Basket) basket!: Basket;
  }

  it.each([WithParameter, Inheriting, WithField, Basket])('is an error if it is like %p', (type) => {
    const { get } = containerAdapter(new Container({ autoResolve: false }));
    expect(() => get(type)).toThrow(failsWith('MISSING_BINDING'));
  });
});

describe('with singletons: false', () => {
  class Plain {}
  const container = new Container();
  container.bind('value').toValue({});
  container.bind('alias').toAlias(Catalogue);
  container
    .bind('per container')
    .toFactory([], () => ({}))
    .inContainerScope();
  container.bind('wrapped').toClass(Catalogue);
  container.wrap('wrapped').toFactory(['wrapped'], (inner) => inner);
  container.bind('transient').toClass(Catalogue).inTransientScope();
  const { get, getAsync } = containerAdapter(container, { singletons: false });

  it.each([Catalogue, Plain, 'value', 'alias', 'per container', 'wrapped'])('refuses %p', async (token) => {
    const refusal = /would be shared by all requests.*\n.*scope: 'request'/;
    await expect(runInScope(container, () => get(token))).rejects.toThrow(refusal);
    await expect(getAsync(token)).rejects.toThrow(refusal);
  });

  it.each([Basket, 'transient'])('gives each request its own %p', async (token) => {
    const ask = () => runInScope(container, () => get(token));
    expect(await ask()).not.toBe(await ask());
  });
});

it('refuses wrong arguments', () => {
  expect(() => containerAdapter({} as Container)).toThrow('containerAdapter() needs a Container');
  expect(() => containerAdapter(new Container(), false as never)).toThrow('options such as { singletons }');
  expect(() => containerAdapter(new Container(), { singletons: 'no' as never })).toThrow(
    'singletons needs a boolean',
  );
});
