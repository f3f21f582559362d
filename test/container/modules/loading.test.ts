import { AsyncContainerModule, ConditionalModule, Container, ContainerModule, type Module } from 'tenon-di';
import { errorOf, gate, rejectionOf, settle } from '../../support/helpers';

let container: Container;

beforeEach(() => {
  container = new Container();
});

/** Each module appends its name, so the bindings tell what was loaded and in which order. */
const loaded = (from = container) => from.resolveAll('loaded').join(' ');

const syncModule = (name: string, ...imports: Module[]) =>
  new ContainerModule((target) => target.append('loaded').toValue(name), { imports });

const asyncModule = (name: string, ...imports: Module[]) =>
  new AsyncContainerModule(
    async (target) => {
      await settle();
      target.append('loaded').toValue(name);
    },
    { imports },
  );

describe.each<[string, (modules: Module[], into?: Container) => Promise<unknown>]>([
  ['loadModule', async (modules, into = container) => modules.forEach((module) => into.loadModule(module))],
  ['loadModules', async (modules, into = container) => into.loadModules(modules)],
  [
    'loadAsyncModule',
    async (modules, into = container) => {
      for (const module of modules) await into.loadAsyncModule(module);
    },
  ],
  ['loadAsyncModules', (modules, into = container) => into.loadAsyncModules(modules)],
])('%s', (_, load) => {
  test('takes any object with a load method', async () => {
    class OwnModule {
      readonly #name = 'class';
      readonly imports = [{ load: (target: Container) => target.append('loaded').toValue('literal') }];
      load(target: Container) {
        target.append('loaded').toValue(this.#name);
      }
    }
    await load([new OwnModule()]);

    expect(loaded()).toBe('literal class');
  });

  test('loads in order, imports first, each once', async () => {
    const shared = syncModule('shared');
    const left = syncModule('left', shared);
    const app = syncModule('app', left, syncModule('right', shared));
    await load([syncModule('first'), app, left, app, syncModule('last')]);
    await load([app]);

    expect(loaded()).toBe('first shared left right app last');
  });

  test('loads once per container, children being containers of their own', async () => {
    const module = syncModule('module');
    const [child, other] = [container.createChildContainer(), new Container()];
    for (const into of [container, child, other]) await load([module], into);

    expect([loaded(), loaded(child), loaded(other)]).toEqual(['module', 'module module', 'module']);
  });

  test('loads each module of an import loop once', async () => {
    const imports: Module[] = [];
    const a = { imports, load: (target: Container) => target.append('loaded').toValue('a') };
    imports.push(syncModule('b', a), a);
    await load([a]);

    expect(loaded()).toBe('b a');
  });

  test('loads a very long chain of imports', async () => {
    let top = syncModule('0');
    for (let i = 1; i < 20_000; i++) top = new ContainerModule(() => {}, { imports: [top] });
    await load([top]);

    expect(loaded()).toBe('0');
  });

  test('lets a later module replace and resolve what an earlier one bound', async () => {
    await load([
      new ContainerModule((target) => target.bind('port').toValue(80)),
      new ContainerModule((target) => target.bind('port').toValue(target.resolve<number>('port') + 1)),
    ]);

    expect(container.resolve('port')).toBe(81);
  });

  test('asks a ConditionalModule at load time, once per container', async () => {
    const condition = jest.fn(() => false);
    const module = new ConditionalModule(condition, (target) => target.append('loaded').toValue('yes'));
    expect(condition).not.toHaveBeenCalled();
    await load([module]);

    condition.mockReturnValue(true);
    const other = new Container();
    await load([module]);
    await load([module], other);
    expect([loaded(), loaded(other)]).toEqual(['', 'yes']);
  });

  test.each([undefined, null, 'module', () => {}, { load: 5 }, ContainerModule])(
    'refuses %p, as a module or an import',
    async (wrong) => {
      for (const module of [wrong as never, syncModule('importer', wrong as never)]) {
        expect(await rejectionOf(load([module]))).toMatchObject({
          code: 'INVALID_BINDING',
          message: expect.stringContaining('load method'),
        });
      }
      await load([syncModule('sound')]);
      expect(loaded()).toBe('sound');
    },
  );

  test('is DISPOSED after disposal', async () => {
    await container.dispose();

    expect((await rejectionOf(load([syncModule('late')]))).code).toBe('DISPOSED');
  });
});

test.each([
  () => new ContainerModule(undefined as never),
  () => new AsyncContainerModule(Promise.resolve() as never),
  () => new ConditionalModule(true as never, () => {}),
  () => new ConditionalModule(() => true, syncModule('a') as never),
  () => container.loadModules(syncModule('a') as never),
  () => container.loadModule([syncModule('a')] as never),
  () => container.loadModule({ load() {}, imports: syncModule('a') as never }),
])('misuse is INVALID_BINDING (%#)', (call) => {
  expect(errorOf(call).code).toBe('INVALID_BINDING');
});

test('a condition that gives a promise is refused, not taken for true', async () => {
  const module = new ConditionalModule((async () => false) as never, (target) => target.bind('x').toValue(1));

  expect((await rejectionOf(container.loadAsyncModule(module))).code).toBe('INVALID_BINDING');
  expect(container.isBound('x')).toBe(false);
});

describe("a module's argument", () => {
  test('acts as the container, also after the load', async () => {
    const child = container.createChildContainer();
    let argument!: Container;
    child.loadModule({ load: (target) => (argument = target) });
    argument.bind('x').toFactory(() => ({}));

    expect(argument).toBeInstanceOf(Container);
    expect(argument.getParent()).toBe(container);
    expect(argument.resolve(Container)).toBe(child);
    expect(argument.createChildContainer().getParent()).toBe(child);
    expect(argument.createScope().resolve('x')).toBe(child.resolve('x'));
    await argument.dispose();
    expect(errorOf(() => child.resolve('x')).code).toBe('DISPOSED');
  });

  test('loads other modules, and its own module only once', async () => {
    const inner = asyncModule('inner');
    const outer: Module = new AsyncContainerModule(async (target) => {
      await target.loadAsyncModule(inner);
      await target.loadAsyncModule(syncModule('importer of outer', outer));
      target.append('loaded').toValue('outer');
    });
    await container.loadAsyncModules([outer, inner]);

    expect(loaded()).toBe('inner importer of outer outer');
  });
});

describe('the async loaders', () => {
  test('take either kind, and await each before the next starts', async () => {
    const conditional = new ConditionalModule(() => true, asyncModule('conditional').load);
    await container.loadAsyncModules([
      asyncModule('a'),
      syncModule('b', asyncModule('c')),
      conditional,
      syncModule('d'),
    ]);

    expect(loaded()).toBe('a c b conditional d');
  });

  test('share one load among overlapping callers, who all wait for it', async () => {
    const shared = asyncModule('shared');
    const loads = [syncModule('a', shared), shared, syncModule('b', shared)].map(async (module) => {
      await container.loadAsyncModule(module);
      return loaded().split(' ')[0];
    });

    expect(await Promise.all(loads)).toEqual(['shared', 'shared', 'shared']);
    expect(loaded()).toBe('shared a b');
  });

  test('do not hang on two modules that load each other from opposite ends', async () => {
    const loading = (name: string, other: () => Module) =>
      new AsyncContainerModule(async (target) => {
        await settle();
        await target.loadAsyncModule(other());
        target.append('loaded').toValue(name);
      });
    const a: Module = loading('a', () => b);
    const b: Module = loading('b', () => a);
    await Promise.all([container.loadAsyncModule(a), container.loadAsyncModule(b)]);

    expect(loaded()).toBe('b a');
  });

  test('reject with DISPOSED when the container is disposed under a module', async () => {
    const loading = rejectionOf(container.loadAsyncModule(asyncModule('late')));
    await container.dispose();

    expect((await loading).code).toBe('DISPOSED');
  });
});

describe('an async module given to a sync loader', () => {
  const refusal = { code: 'ASYNC_DEPENDENCY', message: expect.stringContaining('loadAsyncModule') };

  test.each<[string, (load: () => Promise<void>) => Module]>([
    ['an AsyncContainerModule', (load) => new AsyncContainerModule(load)],
    ['an async load method', (load) => ({ load: async () => load() })],
    ['an import', (load) => syncModule('importer', new AsyncContainerModule(load))],
  ])('is ASYNC_DEPENDENCY and does not start: %s', async (_, moduleOf) => {
    const load = jest.fn(async () => {});
    const module = moduleOf(load);
    expect(errorOf(() => container.loadModule(module))).toMatchObject(refusal);
    expect(errorOf(() => container.loadModules([module]))).toMatchObject(refusal);
    expect([load.mock.calls.length, loaded()]).toEqual([0, '']);

    await container.loadAsyncModule(module);
    expect(load).toHaveBeenCalledTimes(1);
  });

  test('leaves nothing behind when it only shows itself by its result', async () => {
    const load = (target: Container) => {
      target.append('loaded').toValue('early');
      return settle().then(() => target.append('loaded').toValue('late'));
    };
    const module = new ContainerModule(load);
    expect(errorOf(() => container.loadModule(module))).toMatchObject(refusal);
    expect(loaded()).toBe('');

    await container.loadAsyncModule(module);
    expect(loaded()).toBe('early late');
  });

  test('is refused while it is loading, and counts as loaded afterwards', async () => {
    const ready = gate();
    const slow = new AsyncContainerModule(() => ready.promise);
    const importer = syncModule('importer', slow);
    const loading = container.loadAsyncModule(slow);
    expect(errorOf(() => container.loadModule(importer))).toMatchObject(refusal);

    ready.open();
    await loading;
    container.loadModule(importer);
    expect(loaded()).toBe('importer');
  });
});
