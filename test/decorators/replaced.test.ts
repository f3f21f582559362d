import { Container, Inject, Injectable, InjectionToken } from 'tenon-di';
import { compileFixture, LEGACY, LEGACY_WITHOUT_TYPES, STANDARD } from '../support/compile-fixture';
import { errorOf } from '../support/helpers';
import { replacements } from '../support/replacements';

const kinds = Object.entries(replacements);

function configured() {
  const container = new Container();
  container.bind('owner').toValue('ada');
  return container;
}

describe.each([
  ['legacy decorators with emitted types', LEGACY],
  ['legacy decorators without emitted types', LEGACY_WITHOUT_TYPES],
  ['standard decorators', STANDARD],
])('under %s', (_, compiler) => {
  const injectable = `@Injectable({ scope: 'request', ${compiler === LEGACY ? '' : `deps: [Clock, 'owner']`} })`;
  const declare = (decorators: string) => `(replace, log) => {
    ${decorators} class Basket {
      @Inject(Clock) field: Clock;
      constructor(readonly clock: Clock, ${compiler === LEGACY ? `@Inject('owner')` : ''} readonly owner: string) {}
      @PostConstruct() open() { log.push('open'); }
      @PreDestroy() close() { log.push('close'); }
      @Intercept(adding) total() { return 1; }
    }
    return Basket;
  }`;
  const { Clock, ...orders } = compileFixture(
    `@Injectable() export class Clock {}
     const adding = { intercept: (_, next) => next() + 1 };
     export const above = ${declare(`@replace ${injectable} @Intercept(adding)`)};
     export const below = ${declare(`${injectable} @replace @Intercept(adding)`)};
     export const around = ${declare(`@replace ${injectable} @replace @Intercept(adding)`)};`,
    compiler,
  );

  describe.each(kinds)('a class that is replaced by %s', (_, replace) => {
    test.each(Object.keys(orders))('keeps all it declared, with the decorator %s', async (order) => {
      for (const isBound of [false, true]) {
        const log: string[] = [];
        const Basket = orders[order](replace, log);
        const container = configured();
        if (isBound) container.bind(Basket).toSelf();
        const [scope, other] = [container.createScope(), container.createScope()];

        const basket = scope.resolve<{ total(): number }>(Basket);
        expect(basket).toBeInstanceOf(Basket);
        expect({ ...basket }).toEqual({ clock: expect.any(Clock), field: expect.any(Clock), owner: 'ada' });
        expect(basket.total()).toBe(3);
        expect(scope.resolve(Basket)).toBe(basket);
        expect(other.resolve(Basket)).not.toBe(basket);
        await scope.dispose();
        expect(log).toEqual(['open', 'open', 'close']);
      }
    });

    test('is disposed when a factory made it', async () => {
      const log: string[] = [];
      const Basket = orders.above(replace, log);
      const container = new Container();
      container.bind('basket').toFactory(() => new Basket());
      container.resolve('basket');

      await container.dispose();

      expect(log).toEqual(['close']);
    });
  });
});

describe.each(kinds)('%s', (_, replace) => {
  test("never takes over the original's claim", () => {
    const MAILER = new InjectionToken('Mailer');
    @Injectable(MAILER)
    class Mailer {}
    const Double = replace(Mailer);
    const container = new Container();

    expect(container.resolve(MAILER)).toBe(container.resolve(Mailer));
    expect(container.resolve(MAILER)).not.toBe(container.resolve(Double));
    expect(container.resolveAll(MAILER)).toHaveLength(1);
  });

  test('may have a scope of its own, which leaves the original alone', () => {
    @Injectable()
    class Cache {}
    const Fresh = replace(Cache);
    Injectable({ scope: 'transient' })(Fresh);
    const container = new Container();

    expect(container.resolve(Fresh)).not.toBe(container.resolve(Fresh));
    expect(container.resolve(Cache)).toBe(container.resolve(Cache));
  });

  test('keeps the scope when it is marked @Injectable() again', () => {
    @Injectable()
    @replace
    @Injectable({ scope: 'request' })
    class Basket {}

    expect(errorOf(() => new Container().resolve(Basket)).code).toBe('NO_SCOPE');
  });

  test('keeps a default value, and leaves a later parameter required', () => {
    class Mailer {}
    @replace
    @Injectable()
    class Signup {
      constructor(
        readonly tries = 3,
        readonly mailer: Mailer,
      ) {}
    }
    const container = new Container();
    expect(errorOf(() => container.resolve(Signup)).code).toBe('MISSING_BINDING');

    container.bind(Mailer).toSelf();
    expect({ ...container.resolve(Signup) }).toEqual({ tries: 3, mailer: expect.any(Mailer) });
  });

  test('passes parameters and members on to a named subclass, but not @Injectable', () => {
    @replace
    @Injectable({ scope: 'transient' })
    class Base {
      @Inject('owner') field!: string;
      constructor(@Inject('owner') readonly owner: string) {}
    }
    class Derived extends Base {}
    const container = configured();
    expect(errorOf(() => container.resolve(Derived)).code).toBe('MISSING_BINDING');

    container.bind(Derived).toSelf();
    expect({ ...container.resolve(Derived) }).toEqual({ field: 'ada', owner: 'ada' });
    expect(container.resolve(Derived)).toBe(container.resolve(Derived));
  });

  test('does not make a class injectable that was not', () => {
    expect(errorOf(() => new Container().resolve(replace(class Plain {}))).code).toBe('MISSING_BINDING');
  });
});

describe('an anonymous subclass', () => {
  @Injectable()
  class Mailer {
    constructor(@Inject('owner') readonly owner: string) {}
  }

  test('has the name of its base in errors', () => {
    expect(errorOf(() => new Container().resolve(class extends Mailer {})).path).toEqual(['Mailer', 'owner']);
  });

  test("gets the original's parameters, unless its constructor takes more", () => {
    const [Same, Longer] = [
      class extends Mailer {
        constructor(owner: string) {
          super(owner.toUpperCase());
        }
      },
      class extends Mailer {
        constructor(owner: string, domain: string) {
          super(owner + domain);
        }
      },
    ];

    expect(configured().resolve(Same).owner).toBe('ADA');
    expect(errorOf(() => configured().resolve(Longer)).code).toBe('METADATA');
  });
});
