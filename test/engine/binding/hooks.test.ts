import { Container, Injectable, PostConstruct, PreDestroy, type BindingOptions } from 'tenon-di';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import { routes } from '../../support/routes';

const cause = new Error('broken');
const fail = (): never => {
  throw cause;
};

let container: Container;
let log: string[];

beforeEach(() => {
  container = new Container();
  log = [];
});

class Service {
  @PostConstruct() start() {
    log.push('start');
  }
  @PreDestroy() stop() {
    log.push('stop');
  }
  greet() {
    return 'hello';
  }
}

describe('onActivation', () => {
  test.each(routes)('runs once, after @PostConstruct, and keeps the instance, %s', async (_, ask) => {
    const activate = jest.fn((_service: Service) => void log.push('activate'));
    container.bind(Service).toSelf().onActivation(activate);
    const { value } = await ask(container, Service);

    expect(container.resolve(Service)).toBe(value);
    expect(activate.mock.calls[0][0]).toBe(value);
    expect(log).toEqual(['start', 'activate']);
  });

  test.each(routes)('replaces the instance with any result but undefined, %s', async (_, ask) => {
    for (const replacement of ['other', null, 0, false, { then: fail }]) {
      container
        .bind('x')
        .toFactory(() => 'original')
        .onActivation(() => replacement);

      expect((await ask(container, 'x')).value).toBe(replacement);
      expect(container.resolve('x')).toBe(replacement);
    }
  });

  test("gets a resolver for the instance's own scope", () => {
    container.bind('user').toScopeValue();
    container
      .bind('greeting')
      .toFactory(() => 'hello')
      .inRequestScope()
      .onActivation((greeting, resolver) => `${greeting} ${resolver.resolve('user')}`);

    expect(container.createScope().provide('user', 'Ada').resolve('greeting')).toBe('hello Ada');
  });

  test('may be async, and nobody gets the instance meanwhile', async () => {
    const replacement = gate<string>();
    container
      .bind('x')
      .toFactory(() => 'original')
      .onActivation(() => replacement.promise);
    const resolved = container.resolveAsync('x');
    await settle();
    expect(errorOf(() => container.resolve('x')).code).toBe('ASYNC_DEPENDENCY');

    replacement.open('replaced');
    expect([await resolved, container.resolve('x')]).toEqual(['replaced', 'replaced']);
  });

  test('may be given several times, each seeing the last result', async () => {
    container
      .bind<string>('x')
      .toAsyncFactory(async () => 'a')
      .onActivation(async (text) => `${text}b`)
      .onActivation(async () => {})
      .onActivation((text) => `${text}c`);

    expect(await container.resolveAsync('x')).toBe('abc');
  });

  test('that throws is CREATION_FAILED', () => {
    container.bind(Service).toSelf().onActivation(fail);

    expect(errorOf(() => container.resolve(Service))).toMatchObject({ code: 'CREATION_FAILED', cause });
  });
});

