import fc from 'fast-check';
import { AsyncContainerModule, ConditionalModule, Container, ContainerModule, type Module } from 'tenon-di';
import { errorOf, gate, rejectionOf } from '../../support/helpers';

const cause = new Error('no configuration');

type Changes = (target: Container) => unknown;

let container: Container;

beforeEach(() => {
  container = new Container();
});

const thenThrow = (changes: Changes) => (target: Container) => {
  changes(target);
  throw cause;
};

/** Starts a load that stays open until the test ends it. */
function openLoad() {
  const end = gate();
  let target!: Container;
  const loading = container.loadAsyncModule({ load: (argument) => ((target = argument), end.promise) });
  return {
    target,
    succeed: () => (end.open(), loading),
    fail: () => (end.fail(cause), rejectionOf(loading)),
  };
}

describe.each<[string, (load: Changes, imports?: Module[]) => () => Promise<void>]>([
  [
    'a sync module',
    (load, imports) => {
      const module = new ContainerModule(load, { imports });
      return async () => container.loadModule(module);
    },
  ],
  [
    'an async module',
    (load, imports) => {
      const module = new AsyncContainerModule((target) => Promise.resolve(target).then(load), { imports });
      return () => container.loadAsyncModule(module);
    },
  ],
  [
    'a conditional module',
    (load, imports = []) => {
      const module = new ConditionalModule(() => true, load);
      return () => container.loadAsyncModules([...imports, module]);
    },
  ],
])('when %s throws', (_, loaderOf) => {
  const loadFailing = (changes: Changes, imports?: Module[]) =>
    rejectionOf(loaderOf(thenThrow(changes), imports)());

  test('its error is the cause, and the message repeats it', async () => {
    const error = await loadFailing(() => {});

    expect(error).toMatchObject({ code: 'CREATION_FAILED', message: expect.stringContaining(cause.message) });
    expect(error.cause).toBe(cause);
  });

  test("an error of Tenon's keeps its code", async () => {
    expect((await loadFailing((target) => target.resolve('missing'))).code).toBe('MISSING_BINDING');
    expect((await loadFailing((target) => target.bind('x').toSelf())).code).toBe('INVALID_BINDING');
  });

  test('every kind of change is undone, in children too', async () => {
    const keys = ['new', 'replaced', 'extended', 'removed'];
    for (const key of keys.slice(1)) container.bind(key).toValue('old');
    const child = container.createChildContainer();
    const seen = (from: Container) => keys.map((key) => from.resolveAll(key).join());
    let meanwhile: string[] = [];

    await loadFailing((target) => {
      target.bind('new').toValue('new');
      target.rebind('replaced').toValue('new');
      target.append('extended').toValue('new');
      target.unbind('removed');
      meanwhile = seen(child);
    });

    expect(meanwhile).toEqual(['new', 'new', 'old,new', '']);
    expect(seen(child)).toEqual(['', 'old', 'old', 'old']);
    expect(seen(container)).toEqual(['', 'old', 'old', 'old']);
    expect([container.isBound('new'), container.isBoundLocally('removed')]).toEqual([false, true]);
  });

  test('its middleware is taken out', async () => {
    const middleware = jest.fn((_, next) => next());
    await loadFailing((target) => target.use(middleware));
    container.bind('x').toFactory(() => 1);

    expect(container.resolve('x')).toBe(1);
    expect(middleware).not.toHaveBeenCalled();
  });

  test('a singleton that it replaced comes back as the same instance', async () => {
    container.bind('x').toFactory(() => ({}));
    const original = container.resolve('x');
    await loadFailing((target) => target.bind('x').toValue('new'));

    expect(container.resolve('x')).toBe(original);
  });

  test('a change that did not go through its argument stays', async () => {
    await loadFailing(() => container.bind('x').toValue('direct'));

    expect(container.resolve('x')).toBe('direct');
  });

  test('what was built stays built, and is disposed with the container', async () => {
    const dispose = jest.fn();
    container.bind('consumer').toFactory(['x'], (x) => `has ${x}`);
    await loadFailing((target) => {
      target
        .bind('x')
        .toFactory(() => 'built')
        .onDispose(dispose);
      target.resolve('consumer');
    });
    expect(container.resolve('consumer')).toBe('has built');
    expect(dispose).not.toHaveBeenCalled();

    await container.dispose();
    expect(dispose.mock.calls).toEqual([['built']]);
  });

  test('it can be loaded again, while its imports and the modules it loaded stay', async () => {
    const appending = (name: string) => new ContainerModule((target) => target.append('x').toValue(name));
    const nested = appending('nested');
    let attempts = 0;
    const load = loaderOf(
      (target) => {
        target.loadModule(nested);
        target.append('x').toValue(`attempt ${++attempts}`);
        if (attempts === 1) throw cause;
      },
      [appending('import')],
    );
    await rejectionOf(load());
    expect(container.resolveAll('x')).toEqual(['import', 'nested']);

    await load();
    await load();
    expect(container.resolveAll('x')).toEqual(['import', 'nested', 'attempt 2']);
  });
});

