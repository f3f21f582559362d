import { Container, named } from 'tenon-di';
import { compileFixture, LEGACY, LEGACY_WITHOUT_TYPES, STANDARD } from '../support/compile-fixture';
import { errorOf, rejectionOf } from '../support/helpers';
import { routes } from '../support/routes';

function configured() {
  const container = new Container();
  container.bind('url').toValue('here');
  container.bind(named('url', 'replica')).toValue('there');
  return container;
}

function expectMetadataError(target: unknown, message: RegExp) {
  expect(errorOf(() => configured().resolve(target as never))).toMatchObject({
    code: 'METADATA',
    message: expect.stringMatching(message),
  });
}

const withoutTypes = [
  ['legacy decorators without emitted types', LEGACY_WITHOUT_TYPES],
  ['standard decorators', STANDARD],
] as const;
const compilers = [['legacy decorators with emitted types', LEGACY], ...withoutTypes] as const;

describe.each(compilers)('under %s', (_, decorators) => {
  describe.each([true, false])('with useDefineForClassFields: %s', (useDefineForClassFields) => {
    const compile = (source: string) => compileFixture(source, { ...decorators, useDefineForClassFields });

    test('deps are injected, by every route', async () => {
      const { Users, Database } = compile(`
        @Injectable() export class Database {}
        @Injectable({ deps: [Database, 'url', optional('limit', 5)] })
        export class Users { constructor(readonly db: Database, readonly url: string, readonly limit: number) {} }
      `);

      for (const [, ask] of routes) {
        const { value } = await ask(configured(), Users);
        expect(value).toEqual({ db: expect.any(Database), url: 'here', limit: 5 });
      }
    });

    test('every field decorator works', () => {
      const { Users, built } = compile(`
        export const built = [];
        @Injectable() class Database { id = built.push('Database'); }
        @Injectable() export class Users {
          @Inject('url') bare!: string;
          @Inject('url') initialised = 'initialiser';
          @Optional() @Inject('absent') kept = 'initialiser';
          @Inject('absent') @Optional('fallback') fallback = 'initialiser';
          @Named('replica') @Inject('url') replica!: string;
          @InjectAll('url') urls!: string[];
          @InjectGetter('url') getUrl!: () => string;
          @Lazy(Database) db!: Database;
        }
      `);
      const { db, getUrl, ...plain } = configured().resolve<Record<string, never>>(Users);

      expect(plain).toEqual({
        bare: 'here',
        initialised: 'here',
        kept: 'initialiser',
        fallback: 'fallback',
        replica: 'there',
        urls: ['here'],
      });
      expect(built).toEqual([]);
      expect([db['id'], (getUrl as () => string)()]).toEqual([1, 'here']);
    });

    test('accessors, setters and methods are injected', () => {
      const { Users, log } = compile(`
        export const log = [];
        @Injectable() export class Users {
          @Inject('url') accessor url!: string;
          @Inject('url') set target(url: string) { log.push('setter ' + url); }
          @Inject('url') wire(url: string) { log.push('method ' + url); }
          @PostConstruct() @Inject('url') start(url: string) { log.push('hook ' + url + ' ' + this.url); }
        }
      `);
      configured().resolve(Users);

      expect(log).toEqual(['setter here', 'method here', 'hook here here']);
    });

    test('a subclass inherits deps, fields and hooks, and leaves its base alone', async () => {
      const { Base, Derived, log } = compile(`
        export const log = [];
        @Injectable({ deps: ['url'] }) export class Base {
          @Inject('url') inherited!: string;
          constructor(readonly url: string) {}
          @PostConstruct() start() { log.push('start base'); }
          @PostConstruct() shared() { log.push('shared base'); }
          @PreDestroy() stop() { log.push('stop base'); }
        }
        class Middle extends Base { plain = 1; }
        @Injectable() export class Derived extends Middle {
          @Inject(named('url', 'replica')) own!: string;
          @PostConstruct() shared() { log.push('shared derived'); }
          @PostConstruct() async open() { log.push('start derived'); }
          @PreDestroy() async close() { log.push('stop derived'); }
        }
      `);
      const container = configured();

      expect(await container.resolveAsync(Derived)).toEqual({
        url: 'here',
        inherited: 'here',
        plain: 1,
        own: 'there',
      });
      await container.dispose();
      expect(log).toEqual(['start base', 'shared derived', 'start derived', 'stop derived', 'stop base']);
      expect(configured().resolve(Base)).toEqual({ url: 'here', inherited: 'here' });
    });
  });

  test('a class is the default of a token, with its own scope', () => {
    const { Clock, SystemClock } = compileFixture(
      `export abstract class Clock {}
       @Injectable({ token: Clock, scope: 'transient' }) export class SystemClock extends Clock {}`,
      decorators,
    );
    const container = new Container();

    expect(container.resolve(Clock)).toBeInstanceOf(SystemClock);
    expect(container.resolve(Clock)).not.toBe(container.resolve(Clock));
  });

  test('a class that another decorator replaces with a subclass keeps its fields and hooks', () => {
    const { Users } = compileFixture(
      `const Replaced = (Base) => class extends Base { replaced = true; };
       @Injectable() @Replaced export class Users {
         @Inject('url') url!: string;
         @PostConstruct() start() { this.started = true; }
       }`,
      decorators,
    );

    expect(configured().resolve(Users)).toEqual({ url: 'here', started: true, replaced: true });
  });

  test.each([
    `class A { @Inject('url') static url: string; }`,
    `class A { @PostConstruct() static start() {} }`,
    `class A { @PostConstruct() start = () => {}; }`,
    `class A { @Lazy('url') method() {} }`,
    `class A { @Injectable() field: string; }`,
    `@Inject('url') class A {}`,
  ])('a misplaced decorator is INVALID_BINDING: %s', (source) => {
    expect(errorOf(() => compileFixture(source, decorators)).code).toBe('INVALID_BINDING');
  });
});

