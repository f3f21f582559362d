import {
  all,
  Container,
  forwardRef,
  getter,
  Inject,
  InjectAll,
  Injectable,
  InjectGetter,
  InjectionToken,
  Lazy,
  lazy,
  Named,
  named,
  Optional,
  optional,
} from 'tenon-di';
import { errorOf, rejectionOf } from '../support/helpers';
import { routes } from '../support/routes';

@Injectable()
class Database {}

class Unprovided {}

function containerWith(values: Record<string, unknown>) {
  const container = new Container();
  for (const [key, value] of Object.entries(values)) container.bind(key).toValue(value);
  return container;
}

describe('@Inject', () => {
  test('injects its token into a parameter or field, whatever the emitted type', () => {
    @Injectable()
    class Reports {
      @Inject('replica') field!: Database;
      constructor(@Inject('replica') readonly parameter: Database) {}
    }

    expect(containerWith({ replica: 1 }).resolve(Reports)).toEqual({ field: 1, parameter: 1 });
  });

  test('injects the emitted type when it has no token', () => {
    @Injectable()
    class Reports {
      @Inject() field!: Database;
      constructor(@Inject() readonly parameter: Database) {}
    }
    const container = new Container();

    expect(container.resolve(Reports).field).toBe(container.resolve(Database));
    expect(container.resolve(Reports).parameter).toBe(container.resolve(Database));
  });

  test('works on a class that is bound but not @Injectable', () => {
    class Reports {
      constructor(
        @Inject('url') readonly url: string,
        readonly db: Database,
      ) {}
    }
    const container = containerWith({ url: 'here' });
    container.bind(Reports).toSelf();

    expect(container.resolve(Reports)).toEqual({ url: 'here', db: expect.any(Database) });
  });

  test('reaches a setter and a field with a symbol for a name', () => {
    const key = Symbol('key');
    @Injectable()
    class Reports {
      seen: unknown[] = [];
      @Inject('url') [key]!: string;
      @Inject('url') set url(url: string) {
        this.seen.push(url);
      }
    }
    const reports = containerWith({ url: 'here' }).resolve(Reports);

    expect([reports[key], reports.seen]).toEqual(['here', ['here']]);
  });

  test('calls a method once with its parameters injected', () => {
    const seen = jest.fn();
    @Injectable()
    class Reports {
      @Inject() wire(db: Database, @Inject('url') url: string, @Optional(5) @Inject('limit') limit: number) {
        seen(this, db, url, limit);
      }
    }
    const reports = containerWith({ url: 'here' }).resolve(Reports);

    expect(seen.mock.calls).toEqual([[reports, expect.any(Database), 'here', 5]]);
  });

  test("with a token, injects a method's one argument", () => {
    const seen = jest.fn();
    @Injectable()
    class Reports {
      @Inject('url') setUrl(url: string) {
        seen(url);
      }
      @Inject(optional('limit', 5)) setLimit(limit: number) {
        seen(limit);
      }
    }
    containerWith({ url: 'here' }).resolve(Reports);

    expect(seen.mock.calls).toEqual([['here'], [5]]);
  });

  test('awaits an injected method that is async', async () => {
    @Injectable()
    class Reports {
      url?: string;
      @Inject('url') async setUrl(url: string) {
        this.url = await Promise.resolve(url);
      }
    }

    expect(await containerWith({ url: 'here' }).resolveAsync(Reports)).toEqual({ url: 'here' });
  });

  test('names the field or method parameter whose token is missing', () => {
    @Injectable()
    class ByField {
      @Inject() needed!: Unprovided;
    }
    @Injectable()
    class ByMethod {
      @Inject() wire(_db: Database, _needed: Unprovided) {}
    }
    const container = new Container();

    expect(errorOf(() => container.resolve(ByField)).message).toContain(
      'ByField (field needed) -> Unprovided',
    );
    expect(errorOf(() => container.resolve(ByMethod)).message).toContain('(method wire parameter 2)');
  });
});

