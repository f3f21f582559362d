import {
  all,
  anyNamed,
  asyncFactoryOf,
  Container,
  factoryOf,
  forwardRef,
  Inject,
  Injectable,
  INJECTION_POINT,
  InjectionToken,
  lazy,
  named,
  optional,
  props,
  type InjectionPoint,
} from 'tenon-di';
import { STOP_SIGNAL } from 'tenon-di/node';
import { testUnit } from 'tenon-di/testing';
import { errorOf, rejectionOf } from '../support/helpers';
import { consumerOf, Database, fn, Mailer, Newsletter, Users } from './fixtures';

test('props is a real object, and each of its properties is a dependency', async () => {
  const Service = consumerOf(
    props({ users: Users, deep: props({ mailer: optional(Mailer) }), port: 'port' }),
  );
  const { unit, mockOf } = await testUnit(Service, {
    fn,
    real: [Users],
    setup: (c) => c.bind('port').toValue(80),
  });

  expect(unit.dependency).toEqual({
    users: new Users(mockOf(Database)),
    deep: { mailer: mockOf(Mailer) },
    port: 80,
  });
});

test('the stop signal is real', async () => {
  expect((await testUnit(consumerOf(STOP_SIGNAL), { fn })).unit.dependency.aborted).toBe(false);
});

describe('the injection point', () => {
  @Injectable({ scope: 'transient' })
  class Logger {
    constructor(@Inject(INJECTION_POINT) readonly at: InjectionPoint) {}
  }

  test('names the unit to a real dependency', async () => {
    const { unit } = await testUnit(consumerOf(Logger), { fn, real: [Logger] });

    expect(unit.dependency.at.consumerName).toBe('Consumer');
  });

  test('is empty for the unit itself, unless setup binds it', async () => {
    const at = { consumer: Users, consumerName: 'Users', name: undefined };
    const setup = (c: Container) => c.bind(INJECTION_POINT).toValue(at);

    expect((await testUnit(Logger, { fn })).unit.at).toEqual({});
    expect((await testUnit(Logger, { fn, setup })).unit.at).toBe(at);
  });
});

describe('a binding for any name', () => {
  const QUEUE = new InjectionToken<{ name: unknown; db: Database }>('Queue');
  const KEY = Symbol('key');
  const Worker = consumerOf(props({ mail: named(QUEUE, 'mail'), keyed: named(QUEUE, KEY) }));
  const bindQueues = (c: Container) =>
    c.bind(anyNamed(QUEUE)).toFactory([INJECTION_POINT, Database], ({ name }, db) => ({ name, db }));
  const from = new Container();
  bindQueues(from);

  test('gives way to a mock for each name', async () => {
    const { unit, mockOf } = await testUnit(Worker, { fn, from });

    expect(unit.dependency.mail).toBe(mockOf(named(QUEUE, 'mail')));
    expect(unit.dependency.keyed).toBe(mockOf(named(QUEUE, KEY)));
  });

  test.each([
    ['real lists it', { from, real: [anyNamed(QUEUE)] }],
    ['setup binds it', { setup: bindQueues }],
  ])('answers every name if %s', async (_, options) => {
    const { unit, mockOf } = await testUnit(Worker, { fn, ...options });
    const db = mockOf(Database);

    expect(unit.dependency).toEqual({ mail: { name: 'mail', db }, keyed: { name: KEY, db } });
  });

  test('answers only the name that is real', async () => {
    const { unit, mockOf } = await testUnit(Worker, { fn, from, real: [named(QUEUE, 'mail')] });

    expect(unit.dependency.mail).toEqual({ name: 'mail', db: mockOf(Database) });
    expect(unit.dependency.keyed).toBe(mockOf(named(QUEUE, KEY)));
  });

  test('can build the unit', async () => {
    const { unit, mockOf } = await testUnit(named(QUEUE, 7), { fn, from });

    expect(unit).toEqual({ name: 7, db: mockOf(Database) });
  });
});