describe.each(withoutTypes)('under %s', (_, decorators) => {
  const compile = (source: string) => compileFixture(source, decorators);

  test('an undeclared parameter is a METADATA error that names the compilers and the fix', async () => {
    const { Users } = compile(`
      @Injectable() class Database {}
      @Injectable() export class Users { constructor(db: Database) {} }
    `);

    for (const [, ask] of routes) {
      expect(await rejectionOf(ask(new Container(), Users))).toMatchObject({
        code: 'METADATA',
        message: expect.stringMatching(
          /Users \(constructor parameter 1\).*emitDecoratorMetadata.*tsx, Vite.*deps/s,
        ),
      });
    }
  });

  test('so is a field or a method parameter with no token', () => {
    const { ByField, ByMethod, ByHook } = compile(`
      @Injectable() class Database {}
      @Injectable() export class ByField { @Optional() db?: Database; }
      @Injectable() export class ByMethod { @Inject() wire(db: Database) {} }
      @Injectable() export class ByHook { @PostConstruct() start(db: Database) {} }
    `);

    expectMetadataError(ByField, /ByField \(field db\).*no types.*@Inject\(token\)/s);
    expectMetadataError(ByMethod, /ByMethod \(method wire parameter 1\).*no types/s);
    expectMetadataError(ByHook, /ByHook \(method start parameter 1\).*no types/s);
  });

  test('undeclared parameters from the first default on get nothing', () => {
    const { Users } = compile(`
      @Injectable() class Database {}
      @Injectable() export class Users { constructor(readonly limit = 3, readonly db: Database) {} }
    `);

    expect(new Container().resolve(Users)).toEqual({ limit: 3, db: undefined });
  });

  test('a subclass of length 0 inherits, unless it gives deps', () => {
    const { Inherits, Declares, Longer } = compile(`
      @Injectable({ deps: ['url'] }) class Base { constructor(readonly url: string) {} }
      @Injectable() export class Inherits extends Base { constructor(url = 'default') { super(url); } }
      @Injectable({ deps: [] }) export class Declares extends Base { constructor(url = 'default') { super(url); } }
      @Injectable() export class Longer extends Base { constructor(other: string) { super(other); } }
    `);

    expect(configured().resolve(Inherits)).toEqual({ url: 'here' });
    expect(configured().resolve(Declares)).toEqual({ url: 'default' });
    expectMetadataError(Longer, /Longer \(constructor parameter 1\)/);
  });
});

describe('under legacy decorators without emitted types', () => {
  test('parameters with explicit tokens work, also after a default', () => {
    const { Users } = compileFixture(
      `@Injectable() export class Users {
         constructor(@Inject('url') readonly url: string, readonly limit = 3, @InjectAll('url') readonly urls: string[]) {}
       }`,
      LEGACY_WITHOUT_TYPES,
    );

    expect(configured().resolve(Users)).toEqual({ url: 'here', limit: 3, urls: ['here'] });
  });

  test('the one parameter without a token is named', () => {
    const { Users } = compileFixture(
      `@Injectable() export class Users { constructor(@Inject('url') a: string, b: Users, @Inject('url') c: string) {} }`,
      LEGACY_WITHOUT_TYPES,
    );

    expectMetadataError(Users, /Users \(constructor parameter 2\)/);
  });
});