describe('@Optional', () => {
  @Injectable({ scope: 'transient' })
  class Report {
    @Optional() @Inject('x') bareField?: unknown;
    @Optional() @Inject('x') initialised: unknown = 'initialiser';
    @Optional('fallback') @Inject('x') fallbackField: unknown = 'initialiser';
    constructor(
      @Optional() @Inject('x') readonly bare?: unknown,
      @Optional() @Inject('x') readonly defaulted: unknown = 'default',
      @Optional('fallback') @Inject('x') readonly fallback: unknown = 'default',
    ) {}
  }

  test.each(routes)('gives the fallback, else the default or initialiser, %s', async (_, ask) => {
    expect({ ...((await ask(new Container(), Report)).value as Report) }).toStrictEqual({
      bare: undefined,
      defaulted: 'default',
      fallback: 'fallback',
      bareField: undefined,
      initialised: 'initialiser',
      fallbackField: 'fallback',
    });
  });

  test.each(['value', null, 0, false, ''])('gives %p when that is what is bound', (x) => {
    expect(Object.values(containerWith({ x }).resolve(Report))).toEqual(Array(6).fill(x));
  });

  test.each([null, 0, false, ''])('takes %p as a fallback', (fallback) => {
    @Injectable()
    class Falsy {
      @Optional(fallback) @Inject('x') field: unknown = 'initialiser';
      constructor(@Optional(fallback) @Inject('x') readonly parameter: unknown = 'default') {}
    }

    expect(new Container().resolve(Falsy)).toEqual({ field: fallback, parameter: fallback });
  });

  test('does not take a bound undefined for an absence', () => {
    expect(containerWith({ x: undefined }).resolve(Report)).toMatchObject({
      initialised: undefined,
      fallbackField: undefined,
    });
  });

  test('does not take a provided undefined for an absence', () => {
    const container = new Container();
    container.bind('x').toScopeValue();

    expect(container.createScope().resolve(Report).initialised).toBe('initialiser');
    expect(container.createScope().provide('x', undefined).resolve(Report)).toMatchObject({
      initialised: undefined,
      fallbackField: undefined,
    });
  });

  test('gives an @Injectable class, unless autoResolve is off', () => {
    class Reports {
      constructor(@Optional() readonly db?: Database) {}
    }
    const [on, off] = [new Container(), new Container({ autoResolve: false })];
    on.bind(Reports).toSelf();
    off.bind(Reports).toSelf();

    expect(on.resolve(Reports).db).toBeInstanceOf(Database);
    expect(off.resolve(Reports).db).toBeUndefined();
  });

  test('sees a binding that comes and goes, or that only a child has', () => {
    const container = new Container();
    const child = container.createChildContainer();
    const seen = () => [container.resolve(Report).fallback, child.resolve(Report).fallback];

    expect(seen()).toEqual(['fallback', 'fallback']);
    container.bind('x').toValue('parent');
    expect(seen()).toEqual(['parent', 'parent']);
    container.unbind('x');
    child.bind('x').toValue('child');
    expect(seen()).toEqual(['fallback', 'child']);
  });

  describe.each(routes)('%s', (_, ask) => {
    test('still fails when the provider fails', async () => {
      const cause = new Error('broken');
      const container = new Container();
      container.bind('x').toFactory(() => {
        throw cause;
      });

      expect(await rejectionOf(ask(container, Report))).toMatchObject({ code: 'CREATION_FAILED', cause });
    });

    test.each([
      ['declares', (container: Container) => container.bind('x').toFactory([Unprovided], () => 1)],
      ['resolves', (container: Container) => container.bind('x').toFactory((r) => r.resolve(Unprovided))],
      ['is an alias of', (container: Container) => container.bind('x').toAlias(Unprovided)],
    ])('still fails when the provider %s something missing', async (_, bind) => {
      const container = new Container();
      bind(container);
      const error = await rejectionOf(ask(container, Report));

      expect([error.code, ...error.path.slice(-3)]).toEqual(['MISSING_BINDING', 'Report', 'x', 'Unprovided']);
    });
  });

  test('does not excuse an ambiguous token or an unknown type', () => {
    @Injectable()
    class Vague {
      constructor(@Optional() readonly options?: { verbose: boolean }) {}
    }
    const container = containerWith({ x: 1 });
    container.append('x').toValue(2);

    expect(errorOf(() => container.resolve(Report)).code).toBe('AMBIGUOUS_BINDING');
    expect(errorOf(() => container.resolve(Vague)).code).toBe('METADATA');
  });
});

