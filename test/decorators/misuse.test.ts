import {
  all,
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
  PostConstruct,
  PreDestroy,
} from 'tenon-di';
import { errorOf } from '../support/helpers';

const wrong = <T>(value: unknown) => value as T & never;

test.each([
  ['InjectionToken needs a description', () => new InjectionToken(wrong(undefined))],
  ['@Injectable(token) needs a class', () => Injectable(wrong(undefined))],
  ['@Injectable(token) needs a class', () => Injectable({ token: wrong(5) })],
  ['@Injectable(token) needs a class', () => Injectable(wrong(null))],
  [
    "must be 'singleton', 'transient', 'request' or 'container'",
    () => Injectable({ scope: wrong('scoped') }),
  ],
  ['needs an array as deps', () => Injectable({ deps: wrong('url') })],
  ['Entry 2 of deps', () => Injectable({ deps: ['url', wrong(5)] })],
  ['@Injectable', () => Injectable(wrong(['a deps list', 'with no braces']))],
  ['@Injectable', () => Injectable(wrong(forwardRef(() => 'token')))],
  ['@Inject needs a class', () => Inject(wrong({}))],
  ['@Inject needs a class', () => Inject(wrong(null))],
  ['@Lazy needs a class', () => Lazy(wrong(5))],
  ['@InjectAll needs a class', () => InjectAll(wrong([]))],
  ['@InjectGetter needs a class', () => InjectGetter(wrong(true))],
  ['@Named needs a string', () => Named(wrong(undefined))],
  ['named() needs a string', () => named('url', wrong(true))],
  ['named() needs a class', () => named(wrong(undefined), 'name')],
  ['forwardRef() needs a function', () => forwardRef(wrong('url'))],
  ['optional() needs a class', () => optional(wrong(5))],
  ['lazy() needs a class', () => lazy(wrong(5))],
  ['all() needs a class', () => all(wrong(5))],
  ['getter() needs a class', () => getter(wrong(5))],
])('a wrong argument is INVALID_BINDING at the call: %s (%#)', (message, call) => {
  expect(errorOf(call)).toMatchObject({ code: 'INVALID_BINDING', message: expect.stringContaining(message) });
});

const places = {
  class: (decorator: ClassDecorator) => {
    @decorator
    class Target {}
    return Target;
  },
  field: (decorator: PropertyDecorator) => {
    class Target {
      @decorator field: unknown;
    }
    return Target;
  },
  method: (decorator: MethodDecorator) => {
    class Target {
      @decorator method() {}
    }
    return Target;
  },
  parameter: (decorator: ParameterDecorator) => {
    class Target {
      constructor(@decorator _value: unknown) {}
    }
    return Target;
  },
  'static field': (decorator: PropertyDecorator) => {
    class Target {
      @decorator static field: unknown;
    }
    return Target;
  },
  'static method': (decorator: MethodDecorator) => {
    class Target {
      @decorator static method() {}
    }
    return Target;
  },
};

describe.each([
  ['@Injectable', Injectable(), ['class']],
  ['@Inject', Inject('x'), ['parameter', 'field', 'method']],
  ['@Optional', Optional(), ['parameter', 'field']],
  ['@Named', Named('x'), ['parameter', 'field']],
  ['@Lazy', Lazy('x'), ['parameter', 'field']],
  ['@InjectAll', InjectAll('x'), ['parameter', 'field']],
  ['@InjectGetter', InjectGetter('x'), ['parameter', 'field']],
  ['@PostConstruct', PostConstruct(), ['method']],
  ['@PreDestroy', PreDestroy(), ['method']],
])('%s', (name, decorator, allowed) => {
  test.each(Object.entries(places).filter(([place]) => !allowed.includes(place)))(
    'on a %s is INVALID_BINDING, and says where it belongs',
    (_, decorate) => {
      expect(errorOf(() => decorate(wrong(decorator)))).toMatchObject({
        code: 'INVALID_BINDING',
        message: expect.stringMatching(new RegExp(`${name} .*${allowed.join('.*')}`, 's')),
      });
    },
  );
});