describe('under standard decorators', () => {
  test('#private fields and hooks work, and one name in two classes is two members', async () => {
    const { Derived, log } = compileFixture(
      `export const log = [];
       class Base {
         @Inject('url') #url!: string;
         @PostConstruct() #start() { log.push('start ' + this.#url); }
         @PreDestroy() #stop() { log.push('stop ' + this.#url); }
       }
       @Injectable() export class Derived extends Base {
         @Named('replica') @Inject('url') accessor #url!: string;
         @PostConstruct() #start() { log.push('start ' + this.#url); }
         @PreDestroy() #stop() { log.push('stop ' + this.#url); }
       }`,
      STANDARD,
    );
    const container = configured();
    container.resolve(Derived);
    await container.dispose();

    expect(log).toEqual(['start here', 'start there', 'stop there', 'stop here']);
  });

  test('a class may extend one that was compiled with legacy decorators', () => {
    const legacy = compileFixture(
      `export class Base { @Inject('url') field!: string; constructor(@Inject('url') readonly url: string) {} }`,
      LEGACY,
    );
    const { extend } = compileFixture(
      `export const extend = (Base) => { @Injectable() class A extends Base { @Inject('url') own!: string; } return A; };`,
      STANDARD,
    );

    expect(configured().resolve(extend(legacy.Base))).toEqual({ field: 'here', url: 'here', own: 'here' });
  });

  test('@Injectable without its parentheses says so', () => {
    expect(errorOf(() => compileFixture('@Injectable class A {}', STANDARD))).toMatchObject({
      code: 'INVALID_BINDING',
      message: expect.stringContaining('@Injectable()'),
    });
  });
});

describe.each([false, true])('with isolatedModules: %s', (isolatedModules) => {
  const options = { ...LEGACY, isolatedModules };

  /** Two files that import each other. `Orders` is defined first, while `Users` is still undefined. */
  const loop = (orders: string) => ({
    main: `export { Users } from './users'; export { Orders } from './orders';`,
    users: `import { Orders } from './orders'; export const orders = () => Orders; @Injectable() export class Users {}`,
    orders: `import { Users } from './users'; ${orders}`,
  });

  test.each([
    ['constructor parameter 1', '@Injectable() export class Orders { constructor(users: Users) {} }'],
    [
      'constructor parameter 1',
      '@Injectable() export class Orders { constructor(@Inject(Users) users: Users) {} }',
    ],
    [
      'constructor parameter 1',
      '@Injectable({ deps: [Users] }) export class Orders { constructor(users) {} }',
    ],
    ['constructor parameter 1', '@Injectable({ deps: [optional(Users)] }) export class Orders {}'],
    ['field users', '@Injectable() export class Orders { @Inject() users: Users; }'],
    ['field users', '@Injectable() export class Orders { @Lazy(Users) users: Users; }'],
    ['field users', '@Injectable() export class Orders { @InjectAll(Users) users: Users[]; }'],
    ['field users', `@Injectable() export class Orders { @Optional() @Named('x') users: Users; }`],
  ])('an import loop is blamed at the %s, with forwardRef as the fix: %s', (site, source) => {
    const { Orders } = compileFixture(loop(source), options);

    expectMetadataError(Orders, new RegExp(`Orders \\(${site}\\).*circular import.*forwardRef`, 's'));
  });

  test('forwardRef mends an import loop', () => {
    const { Orders, Users } = compileFixture(
      loop(
        `@Injectable() export class Orders { constructor(@Inject(forwardRef(() => Users)) readonly users: Users) {} }`,
      ),
      options,
    );

    expect(new Container().resolve(Orders)).toEqual({ users: expect.any(Users) });
  });

  test.each([`import type { Users } from './users';`, `import { type Users } from './users';`])(
    '%s is a METADATA error at that parameter, which suggests a value import',
    (statement) => {
      const { Orders } = compileFixture(
        {
          users: '@Injectable() export class Users {}',
          main: `${statement} @Injectable() export class Orders { constructor(@Inject('url') url: string, users: Users) {} }`,
        },
        options,
      );

      expectMetadataError(Orders, /Orders \(constructor parameter 2\).*value import.*import type/s);
    },
  );
});
