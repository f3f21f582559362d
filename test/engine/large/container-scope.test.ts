import { all, Container, getter, Injectable, InjectionToken, lazy, optional, props } from 'tenon-di';
import type { Dependency, ValidationError } from 'tenon-di';
import { runInScope, start } from 'tenon-di/node';
import { errorOf } from '../../support/helpers';
import type { Untyped } from '../../support/untyped';
import { Journal } from '../../support/journal';

const TENANT = new InjectionToken<string>('Tenant');

@Injectable({ scope: 'container' })
class Cache {}

@Injectable({ scope: 'container', deps: [TENANT] })
class Wallet {
  constructor(readonly tenant: string) {}
}

@Injectable({ scope: 'transient' })
class Helper {
  constructor(readonly cache: Cache) {}
}

@Injectable()
class Unbound {
  constructor(readonly cache: Cache) {}
}

class Holder {
  constructor(readonly held: Untyped) {}
}

let root: Container;

function tenant(name: string, parent = root): Container {
  const child = parent.createChildContainer();
  child.bind(TENANT).toValue(name);
  return child;
}

beforeEach(() => {
  root = new Container();
  root.bind(TENANT).toChildValue();
});

describe('container scope', () => {
  test('each container that asks has one instance, which its scopes share', () => {
    const child = root.createChildContainer();
    const containers = [root, child, root.createChildContainer(), child.createChildContainer()];
    expect(new Set(containers.map((each) => each.resolve(Cache))).size).toBe(4);
    for (const each of containers) expect(each.createScope().resolve(Helper).cache).toBe(each.resolve(Cache));
  });

  test('a bound provider is built with the bindings of the container that asks', () => {
    root.bind(Holder).toSelf([TENANT]).inContainerScope();
    expect(['a', 'b'].map((name) => tenant(name).resolve(Holder).held)).toEqual(['a', 'b']);
  });

  test('it is disposed with its container, and the singletons that it uses are not', async () => {
    const journal = new Journal();
    journal.bind(root, 'pool');
    journal.bind(root, 'store', 'pool').inContainerScope();
    const child = tenant('a');
    const scope = child.createScope();
    scope.resolve('store');
    await scope.dispose();
    expect(journal.closed).toEqual([]);
    await child.dispose();
    expect(journal.closed).toEqual(['store']);
    await root.dispose();
    expect(journal.closed).toEqual(['store', 'pool']);
  });

  test('an instance survives later changes of the bindings', () => {
    const child = tenant('a');
    const wallet = child.resolve(Wallet);
    root.bind('other').toValue(1);
    child.use((_, next) => next());
    expect(child.resolve(Wallet)).toBe(wallet);
  });

  test('concurrent callers of one container share an async creation', async () => {
    root
      .bind('db')
      .toAsyncFactory([TENANT], async (name) => ({ name }))
      .inContainerScope();
    const [a, b] = [tenant('a'), tenant('b')];
    const results = await Promise.all([a, b, a].map((each) => each.resolveAsync('db')));
    expect(results).toEqual([{ name: 'a' }, { name: 'b' }, { name: 'a' }]);
    expect(results[2]).toBe(results[0]);
  });

  test('start-up builds it in a child, and not in the container that declares it', async () => {
    root.bind(Wallet).toSelf();
    expect(await root.resolveSingletons()).toEqual([]);
    expect((await tenant('a').resolveSingletons()).map(({ name }) => name)).toEqual(['Wallet']);
    await (await start(root, { signals: [] })).stop();
  });

  test('middleware sees the scope', () => {
    const scopes: string[] = [];
    root.use(({ scope }, next) => (scopes.push(scope), next())).resolve(Cache);
    expect(scopes).toEqual(['container']);
  });

  test('it may not hold request data, or have a start hook', () => {
    root.bind('user').toScopeValue();
    root.bind(Holder).toSelf(['user']).inContainerScope();
    root
      .bind(Cache)
      .toSelf()
      .onStart(() => {});
    expect(errorOf(() => tenant('a').createScope().resolve(Holder)).code).toBe('CAPTIVE_DEPENDENCY');
    expect(errorOf(() => root.resolve(Cache)).code).toBe('INVALID_BINDING');
  });
});

