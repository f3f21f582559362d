import {
  all,
  asyncFactoryOf,
  Container,
  factoryOf,
  forwardRef,
  getter,
  Inject,
  Injectable,
  InjectionToken,
  lazy,
  optional,
  PostConstruct,
  props,
} from 'tenon-di';
import type { Dependency, ValidationError } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';
import type { Untyped } from '../../support/untyped';
import { Journal } from '../../support/journal';

const FILE = new InjectionToken<string>('File');
const ROW = new InjectionToken<number>('Row');

@Injectable()
class Config {}

@Injectable()
class Progress {
  constructor(@Inject(FILE) readonly file: string) {}
}

@Injectable({ scope: 'transient' })
class Parser {
  constructor(
    @Inject(FILE) readonly file: string,
    readonly progress: Progress,
  ) {}
}

@Injectable()
class Job {
  constructor(
    readonly parser: Parser,
    readonly progress: Progress,
    readonly config: Config,
  ) {}
}

@Injectable()
class Importer {
  constructor(@Inject(factoryOf(Job, [FILE])) readonly createJob: (file: string) => Job) {}
}

class Holder {
  constructor(readonly held: Untyped) {}
}

let container: Container;
let journal: Journal;

const problems = () => errorOf<ValidationError>(() => container.validate()).problems;

beforeEach(() => {
  container = new Container();
  journal = new Journal();
});

describe('a call', () => {
  test('builds a new instance, and its values reach transient and unbound dependencies', () => {
    container.validate(Importer);
    const { createJob } = container.resolve(Importer);
    const [a, b] = ['a', 'b'].map(createJob);
    expect([a.parser.file, a.progress.file, b.parser.file, b.progress.file]).toEqual(['a', 'a', 'b', 'b']);
    expect(a.parser.progress).toBe(a.progress);
    expect(a.config).toBe(container.resolve(Config));
    expect(createJob('a')).not.toBe(a);
  });

  test("does not reach a bound singleton, and hides the container's own binding from the rest", () => {
    container.bind(FILE).toValue('default');
    container.bind(Progress).toSelf();
    const job = container.resolve(Importer).createJob('a');
    expect([job.parser.file, job.progress.file]).toEqual(['a', 'default']);
  });

  test('builds the bound class anew, through aliases and wrappers, and the binding needs no argument', async () => {
    container.bind(Job).toSelf();
    container.bind('job').toAlias(Job);
    container.wrap(Job).toFactory([FILE], (inner, file) => ({ ...inner, file }));
    container.bind(Holder).toSelf([factoryOf('job', [FILE])]);
    container.validate();
    await container.resolveSingletons();
    for (const file of ['a', 'b'])
      expect(container.resolve(Holder).held(file)).toMatchObject({ file, parser: { file } });
  });

  test.each<[string, Dependency, (held: Untyped) => unknown]>([
    ['an optional dependency', optional(FILE), (held) => held],
    ['a list', all(FILE), (held) => held[0]],
    ['props', props({ file: FILE }), (held) => held.file],
    ['a lazy proxy', lazy(Progress), (held) => held.file],
    ['a getter', getter(Parser), (held) => held().file],
    ['a getter of the value', getter(FILE), (held) => held()],
    ["a factory's resolver", 'resolved', (held) => held],
  ])('gives its values to %s', (_, dependency, read) => {
    container
      .bind('resolved')
      .toFactory((resolver) => resolver.resolve(Progress).file)
      .inTransientScope();
    container.bind(Holder).toSelf([dependency]);
    const create = container.resolve(factoryOf(Holder, [FILE]));
    expect([create('a'), create('b')].map(({ held }) => read(held))).toEqual(['a', 'b']);
  });

  test('is seen by the factories inside it', () => {
    container.bind('row').toFactory([ROW, Progress], (row, progress) => ({ row, progress }));
    container
      .bind('sheet')
      .toFactory([factoryOf('row', [ROW]), Progress], (create, progress) => ({ create, progress }));
    const createSheet = container.resolve(factoryOf('sheet', [FILE]));
    const [a, b] = [createSheet('a'), createSheet('b')];
    expect(b.create(1)).toEqual({ row: 1, progress: { file: 'b' } });
    expect(a.create(2).progress).toBe(a.progress);
  });

  test('may call a factory of its own class', () => {
    @Injectable({
      deps: [
        ROW,
        factoryOf(
          forwardRef((): Untyped => Tree),
          [ROW],
        ),
      ],
    })
    class Tree {
      child?: Tree;
      constructor(
        readonly depth: number,
        readonly create: (depth: number) => Untyped,
      ) {}
      @PostConstruct() grow() {
        if (this.depth > 0) this.child = this.create(this.depth - 1);
      }
    }
    const create = container.resolve(factoryOf(Tree, [ROW]));
    expect(create(2)).toMatchObject({ depth: 2, child: { depth: 1, child: { depth: 0 } } });
    expect(errorOf(() => create(Infinity)).code).toBe('TOO_DEEP');
  });

  test('gives its own instance to a lazy link back', () => {
    @Injectable({ deps: [lazy(forwardRef((): Untyped => Parent))] })
    class Part {
      constructor(readonly parent: Untyped) {}
    }
    @Injectable({ deps: [Part, FILE] })
    class Parent {
      readonly id = {};
      constructor(
        readonly part: Part,
        readonly file: string,
      ) {}
    }
    const parent = container.resolve(factoryOf(Parent, [FILE]))('a');
    expect(parent.part.parent.id).toBe(parent.id);
  });

  test("uses the bindings that the holder's container has now", () => {
    const { createJob } = container.resolve(Importer);
    createJob('a');
    const [rebound, overridden] = [new Config(), new Config()];
    container.bind(Config).toValue(rebound);
    expect(createJob('a').config).toBe(rebound);
    const child = container.createChildContainer();
    child.bind(Config).toValue(overridden);
    expect(child.resolve(Importer).createJob('a').config).toBe(overridden);
    expect(createJob('a').config).toBe(rebound);
  });

  test('goes through middleware', () => {
    const names: string[] = [];
    const { createJob } = container.resolve(Importer);
    container.use(({ name }, next) => (names.push(name), next()));
    createJob('a');
    expect(names).toEqual(['Job', 'Parser', 'Progress', 'Config']);
  });
});

