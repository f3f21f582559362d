import {
  Container,
  getter,
  Inject,
  Injectable,
  InjectGetter,
  Lazy,
  PostConstruct,
  PreDestroy,
} from 'tenon-di';
import { currentScope, runInScope } from 'tenon-di/node';
import { gate, rejectionOf, settle } from '../../support/helpers';
import { Audit, outcomeOf, Session, USER, wired } from './fixtures';

function as<R>(user: string, container: Container, work: () => R) {
  return runInScope(container, (scope) => (scope.provide(USER, user), work()));
}

describe("a singleton's getter", () => {
  it('reads the ambient scope at each call, also while scopes overlap', async () => {
    const { container } = wired();
    const audit = container.resolve(Audit);
    const readTwice = async () => [audit.user(), await settle().then(audit.user)];
    expect(await Promise.all([as('ada', container, readTwice), as('bob', container, readTwice)])).toEqual([
      ['ada', 'ada'],
      ['bob', 'bob'],
    ]);
  });

  it('does not belong to the scope that first asked for the singleton', async () => {
    const { container } = wired();
    const audit = container.createScope().provide(USER, 'ada').resolve(Audit);
    expect(outcomeOf(audit.user)).toBe('NO_SCOPE');
    expect(await as('bob', container, audit.user)).toBe('bob');
  });

  it("gives the scope's own instance, which the scope disposes", async () => {
    const { container, events } = wired();
    container.bind('session').toFactory([getter(Session)], (get) => get);
    const get = container.resolve<() => Session>('session');
    await as('ada', container, () => expect(get()).toBe(currentScope()!.resolve(Session)));
    expect(events).toEqual(['open ada', 'close ada']);
  });

  it('resolves in its container when there is no ambient scope', () => {
    const container = new Container();
    container.bind('rate').toValue(1);
    container.bind('get').toFactory([getter('rate')], (get) => get);
    const get = container.resolve<() => number>('get');
    expect(get()).toBe(1);
    container.rebind('rate').toValue(2);
    expect(get()).toBe(2);
  });

  it('gives a transient to the ambient scope, else to its caller', async () => {
    const container = new Container();
    const disposed: number[] = [];
    let serial = 0;
    container
      .bind<number>('ticket')
      .toFactory(() => ++serial)
      .inTransientScope()
      .onDispose((ticket) => disposed.push(ticket));
    container.bind('get').toFactory([getter('ticket')], (get) => get);
    const get = container.resolve<() => number>('get');
    expect([get(), await runInScope(container, get)]).toEqual([1, 2]);
    expect(disposed).toEqual([2]);
    await container.dispose();
    expect(disposed).toEqual([2]);
  });

  it('is DISPOSED in work that outlives its request, even while another is open', async () => {
    const { container } = wired();
    const audit = container.resolve(Audit);
    const later = gate();
    const [straggler] = await as('ada', container, () => [later.promise.then(() => outcomeOf(audit.user))]);
    expect(await as('bob', container, () => (later.open(), straggler))).toBe('DISPOSED');
  });

  it('still gives what needs no scope in work that outlives its request', async () => {
    const container = new Container();
    container.bind('rate').toValue(1);
    container.bind('get').toFactory([getter('rate')], (get) => get);
    const later = gate();
    const [straggler] = await runInScope(container, () => [
      later.promise.then(container.resolve<() => number>('get')),
    ]);
    later.open();
    expect(await straggler).toBe(1);
  });

  it("can be used by the scope's disposers", async () => {
    const { container, events } = wired();
    @Injectable({ scope: 'request' })
    class Work {
      constructor(private readonly audit: Audit) {}
      @PreDestroy() async end() {
        await settle();
        events.push(`ended for ${this.audit.user()}`);
      }
    }
    await as('ada', container, () => currentScope()!.resolve(Work));
    expect(events).toEqual(['ended for ada']);
  });

  it("reads a child container's scope", async () => {
    const { container } = wired();
    expect(await as('ada', container.createChildContainer(), container.resolve(Audit).user)).toBe('ada');
  });

  it("never reads an unrelated container's scope", async () => {
    const audit = wired().container.resolve(Audit);
    expect(await as('ada', wired().container, () => outcomeOf(audit.user))).toBe('NO_SCOPE');
  });
});

describe('the getter of a holder that', () => {
  it.each(['request', 'transient'] as const)('a scope owns (%s) keeps to that scope', async (scope) => {
    @Injectable({ scope })
    class Holder {
      @InjectGetter(USER) user!: () => string;
    }
    const { container } = wired();
    const own = container.createScope().provide(USER, 'ada');
    const holder = own.resolve(Holder);
    expect(holder.user()).toBe('ada');
    expect(await as('bob', container, holder.user)).toBe('ada');
    await own.dispose();
    expect(await as('bob', container, () => outcomeOf(holder.user))).toBe('DISPOSED');
  });

  it('is a transient of a singleton or of a caller reads the ambient scope', async () => {
    const { container } = wired();
    container.bind(Audit).toSelf().inTransientScope();
    container.bind('singleton').toFactory([Audit], (audit) => ({ audit }));
    const audits = await as('ada', container, () => [
      container.resolve(Audit),
      currentScope()!.resolve<{ audit: Audit }>('singleton').audit,
    ]);
    expect(await as('bob', container, () => audits.map((audit) => audit.user()))).toEqual(['bob', 'bob']);
  });
});