describe('onError', () => {
  class BadConstructor {
    constructor() {
      fail();
    }
  }
  class BadHook {
    @PostConstruct() start() {
      fail();
    }
  }
  class BadAsyncHook {
    @PostConstruct() async start() {
      fail();
    }
  }
  const bind = () => container.bind<unknown>('x');

  test.each<[string, () => BindingOptions<unknown>, unknown]>([
    ['constructor', () => bind().toClass(BadConstructor), undefined],
    ['factory', () => bind().toFactory(fail), undefined],
    ['async factory', () => bind().toAsyncFactory(async () => fail()), undefined],
    ['hook', () => bind().toClass(BadHook), expect.any(BadHook)],
    ['async hook', () => bind().toClass(BadAsyncHook), expect.any(BadAsyncHook)],
    ['onActivation', () => bind().toClass(Service).onActivation(fail), expect.any(Service)],
  ])("gets what the provider's %s threw, and the instance if there is one", async (_, provider, instance) => {
    const recover = jest.fn((_error: unknown, _instance: unknown) => 'substitute');
    provider().onError(recover);

    expect([await container.resolveAsync('x'), container.resolve('x')]).toEqual(['substitute', 'substitute']);
    expect(recover.mock.calls).toEqual([[cause, instance]]);
    expect(recover.mock.calls[0][0]).toBe(cause);
  });

  test.each(['text', undefined, null])('gets a thrown %p as it is', (thrown) => {
    bind()
      .toFactory(() => {
        throw thrown;
      })
      .onError((error) => ({ error }));

    expect(container.resolve('x')).toStrictEqual({ error: thrown });
  });

  test.each(routes)('gives a substitute %s', async (_, ask) => {
    bind()
      .toFactory(fail)
      .onError(() => 'substitute');

    expect((await ask(container, 'x')).value).toBe('substitute');
  });

  test('may be async', async () => {
    bind()
      .toFactory(fail)
      .onError(async () => 'substitute');

    expect(await container.resolveAsync('x')).toBe('substitute');
  });

  test('may give back the instance, which is then kept and disposed', async () => {
    container
      .bind(Service)
      .toSelf()
      .onActivation(fail)
      .onError((_, instance) => instance!);

    expect(container.resolve(Service)).toBeInstanceOf(Service);
    await container.dispose();
    expect(log).toEqual(['start', 'stop']);
  });

  test('may throw, and what it throws is the cause', () => {
    const better = new Error('explained');
    bind()
      .toFactory(fail)
      .onError(() => {
        throw better;
      });

    expect(errorOf(() => container.resolve('x')).cause).toBe(better);
  });

  test('is not called on success', () => {
    const recover = jest.fn();
    container.bind(Service).toSelf().onError(recover);

    expect(container.resolve(Service)).toBeInstanceOf(Service);
    expect(recover).not.toHaveBeenCalled();
  });

  @Injectable({ deps: ['dependency'] })
  class Consumer {}

  test.each<[string, () => BindingOptions<unknown>]>([
    ['a constructor', () => bind().toClass(Consumer)],
    ['deps', () => bind().toFactory(['dependency'], () => 1)],
    ['the resolver', () => bind().toFactory((resolver) => resolver.resolve('dependency'))],
    ['the resolver, async', () => bind().toAsyncFactory((resolver) => resolver.resolveAsync('dependency'))],
  ])("does not see a dependency's failure or absence through %s", async (_, provider) => {
    const recover = jest.fn();
    provider().onError(recover);
    expect((await rejectionOf(container.resolveAsync('x'))).code).toBe('MISSING_BINDING');

    container.bind('dependency').toFactory(fail);
    expect(await rejectionOf(container.resolveAsync('x'))).toMatchObject({
      cause,
      path: ['x', 'dependency'],
    });
    expect(recover).not.toHaveBeenCalled();
  });
});

describe('onDispose', () => {
  test("gets the instance at disposal, in place of the instance's own disposer", async () => {
    const dispose = jest.fn();
    container.bind(Service).toSelf().onDispose(dispose);
    const service = container.resolve(Service);
    expect(dispose).not.toHaveBeenCalled();

    await container.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
    expect(dispose.mock.calls[0][0]).toBe(service);
    expect(log).toEqual(['start']);
  });

  test('gets what onActivation or onError put in its place', async () => {
    container
      .bind<string>('activated')
      .toFactory(() => 'original')
      .onDispose((value) => log.push(value))
      .onActivation(() => 'replacement');
    container
      .bind<string>('recovered')
      .toFactory(fail)
      .onDispose((value) => log.push(value))
      .onError(() => 'substitute');
    container.resolve('activated');
    container.resolve('recovered');
    await container.dispose();

    expect(log).toEqual(['substitute', 'replacement']);
  });

  test('does not run for what was never created', async () => {
    container.bind(Service).toSelf().onDispose(fail);
    await container.dispose();

    expect(log).toEqual([]);
  });
});

test('the options of a binding hold in any order', async () => {
  const options: ((binding: BindingOptions<Service>) => unknown)[] = [
    (binding) => binding.inRequestScope(),
    (binding) => binding.onActivation(fail),
    (binding) => binding.onError((_, instance) => instance!),
    (binding) => binding.onDispose(() => log.push('dispose')),
    (binding) => binding.intercept({ intercept: (_, next) => `${next()}!` }),
  ];
  const rotations = options.map((_, i) => [...options.slice(i), ...options.slice(0, i)]);

  for (const order of [...rotations, ...rotations.map((each) => [...each].reverse())]) {
    log = [];
    const binding = container.bind(Service).toSelf();
    for (const option of order) expect(option(binding)).toBe(binding);
    const scope = container.createScope();

    expect(scope.resolve(Service).greet()).toBe('hello!');
    await scope.dispose();
    expect(log).toEqual(['start', 'dispose']);
  }
});