test('a failure stops the list: earlier modules stay, later ones and importers do not start', () => {
  const later = { load: jest.fn() };
  const importer = { load: jest.fn(), imports: [{ load: thenThrow(() => {}) }] };
  const earlier = new ContainerModule((target) => target.bind('x').toValue(1));

  expect(errorOf(() => container.loadModules([earlier, importer, later])).cause).toBe(cause);
  expect(container.resolve('x')).toBe(1);
  expect(importer.load).not.toHaveBeenCalled();
  expect(later.load).not.toHaveBeenCalled();
});

test("the error names a module of the user's own class", () => {
  class BillingModule {
    load = thenThrow(() => {});
  }

  expect(errorOf(() => container.loadModule(new BillingModule())).message).toContain('BillingModule');
});

test('a module may catch the failure of one that it loads', () => {
  container.loadModule({
    load(target) {
      target.append('x').toValue('outer');
      errorOf(() => target.loadModule({ load: thenThrow((inner) => inner.bind('x').toValue('inner')) }));
    },
  });

  expect(container.resolveAll('x')).toEqual(['outer']);
});

describe('where loads overlap', () => {
  test('all who wait for one module get its failure', async () => {
    const load = jest.fn(() => Promise.reject(cause));
    const module = new AsyncContainerModule(load);
    const errors = await Promise.all([1, 2].map(() => rejectionOf(container.loadAsyncModule(module))));

    expect(errors.map((error) => error.cause)).toEqual([cause, cause]);
    expect(load).toHaveBeenCalledTimes(1);
  });

  test("a failure keeps the other module's later change of the same token", async () => {
    const [first, second] = [openLoad(), openLoad()];
    first.target.bind('x').toValue('first');
    second.target.bind('x').toValue('second');
    await first.fail();
    await second.succeed();

    expect(container.resolve('x')).toBe('second');
  });

  test("a second failure does not bring back the first module's binding", async () => {
    container.bind('x').toValue('original');
    const [first, second] = [openLoad(), openLoad()];
    first.target.bind('x').toValue('first');
    second.target.bind('x').toValue('second');
    await first.fail();
    await second.fail();

    expect(container.resolve('x')).toBe('original');
  });

  test('what a failed module goes on to do has no effect', async () => {
    container.bind('x').toValue('original');
    const { target, fail } = openLoad();
    const binder = target.bind('y');
    await fail();
    target.unbind('x');
    binder.toValue('late');

    expect([container.resolve('x'), container.isBound('y')]).toEqual(['original', false]);
  });

  test('the bindings end as if the failed modules had never run', async () => {
    const step = fc.record({
      actor: fc.nat(3),
      verb: fc.constantFrom('bind', 'append', 'append', 'unbind', 'succeed', 'fail'),
    });
    const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
      const parent = new Container();
      parent.bind('x').toValue(-1);
      container = parent.createChildContainer();
      // The actor after the three loads is the container itself.
      const loads = [openLoad(), openLoad(), openLoad()];
      const ended = new Map<number, string>();

      for (const [i, { actor, verb }] of steps.entries()) {
        const target = loads[actor]?.target ?? container;
        if (verb === 'unbind') target.unbind('x');
        else if (verb === 'bind' || verb === 'append') target[verb]('x').toValue(i);
        else if (loads[actor] && !ended.has(actor)) {
          ended.set(actor, verb);
          await loads[actor][verb]();
        }

        let expected = [-1];
        steps.slice(0, i + 1).forEach((past, value) => {
          if (ended.get(past.actor) === 'fail') return;
          if (past.verb === 'bind') expected = [value];
          if (past.verb === 'append') expected.push(value);
          if (past.verb === 'unbind') expected = [-1];
        });
        expect(container.resolveAll('x')).toEqual(expected);
      }
    });

    await fc.assert(property, { seed: 7, numRuns: 200 });
  });
});
