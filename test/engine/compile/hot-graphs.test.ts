import type { Container, RequestScope, TenonError } from 'tenon-di';
import { heat, HOT, untunedTenon, watchCodeGeneration } from '../../support/generated';
import { bindChain, bindLadder, bindLink, depthOf, Link, linksOf } from '../../support/graphs';
import { gate } from '../../support/helpers';
import { Journal } from '../../support/journal';

const tenon = untunedTenon();

let root: Container;
let sources: string[];

beforeEach(() => {
  root = new tenon.Container({ defaultScope: 'transient' });
  sources = watchCodeGeneration();
});

afterEach(() => {
  jest.restoreAllMocks();
  // A test here that ran on the interpreter alone would prove nothing.
  expect(sources).not.toEqual([]);
});

function failureOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    const { code, path, message, cause } = error as TenonError;
    return { code, path, message, cause };
  }
  throw new Error('Expected a failure');
}

describe('an error in a hot graph', () => {
  const cause = new RangeError('out of stock');
  let failing: string | undefined;

  const failIf = (name: string) => {
    if (name === failing) throw cause;
  };
  const fragile = (name: string) =>
    class extends Link {
      readonly checked = failIf(name);
    };

  beforeEach(() => {
    failing = undefined;
    class Form {
      @tenon.Inject('validator') validator: unknown;
      constructor() {
        Object.defineProperty(this, 'validator', { set: () => failIf('form') });
      }
    }
    root
      .bind('controller')
      .toClass(fragile('controller'), ['alias', 'form', tenon.all('plugin') as never, 'factory']);
    root.bind('alias').toAlias('service');
    root.bind('service').toClass(fragile('service'), ['repository', 'session']).inRequestScope();
    root.bind('repository').toClass(fragile('repository'), ['session']);
    root.bind('session').toClass(fragile('session')).inRequestScope();
    root.bind('form').toClass(Form);
    root.bind('validator').toClass(fragile('validator'));
    root.append('plugin').toClass(Link);
    root.append('plugin').toClass(fragile('plugin'));
    root.bind('factory').toFactory((resolver) => (failIf('factory'), resolver.resolve('resolved')));
    root.bind('resolved').toClass(fragile('resolved'));
  });

  test.each([
    ['controller', []],
    ['service', ['alias', 'service']],
    ['repository', ['alias', 'service', 'repository']],
    ['session', ['alias', 'service', 'repository', 'session']],
    ['form', ['form']],
    ['validator', ['form', 'validator']],
    ['plugin', ['plugin']],
    ['factory', ['factory']],
    ['resolved', ['factory', 'resolved']],
  ])(
    'from the %s has the path, cause and message that it had cold, and the scope recovers',
    (name, below) => {
      const request = (scope: RequestScope) => () => scope.resolve('controller');
      failing = name;
      const cold = failureOf(request(root.createScope()));
      failing = undefined;
      const healthy = heat(() => root.createScope().resolve('controller'));

      failing = name;
      const scope = root.createScope();
      const hot = failureOf(request(scope));
      failing = undefined;

      expect(hot).toEqual(cold);
      expect(hot).toMatchObject({ code: 'CREATION_FAILED', path: ['controller', ...below] });
      expect(hot.cause).toBe(cause);
      expect(scope.resolve('controller')).toEqual(healthy);
    },
  );

  test('is NO_SCOPE outside a scope, and DISPOSED after it', () => {
    const scope = root.createScope();
    heat(() => scope.resolve('controller'));
    scope.disposeSync();

    expect(failureOf(() => root.resolve('controller'))).toMatchObject({
      code: 'NO_SCOPE',
      path: ['controller', 'alias', 'service'],
    });
    expect(failureOf(() => scope.resolve('controller')).code).toBe('DISPOSED');
  });

  test('is a cycle when a constructor starts to ask for its consumer', () => {
    const scope = root.createScope();
    let asks = false;
    root.bind('session').toClass(
      class {
        readonly consumer = asks && scope.resolve('service');
      },
    );
    heat(() => root.createScope().resolve('controller'));
    heat(() => root.createScope().resolve('service'));

    asks = true;

    expect(failureOf(() => scope.resolve('controller'))).toMatchObject({
      code: 'CIRCULAR_DEPENDENCY',
      path: ['controller', 'alias', 'service', 'repository', 'session', 'service'],
    });
  });
});

