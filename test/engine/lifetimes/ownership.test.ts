import {
  all,
  Container,
  getter,
  Inject,
  Injectable,
  InjectionToken,
  lazy,
  named,
  optional,
  type Dependency,
} from 'tenon-di';
import { errorOf } from '../../support/helpers';
import { allAskers } from '../../support/askers';

const REGION = new InjectionToken<string>('Region');

class Store {
  constructor(@Inject(REGION) readonly region: string) {}
}

@Injectable()
class Catalogue {
  constructor(@Inject(REGION) readonly region: string) {}
}

@Injectable()
class Shop {
  constructor(readonly catalogue: Catalogue) {}
}

@Injectable()
class Clock {}

/** A root in Europe, and a child that overrides the region. */
function family() {
  const root = new Container();
  root.bind(REGION).toValue('eu');
  const child = root.createChildContainer();
  child.bind(REGION).toValue('us');
  return { root, child };
}

describe('a bound singleton', () => {
  test.each(allAskers)('is one instance when asked for %s', async (_, asker) => {
    const { root } = family();
    root.bind(Store).toSelf();
    const ask = asker(root, Store);

    const first = await ask();

    expect(await ask()).toBe(first);
    expect(root.resolve(Store)).toBe(first);
  });

  test.each(allAskers)(
    "is built from its container's bindings when a child asks first %s",
    async (_, asker) => {
      const { root, child } = family();
      root.bind(Store).toSelf();

      const store = await asker(child, Store)();

      expect(store.region).toBe('eu');
      expect(root.resolve(Store)).toBe(store);
    },
  );

  test('is one instance for each container that holds a binding', () => {
    const { root, child } = family();
    root.bind(Store).toSelf();
    child.bind(Store).toSelf();

    expect(root.resolve(Store).region).toBe('eu');
    expect(child.resolve(Store).region).toBe('us');
    expect(child.createChildContainer().resolve(Store)).toBe(child.resolve(Store));
  });

  test('is one instance for each binding of the same class', () => {
    const root = new Container();
    root.bind('first').toClass(Clock);
    root.bind('second').toClass(Clock);

    expect(root.resolve('first')).not.toBe(root.resolve('second'));
  });

  test("keeps a child's override from its transients, its resolver and its lazy edges", () => {
    const { root, child } = family();
    root.bind(Store).toSelf().inTransientScope();
    root.bind('declared').toFactory([Store], (store) => store);
    root.bind('resolved').toFactory((resolver) => resolver.resolve(Store));
    root.bind('deferred').toFactory([lazy(Store)], (store) => ({ store }));

    expect(child.resolve<Store>('declared').region).toBe('eu');
    expect(child.resolve<Store>('resolved').region).toBe('eu');
    expect(child.resolve<{ store: Store }>('deferred').store.region).toBe('eu');
  });

  test('cannot use what only the asking child binds', () => {
    const { root, child } = family();
    root.unbind(REGION);
    root.bind(Store).toSelf();

    expect(errorOf(() => child.resolve(Store))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['Store', 'Region'],
    });
  });

  test.each([undefined, null, 0, false])('is made once even when it is %p', (value) => {
    const root = new Container();
    const factory = jest.fn(() => value);
    root.bind('setting').toFactory(factory);

    expect([root.resolve('setting'), root.createScope().resolve('setting')]).toEqual([value, value]);
    expect(factory).toHaveBeenCalledTimes(1);
  });
});

describe('a singleton that is only @Injectable', () => {
  test.each(allAskers)(
    'belongs to the root when a child changes nothing that it reaches, %s',
    async (_, asker) => {
      const { root, child } = family();

      expect(await asker(child, Clock)()).toBe(root.resolve(Clock));
    },
  );

  test.each(allAskers)('belongs to a child that binds something it reaches, %s', async (_, asker) => {
    const { root, child } = family();

    const shop = await asker(child, Shop)();

    expect(shop.catalogue.region).toBe('us');
    expect(child.resolve(Shop)).toBe(shop);
    expect(root.resolve(Shop).catalogue.region).toBe('eu');
  });

  test('belongs to the nearest container that binds something it reaches', () => {
    const { child } = family();
    const bystander = child.createChildContainer();
    const overrider = bystander.createChildContainer();
    overrider.bind(REGION).toValue('jp');

    expect(bystander.resolve(Shop)).toBe(child.resolve(Shop));
    expect(overrider.createChildContainer().resolve(Shop)).toBe(overrider.resolve(Shop));
    expect(overrider.resolve(Shop).catalogue.region).toBe('jp');
  });

  test('is not shared by two children that bind the same value', () => {
    const { root, child } = family();
    const sibling = root.createChildContainer();
    sibling.bind(REGION).toValue('us');

    expect(sibling.resolve(Shop)).not.toBe(child.resolve(Shop));
  });

  test('is not shared by two roots', () => {
    expect(new Container().resolve(Clock)).not.toBe(new Container().resolve(Clock));
  });

  test('resolves in a child that binds what the root lacks', () => {
    const { root, child } = family();
    root.unbind(REGION);

    expect(child.resolve(Shop).catalogue.region).toBe('us');
    expect(errorOf(() => root.resolve(Shop)).code).toBe('MISSING_BINDING');
  });

  test("takes its other dependencies from its owner's chain", () => {
    @Injectable()
    class Report {
      constructor(
        readonly catalogue: Catalogue,
        readonly clock: Clock,
        readonly owner: Container,
      ) {}
    }
    const { root, child } = family();

    const report = child.createChildContainer().resolve(Report);

    expect(report.clock).toBe(root.resolve(Clock));
    expect(report.owner).toBe(child);
  });

  test("moves to a child that binds later, and is the root's again after an unbind", () => {
    const { root } = family();
    const late = root.createChildContainer();
    const shared = late.resolve(Shop);

    late.bind(REGION).toValue('jp');
    expect(late.resolve(Shop).catalogue.region).toBe('jp');

    late.unbind(REGION);
    expect(late.resolve(Shop)).toBe(shared);
  });
});

