import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { Container, Injectable, PostConstruct } from 'tenon-di';
import { errorOf } from '../support/helpers';

const reflect = Reflect as unknown as { defineMetadata(...args: unknown[]): void };

class Unprovided {}

/** Each of these could be mistaken for the end of a parameter, of a list or of a literal. */
const EXPRESSIONS = [
  String.raw`/^https?:\/\//`,
  String.raw`/[/'(,]/g`,
  String.raw`/\/*/`,
  `'a, b = (1'`,
  String.raw`"\", c = 1) {"`,
  '`${`, ${{ a: "}" }.a} = `}) {`',
  '(8) / 2 / 2',
  '[4][0] / 2 /* , x = 1) { */',
  '({ in: 4 }).in / 2',
  '1 // , x = 1) {\n',
  '(a, b = 1) => a >= b',
  'function (s) { if (s) /[)"]/.test(s); let i = 0; return i++ / 2 + typeof /,/; }',
  'class { constructor(a = 1, b = 2) {} }',
  'function constructor(a = 1, b = 2, c = 3) {}',
  'function () { return arguments.length > 1 && arguments[1] !== void 0 ? arguments[1] : 1; }',
];
const expression = fc.constantFrom(...EXPRESSIONS);
const member = fc.oneof(
  expression.map((it) => `field = ${it};`),
  expression.map((it) => `other(x = ${it}) { return ${it}; }`),
  fc.constant('static constructor(a = 1, b = 2) {}'),
);
const shapes = fc.record({
  defaults: fc.array(fc.option(expression, { nil: undefined, freq: 2 }), { minLength: 1, maxLength: 4 }),
  before: fc.array(member, { maxLength: 2 }),
  base: fc.constantFrom('', 'extends class { constructor(a = 1, b = 2) {} }'),
  inHook: fc.boolean(),
  minify: fc.boolean(),
});

test('a parameter is optional exactly when it has a default value, whatever the source around it holds', () => {
  const property = fc.property(shapes, ({ defaults, before, base, inHook, minify }) => {
    const list = defaults.map((value, i) => (value ? `p${i} = ${value}` : `p${i}`)).join(', ');
    const source = `result.Subject = class Subject ${base} { ${before.join('\n')}
      ${inHook ? 'start' : 'constructor'}(${list}) {
        ${base && !inHook ? 'super();' : ''} this.given = [${defaults.map((_, i) => `p${i}`)}];
      } }`;
    const result = { Subject: Unprovided };
    new Function('result', minify ? transformSync(source, { minify }).code : source)(result);
    const { Subject } = result;
    const types = defaults.map(() => class Dependency {});
    if (inHook) {
      reflect.defineMetadata('design:paramtypes', types, Subject.prototype, 'start');
      PostConstruct()(Subject.prototype, 'start', {});
    } else {
      reflect.defineMetadata('design:paramtypes', types, Subject);
    }
    Injectable()(Subject);

    for (const absent of types) {
      const container = new Container();
      for (const type of types) if (type !== absent) container.bind(type).toSelf();
      if (defaults[types.indexOf(absent)])
        expect(container.resolve(Subject)).toMatchObject({ given: types.map(() => expect.anything()) });
      else expect(errorOf(() => container.resolve(Subject)).code).toBe('MISSING_BINDING');
    }
  });

  fc.assert(property, { seed: 11, numRuns: 300 });
});

describe('a parameter is required when its source is hidden', () => {
  class Signup {
    constructor(readonly mailer: Unprovided) {}
  }

  test.each([
    [
      'behind a rest parameter',
      function (...args: [Unprovided]) {
        return new Signup(...args);
      },
    ],
    [
      'behind arguments',
      function () {
        // eslint-disable-next-line prefer-rest-params -- this is the form under test
        return Reflect.construct(Signup, arguments);
      },
    ],
    ['in a bound class', Object.defineProperty(Signup.bind(null), 'length', { value: 0 })],
  ])('%s', (_, wrapper) => {
    reflect.defineMetadata('design:paramtypes', [Unprovided], wrapper);
    Injectable()(wrapper as never);

    expect(errorOf(() => new Container().resolve(wrapper as never)).code).toBe('MISSING_BINDING');
  });
});

describe("a subclass of a library's class whose constructor has an optional parameter", () => {
  class Client {
    constructor(readonly options?: object) {}
  }
  @Injectable()
  class TypedClient {
    constructor(readonly options?: object) {}
  }

  test.each([Client, TypedClient])('is named in the error, with deps: [] as the fix: %p', (Base) => {
    @Injectable()
    class Payments extends Base {}
    @Injectable({ deps: [] })
    class Mended extends Base {}

    expect(errorOf(() => new Container().resolve(Payments)).message).toMatch(
      /Client \(constructor parameter 1\).*Payments inherits this constructor.*deps: \[\]/s,
    );
    expect(new Container().resolve(Mended)).toEqual({ options: undefined });
  });
});
