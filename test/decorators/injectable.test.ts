import { Container, Inject, Injectable, InjectionToken, named } from 'tenon-di';
import { errorOf, rejectionOf } from '../support/helpers';
import { routes } from '../support/routes';

@Injectable()
class Database {}

describe('@Injectable()', () => {
  test.each(routes)('makes a class resolvable with no binding, %s', async (_, ask) => {
    @Injectable()
    class Users {
      constructor(readonly db: Database) {}
    }
    const container = new Container();

    const { value } = await ask(container, Users);
    expect(value).toBe(container.resolve(Users));
    expect((value as Users).db).toBe(container.resolve(Database));
  });

  test.each(routes)('is needed: a class without it is MISSING_BINDING %s', async (_, ask) => {
    class Plain {}
    const error = await rejectionOf(ask(new Container(), Plain));

    expect(error.code).toBe('MISSING_BINDING');
    expect(error.message).toContain('Mark Plain @Injectable()');
  });

  test('gives each root container an instance of its own', () => {
    expect(new Container().resolve(Database)).not.toBe(new Container().resolve(Database));
  });

  test('leaves the class usable by hand', () => {
    @Injectable()
    class Users {
      @Inject('url') url = 'by hand';
      constructor(readonly db: Database) {}
    }
    const db = new Database();

    expect(new Users(db)).toEqual({ db, url: 'by hand' });
  });

  test('is not inherited, nor is its scope', () => {
    @Injectable({ scope: 'transient' })
    class Base {}
    class Derived extends Base {}
    const container = new Container();
    expect(errorOf(() => container.resolve(Derived)).code).toBe('MISSING_BINDING');

    container.bind(Derived).toSelf();
    expect(container.resolve(Derived)).toBe(container.resolve(Derived));
  });

  test('counts at once when it is applied after a container has looked for the class', () => {
    class Late {}
    const container = new Container();
    container
      .bind('consumer')
      .toFactory([Late], (late) => late)
      .inTransientScope();
    expect(errorOf(() => container.resolve('consumer')).code).toBe('MISSING_BINDING');

    Injectable()(Late);
    expect(container.resolve('consumer')).toBeInstanceOf(Late);
  });

  test('loses to a binding, also one made after it was resolved', () => {
    const container = new Container();
    const original = container.resolve(Database);
    const double = new Database();

    container.bind(Database).toValue(double);
    expect(container.resolve(Database)).toBe(double);
    container.unbind(Database);
    expect(container.resolve(Database)).toBe(original);
  });
});

describe('@Injectable(token)', () => {
  test.each(routes)('gives the same instance for the token and the class, %s', async (_, ask) => {
    abstract class Clock {}
    @Injectable(Clock)
    class SystemClock extends Clock {}
    const container = new Container();

    expect((await ask(container, Clock)).value).toBe(container.resolve(SystemClock));
  });

  test.each([
    ['an InjectionToken', new InjectionToken('Clock')],
    ['a string', 'clock'],
    ['a symbol', Symbol('clock')],
    ['a named token', named('clock', 'system')],
  ])('makes the class the default of %s in every container, old or new', (_, token) => {
    const old = new Container();
    expect(old.tryResolve(token)).toBeUndefined();
    @Injectable(token)
    class SystemClock {}

    expect(old.resolve(token)).toBeInstanceOf(SystemClock);
    expect(new Container().resolve(token)).toBeInstanceOf(SystemClock);
  });

  test('takes the token among its options, beside scope and deps', () => {
    const CLOCK = new InjectionToken<object>('Clock');
    @Injectable({ token: CLOCK, scope: 'request', deps: ['zone'] })
    class ZonedClock {
      constructor(readonly zone: string) {}
    }
    const container = new Container();
    container.bind('zone').toValue('UTC');
    const scope = container.createScope();

    expect(scope.resolve(CLOCK)).toEqual({ zone: 'UTC' });
    expect(scope.resolve(CLOCK)).toBe(scope.resolve(ZonedClock));
    expect(scope.resolve(CLOCK)).not.toBe(container.createScope().resolve(CLOCK));
  });

  test('loses to a binding of the token, which leaves the class itself alone', () => {
    const CLOCK = new InjectionToken('Clock');
    @Injectable(CLOCK)
    class SystemClock {}
    const container = new Container();
    container.bind(CLOCK).toValue('frozen');

    expect(container.resolve(CLOCK)).toBe('frozen');
    expect(container.resolveAll(CLOCK)).toEqual(['frozen']);
    expect(container.resolve(SystemClock)).toBeInstanceOf(SystemClock);
  });

  test('follows a binding of the class, so that both still give the same instance', () => {
    const CLOCK = new InjectionToken('Clock');
    @Injectable(CLOCK)
    class SystemClock {}
    const parent = new Container();
    const child = parent.createChildContainer();
    child.bind(SystemClock).toSelf();

    expect(child.resolve(CLOCK)).toBe(child.resolve(SystemClock));
    expect(child.resolve(CLOCK)).not.toBe(parent.resolve(CLOCK));
  });

  test('accepts the class as its own token', () => {
    class Clock {}
    Injectable(Clock)(Clock);

    expect(new Container().resolveAll(Clock)).toEqual([expect.any(Clock)]);
  });

  test('can be stacked in any order, for a class that is the default of two tokens', () => {
    const [READER, WRITER] = [new InjectionToken('Reader'), new InjectionToken('Writer')];
    @Injectable(READER)
    @Injectable({ token: WRITER, scope: 'transient', deps: ['path'] })
    class File {
      constructor(readonly path: string) {}
    }
    const container = new Container();
    container.bind('path').toValue('a.txt');

    expect([container.resolve(READER), container.resolve(WRITER)]).toEqual([
      { path: 'a.txt' },
      { path: 'a.txt' },
    ]);
    expect(container.resolve(File)).not.toBe(container.resolve(File));
  });
});

describe('@Injectable({ deps })', () => {
  test('wins over the emitted types', () => {
    @Injectable({ deps: ['replica'] })
    class Reports {
      constructor(readonly db: Database) {}
    }
    const container = new Container();
    const replica = new Database();
    container.bind('replica').toValue(replica);

    expect(container.resolve(Reports).db).toBe(replica);
  });

  test.each([0, 1, 2, 3, 4, 12])('passes exactly its %i entries, in order', (length) => {
    const keys = Array.from({ length }, (_, i) => `key ${i}`);
    @Injectable({ deps: keys, scope: 'transient' })
    class Variadic {
      readonly given: string[];
      constructor(...given: string[]) {
        this.given = given;
      }
    }
    const container = new Container();
    for (const key of keys) container.bind(key).toValue(key);

    expect(container.resolve(Variadic).given).toEqual(keys);
  });
});
