import { Container, ContainerModule, Inject, Injectable, PostConstruct } from 'tenon-di';
import { compileFixture, LEGACY, STANDARD } from '../support/compile-fixture';
import { errorOf } from '../support/helpers';

describe('a legacy @Injectable with no parentheses', () => {
  const { Mailer, Signup, Bulk } = compileFixture(
    `@Injectable export class Mailer {}
     @Injectable() export class Signup { constructor(mailer: Mailer) {} }
     @Injectable() export class Bulk extends Mailer {}`,
    LEGACY,
  );
  const bound = new Container();
  bound.bind('mailer').toClass(Mailer);

  test.each([
    ['resolved', () => new Container().resolve(Mailer)],
    ['injected', () => new Container().resolve(Signup)],
    ['extended', () => new Container().resolve(Bulk)],
    ['bound', () => bound.resolve('mailer')],
    ['validated', () => bound.validate()],
  ])('shows them, with the class, when it is %s', (_, use) => {
    expect(errorOf(use).message).toContain('Write @Injectable() on Mailer.');
  });

  test('shows them when it is constructed by hand', () => {
    expect(errorOf(() => new Mailer()).message).toContain('Write @Injectable().');
  });
});

describe.each([
  ['legacy', LEGACY],
  ['standard', STANDARD],
])('under %s decorators', (_, compiler) => {
  test.each([
    ['@Inject', 'field: string;'],
    ['@Optional', 'field: string;'],
    ['@Lazy', 'field: string;'],
    ['@PostConstruct', 'method() {}'],
    ['@PreDestroy', 'method() {}'],
    ['@OnStart', 'method() {}'],
    ['@OnStop', 'method() {}'],
  ])('%s with no parentheses shows them', (decorator, member) => {
    expect(errorOf(() => compileFixture(`class A { ${decorator} ${member} }`, compiler))).toMatchObject({
      code: 'INVALID_BINDING',
      message: expect.stringContaining(`Write ${decorator}().`),
    });
  });
});

test('a decorator factory may be given to map', () => {
  expect(['a', 'b'].map(Inject as () => unknown)).toEqual([expect.any(Function), expect.any(Function)]);
});

describe('an unknown option', () => {
  let emitWarning: jest.SpyInstance;
  beforeEach(() => (emitWarning = jest.spyOn(process, 'emitWarning').mockImplementation()));
  afterEach(() => emitWarning.mockRestore());

  test.each<[string, string, (options: object) => unknown]>([
    ['autoRegister', 'autoResolve', (options) => new Container(options)],
    ['defaultLifetime', 'defaultScope', (options) => new Container(options)],
    ['isolated', 'isolate', (options) => new Container().createChildContainer(options)],
    ['timeout', 'timeoutMs', (options) => new Container().resolveSingletons(options)],
    ['scoep', 'scope', (options) => Injectable(options)],
    ['import', 'imports', (options) => new ContainerModule(() => {}, options)],
  ])('%s gives one warning that suggests %s', (key, meant, call) => {
    call({ [key]: false });
    call({ [key]: false });

    expect(emitWarning.mock.calls).toEqual([
      [expect.stringContaining(`"${key}". Did you mean "${meant}"?`), 'TenonWarning'],
    ]);
  });

  test('is not seen among the known ones', () => {
    new Container({
      parent: null,
      defaultScope: 'transient',
      autoResolve: true,
      jit: false,
    }).createChildContainer({
      isolate: true,
    });
    Injectable({ scope: 'request', token: 'token', deps: [] });
    new ContainerModule(() => {}, { imports: [] });

    expect(emitWarning).not.toHaveBeenCalled();
  });
});

describe('a binding that was never finished', () => {
  class Mailer {}
  const messageOf = (container: Container) => errorOf(() => container.resolve(Mailer)).message;

  test('is named as the cause in its container and a child, until it is finished', () => {
    const container = new Container();
    const binder = container.bind(Mailer);
    expect(messageOf(container)).toContain('never finished. Follow bind(Mailer) with toSelf()');
    container.bind('later').toValue(1);
    expect(messageOf(container.createChildContainer())).toContain('never finished');
    expect(messageOf(new Container())).not.toContain('never finished');

    binder.toSelf();
    container.unbind(Mailer);
    expect(messageOf(container)).not.toContain('never finished');
  });
});

test('asyncOnly builds a singleton whose hook is typed to return a promise', async () => {
  const started: string[] = [];
  class Database {
    @PostConstruct() connect(): Promise<unknown> {
      return Promise.resolve().then(() => started.push('Database'));
    }
  }
  class Cache {
    @PostConstruct() fill(): void {
      started.push('Cache');
    }
  }
  const container = new Container();
  container.bind(Database).toSelf();
  container.bind(Cache).toSelf();

  await container.resolveSingletons({ asyncOnly: true });

  expect(started).toEqual(['Database']);
});