describe('lifetimes', () => {
  beforeEach(() => {
    journal.bind(container, 'session').inRequestScope();
    journal.bind(container, 'part', 'session').inTransientScope();
    journal.bind(container, 'job', 'part', FILE).inTransientScope();
  });

  test("request-scoped dependencies are the holder's, and its scope disposes what the calls made", async () => {
    const scope = container.createScope();
    const create = scope.resolve(factoryOf('job', [FILE]));
    const job = await runInScope(container, () => create('a'));
    expect(job.uses[0].uses[0]).toBe(scope.resolve('session'));
    expect(journal.closed).toEqual([]);
    await scope.dispose();
    expect(journal.closed).toEqual(['job', 'part', 'session']);
    expect(errorOf(() => create('b')).code).toBe('DISPOSED');
  });

  test("owned disposes what its call made, and nothing that is the scope's or the caller's", async () => {
    const scope = container.createScope();
    container
      .bind('passed')
      .toFactory(['given'], (given) => given)
      .inTransientScope();
    journal.bind(container, 'top', 'job', 'passed');
    const { owned } = scope.resolve(factoryOf('top', [FILE, 'given']));
    await owned('a', journal.resource('given')).dispose();
    expect(journal.closed.splice(0)).toEqual(['top', 'job', 'part']);
    const kept = owned('b', 1);
    await scope.dispose();
    expect(journal.closed.splice(0)).toEqual(['session']);
    await kept[Symbol.asyncDispose]();
    await kept.dispose();
    expect(journal.closed).toEqual(['top', 'job', 'part']);
  });

  test('owned disposes what it had made when the call fails', async () => {
    container.bind('broken').toFactory(['part'], () => {
      throw new Error('no');
    });
    const scope = container.createScope();
    errorOf(() => scope.resolve(factoryOf('broken')).owned());
    await settle();
    await rejectionOf(scope.resolve(asyncFactoryOf('broken')).owned());
    expect(journal.closed).toEqual(['part', 'part']);
  });

  test("what a singleton's factory makes is the caller's", async () => {
    journal.bind(container, 'pool');
    journal.bind(container, 'part', 'pool').inTransientScope();
    container.bind(Holder).toSelf([factoryOf('job', [FILE])]);
    await runInScope(container, (scope) => scope.resolve(Holder).held('a'));
    await container.dispose();
    expect(journal.closed).toEqual(['pool']);
  });

  test('the captive rule applies to the holder, unless an argument hides the request data', () => {
    container.bind(Holder).toSelf([factoryOf('job', [FILE])]);
    expect(problems()).toMatchObject([
      { code: 'CAPTIVE_DEPENDENCY', path: ['Holder', 'factoryOf(job)', 'job', 'part', 'session'] },
    ]);
    container.rebind(Holder).toSelf([factoryOf('job', [FILE, 'session'])]);
    expect(container.resolve(Holder).held('a', 'given').uses[0].uses).toEqual(['given']);
  });

  test("container-scoped dependencies are the holder's", () => {
    journal.bind(container, 'part').inContainerScope();
    const child = container.createChildContainer();
    for (const each of [container, child]) each.bind(Holder).toSelf([factoryOf('job', [FILE])]);
    expect(child.resolve(Holder).held('a').uses[0]).toBe(child.resolve('part'));
    expect(errorOf(() => container.resolve(Holder)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test.each(['inRequestScope', 'inContainerScope'] as const)(
    'a dependency %s may not need an argument',
    (scope) => {
      journal.bind(container, 'session', FILE)[scope]();
      container.bind(FILE).toValue('default');
      container
        .bind(Holder)
        .toSelf([factoryOf('job', [FILE])])
        .inRequestScope();
      expect(problems()).toMatchObject([{ code: 'CAPTIVE_DEPENDENCY' }]);
      const { held } = container.createScope().resolve(Holder);
      expect(errorOf(() => held('a')).message).toContain('session needs File, which is an argument');
      journal.bind(container, 'session')[scope]();
      expect(held('a').name).toBe('job');
    },
  );

  test("a request-scoped factory's resolver does not see the arguments", () => {
    container
      .bind('session')
      .toFactory((resolver) => resolver.tryResolve(FILE) ?? 'unseen')
      .inRequestScope();
    expect(container.createScope().resolve(factoryOf('job', [FILE]))('a').uses[0].uses).toEqual(['unseen']);
  });
});

describe('asyncFactoryOf', () => {
  test('concurrent calls keep their own values, and share what one call shares', async () => {
    const gates = { a: gate(), b: gate() };
    @Injectable({ deps: [FILE] })
    class Source {
      constructor(readonly file: string) {}
      @PostConstruct() async open() {
        await gates[this.file as 'a'].promise;
      }
    }
    container
      .bind('session')
      .toAsyncFactory([], async () => ({}))
      .inRequestScope();
    container.bind('job').toFactory([Source, Source, 'session'], (...values) => values);
    const scope = container.createScope();
    const create = scope.resolve(asyncFactoryOf('job', [FILE]));
    const pending = Promise.all([create('a'), create.owned('b')]);
    gates.b.open();
    await settle();
    gates.a.open();
    const [a, { value: b }] = await pending;
    expect([a[0].file, b[0].file]).toEqual(['a', 'b']);
    expect(a[1]).toBe(a[0]);
    expect(a[2]).toBe(b[2]);
    expect(errorOf(() => scope.resolve(factoryOf('job', [FILE]))('a')).code).toBe('ASYNC_DEPENDENCY');
  });

  test('a failure is a rejection with its path', async () => {
    @Injectable({ deps: [FILE] })
    class Source {
      constructor(readonly file: string) {}
      @PostConstruct() async open() {
        throw new Error('no');
      }
    }
    container.bind(Holder).toSelf([Source]);
    const error = await rejectionOf(container.resolve(asyncFactoryOf(Holder, [FILE]))('a'));
    expect(error).toMatchObject({ code: 'CREATION_FAILED', path: ['Holder', 'Source'] });
  });
});

describe('mistakes', () => {
  test('validate finds a value that the factory does not take', () => {
    container.bind(Holder).toSelf([factoryOf(Job, [ROW])]);
    expect(problems()).toMatchObject([
      { code: 'MISSING_BINDING', path: ['Holder', 'factoryOf(Job)', 'Job', 'Parser', 'File'] },
    ]);
  });

  test('validate finds a cycle among the instances of one call', () => {
    @Injectable({ deps: [FILE, forwardRef((): Untyped => Loop)] })
    class Loop {
      constructor(..._: unknown[]) {}
    }
    container.bind(Holder).toSelf([factoryOf(Loop, [FILE])]);
    expect(problems()).toMatchObject([{ code: 'CIRCULAR_DEPENDENCY' }]);
  });

  test.each<[() => unknown, string]>([
    [
      () => (container.resolve(Importer).createJob as Untyped)(),
      'factoryOf(Job) takes 1 argument, but got 0',
    ],
    [() => factoryOf(Job, FILE as never), 'an array of tokens'],
    [() => factoryOf(Job, [optional(FILE) as never]), 'Entry 1 of the tokens'],
    [() => factoryOf(Job, [FILE, FILE]), 'the token File only once'],
    [() => factoryOf(lazy(Job)), 'a token or a forwardRef'],
    [() => container.resolve(factoryOf(undefined as never)), 'import'],
    [() => container.resolve(factoryOf(Holder))(), 'No binding found for token Holder'],
  ])('wrong use %# is explained', (work, message) => {
    expect(errorOf(work).message).toContain(message);
  });
});

test('an owned result inside another stops resolving once the outer one is disposed', async () => {
  container.bind('row').toClass(Holder, [getter(Progress)]);
  container.bind('sheet').toClass(Holder, [factoryOf('row', [ROW])]);
  const sheet: Untyped = container.resolve(factoryOf('sheet', [FILE])).owned('a.csv');
  const row = sheet.value.held.owned(1).value;
  expect(row.held().file).toBe('a.csv');

  await sheet.dispose();

  expect(errorOf(row.held).code).toBe('DISPOSED');
});

test('an ambiguous target is reported as that alone, whatever the lifetimes of its bindings', () => {
  container.append('job').toClass(Config).inRequestScope();
  container.append('job').toClass(Config).inRequestScope();
  container.bind(Holder).toSelf([factoryOf('job')]);

  const { problems } = errorOf<ValidationError>(() => container.validate());

  expect(problems.map(({ code }) => code)).toEqual(['AMBIGUOUS_BINDING']);
});