describe('what a class reaches', () => {
  /** Whether a child that binds the region gets its own instance of a class with this one dependency. */
  function movesToChild(dependency: Dependency, prepare?: (root: Container) => unknown) {
    @Injectable({ deps: [dependency] })
    class Subject {
      constructor(readonly dependency: unknown) {}
    }
    const { root, child } = family();
    prepare?.(root);
    return child.resolve(Subject) !== root.resolve(Subject);
  }

  test.each<[string, Dependency, ((root: Container) => unknown)?]>([
    ['its declared dependencies', REGION, undefined],
    ['their dependencies', Shop, undefined],
    ['lazy edges', lazy(Shop), undefined],
    ['getter edges', getter(Shop), undefined],
    ['lists', all(REGION), undefined],
    ['optional tokens that the root lacks', optional(REGION), (root) => root.unbind(REGION)],
    ['aliases', 'alias', (root) => root.bind('alias').toAlias(REGION)],
    ['bound transients', Store, (root) => root.bind(Store).toSelf().inTransientScope()],
    ['request-scoped classes', getter(Store), (root) => root.bind(Store).toSelf().inRequestScope()],
    [
      "a transient factory's deps",
      'made',
      (root) => root.bind('made').toFactory([REGION], String).inTransientScope(),
    ],
  ])('includes %s', (_, dependency, prepare) => {
    expect(movesToChild(dependency, prepare)).toBe(true);
  });

  test.each<[string, Dependency, ((root: Container) => unknown)?]>([
    ['a bound singleton', Store, (root) => root.bind(Store).toSelf()],
    ['a bound singleton behind a lazy edge', lazy(Store), (root) => root.bind(Store).toSelf()],
    ['Container', Container, undefined],
    [
      'a factory with no deps',
      'made',
      (root) =>
        root
          .bind('made')
          .toFactory((resolver) => resolver.resolve(REGION))
          .inTransientScope(),
    ],
  ])('ends at %s', (_, dependency, prepare) => {
    expect(movesToChild(dependency, prepare)).toBe(false);
  });

  test('includes injected fields and methods', () => {
    @Injectable()
    class ByField {
      @Inject(REGION) region!: string;
    }
    @Injectable()
    class ByMethod {
      region = '';
      @Inject(REGION) locate(region: string) {
        this.region = region;
      }
    }
    const { root, child } = family();

    for (const Subject of [ByField, ByMethod]) {
      expect([root.resolve(Subject).region, child.resolve(Subject).region]).toEqual(['eu', 'us']);
    }
  });

  test('includes the string that stands in for a named token', () => {
    @Injectable({ deps: [named(REGION, 'backup')] })
    class Backup {
      constructor(readonly region: string) {}
    }
    const { root, child } = family();
    root.bind('Region:backup').toValue('eu-2');
    child.bind('Region:backup').toValue('us-2');

    expect([root.resolve(Backup).region, child.resolve(Backup).region]).toEqual(['eu-2', 'us-2']);
  });

  test.each(['first', 'second'] as const)(
    'includes all of a lazy cycle, entered at its %s class',
    (entry) => {
      const SECOND = new InjectionToken<{ first: object }>('Second');
      @Injectable({ deps: [lazy(SECOND), REGION] })
      class First {
        constructor(
          readonly second: { first: object },
          readonly region: string,
        ) {}
      }
      @Injectable(SECOND)
      class Second {
        constructor(readonly first: First) {}
      }
      const { root, child } = family();

      child.resolve<object>(entry === 'first' ? First : Second);

      expect(child.resolve(Second).first.region).toBe('us');
      expect(child.resolve(First).second.first).toBe(child.resolve(First));
      expect(root.resolve(Second).first.region).toBe('eu');
    },
  );
});

