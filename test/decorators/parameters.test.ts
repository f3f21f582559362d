import { Container, Inject, Injectable, PostConstruct } from 'tenon-di';
import { errorOf, rejectionOf } from '../support/helpers';
import { routes } from '../support/routes';

@Injectable()
class Database {}

class Unprovided {}

interface Options {
  verbose: boolean;
}

describe('a parameter whose type is no class', () => {
  test.each(routes)('is a METADATA error that asks for a token, %s', async (_, ask) => {
    const constructed = jest.fn();
    @Injectable()
    class Reports {
      constructor(_db: Database, options: Options) {
        constructed(options);
      }
    }
    const error = await rejectionOf(ask(new Container(), Reports));

    expect(error.code).toBe('METADATA');
    expect(error.message).toMatch(/Reports \(constructor parameter 2\).*interface.*InjectionToken.*@Inject/s);
    expect(error.path.at(-1)).toBe('Reports');
    expect(constructed).not.toHaveBeenCalled();
  });

  @Injectable()
  class OfString {
    constructor(_: string) {}
  }
  @Injectable()
  class OfNumber {
    constructor(_: number) {}
  }
  @Injectable()
  class OfBoolean {
    constructor(_: boolean) {}
  }
  @Injectable()
  class OfArray {
    constructor(_: Database[]) {}
  }
  @Injectable()
  class OfFunction {
    constructor(_: () => Database) {}
  }
  @Injectable()
  class OfPromise {
    constructor(_: Promise<Database>) {}
  }
  @Injectable()
  class OfUnion {
    constructor(_: Database | undefined) {}
  }

  test.each([OfString, OfNumber, OfBoolean, OfArray, OfFunction, OfPromise, OfUnion])(
    'is never guessed, even when the built-in is bound: %p',
    (target) => {
      const container = new Container();
      for (const type of [Object, String, Number, Boolean, Array, Function, Promise]) {
        container.bind<unknown>(type).toValue('a guess');
      }

      expect(errorOf(() => container.resolve<unknown>(target))).toMatchObject({
        code: 'METADATA',
        message: expect.stringMatching(/\(constructor parameter 1\).*@Inject\(token\)/s),
      });
    },
  );

  test('is reported on a field, an injected method and a hook too', () => {
    @Injectable()
    class ByField {
      @Inject() options!: Options;
    }
    @Injectable()
    class ByMethod {
      @Inject() wire(_options: Options) {}
    }
    @Injectable()
    class ByHook {
      @PostConstruct() start(_db: Database, _options: Options) {}
    }
    const errors = [ByField, ByMethod, ByHook].map((target) =>
      errorOf(() => new Container().resolve<unknown>(target)),
    );

    expect(errors).toMatchObject([
      { code: 'METADATA', message: expect.stringContaining('ByField (field options)') },
      { code: 'METADATA', message: expect.stringContaining('ByMethod (method wire parameter 1)') },
      { code: 'METADATA', message: expect.stringContaining('ByHook (method start parameter 2)') },
    ]);
  });

  test('is mended by the deps of a binding, in the same container', () => {
    @Injectable()
    class Reports {
      constructor(readonly options: Options) {}
    }
    const container = new Container();
    expect(errorOf(() => container.resolve(Reports)).code).toBe('METADATA');

    container.bind('options').toValue({ verbose: true });
    container.bind(Reports).toSelf(['options']);
    expect(container.resolve(Reports).options).toEqual({ verbose: true });
  });
});

test('a class with parameters and no decorator is a METADATA error that says so', () => {
  class Foreign {
    constructor(readonly db: Database) {}
  }
  const container = new Container();
  container.bind(Foreign).toSelf();

  expect(errorOf(() => container.resolve(Foreign))).toMatchObject({
    code: 'METADATA',
    message: expect.stringMatching(/Foreign \(constructor parameter 1\).*no decorator.*deps/s),
  });
});

test('a decorated parameter of a method that nothing calls is a METADATA error', () => {
  @Injectable()
  class Reports {
    wire(@Inject('url') _url: string) {}
  }

  expect(errorOf(() => new Container().resolve(Reports))).toMatchObject({
    code: 'METADATA',
    message: expect.stringMatching(/method wire.*@Inject\(\)/s),
  });
});

