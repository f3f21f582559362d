import { Container, ContainerModule, Inject, Injectable } from 'tenon-di';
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