describe('the container', () => {
  it('never looks at the ambient scope', async () => {
    const { container } = wired();
    await as('ada', container, async () => {
      currentScope()!.resolve(Session);
      expect(outcomeOf(() => container.resolve(Session))).toBe('NO_SCOPE');
      expect(outcomeOf(() => container.tryResolve(USER))).toBe('NO_SCOPE');
      expect((await rejectionOf(container.resolveAsync(Session))).code).toBe('NO_SCOPE');
    });
  });
});

describe('a singleton that a request is first to ask for', () => {
  it('sees no request in its constructor, its hooks or the work that they start', async () => {
    const { container } = wired();
    const seen: Record<string, unknown> = {};
    const look = (where: string) =>
      void (seen[where] = currentScope() ?? outcomeOf(container.resolve(Audit).user));
    class Cache {
      readonly timer = settle().then(() => look('timer'));
      constructor() {
        look('constructor');
      }
      @PostConstruct() async warm() {
        look('hook');
        await this.timer;
        look('hook, after an await');
      }
    }
    container
      .bind(Cache)
      .toSelf()
      .onActivation(() => look('onActivation'));

    await as('ada', container, async () => {
      await currentScope()!.resolveAsync(Cache);
      expect(container.resolve(Audit).user()).toBe('ada');
    });
    expect(seen).toEqual({
      constructor: 'NO_SCOPE',
      hook: 'NO_SCOPE',
      timer: 'NO_SCOPE',
      'hook, after an await': 'NO_SCOPE',
      onActivation: 'NO_SCOPE',
    });
  });

  @Injectable()
  class Witness {
    readonly scope = currentScope();
  }

  const ways: Record<string, (container: Container) => unknown> = {
    'the container': (container) => container.resolve(Witness),
    'the scope': () => currentScope()!.resolve(Witness),
    'an alias': (container) => {
      container.bind('alias').toAlias(Witness);
      return currentScope()!.resolve('alias');
    },
    'a request-scoped consumer': (container) => {
      container
        .bind('consumer')
        .toFactory([Witness], (witness) => witness)
        .inRequestScope();
      return currentScope()!.resolve('consumer');
    },
    "a request-scoped factory's resolver": (container) => {
      container
        .bind('consumer')
        .toFactory((resolver) => resolver.resolve(Witness))
        .inRequestScope();
      return currentScope()!.resolve('consumer');
    },
    'a getter': (container) => {
      container.bind('get').toFactory([getter(Witness)], (get) => get);
      return container.resolve<() => Witness>('get')();
    },
    resolveSingletons: async (container) => {
      container.bind(Witness).toSelf();
      await container.resolveSingletons();
      return container.resolve(Witness);
    },
    'a wait for a dependency that the request began': (container) => {
      container.bind('slow').toAsyncFactory(settle);
      container.bind('late').toFactory(['slow'], () => new Witness());
      return currentScope()!.resolveAsync('late');
    },
    'async middleware': (container) => {
      container.use((_creation, next) => settle().then(next));
      return currentScope()!.resolveAsync(Witness);
    },
  };

  it.each(Object.keys(ways))('is created outside the ambient scope through %s', async (way) => {
    const { container } = wired();
    expect(await as('ada', container, () => ways[way](container))).toStrictEqual(new Witness());
  });

  it('keeps the request from its transients, also those that it makes later', async () => {
    const { container } = wired();
    container.bind(Witness).toSelf().inTransientScope();
    @Injectable()
    class Holder {
      @Inject(Witness) eager!: Witness;
      @Lazy(Witness) lazy!: Witness;
    }
    container.bind('make').toFactory((resolver) => () => resolver.resolve(Witness));
    await as('ada', container, () => {
      const scope = currentScope()!;
      const { eager, lazy } = scope.resolve(Holder);
      const kept = scope.resolve<() => Witness>('make')();
      expect([eager.scope, lazy.scope, kept.scope]).toEqual([undefined, undefined, undefined]);
      expect(scope.resolve(Witness).scope).toBe(scope);
    });
  });

  it('fails rather than capture the user through a getter, and leaves the ambient scope as it was', async () => {
    const { container } = wired();
    container.bind('greedy').toFactory([getter(USER)], (user) => user());
    await as('ada', container, () => {
      expect(outcomeOf(() => currentScope()!.resolve('greedy'))).toBe('NO_SCOPE');
      expect(container.resolve(Audit).user()).toBe('ada');
    });
  });
});
