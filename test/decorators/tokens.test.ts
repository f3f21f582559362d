import { Container, forwardRef, Inject, Injectable, InjectionToken, Named, named, Optional } from 'tenon-di';
import { errorOf } from '../support/helpers';
import { routes } from '../support/routes';

abstract class Mailer {}

const kinds = [
  ['a class', class Plain {}],
  ['an abstract class', Mailer],
  ['an InjectionToken', new InjectionToken('Setting')],
  ['a string', 'setting'],
  ['the empty string', ''],
  ['a string that objects inherit', '__proto__'],
  ['a symbol', Symbol('setting')],
] as const;

describe('a token', () => {
  test.each(kinds)('may be %s', (_, token) => {
    @Injectable()
    class Consumer {
      constructor(@Inject(token) readonly value: unknown) {}
    }
    const container = new Container();
    expect(container.isBound(token)).toBe(false);
    container.bind<unknown>(token).toValue(7);

    expect(container.resolve(token)).toBe(7);
    expect(container.resolve(Consumer).value).toBe(7);
  });

  test('is told apart by identity, not by name', () => {
    const makeClass = () => class Same {};
    const tokens = [
      makeClass(),
      makeClass(),
      new InjectionToken('Same'),
      new InjectionToken('Same'),
      Symbol('Same'),
      Symbol('Same'),
      'Same',
    ];
    const container = new Container();
    tokens.forEach((token, i) => container.bind<unknown>(token).toValue(i));

    expect(tokens.map((token) => container.resolve(token))).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test('is not provided by a binding of its base class or its subclass', () => {
    class SmtpMailer extends Mailer {}
    class TlsMailer extends SmtpMailer {}
    const container = new Container();
    container.bind(SmtpMailer).toSelf();

    expect(errorOf(() => container.resolve(Mailer)).code).toBe('MISSING_BINDING');
    expect(errorOf(() => container.resolve(TlsMailer)).code).toBe('MISSING_BINDING');
  });

  test.each([
    [Mailer, 'Mailer'],
    [new InjectionToken('DatabaseUrl'), 'DatabaseUrl'],
    [Symbol('port'), 'port'],
    ['host', 'host'],
  ])('%p is displayed as %s', (token, name) => {
    expect(errorOf(() => new Container().resolve(token)).path).toEqual([name]);
  });

  test('prints as its description when it is an InjectionToken', () => {
    expect(`${new InjectionToken('DatabaseUrl')}`).toBe('DatabaseUrl');
  });
});

describe('a named token', () => {
  test.each(kinds)('of %s is the same for the same pair, and only then', (_, token) => {
    expect(named(token, 'a')).toBe(named(token, 'a'));
    expect(named(token, 'a')).not.toBe(named(token, 'b'));
    expect(named(token, 'a')).not.toBe(named(new InjectionToken('Setting'), 'a'));
  });

  test('differs between two classes of one name', () => {
    expect(named(class Mailer {}, 'bulk')).not.toBe(named(Mailer, 'bulk'));
  });

  test('and its bare token do not stand in for each other', () => {
    @Injectable()
    class Clock {}
    const container = new Container();
    container.bind(named(Mailer, 'bulk')).toValue('bulk');

    expect(errorOf(() => container.resolve(Mailer)).code).toBe('MISSING_BINDING');
    expect(container.resolveAll(Mailer)).toEqual([]);
    expect(errorOf(() => container.resolve(named(Clock, 'utc'))).code).toBe('MISSING_BINDING');
  });

  test('is what @Named asks for, on a parameter or a field, by emitted type or by token', () => {
    @Injectable()
    class Newsletter {
      @Named('bulk') field!: Mailer;
      @Named('') @Inject('url') url!: string;
      constructor(@Named('urgent') readonly parameter: Mailer) {}
    }
    const container = new Container();
    container.bind(Mailer).toValue('bare');
    container.bind(named(Mailer, 'bulk')).toValue('bulk');
    container.bind(named(Mailer, 'urgent')).toValue('urgent');
    container.bind(named('url', '')).toValue('empty name');

    expect(container.resolve(Newsletter)).toEqual({ field: 'bulk', parameter: 'urgent', url: 'empty name' });
  });

  test.each(routes)('falls back on the string "Token:name" %s', async (_, ask) => {
    const container = new Container();
    container.bind('Mailer:bulk').toValue('spelled');

    expect((await ask(container, named(Mailer, 'bulk'))).value).toBe('spelled');
  });

  test('falls back on the string for isBound, resolveAll and @Optional too', () => {
    @Injectable()
    class Newsletter {
      @Optional() @Named('bulk') mailer?: Mailer;
    }
    const container = new Container();
    container.bind('Mailer:bulk').toValue('spelled');

    expect(container.isBound(named(Mailer, 'bulk'))).toBe(true);
    expect(container.resolveAll(named(Mailer, 'bulk'))).toEqual(['spelled']);
    expect(container.resolve(Newsletter).mailer).toBe('spelled');
  });

  test('wins over the string for as long as it is bound', () => {
    const bulk = named(Mailer, 'bulk');
    const container = new Container();
    const child = container.createChildContainer();
    container
      .bind('consumer')
      .toFactory([bulk], (mailer) => mailer)
      .inTransientScope();
    const seen = () => [container.resolve(bulk), container.resolve('consumer'), child.resolve('consumer')];

    container.bind('Mailer:bulk').toValue('spelled');
    expect(seen()).toEqual(['spelled', 'spelled', 'spelled']);
    container.bind(bulk).toValue('named');
    expect(seen()).toEqual(['named', 'named', 'named']);
    container.unbind(bulk);
    child.bind('Mailer:bulk').toValue('of the child');
    expect(seen()).toEqual(['spelled', 'spelled', 'of the child']);
  });
});

describe('forwardRef', () => {
  test('stands wherever a dependency is declared, and is not read until it is needed', () => {
    const later = forwardRef(() => Later);
    @Injectable()
    class Decorated {
      @Inject(later) field: unknown;
      @Inject(later) method(value: unknown) {
        this.argument = value;
      }
      argument: unknown;
      constructor(@Inject(later) readonly parameter: unknown) {}
    }
    @Injectable({ deps: [later] })
    class Listed {
      constructor(readonly value: unknown) {}
    }
    const container = new Container();
    container.bind('class').toClass(Listed, [later]);
    container.bind('factory').toFactory([later], (value) => value);
    container.bind('alias').toAlias(later);
    @Injectable()
    class Later {}

    const { field, argument, parameter } = container.resolve(Decorated);
    const given = [field, argument, parameter, container.resolve(Listed).value];
    given.push(
      container.resolve<Listed>('class').value,
      container.resolve('factory'),
      container.resolve('alias'),
    );
    for (const value of given) expect(value).toBe(container.resolve(Later));
  });

  test('can be named', () => {
    const container = new Container();
    container.bind(named(Mailer, 'bulk')).toValue('bulk');
    const later = forwardRef(() => Mailer);
    container
      .bind('both')
      .toFactory([named(later, 'bulk'), forwardRef(() => named(Mailer, 'bulk'))], Array.of);

    expect(container.resolve('both')).toEqual(['bulk', 'bulk']);
  });

  test('that is read too early is a METADATA error, and works once its class exists', () => {
    @Injectable()
    class Early {
      constructor(@Inject(forwardRef(() => Later)) readonly later: unknown) {}
    }
    const container = new Container();
    const child = container.createChildContainer();
    expect(errorOf(() => child.resolve(Early))).toMatchObject({
      code: 'METADATA',
      message: expect.stringMatching(/Early \(constructor parameter 1\).*forwardRef/),
    });

    @Injectable()
    class Later {}
    expect(child.resolve(Early).later).toBeInstanceOf(Later);
  });

  test('does not break a cycle', () => {
    @Injectable()
    class Hen {
      constructor(@Inject(forwardRef(() => Egg)) readonly egg: unknown) {}
    }
    @Injectable()
    class Egg {
      constructor(readonly hen: Hen) {}
    }

    expect(errorOf(() => new Container().resolve(Hen))).toMatchObject({
      code: 'CIRCULAR_DEPENDENCY',
      path: ['Hen', 'Egg', 'Hen'],
    });
  });
});