describe('a transient', () => {
  test.each(allAskers)(
    'is new at each call, and takes its dependencies from whoever asks %s',
    async (_, asker) => {
      const { root, child } = family();
      root.bind(Store).toSelf().inTransientScope();
      const ask = asker(child, Store);

      const [first, second] = [await ask(), await ask()];

      expect(first).not.toBe(second);
      expect([first.region, second.region, root.resolve(Store).region]).toEqual(['us', 'us', 'eu']);
    },
  );

  test('is new at each injection', () => {
    class Pair {
      constructor(
        readonly left: Clock,
        readonly right: Clock,
      ) {}
    }
    const root = new Container({ defaultScope: 'transient' });
    root.bind(Pair).toSelf([Clock, Clock]);

    const { left, right } = root.resolve(Pair);

    expect(left).toBeInstanceOf(Clock);
    expect(left).not.toBe(right);
  });

  test("gives the asking child's override to a factory's resolver", () => {
    const { root, child } = family();
    root
      .bind('made')
      .toFactory((resolver) => resolver.resolve(REGION))
      .inTransientScope();

    expect([root.resolve('made'), child.resolve('made'), root.resolve('made')]).toEqual(['eu', 'us', 'eu']);
  });
});

describe("a child's override", () => {
  function permutations<T>(items: T[]): T[][] {
    if (items.length === 0) return [[]];
    return items.flatMap((first) =>
      permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
    );
  }

  test('gives the same result in any order of calls', () => {
    type Call = (root: Container, child: Container) => [string, string];
    const calls: Call[] = [
      (root) => ['unbound, from the root', root.resolve(Shop).catalogue.region],
      (_, child) => ['unbound, from the child', child.resolve(Shop).catalogue.region],
      (root) => ['bound, from the root', root.resolve<Shop>('bound').catalogue.region],
      (_, child) => ['bound, from the child', child.resolve<Shop>('bound').catalogue.region],
      (_, child) => ['per request', child.createScope().resolve<Shop>('visit').catalogue.region],
    ];

    for (const order of permutations(calls)) {
      const { root, child } = family();
      root.bind('bound').toClass(Shop);
      root.bind('visit').toClass(Shop).inRequestScope();

      expect(Object.fromEntries(order.map((call) => call(root, child)))).toEqual({
        'unbound, from the root': 'eu',
        'unbound, from the child': 'us',
        'bound, from the root': 'eu',
        'bound, from the child': 'eu',
        'per request': 'us',
      });
    }
  });

  test('never changes what the parent has', () => {
    const { root, child } = family();
    const shop = root.resolve(Shop);

    child.bind(Catalogue).toValue({ region: 'fake' });

    expect(child.resolve(Shop).catalogue.region).toBe('fake');
    expect(root.resolve(Shop)).toBe(shop);
    expect(shop.catalogue.region).toBe('eu');
    expect(root.isBound(Catalogue)).toBe(false);
  });
});

describe('getParent', () => {
  test('gives the parent, however the child was made, and null at the root', () => {
    const { root, child } = family();

    expect(child.getParent()).toBe(root);
    expect(new Container({ parent: child }).getParent()).toBe(child);
    expect(root.getParent()).toBeNull();
  });
});

describe('siblings that start with the same overrides', () => {
  function siblings() {
    const app = new Container();
    app.bind(REGION).toValue('eu');
    app.bind('currency').toValue('EUR');
    app.bind('store').toClass(Store).inTransientScope();
    app
      .bind('price')
      .toFactory(['currency'], (currency) => `1 ${currency}`)
      .inTransientScope();
    const [first, second] = ['us', 'ch'].map((region) => {
      const child = app.createChildContainer();
      child.bind(REGION).toValue(region);
      expect(child.resolve<Store>('store').region).toBe(region);
      return child;
    });
    second.bind('currency').toValue('CHF');
    return { first, second };
  }

  test('one sees a binding that it adds later, though the other asked first', () => {
    const { first, second } = siblings();
    expect([first.resolve('price'), second.resolve('price')]).toEqual(['1 EUR', '1 CHF']);
  });

  test("one's later binding does not give the other its own singleton", () => {
    @Injectable({ deps: ['price'] })
    class Till {
      constructor(readonly price: string) {}
    }
    const { first, second } = siblings();

    expect(second.resolve(Till).price).toBe('1 CHF');
    expect(first.resolve(Till)).toBe(first.getParent()!.resolve(Till));
  });
});