describe('@InjectAll', () => {
  const PLUGIN = new InjectionToken<string>('Plugin');
  @Injectable({ scope: 'transient' })
  class Host {
    @InjectAll(PLUGIN) field!: string[];
    constructor(@InjectAll(PLUGIN) readonly parameter: string[]) {}
  }

  test.each(routes)('gives every binding in order, %s', async (_, ask) => {
    const container = new Container();
    container.append(PLUGIN).toValue('a');
    container.append(PLUGIN).toFactory(() => 'b');

    expect((await ask(container, Host)).value).toEqual({ field: ['a', 'b'], parameter: ['a', 'b'] });
  });

  test('gives an empty array for no binding, and an array of one for one', () => {
    const container = new Container();
    expect(container.resolve(Host)).toEqual({ field: [], parameter: [] });

    container.bind(PLUGIN).toValue('a');
    expect(container.resolve(Host)).toEqual({ field: ['a'], parameter: ['a'] });
  });

  test.each([[[]], [['a']], [['a', 'b']]])('gives each consumer its own copy of %j', (values) => {
    const container = new Container();
    for (const value of values) container.append(PLUGIN).toValue(value);
    container.resolve(Host).parameter.push('stray');

    expect(container.resolve(Host)).toEqual({ field: values, parameter: values });
  });

  test('awaits async members and keeps their places', async () => {
    const container = new Container();
    container.append(PLUGIN).toAsyncFactory(async () => 'slow');
    container.append(PLUGIN).toValue('fast');

    expect((await container.resolveAsync(Host)).parameter).toEqual(['slow', 'fast']);
  });
});

describe('@InjectGetter', () => {
  @Injectable()
  class Ticker {
    @InjectGetter('tick') field!: () => number;
    constructor(@InjectGetter('tick') readonly parameter: () => number) {}
  }

  test.each(routes)('resolves at each call and not before, %s', async (_, ask) => {
    let ticks = 0;
    const container = new Container();
    container
      .bind('tick')
      .toFactory(() => ++ticks)
      .inTransientScope();
    const { field, parameter } = (await ask(container, Ticker)).value as Ticker;

    expect([ticks, field(), parameter(), field()]).toEqual([0, 1, 2, 3]);
  });

  test('sees later changes of the binding', () => {
    const container = containerWith({ tick: 1 });
    const { field } = container.resolve(Ticker);
    expect(field()).toBe(1);

    container.bind('tick').toValue(2);
    expect(field()).toBe(2);
    container.unbind('tick');
    expect(errorOf(field).code).toBe('MISSING_BINDING');
  });

  test('with @Optional, gives the fallback for as long as nothing provides the token', () => {
    @Injectable()
    class Patient {
      @Optional(-1) @InjectGetter('tick') tick!: () => number;
    }
    const container = new Container();
    const { tick } = container.resolve(Patient);
    expect(tick()).toBe(-1);

    container.bind('tick').toValue(1);
    expect(tick()).toBe(1);
  });
});