describe('a child value', () => {
  beforeEach(() => void root.bind(Wallet).toSelf());

  test('lets the parent validate, and says where to resolve', () => {
    expect(root.validate()).toEqual({ unchecked: [] });
    const error = errorOf(() => root.resolve(Wallet));
    expect(error).toMatchObject({ code: 'MISSING_BINDING', path: ['Wallet', 'Tenant'] });
    expect(error.message).toContain('Resolve from a child that binds it');
  });

  test('is missing in a child that neither binds it nor declares it again', () => {
    const region = root.createChildContainer();
    expect(errorOf<ValidationError>(() => region.validate()).problems[0].code).toBe('MISSING_BINDING');
    expect(tenant('a', region).resolve(Wallet).tenant).toBe('a');
    region.bind(TENANT).toChildValue();
    expect(region.validate()).toEqual({ unchecked: [] });
  });

  test('is absent for an optional dependency until a child binds it', () => {
    root
      .bind(Holder)
      .toSelf([optional(TENANT, 'none')])
      .inTransientScope();
    const containers = [root, root.createChildContainer(), tenant('a')];
    expect(containers.map((each) => each.resolve(Holder).held)).toEqual(['none', 'none', 'a']);
    expect(root.tryResolve(TENANT)).toBeUndefined();
  });
});

describe('a bound singleton', () => {
  const links: [string, Dependency, string[]][] = [
    ['a child value', TENANT, ['Tenant']],
    ['a container-scoped class', Cache, ['Cache']],
    ['a transient', Helper, ['Helper', 'Cache']],
    ['an unbound singleton', Unbound, ['Unbound', 'Cache']],
    ['a lazy proxy', lazy(Cache), ['Cache']],
    ['a list', all(Cache), ['Cache']],
    ['props', props({ cache: Cache }), ['props(cache)', 'Cache']],
  ];

  test.each(links)('of the declaring container is captive through %s', (_, dependency, path) => {
    root.bind(Holder).toSelf([dependency]);
    const expected = { code: 'CAPTIVE_DEPENDENCY', path: ['Holder', ...path] };
    expect(errorOf<ValidationError>(() => root.validate()).problems).toMatchObject([expected]);
    expect(errorOf(() => tenant('a').resolve(Holder))).toMatchObject(expected);
    expect(errorOf(() => root.resolve(Holder)).message).toContain('.inContainerScope()');
  });

  test.each(links)('of a descendant may depend on %s', (_, dependency) => {
    const child = tenant('a');
    child.bind(Holder).toSelf([dependency]);
    child.validate();
    expect(child.createChildContainer().resolve(Holder)).toBe(child.resolve(Holder));
  });

  test('is captive beside a declaration in the same child', () => {
    const child = tenant('a');
    child.bind(Cache).toSelf();
    child.bind(Holder).toSelf([Cache]);
    expect(errorOf(() => child.resolve(Holder)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('is captive through its resolver too', () => {
    root.bind(Holder).toFactory((resolver) => new Holder(resolver.resolve(Cache)));
    expect(errorOf(() => tenant('a').resolve(Holder)).code).toBe('CAPTIVE_DEPENDENCY');
  });
});

test('an unbound singleton that reaches container scope belongs to the child that asks', () => {
  const [a, b] = [root.createChildContainer(), root.createChildContainer()];
  for (const each of [root, a, b]) expect(each.resolve(Unbound).cache).toBe(each.resolve(Cache));
  expect(a.resolve(Unbound)).toBe(a.resolve(Unbound));
});

describe('a getter', () => {
  test("reads the ambient scope's container", async () => {
    root.bind(Holder).toSelf([getter(Wallet)]);
    root.validate();
    const { held } = root.resolve(Holder);
    const read = (name: string) => runInScope(tenant(name), async () => held().tenant);
    expect(await Promise.all([read('a'), read('b')])).toEqual(['a', 'b']);
  });

  test("does not fall back on the root's instance after a tenant's scope has ended", async () => {
    root.bind(Holder).toSelf([getter(Cache)]);
    const { held } = root.resolve(Holder);
    let end!: () => void;
    let late!: Promise<unknown>;
    await runInScope(
      tenant('a'),
      () => void (late = new Promise<void>((resolve) => (end = resolve)).then(held)),
    );
    end();
    await expect(late).rejects.toMatchObject({ code: 'DISPOSED' });
  });

  test("of one tenant does not read another tenant's scope", async () => {
    root
      .bind(Holder)
      .toSelf([getter(Wallet)])
      .inContainerScope();
    const { held } = tenant('a').resolve(Holder);
    expect(await runInScope(tenant('b'), () => held().tenant)).toBe('a');
  });

  test('gives its outside value when no request is running', () => {
    root.bind(Holder).toSelf([getter(TENANT, { outside: 'nobody' })]);
    expect(root.resolve(Holder).held()).toBe('nobody');
  });
});
