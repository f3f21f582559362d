import { inspect } from 'node:util';
import { Container, Inject, Injectable, InjectionToken, named, PostConstruct, TenonError } from 'tenon-di';
import { describeGraph } from 'tenon-di/inspect';
import { bindChain, bindLink, depthOf, type Link } from '../support/graphs';
import { errorOf, rejectionOf } from '../support/helpers';

const throwing = (thrown: unknown) => () => {
  throw thrown;
};

let container: Container;
beforeEach(() => void (container = new Container()));

describe('path', () => {
  test('holds display names, from what was asked for to what failed', () => {
    class Orders {}
    const symbol = Symbol('Queue');
    const url = new InjectionToken('QueueUrl');
    container.bind(Orders).toFactory(['jobs'], () => ({}));
    container.bind('jobs').toAlias(symbol);
    container.bind(symbol).toFactory((resolver) => resolver.resolve(url));

    const error = errorOf(() => container.resolve(Orders));
    expect(error).toMatchObject({ code: 'MISSING_BINDING', path: ['Orders', 'jobs', 'Queue', 'QueueUrl'] });
    expect(error.stack).toMatch(/^TenonError: No binding found for token QueueUrl/);
  });

  test('is whole where the message shortens the chain', () => {
    bindChain(container, 300).unbind('n300');
    const { path, message } = errorOf(() => container.resolve('n0'));
    expect(path).toEqual(Array.from({ length: 301 }, (_, i) => `n${i}`));
    expect(message).toContain('n4 -> (291 more) -> n296');
  });

  test("is each caller's own when they share a failed creation", async () => {
    container.bind('db').toAsyncFactory(() => Promise.reject(new Error('down')));
    for (const token of ['a', 'b']) bindLink(container, token, ['db']);
    const errors = await Promise.all(['a', 'b'].map((token) => rejectionOf(container.resolveAsync(token))));
    expect(errors.map(({ path }) => path.join())).toEqual(['a,db', 'b,db']);
  });

  test('comes with the parameter or field that asks', () => {
    @Injectable()
    class ByField {
      @Inject('x') wanted: unknown;
    }
    @Injectable()
    class ByHook {
      @PostConstruct() start(@Inject(Container) _first: unknown, @Inject('x') _second: unknown) {}
    }
    expect(errorOf(() => container.resolve(ByField)).message).toContain('ByField (field wanted) -> x');
    expect(errorOf(() => container.resolve(ByHook)).message).toContain(
      'ByHook (method start parameter 2) -> x',
    );
  });
});

describe("what users' code throws", () => {
  const thrown = Object.assign(new RangeError('pool exhausted'), { size: 10 });
  class InConstructor {
    constructor() {
      throw thrown;
    }
  }
  class InHook {
    @PostConstruct() start() {
      throw thrown;
    }
  }

  test.each<[string, () => unknown]>([
    ['a constructor', () => container.bind('n3').toClass(InConstructor)],
    ['a hook', () => container.bind('n3').toClass(InHook)],
    ['a factory', () => container.bind('n3').toFactory(throwing(thrown))],
    ['an async factory', () => container.bind('n3').toAsyncFactory(() => Promise.reject(thrown))],
    ['onActivation', () => bindLink(container, 'n3', []).onActivation(throwing(thrown))],
  ])('in %s is the cause of one CREATION_FAILED, however deep', async (_, bindCulprit) => {
    bindChain(container, 3);
    container.bind('n1').toAsyncFactory((resolver) => resolver.resolveAsync('n2'));
    bindCulprit();

    const error = await rejectionOf(container.resolveAsync('n0'));
    expect(error).toMatchObject({ code: 'CREATION_FAILED', path: ['n0', 'n1', 'n2', 'n3'] });
    expect(error.cause).toBe(thrown);
    expect(error.message.match(/Could not create .*/g)).toEqual(['Could not create n3: pool exhausted']);
  });

  test.each([['text'], [undefined], [null], [0], [Symbol('odd')], [Object.create(null)]])(
    'is the cause even when it is %p',
    (value) => {
      container.bind('x').toFactory(throwing(value));
      const error = errorOf(() => container.resolve('x'));
      expect(error.code).toBe('CREATION_FAILED');
      expect(Object.getOwnPropertyDescriptor(error, 'cause')).toMatchObject({ value });
    },
  );

  test('keeps its code if it is a TenonError', () => {
    container.bind('nested').toFactory(() => new Container().resolve('absent'));
    container.bind('own').toFactory(throwing(new TenonError('DISPOSED', 'closed')));
    expect(errorOf(() => container.resolve('nested'))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['nested', 'absent'],
    });
    expect(errorOf(() => container.resolve('own'))).toMatchObject({ code: 'DISPOSED', message: 'closed' });
  });

  test('is the only cause: a wiring error has none', () => {
    expect(errorOf(() => container.resolve('x'))).not.toHaveProperty('cause');
  });
});

