import {
  all,
  Container,
  getter,
  Inject,
  Injectable,
  lazy,
  named,
  optional,
  RequestScope,
  TenonError,
  ValidationError,
  type Dependency,
  type Token,
} from 'tenon-di';
import { ABORT_SIGNAL, REQUEST, RESPONSE } from 'tenon-di/express';
import { bindChain, bindLadder } from '../../support/graphs';
import { errorOf } from '../../support/helpers';

let container: Container;
beforeEach(() => void (container = new Container()));

const bind = (token: Token, ...deps: Dependency[]) => container.bind(token).toFactory(deps, () => ({}));
const problemsOf = (...roots: Token[]) =>
  errorOf<ValidationError>(() => container.validate(...roots)).problems;
const summary = (...roots: Token[]) =>
  problemsOf(...roots).map(({ code, path }) => `${code} ${path.join(' ')}`);

describe('a sound container', () => {
  test('passes when empty', () => {
    expect(container.validate()).toEqual({ unchecked: [] });
  });

  test('has nothing constructed, called or taken from a foreign parent', () => {
    const ran = jest.fn();
    class Service {
      constructor() {
        ran();
      }
    }
    container = new Container({ parent: { isBound: (token) => token === 'legacy', resolve: ran } });
    container.use(ran).bind(Service).toSelf().onActivation(ran);
    container.bind('sync').toFactory([Service, 'legacy'], ran);
    container.bind('async').toAsyncFactory(['sync'], ran);
    container.bind('opaque').toFactory(ran);
    container.validate();
    expect(ran).not.toHaveBeenCalled();
  });

  test('may have absent optionals, empty lists, lazy cycles, getters and scope values', () => {
    container.bind('user').toScopeValue();
    bind('a', optional('absent'), all('none'), lazy('b'), getter('user'), Container);
    bind('b', 'a');
    bind('handler', 'user', RequestScope, REQUEST, RESPONSE, ABORT_SIGNAL).inRequestScope();
    container.append('plugin').toValue(1);
    container.append('plugin').toValue(2);
    expect(container.validate()).toEqual({ unchecked: [] });
  });

  test('gives each token of a factory with no deps as unchecked, once', () => {
    class Pool {}
    container.bind(Pool).toAsyncFactory(async (resolver) => resolver.resolve('absent'));
    for (const value of [1, 2]) container.append('plugin').toFactory(() => value);
    bind('declared');
    expect(container.validate()).toEqual({ unchecked: [Pool, 'plugin'] });
  });
});

describe('what is checked', () => {
  test('every kind of mistake comes in one ValidationError', () => {
    @Injectable()
    class Vague {
      constructor(readonly options: { retries: number }) {}
    }
    container.bind('user').toScopeValue();
    for (const value of [1, 2]) container.append('many').toValue(value);
    bind('app', 'absent', 'many', 'loop', 'user', Vague);
    bind('loop', 'loop');

    const error = errorOf<ValidationError>(() => container.validate());
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({ code: 'VALIDATION_FAILED', path: [] });
    expect(summary()).toEqual([
      'MISSING_BINDING app absent',
      'AMBIGUOUS_BINDING app many',
      'CIRCULAR_DEPENDENCY app loop loop',
      'CAPTIVE_DEPENDENCY app user',
      'METADATA app Vague',
    ]);
    for (const problem of error.problems) {
      expect(problem).toBeInstanceOf(TenonError);
      for (const line of problem.message.split('\n')) expect(error.message).toContain(line);
    }
  });

  test.each([lazy, getter, all, optional])('what lies behind %p', (marker) => {
    @Injectable({ deps: ['absent'] })
    class Behind {
      constructor(readonly absent: unknown) {}
    }
    bind('app', marker(Behind));
    expect(summary()).toEqual(['MISSING_BINDING app Behind absent']);
  });

  test('interceptors, aliases and every appended binding', () => {
    bind('service').intercept('timing');
    container.bind('alias').toAlias('target');
    container.append('plugin').toFactory(['first'], () => 1);
    container.append('plugin').toFactory(['second'], () => 2);
    expect(problemsOf().map(({ path }) => path[1])).toEqual(['timing', 'target', 'first', 'second']);
  });

  test('an @Injectable class that no binding reaches, only as an extra root', () => {
    @Injectable()
    class Controller {
      @Inject('absent') absent: unknown;
    }
    expect(container.validate()).toEqual({ unchecked: [] });
    expect(summary(Controller, 'unbound')).toEqual([
      'MISSING_BINDING Controller absent',
      'MISSING_BINDING unbound',
    ]);
  });

  test("the ancestors' bindings, as the child would resolve them", () => {
    bind('transient', 'setting').inTransientScope();
    bind('singleton', 'setting');
    container = container.createChildContainer();
    container.bind('setting').toValue(1);
    expect(summary()).toEqual(['MISSING_BINDING singleton setting']);
  });

  test('the bindings as they are now', () => {
    bind('app', 'setting');
    expect(problemsOf()).toHaveLength(1);
    container.bind('setting').toValue(1);
    container.validate();
    container.unbind('setting');
    expect(problemsOf()).toHaveLength(1);
  });

  test('nothing, once the container is disposed', async () => {
    await container.dispose();
    expect(errorOf(() => container.validate()).code).toBe('DISPOSED');
  });
});

