import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { Container, Inject, Injectable, Optional, PostConstruct, PreDestroy } from 'tenon-di';
import { errorOf } from '../support/helpers';
import { routes } from '../support/routes';

@Injectable()
class Database {}

@Injectable()
class Clock {}

abstract class Repository {
  constructor(
    readonly db: Database,
    @Inject('table') readonly table: string,
  ) {}
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the compiler demands it of a mixin's base
type Mixable = abstract new (...args: any[]) => object;

const inherited = { db: expect.any(Database), table: 'users' };
let container: Container;

beforeEach(() => {
  container = new Container();
  container.bind('table').toValue('users');
});

describe('a subclass with no constructor', () => {
  test.each(routes)("gets the base's dependencies %s", async (_, ask) => {
    class Middle extends Repository {}
    @Injectable()
    class Users extends Middle {}

    expect((await ask(container, Users)).value).toEqual(inherited);
  });

  test('gets them when it has no decorator of its own', () => {
    class Users extends Repository {}
    container.bind(Repository).toClass(Users);

    expect(container.resolve(Repository)).toEqual(inherited);
  });

  test("gets the base's deps list, unless it gives its own", () => {
    @Injectable({ deps: ['table'] })
    class Base {
      constructor(readonly value: unknown) {}
    }
    @Injectable()
    class Heir extends Base {}
    @Injectable({ deps: [Clock] })
    class Rebel extends Base {}

    expect(container.resolve(Heir).value).toBe('users');
    expect(container.resolve(Rebel).value).toBeInstanceOf(Clock);
  });

  test('gets them through mixins, with or without a constructor that passes them on', () => {
    const Bare = (Base: Mixable) => {
      abstract class Mixed extends Base {}
      return Mixed;
    };
    const Stamped = (Base: Mixable) => {
      @Injectable()
      abstract class Mixed extends Base {
        @Inject() clock!: Clock;
        constructor(...args: unknown[]) {
          super(...args);
        }
      }
      return Mixed;
    };
    @Injectable()
    class Users extends Bare(Stamped(Repository)) {}

    expect(container.resolve(Users)).toEqual({ ...inherited, clock: expect.any(Clock) });
  });

  test('is a METADATA error that names the base when nothing is known of its parameters', () => {
    class Foreign {
      constructor(readonly db: Database) {}
    }
    @Injectable()
    class Users extends Foreign {}

    expect(errorOf(() => container.resolve(Users))).toMatchObject({
      code: 'METADATA',
      message: expect.stringContaining('Foreign (constructor parameter 1)'),
      path: ['Users'],
    });
  });

  test.each<Mixable>([Error, Map, EventEmitter, Readable, EventTarget])(
    'takes nothing for the base %p',
    (Base) => {
      @Injectable()
      class Derived extends Base {}

      expect(container.resolve(Derived)).toBeInstanceOf(Base);
    },
  );
});

describe('a subclass with its own constructor', () => {
  test("uses none of the base's parameter decorators", () => {
    @Injectable()
    class Audits extends Repository {
      constructor(
        db: Database,
        readonly clock: Clock,
      ) {
        super(db, 'audits');
      }
    }

    expect(container.resolve(Audits)).toEqual({ ...inherited, table: 'audits', clock: expect.any(Clock) });
  });

  test('needs nothing when that constructor takes nothing', () => {
    @Injectable()
    class Fixed extends Repository {
      constructor() {
        super(new Database(), 'fixed');
      }
    }

    expect(new Container().resolve(Fixed).table).toBe('fixed');
  });

  test("is not given the base's dependencies when its own are unknown", () => {
    class Audits extends Repository {
      constructor(readonly clock: Clock) {
        super(new Database(), 'audits');
      }
    }
    container.bind(Audits).toSelf();

    expect(errorOf(() => container.resolve(Audits)).code).toBe('METADATA');
  });
});

describe('members', () => {
  test('are inherited, and never leak to the base or a sibling', () => {
    @Injectable()
    class Base {
      @Inject() db!: Database;
      @Inject('table') setTable(table: string) {
        Object.assign(this, { table });
      }
    }
    @Injectable()
    class Left extends Base {
      @Inject() clock!: Clock;
    }
    @Injectable()
    class Right extends Base {}

    expect(container.resolve(Left)).toEqual({ ...inherited, clock: expect.any(Clock) });
    expect({ ...container.resolve(Right) }).toStrictEqual(inherited);
    expect({ ...container.resolve(Base) }).toStrictEqual(inherited);
  });

  test('declared again take only what the subclass says', () => {
    class Base {
      @Optional('fallback') @Inject('table') value: unknown;
    }
    @Injectable()
    class Derived extends Base {
      @Inject('view') override value: unknown = undefined;
    }
    expect(errorOf(() => container.resolve(Derived)).path).toEqual(['Derived', 'view']);

    container.bind('view').toValue('active users');
    expect(container.resolve(Derived).value).toBe('active users');
  });

  test("decorated again take their own parameters, not the base's", () => {
    class Base {
      given: unknown;
      @PostConstruct() start(@Inject('table') _value: unknown) {}
    }
    @Injectable()
    class Derived extends Base {
      @PostConstruct() override start(clock: Clock) {
        this.given = clock;
      }
    }

    expect(container.resolve(Derived).given).toBeInstanceOf(Clock);
  });

  test('run @PostConstruct base first and @PreDestroy subclass first', async () => {
    const log: string[] = [];
    class Top {
      @PostConstruct() async startTop() {
        log.push(await Promise.resolve('start top'));
      }
      @PreDestroy() stopTop() {
        log.push('stop top');
      }
    }
    class Middle extends Top {}
    @Injectable()
    class Bottom extends Middle {
      @PostConstruct() startBottom() {
        log.push('start bottom');
      }
      @PreDestroy() async stopBottom() {
        log.push(await Promise.resolve('stop bottom'));
      }
    }
    await container.resolveAsync(Bottom);
    await container.dispose();

    expect(log).toEqual(['start top', 'start bottom', 'stop bottom', 'stop top']);
  });

  test("are all injected before the base's hook runs", () => {
    class Base {
      seen: unknown;
      @PostConstruct() start() {
        this.seen = { ...this };
      }
    }
    @Injectable()
    class Derived extends Base {
      @Inject() db!: Database;
      @Inject('table') setTable(table: string) {
        Object.assign(this, { table });
      }
    }

    expect(container.resolve(Derived).seen).toEqual(inherited);
  });

  describe('that are overridden', () => {
    const log = jest.fn();
    beforeEach(() => log.mockClear());

    class Base {
      @Inject('table') wire(table: string) {
        log('base wire', table);
      }
      @PostConstruct() start() {
        log('base start');
      }
      @PreDestroy() stop() {
        log('base stop');
      }
    }
    class Plain extends Base {
      override wire(table: string) {
        log('wire', table);
      }
      override start() {
        log('start');
      }
      override stop() {
        log('stop');
      }
    }
    class Decorated extends Plain {
      @Inject('table') override wire(table: string) {
        super.wire(table);
      }
      @PostConstruct() override start() {
        super.start();
      }
      @PreDestroy() override stop() {
        super.stop();
      }
    }

    test.each([Plain, Decorated])('run once, as the override: %p', async (target) => {
      container.bind(Base).toClass(target);
      container.resolve(Base);
      await container.dispose();

      expect(log.mock.calls).toEqual([['wire', 'users'], ['start'], ['stop']]);
    });

    test('make the class async when the override is', async () => {
      @Injectable()
      class Slow extends Base {
        override async start() {
          log(await Promise.resolve('start'));
        }
      }
      expect(errorOf(() => container.resolve(Slow)).code).toBe('ASYNC_DEPENDENCY');
      expect(log).not.toHaveBeenCalled();

      await container.resolveAsync(Slow);
      expect(log).toHaveBeenLastCalledWith('start');
    });
  });
});