describe('a change takes effect at once in a hot graph', () => {
  let child: Container;
  let grandchild: Container;
  const leaf = () => grandchild.resolve<Link>('top').parts[0].parts[0];

  beforeEach(() => {
    bindLink(root, 'top', ['middle']);
    bindLink(root, 'middle', ['leaf']);
    root.bind('leaf').toValue('old');
    child = root.createChildContainer();
    grandchild = child.createChildContainer();
    heat(leaf);
  });

  test.each([
    ['the root', () => root],
    ['the container between', () => child],
    ['the asker', () => grandchild],
  ])('a rebind in %s', (_, target) => {
    target().rebind('leaf').toValue('new');

    expect([leaf(), heat(leaf)]).toEqual(['new', 'new']);
    expect(root.resolve<Link>('middle').parts).toEqual([target() === root ? 'new' : 'old']);
  });

  test('an unbind, or a second binding', () => {
    root.append('leaf').toValue('another');
    expect(failureOf(leaf).code).toBe('AMBIGUOUS_BINDING');

    root.unbind('leaf');
    expect(failureOf(leaf)).toMatchObject({ code: 'MISSING_BINDING', path: ['top', 'middle', 'leaf'] });
  });

  test('a binding for what was optional, or one more for a list', () => {
    root.bind('top').toClass<unknown, unknown[]>(Array, [tenon.optional('extra', 'none'), tenon.all('leaf')]);
    expect(heat(() => grandchild.resolve('top'))).toEqual(['none', ['old']]);

    child.bind('extra').toValue('some');
    child.append('leaf').toValue('more');

    expect(grandchild.resolve('top')).toEqual(['some', ['old', 'more']]);
  });

  test('an option that is added to a binding later', () => {
    const options = bindLink(root, 'leaf', []);
    expect(heat(leaf)).not.toBe(leaf());

    options.inSingletonScope();

    expect(leaf()).toBe(leaf());
  });

  test('a rebind of a singleton that had become a constant', () => {
    bindLink(root, 'leaf', []).inSingletonScope();
    const old = heat(leaf);

    bindLink(root, 'leaf', []).inSingletonScope();

    expect(leaf()).not.toBe(old);
  });

  test.each([
    ['the root', () => root],
    ['the asker', () => grandchild],
  ])('new middleware in %s', async (_, target) => {
    const names: string[] = [];
    target().use(({ name }, next) => (names.push(name), next()));

    leaf();
    await grandchild.createScope().resolveAsync('top');

    expect(names).toEqual(['top', 'middle', 'top', 'middle']);
  });
});