describe('one problem per cause', () => {
  test('a missing token is told once, from the top, with its other consumers', () => {
    bind('repository', 'db', 'db');
    bind('app', 'repository');
    bind('jobs', lazy('db'));
    bind('tolerant', optional('db'));
    expect(summary()).toEqual(['MISSING_BINDING app repository db']);
    expect(problemsOf()[0].message).toContain('also needed by: jobs\n');
  });

  test('a missing extra root is told with all who need it', () => {
    bind('app', 'db');
    expect(problemsOf('db').map(({ message }) => message)).toEqual([expect.stringMatching(/needed by: app/)]);
  });

  test('two missing names of one token are two', () => {
    bind('app', named('queue', 'fast'), named('queue', 'slow'));
    expect(problemsOf()).toHaveLength(2);
  });

  test('a cycle is one, from wherever it is entered', () => {
    bind('a', 'b');
    bind('b', 'c');
    bind('c', 'a', 'a');
    bind('left', 'b');
    bind('right', 'c');
    expect(summary()).toEqual(['CIRCULAR_DEPENDENCY left b c a b']);
  });

  test('two cycles through one class are two', () => {
    bind('hub', 'a', 'b');
    bind('a', 'hub');
    bind('b', 'hub');
    expect(summary()).toEqual(['CIRCULAR_DEPENDENCY hub a hub', 'CIRCULAR_DEPENDENCY hub b hub']);
  });

  test('a captive is put down to the singleton that holds it, not to those above', () => {
    container.bind('user').toScopeValue();
    bind('logger', 'user', 'user');
    bind('app', 'logger');
    expect(summary()).toEqual(['CAPTIVE_DEPENDENCY app logger user']);
  });

  test('a parameter of no usable type is one, however many bindings and subclasses share it', () => {
    @Injectable()
    class Base {
      constructor(readonly url: string) {}
    }
    class Derived extends Base {}
    container.bind('one').toClass(Base);
    container.bind('two').toClass(Derived);
    expect(summary()).toEqual(['METADATA one']);
  });

  test('two classes with one name and the same mistake are two', () => {
    for (const token of ['one', 'two']) {
      @Injectable()
      class Service {
        constructor(readonly url: string) {}
      }
      container.bind(token).toClass(Service);
    }
    expect(summary()).toEqual(['METADATA one', 'METADATA two']);
  });

  test('a chain of 10,000 is one TOO_DEEP', () => {
    bindChain(container, 10_000);
    expect(problemsOf().map(({ code }) => code)).toEqual(['TOO_DEEP']);
  });

  test('a token that 2 ** 200 paths lead to is one', () => {
    bindLadder(container, 200);
    expect(problemsOf().map(({ path }) => path.at(-1))).toEqual(['ground']);
  });

  test('5,000 consumers of one missing token make a short message', () => {
    for (let i = 0; i < 5000; i++) bind(`consumer${i}`, 'db');
    expect(problemsOf()[0].message.length).toBeLessThan(500);
  });
});
