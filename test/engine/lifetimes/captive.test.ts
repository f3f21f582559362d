import {
  all,
  Container,
  getter,
  Inject,
  Injectable,
  InjectionToken,
  lazy,
  optional,
  PostConstruct,
  RequestScope,
  type Dependency,
  type Resolver,
} from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { errorOf, rejectionOf, settle } from '../../support/helpers';
import { allAskers } from '../../support/askers';

const USER = new InjectionToken<string>('User');

@Injectable({ scope: 'request' })
class Session {}

@Injectable({ scope: 'transient' })
class Helper {
  constructor(readonly session: Session) {}
}

class Cache {
  constructor(readonly held: unknown) {}
}

let container: Container;
let scope: RequestScope;

beforeEach(() => {
  container = new Container();
  container.bind(USER).toScopeValue();
  container.bind('alias').toAlias(Session);
  scope = container.createScope().provide(USER, 'ann');
});

describe('a singleton that would hold request data is CAPTIVE_DEPENDENCY', () => {
  test.each<[string, Dependency, string[]]>([
    ['directly', Session, ['Session']],
    ['through a transient', Helper, ['Helper', 'Session']],
    ['through an alias', 'alias', ['alias', 'Session']],
    ['through a lazy edge', lazy(Session), ['Session']],
    ['through a lazy transient', lazy(Helper), ['Helper', 'Session']],
    ['in a list', all(Session), ['Session']],
    ['as a scope value', USER, ['User']],
    ['as an optional scope value', optional(USER), ['User']],
    ['as the scope itself', RequestScope, ['RequestScope']],
  ])('%s', (_, dependency, chain) => {
    container.bind(Cache).toSelf([dependency]);
    const captive = { code: 'CAPTIVE_DEPENDENCY', path: ['Cache', ...chain] };

    expect(errorOf(() => scope.resolve(Cache))).toMatchObject(captive);
    expect(errorOf(() => container.resolve(Cache))).toMatchObject(captive);
  });

  test.each(allAskers)('with an error that names both and points to a getter, %s', async (_, asker) => {
    container.bind(Cache).toSelf([Session]);

    const error = await rejectionOf(asker(container, Cache)());

    expect(error.code).toBe('CAPTIVE_DEPENDENCY');
    expect(error.message).toMatch(/singleton Cache .* request-scoped Session[^]*@InjectGetter\(Session\)/);
  });

  test('even when the scope has the instance already', () => {
    container.bind(Cache).toSelf([Helper]);
    scope.resolve(Helper);

    expect(errorOf(() => scope.resolve(Cache)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('through a field or a hook', () => {
    @Injectable()
    class ByField {
      @Inject() session!: Session;
    }
    @Injectable()
    class ByHook {
      @PostConstruct() start(_session: Session) {}
    }

    expect(errorOf(() => scope.resolve(ByField)).code).toBe('CAPTIVE_DEPENDENCY');
    expect(errorOf(() => scope.resolve(ByHook)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test.each<[string, (resolver: Resolver) => unknown]>([
    ['resolve', (resolver) => resolver.resolve(Session)],
    ['tryResolve', (resolver) => resolver.tryResolve(USER)],
    ['resolveAll', (resolver) => resolver.resolveAll(Session)],
    ['resolveAsync', (resolver) => resolver.resolveAsync(Helper)],
    ['resolve after an await', (resolver) => settle().then(() => resolver.resolve('alias'))],
  ])("through a resolver's %s", async (_, use) => {
    container.bind('factory').toFactory(use);
    container.bind('transient').toFactory(use).inTransientScope();
    container.bind(Cache).toSelf(['transient']);
    container
      .bind('activated')
      .toFactory(() => 1)
      .onActivation((_, resolver) => use(resolver));

    for (const token of ['factory', Cache, 'activated']) {
      expect((await rejectionOf(scope.resolveAsync(token))).code).toBe('CAPTIVE_DEPENDENCY');
    }
  });

  test('through a resolver that is kept and used inside a request', async () => {
    container.bind('keeper').toFactory((resolver) => () => resolver.resolve(Session));

    const error = await rejectionOf(runInScope(container, (job) => job.resolve<() => Session>('keeper')()));

    expect(error.code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('whatever its onError says', () => {
    container
      .bind('factory')
      .toFactory((resolver) => resolver.resolve(Session))
      .onError(() => 'substitute');

    expect(errorOf(() => scope.resolve('factory')).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test("in a child whose override makes an unbound singleton's dependency request-scoped", () => {
    @Injectable({ deps: ['store'] })
    class Audit {
      constructor(readonly store: unknown) {}
    }
    container.bind('store').toValue('disk');
    container.resolve(Audit);
    const child = container.createChildContainer();
    child.bind('store').toClass(Session);

    expect(errorOf(() => child.createScope().resolve(Audit)).code).toBe('CAPTIVE_DEPENDENCY');
    expect(scope.resolve(Audit).store).toBe('disk');
  });
});

describe('a getter', () => {
  test("lets a singleton read each request's data without holding it", async () => {
    container.bind(Cache).toSelf([getter(USER)]);
    const read = (user: string) =>
      runInScope(container, async (job) => {
        const currentUser = job.provide(USER, user).resolve(Cache).held as () => string;
        await settle();
        return currentUser();
      });

    expect(await Promise.all([read('ann'), read('bob')])).toEqual(['ann', 'bob']);
  });

  test('does not let a singleton capture the request that first asks for it', async () => {
    container.bind('captor').toAsyncFactory([getter(USER)], (user) => settle().then(user));

    const first = runInScope(container, (job) => job.provide(USER, 'ann').resolveAsync('captor'));

    expect((await rejectionOf(first)).code).toBe('NO_SCOPE');
  });
});