describe('a hot request graph', () => {
  let journal: Journal;
  const open = (user: unknown) => root.createScope().provide('user', user);

  beforeEach(() => {
    journal = new Journal();
    root.bind('user').toScopeValue();
    journal.bind(root, 'pool').inSingletonScope();
    journal.bind(root, 'session', 'pool', 'user').inRequestScope();
    journal.bind(root, 'query', 'session');
    journal.bind(root, 'handler', 'query', 'session');
    heat(() => {
      using scope = open('warm-up');
      scope.resolve('handler');
    });
    journal.made.length = journal.closed.length = 0;
  });

  test.each(['ann', undefined])('gives a scope its own data when the user is %p', (user) => {
    const session = { name: 'session', uses: [root.resolve('pool'), user] };

    expect(open(user).resolve('handler')).toMatchObject({ uses: [{ uses: [session] }, session] });
    expect(journal.made).toEqual(['session', 'query', 'handler']);
  });

  test('uses what the scope was provided with', () => {
    const fake = { name: 'fake' };

    expect(open('ann').provide('session', fake).resolve('handler')).toMatchObject({
      uses: [{ uses: [fake] }, fake],
    });
  });

  test('misses a scope value that was not provided', () => {
    expect(failureOf(() => root.createScope().resolve('handler'))).toMatchObject({
      code: 'MISSING_BINDING',
      path: ['handler', 'query', 'session', 'user'],
    });
  });

  test('is disposed with its scope, consumers first', async () => {
    const scope = open('ann');
    scope.resolve('handler');

    await scope.dispose();

    expect(journal.closed).toEqual(['handler', 'query', 'session']);
  });

  test('waits for a factory that only sometimes gives a promise', async () => {
    const slow = gate<string>();
    let next: string | Promise<string> = 'cached';
    root
      .bind('user')
      .toFactory(() => next)
      .inRequestScope();
    heat(() => root.createScope().resolve('session'));
    const scope = root.createScope();

    next = slow.promise;
    const session = scope.resolveAsync('session');
    expect(failureOf(() => scope.resolve('session')).code).toBe('ASYNC_DEPENDENCY');
    slow.open('fetched');

    expect(await session).toMatchObject({ uses: [{ name: 'pool' }, 'fetched'] });
  });
});

describe("generated source holds no user's text", () => {
  const MARK = 'usersText';
  const awkward = [
    `"${MARK}`,
    `'${MARK}`,
    `\`\${${MARK}}`,
    `*/ ${MARK}`,
    `\n${MARK}\u2028`,
    `${MARK}\\`,
    `});${MARK}`,
  ];

  test.each(awkward)('when tokens, classes, fields, names and values are called %j', (text) => {
    class Holder extends Link {}
    Object.defineProperty(Holder, 'name', { value: text });
    const token = new tenon.InjectionToken(text);
    tenon.Inject(token)(Holder.prototype, text);
    root.bind(token).toValue(text);
    root.bind(text).toAlias(token);
    root.bind(tenon.named(token, text)).toAlias(text);
    const deps = [text, tenon.optional(Symbol(text), text), tenon.named(token, text)];
    root
      .bind(Holder)
      .toSelf(deps as never)
      .inRequestScope();

    const holder = heat(() => root.createScope().resolve(Holder));

    expect({ ...holder }).toEqual({ parts: [text, text, text], [text]: text });
    expect(sources.join('')).not.toContain(MARK);
  });

  test('and no value is turned into text on its way', () => {
    const untouchable = { [Symbol.toPrimitive]: () => JSON.parse('') };
    const values = [
      0,
      -0,
      NaN,
      10n,
      '',
      undefined,
      null,
      Symbol(),
      Object.create(null),
      untouchable,
      () => {},
    ];
    values.forEach((value, i) => root.bind(`value ${i}`).toValue(value));
    bindLink(
      root,
      'all',
      values.map((_, i) => `value ${i}`),
    );

    const { parts } = heat(() => root.resolve<Link>('all'));

    expect(parts.map((part, i) => Object.is(part, values[i]))).toEqual(values.map(() => true));
  });
});