describe('an undecorated parameter with a default value', () => {
  test.each(routes)('keeps it when nothing can be injected, %s', async (_, ask) => {
    @Injectable()
    class Reports {
      constructor(
        readonly db: Database,
        readonly limit = 3,
        readonly title: string = 'a, (b',
        readonly options: Options = { verbose: true },
        readonly other: Unprovided = 'default',
      ) {}
    }

    expect((await ask(new Container(), Reports)).value).toEqual({
      db: expect.any(Database),
      limit: 3,
      title: 'a, (b',
      options: { verbose: true },
      other: 'default',
    });
  });

  test('is injected when its type is provided, and fails when that provider does', () => {
    @Injectable({ scope: 'transient' })
    class Reports {
      constructor(readonly db: Database = 'default') {}
    }
    const container = new Container();
    expect(container.resolve(Reports).db).toBeInstanceOf(Database);

    container.bind(Database).toFactory([Unprovided], () => new Database());
    expect(errorOf(() => container.resolve(Reports)).path).toEqual(['Reports', 'Database', 'Unprovided']);
  });

  test('keeps it in a hook', () => {
    @Injectable()
    class Reports {
      given?: unknown[];
      @PostConstruct() start(db: Database, retries = 3) {
        this.given = [db, retries];
      }
    }

    expect(new Container().resolve(Reports).given).toEqual([expect.any(Database), 3]);
  });

  test('keeps it in a class that calls this.constructor before it declares one', () => {
    @Injectable()
    class Page {
      next(): Page {
        // @ts-expect-error -- `constructor` is typed as a mere Function
        return new this.constructor(this.number + 1);
      }
      constructor(readonly number = 1) {}
    }

    expect(new Container().resolve(Page).next().number).toBe(2);
  });

  test('does not make a later parameter optional', () => {
    @Injectable()
    class Missing {
      constructor(_limit = 3, _needed: Unprovided) {}
    }
    @Injectable()
    class Vague {
      constructor(_limit = 3, _options: Options) {}
    }

    expect(errorOf(() => new Container().resolve(Missing)).code).toBe('MISSING_BINDING');
    expect(errorOf(() => new Container().resolve(Vague)).code).toBe('METADATA');
  });

  test('does not make a later parameter optional in a class that holds a regular expression', () => {
    @Injectable()
    class Quoting {
      quote(text: string) {
        return text.replace(/'/g, '');
      }
      constructor(_mark = '*', _needed: Unprovided) {}
    }

    expect(errorOf(() => new Container().resolve(Quoting)).code).toBe('MISSING_BINDING');
  });
});

test('a default value does not make a decorated parameter optional', () => {
  @Injectable()
  class Reports {
    constructor(@Inject('limit') readonly limit = 3) {}
  }

  expect(errorOf(() => new Container().resolve(Reports)).code).toBe('MISSING_BINDING');
});

test('a rest parameter is given nothing', () => {
  @Injectable()
  class Reports {
    readonly rest: Database[];
    constructor(_db: Database, ...rest: Database[]) {
      this.rest = rest;
    }
  }

  expect(new Container().resolve(Reports).rest).toEqual([]);
});

describe("a method that another library's decorator has wrapped", () => {
  const Traced = (_target: object, _key: string, descriptor: PropertyDescriptor) => {
    const original = descriptor.value;
    descriptor.value = function (...args: unknown[]) {
      return original.apply(this, args);
    };
  };

  test('still has its parameters injected', () => {
    @Injectable()
    class Reports {
      db?: Database;
      @PostConstruct() @Traced start(db: Database) {
        this.db = db;
      }
    }

    expect(new Container().resolve(Reports).db).toBeInstanceOf(Database);
  });

  test('is not silently given undefined', () => {
    @Injectable()
    class Reports {
      @Traced @Inject() wire(_db: Database, _needed: Unprovided) {}
    }

    expect(errorOf(() => new Container().resolve(Reports)).code).toBe('MISSING_BINDING');
  });
});