describe('decorators in combination', () => {
  const permutations = <T>(items: T[]): T[][] =>
    items.length === 0
      ? [[]]
      : items.flatMap((item) =>
          permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
        );

  /** What a parameter and a field are given, for each order of the decorators. */
  function givenInEveryOrder(container: Container, ...decorators: ReturnType<typeof Optional>[]) {
    return permutations(decorators).flatMap((order) => {
      class Consumer {
        field: unknown;
        constructor(readonly parameter: unknown) {}
      }
      for (const decorate of order) {
        decorate(Consumer, undefined, 0);
        decorate(Consumer.prototype, 'field');
      }
      container.bind(Consumer).toSelf();
      const { field, parameter } = container.resolve(Consumer);
      return [field, parameter];
    });
  }

  test('@Lazy(T) and @Inject(T) give a lazy proxy', () => {
    const create = jest.fn(() => ({ id: 1 }));
    const container = new Container();
    container.bind('x').toFactory(create);
    const given = givenInEveryOrder(container, Lazy('x'), Inject('x'));

    expect(create).not.toHaveBeenCalled();
    expect(given.map((each) => (each as { id: number }).id)).toEqual([1, 1, 1, 1]);
  });

  test('@Optional, @Named and @Inject give the named binding or the fallback', () => {
    const container = containerWith({ x: 'bare' });
    const given = () => new Set(givenInEveryOrder(container, Optional('none'), Named('n'), Inject('x')));
    expect(given()).toEqual(new Set(['none']));

    container.bind(named('x', 'n')).toValue('named');
    expect(given()).toEqual(new Set(['named']));
  });

  test('@Optional, @Lazy and @Inject give the fallback itself, not a lazy proxy', () => {
    const given = givenInEveryOrder(new Container(), Optional(null), Lazy(), Inject(forwardRef(() => 'x')));

    expect(new Set(given)).toEqual(new Set([null]));
  });

  test('@Named and @InjectAll give every binding of the named token', () => {
    const container = containerWith({ x: 'bare' });
    container.append(named('x', 'n')).toValue(1);
    container.append(named('x', 'n')).toValue(2);

    expect(givenInEveryOrder(container, Named('n'), InjectAll('x'))).toEqual(Array(4).fill([1, 2]));
  });
});

describe('markers in a deps list', () => {
  const deps = [
    'x',
    optional('absent'),
    optional('absent', 'fallback'),
    named('x', 'n'),
    all('many'),
    lazy('object'),
    getter('x'),
    optional(named('x', 'absent'), 'no such name'),
    getter(all('many')),
  ];
  class Consumer {
    readonly given: unknown[];
    constructor(...given: unknown[]) {
      this.given = given;
    }
  }
  @Injectable({ deps })
  class Declared extends Consumer {}
  const make = (...given: unknown[]) => new Consumer(...given);

  test.each([
    ['@Injectable', (container: Container) => container.bind(Consumer).toAlias(Declared)],
    ['toSelf', (container: Container) => container.bind(Consumer).toSelf(deps)],
    ['toClass', (container: Container) => container.bind(Consumer).toClass(Consumer, deps)],
    ['toFactory', (container: Container) => container.bind(Consumer).toFactory(deps, make)],
    [
      'toAsyncFactory',
      (container: Container) =>
        container.bind(Consumer).toAsyncFactory(deps, async (...given) => make(...given)),
    ],
  ])('mean what their decorators mean, in %s', async (_, bind) => {
    const create = jest.fn(() => ({ id: 1 }));
    const container = containerWith({ x: 'plain', many: 1 });
    container.append('many').toValue(2);
    container.bind(named('x', 'n')).toValue('named');
    container.bind('object').toFactory(create);
    bind(container);
    const { given } = await container.resolveAsync(Consumer);
    const [standIn, get, unnamed, getAll] = given.slice(5) as [
      { id: number },
      () => string,
      string,
      () => number[],
    ];

    expect(given.slice(0, 5)).toEqual(['plain', undefined, 'fallback', 'named', [1, 2]]);
    expect(create).not.toHaveBeenCalled();
    expect([standIn.id, get(), unnamed, getAll()]).toEqual([1, 'plain', 'no such name', [1, 2]]);
  });

  test('are not changed by being wrapped in another marker', () => {
    const inner = forwardRef(() => 'absent');
    const container = new Container();
    container.bind('wrapped').toFactory([optional(inner, 1)], (value) => value);
    container.bind('bare').toFactory([inner], (value) => value);

    expect(container.resolve('wrapped')).toBe(1);
    expect(errorOf(() => container.resolve('bare')).code).toBe('MISSING_BINDING');
  });
});