describe('a factory with run-time arguments', () => {
  const FILE = new InjectionToken<string>('File');
  @Injectable()
  class Reader {
    constructor(
      @Inject(FILE) readonly file: string,
      readonly db: Database,
    ) {}
  }
  @Injectable()
  class Job {
    constructor(readonly reader: Reader) {}
    run() {
      return this.reader.file;
    }
  }
  const Importer = consumerOf(factoryOf(Job, [FILE]));

  test('is a mock function that gives the mock of its class', async () => {
    const { unit, mockOf } = await testUnit(Importer, { fn });
    mockOf(Job).run.mockReturnValue('done');

    expect(unit.dependency('a.csv').run()).toBe('done');
    expect(mockOf(factoryOf(Job, [FILE]))).toHaveBeenCalledWith('a.csv');
  });

  test('can be stubbed, also in setup, and owned follows the stub', async () => {
    const job = { run: () => 'stub' } as Job;
    const { unit } = await testUnit(Importer, {
      fn,
      setup: (_, mockOf) => mockOf(factoryOf(Job, [FILE])).mockReturnValue(job),
    });
    const owned = unit.dependency.owned('a.csv');
    await owned[Symbol.asyncDispose]();

    expect(unit.dependency('a.csv')).toBe(job);
    expect(owned.value).toBe(job);
    expect(owned.dispose).toHaveBeenCalledTimes(1);
  });

  test('gives promises if it is async', async () => {
    const { unit, mockOf } = await testUnit(consumerOf(asyncFactoryOf(Job, [FILE])), { fn });

    await expect(unit.dependency('a.csv')).resolves.toBe(mockOf(Job));
    await expect(unit.dependency.owned('b.csv')).resolves.toHaveProperty('value', mockOf(Job));
    expect(mockOf(asyncFactoryOf(Job, [FILE])).owned).toHaveBeenCalledWith('b.csv');
    expect(errorOf(() => mockOf(factoryOf(Job, [FILE]))).message).toContain(
      'Mocked: asyncFactoryOf(Job), Job',
    );
  });

  test.each([Job, factoryOf(Job, [FILE])])(
    'is real if real lists %s, and its arguments are not mocked',
    async (listed) => {
      const { unit, mockOf } = await testUnit(Importer, { fn, real: [listed, Reader] });
      const job = unit.dependency('a.csv');

      expect(job.run()).toBe('a.csv');
      expect(job.reader.db).toBe(mockOf(Database));
      expect(errorOf(() => mockOf(FILE)).code).toBe('MISSING_BINDING');
    },
  );

  test("may build the unit's own class", async () => {
    @Injectable({ scope: 'transient' })
    class Tree {
      constructor(@Inject(factoryOf(forwardRef((): object => Tree) as never)) readonly grow: () => Tree) {}
    }
    const { unit, mockOf } = await testUnit(Tree, { fn });

    expect(unit.grow()).toBe(mockOf(Tree));
    expect(unit.grow()).not.toBe(unit);
  });

  test('that has no class is reported', async () => {
    const error = await rejectionOf(testUnit(consumerOf(factoryOf(undefined as never)), { fn }));

    expect(error.code).toBe('METADATA');
  });
});

describe('a wrapper', () => {
  @Injectable()
  class RetryingMailer {
    constructor(
      readonly inner: Mailer,
      readonly db: Database,
    ) {}
    send(to: string) {
      return this.inner.send(to);
    }
  }
  const from = new Container();
  from.bind(Mailer).toFactory([Users], (users) => ({ users, send: async () => 'real' }));
  from.wrap(Mailer).toClass(RetryingMailer);

  test.each([
    ['directly', Mailer, (given: unknown) => given],
    ['in a collection', all(Mailer), (given: unknown) => (given as unknown[])[0]],
    ['lazily', lazy(Mailer), (given: unknown) => given],
  ])('does not wrap a mock that is injected %s', async (_, dependency, read) => {
    const { unit, mockOf } = await testUnit(consumerOf(dependency), { fn, from });

    expect(read(unit.dependency)).not.toBeInstanceOf(RetryingMailer);
    await (read(unit.dependency) as Mailer).send('ada');
    expect(mockOf(Mailer).send).toHaveBeenCalledWith('ada');
  });

  test('stays around a real dependency, and the dependencies of both are mocked', async () => {
    const { unit, mockOf } = await testUnit(Newsletter, { fn, from, real: [Mailer] });

    expect(await unit.mailer.send('ada')).toBe('real');
    expect((unit.mailer as RetryingMailer).db).toBe(mockOf(Database));
    expect(unit.mailer).toHaveProperty('inner.users', mockOf(Users));
  });

  test('can be the unit, with a mock inside it', async () => {
    const { unit, mockOf } = await testUnit(RetryingMailer, { fn, from });

    expect(unit.inner).toBe(mockOf(Mailer));
  });
});

describe('tenants', () => {
  const TENANT = new InjectionToken<{ id(): string }>('Tenant');
  @Injectable({ scope: 'container' })
  class Wallet {
    constructor(@Inject(TENANT) readonly tenant: { id(): string }) {}
  }
  const from = new Container();
  from.bind(TENANT).toChildValue();

  test.each([{}, { from }])('a container-scoped unit gets a mock of its child value', async (options) => {
    const { unit, mockOf } = await testUnit(Wallet, { fn, ...options });

    expect(unit.tenant).toBe(mockOf(TENANT));
  });

  test('setup binds a child value for a real container-scoped dependency', async () => {
    const setup = (c: Container) => c.bind(TENANT).toValue({ id: () => 'acme' });
    const { unit } = await testUnit(consumerOf(Wallet), { fn, from, real: [Wallet], setup });

    expect(unit.dependency.tenant.id()).toBe('acme');
  });

  test('a real child value that setup does not bind is missing', async () => {
    expect((await rejectionOf(testUnit(Wallet, { fn, from, real: [TENANT] }))).code).toBe('MISSING_BINDING');
  });
});

test('a mock can be replaced in the container afterwards', async () => {
  const { container, mockOf } = await testUnit(Users, { fn });
  container
    .bind('reader')
    .toFactory([Database], (db) => db)
    .inTransientScope();
  expect(container.resolve('reader')).toBe(mockOf(Database));
  const db = { query: () => [] };
  container.bind(Database).toValue(db);

  expect(container.resolve('reader')).toBe(db);
  expect(container.resolve(Database)).toBe(db);
  expect(container.validate()).toEqual({ unchecked: [] });
});