describe('ASYNC_DEPENDENCY', () => {
  class Hooked {
    @PostConstruct() async connect() {}
  }

  test.each<[string, () => unknown]>([
    ['its factory', () => container.bind('db').toAsyncFactory(async () => 1)],
    ['its factory', () => container.bind('db').toFactory(() => Promise.resolve(1))],
    ['its @PostConstruct method connect', () => container.bind('db').toClass(Hooked)],
    ['its onActivation', () => bindLink(container, 'db', []).onActivation(async () => {})],
  ])('says that %s gives a Promise, and what to call instead', async (part, bindDatabase) => {
    bindDatabase();
    bindLink(container, 'app', ['db']);
    const { code, message } = errorOf(() => container.resolve('app'));
    expect(code).toBe('ASYNC_DEPENDENCY');
    expect(message).toContain(`db is not ready: ${part} gives a Promise`);
    expect(message).toMatch(/resolveSingletons\(\).*resolveAsync\(\)/);

    await container.resolveSingletons();
    expect(container.resolve<Link>('app').parts).toHaveLength(1);
  });
});

describe('misuse is INVALID_BINDING at the call', () => {
  const none = undefined as never;
  test.each<[string, () => unknown]>([
    ['bind(undefined)', () => container.bind(none)],
    ['append(undefined)', () => container.append(none)],
    ['unbind(undefined)', () => container.unbind(none)],
    ['resolve(undefined)', () => container.resolve(none)],
    ['validate(undefined)', () => container.validate(none)],
    ['toAlias(undefined)', () => container.bind('x').toAlias(none)],
    ['toClass(undefined)', () => container.bind('x').toClass(none)],
    ['toClass of an arrow function', () => container.bind('x').toClass((() => 1) as never)],
    ['toSelf of a string', () => container.bind('x').toSelf()],
    ['toFactory of a number', () => container.bind('x').toFactory(1 as never)],
  ])('%s', (_, misuse) => {
    expect(errorOf(misuse).code).toBe('INVALID_BINDING');
    expect(container.isBound('x')).toBe(false);
  });
});

describe('depth', () => {
  test('a chain of 500 resolves', () => {
    expect(depthOf(bindChain(container, 500).resolve<Link>('n0'))).toBe(500);
  });

  test.each([501, 10_000])('a chain of %i is TOO_DEEP', (depth) => {
    expect(errorOf(() => bindChain(container, depth).resolve('n0')).code).toBe('TOO_DEEP');
  });

  test("a chain through factories' resolvers that would overflow the stack is TOO_DEEP", () => {
    bindChain(container, 20_000, (on, token, [next]) => on.bind(token).toFactory((r) => r.resolve(next)));
    const { code, message } = errorOf(() => container.resolve('n0'));
    expect(code).toBe('TOO_DEEP');
    expect(message.length).toBeLessThan(500);
  });
});

describe('a message', () => {
  test('never holds a bound value', () => {
    const secret = 'hunter2';
    for (const token of ['password', 'password', named('key', 'a')]) container.append(token).toValue(secret);
    bindLink(container, 'app', ['password', 'pasword']);
    const errors = [
      () => container.resolve('password'),
      () => container.resolve('pasword'),
      () => container.resolve('key'),
      () => container.validate(),
      () => container.createScope().provide('password', secret),
      () => container.bind('x').toClass(secret as never),
      () => container.bind('x').toFactory({ secret } as never),
      () => container.bind({ secret } as never),
    ].map((mistake) => errorOf(mistake));
    expect(inspect([errors, describeGraph(container)], { depth: null })).not.toContain(secret);
  });

  test('escapes control characters in a name, which stays as it is in path', () => {
    const name = 'a\n\u001b[2J\u009b\u202e';
    bindLink(container, `${name}!`, [name]);
    const { message, path } = errorOf(() => container.resolve(`${name}!`));
    expect(message).toContain('token a\\u000a\\u001b[2J\\u009b\\u202e\n');
    expect(message.replaceAll('\n  ', '')).toMatch(/^[ -~]+$/);
    expect(path).toEqual([`${name}!`, name]);
  });
});