describe('a large hot graph', () => {
  const generated = () => sources.join('').length;

  test('of 500 levels resolves, and tells the whole path of a failure', () => {
    let failing = false;
    bindChain(root, 500)
      .bind('n500')
      .toFactory(() => (failing ? JSON.parse('') : new Link()));
    for (let i = 0; i < 2; i++) expect(depthOf(heat(() => root.resolve('n0')))).toBe(500);

    failing = true;

    expect(failureOf(() => root.resolve('n0')).path).toEqual(Array.from({ length: 501 }, (_, i) => `n${i}`));
  });

  test('with a list of 1,000 keeps their order', () => {
    for (let i = 0; i < 1000; i++)
      root.append('plugin').toClass(Link, [tenon.optional('absent', i) as never]);
    root.bind('host').toClass(Link, [tenon.all('plugin') as never]);

    const [plugins] = heat(() => root.resolve<{ parts: Link[][] }>('host')).parts;

    expect(plugins.map(({ parts }) => parts[0])).toEqual(Array.from({ length: 1000 }, (_, i) => i));
  });

  test('of shared transients is not unfolded into a tree', () => {
    const sourceFor = (rungs: number) => {
      const before = generated();
      const container = bindLadder(new tenon.Container({ defaultScope: 'transient' }), rungs);
      bindLink(container, 'ground', []);
      expect(linksOf(heat(() => container.resolve('top'))).size).toBe(3 * 2 ** rungs - 1);
      return generated() - before;
    };

    // A tree would be sixteen times as large.
    expect(sourceFor(10)).toBeLessThan(8 * sourceFor(6));
  });

  test('of shared request-scoped classes builds each once, from source that grows linearly', () => {
    const sourceFor = (rungs: number) => {
      const before = generated();
      const container = bindLadder(new tenon.Container({ defaultScope: 'request' }), rungs);
      bindLink(container, 'ground', []);
      const request = () => container.createScope().resolve<Link>('top');
      heat(request);
      expect(linksOf(heat(request)).size).toBe(2 * rungs + 2);
      return generated() - before;
    };

    expect(sourceFor(200)).toBeLessThan(3 * sourceFor(100));
  });
});

describe("a service's hot request", () => {
  let events: string[];
  let transaction: () => unknown;
  const isGenerated = () => new Error().stack!.split('\n')[3].includes('eval');

  class Checkout {
    readonly generated: boolean[];
    @tenon.Inject('log') log!: unknown;
    constructor(
      readonly transaction: unknown,
      readonly audit: () => unknown,
    ) {
      this.generated = [isGenerated()];
    }
    @tenon.PostConstruct() restore() {
      this.generated.push(isGenerated());
    }
    @tenon.Intercept({ intercept: (_, next) => (events.push('intercept'), next()) }) place() {
      return this.audit();
    }
    @tenon.PreDestroy() close() {
      events.push('checkout');
    }
  }

  beforeEach(() => {
    transaction = () => 'open';
    root.bind('log').toValue('log');
    root
      .bind('transaction')
      .toFactory([], () => transaction())
      .inRequestScope()
      .onDispose(() => events.push('transaction'));
    root
      .bind('audit')
      .toFactory([], () => 'audit')
      .inRequestScope()
      .onDispose(() => events.push('audit'));
    root
      .bind(Checkout)
      .toSelf(['transaction', tenon.getter('audit')])
      .inRequestScope();
  });

  describe.each([
    ['', () => {}],
    [' under middleware', () => root.use((_, next) => next())],
  ])('with a factory, a field, a hook, an interceptor and a getter%s', (_, setUp) => {
    beforeEach(() => void setUp());

    test.each([
      ['a value', () => 'open'],
      ['a promise', () => Promise.resolve('open')],
    ])('runs generated code and disposes in order when the factory gives %s', async (_, factory) => {
      transaction = factory;
      let checkout!: Checkout;
      for (let i = 0; i < HOT; i++) {
        events = [];
        const scope = root.createScope();
        checkout = await scope.resolveAsync(Checkout);
        expect(checkout.place()).toBe('audit');
        await scope.dispose();
        expect(events).toEqual(['intercept', 'checkout', 'audit', 'transaction']);
      }

      expect({ ...checkout }).toMatchObject({ generated: [true, true], log: 'log', transaction: 'open' });
    });
  });

  test('has run its sync disposers by the time that dispose() returns', () => {
    const scope = heat(() => {
      const each = root.createScope();
      each.resolve(Checkout);
      return each;
    });
    events = [];

    void scope.dispose();

    expect(events).toEqual(['checkout', 'transaction']);
  });
});
