import {
  Container,
  getter,
  Inject,
  Injectable,
  lazy,
  OnStart,
  OnStop,
  PostConstruct,
  PreDestroy,
} from 'tenon-di';
import { currentScope, runInScope, start, STOP_SIGNAL } from 'tenon-di/node';
import { errorOf, gate, rejectionOf, settle } from '../support/helpers';
import { failing, hasSettled, recording, run } from './fixtures';

it('runs the four hooks in order, for the bindings and all that they reach', async () => {
  const events: string[] = [];
  class Part {
    @PostConstruct() connect() {
      events.push(`connect ${this.constructor.name}`);
    }
    @OnStart() async begin() {
      await settle();
      events.push(`start ${this.constructor.name}`);
    }
    @OnStop() async end() {
      await settle();
      events.push(`stop ${this.constructor.name}`);
    }
    @PreDestroy() disconnect() {
      events.push(`disconnect ${this.constructor.name}`);
    }
  }
  @Injectable()
  class Queue extends Part {}
  @Injectable()
  class Consumer extends Part {
    constructor(readonly queue: Queue) {
      super();
    }
  }
  const container = new Container();
  container.bind(Consumer).toSelf();
  const ready: string[] = [];
  {
    await using service = await run(container, { onProgress: ({ name }) => ready.push(name) });
    expect(service.stop).toBeInstanceOf(Function);
    expect(events.splice(0)).toEqual(['connect Queue', 'connect Consumer', 'start Queue', 'start Consumer']);
  }
  expect(events).toEqual(['stop Consumer', 'stop Queue', 'disconnect Consumer', 'disconnect Queue']);
  expect(ready).toEqual(['Queue', 'Consumer']);
});

describe('hooks', () => {
  class Worker {
    events: string[] = [];
    @OnStart() begin() {
      this.events.push('@OnStart');
    }
    @OnStop() end() {
      this.events.push('@OnStop');
    }
  }

  it("of a value run, the class's around the binding's", async () => {
    const [container, worker] = [new Container(), new Worker()];
    container
      .bind(Worker)
      .toValue(worker)
      .onStart(({ events }) => events.push('onStart'))
      .onStop(({ events }) => events.push('onStop'));
    await (await run(container)).stop();
    expect(worker.events).toEqual(['@OnStart', 'onStart', 'onStop', '@OnStop']);
  });

  it('of an instance that several providers give run once', async () => {
    const [container, worker] = [new Container(), new Worker()];
    container.bind(Worker).toAsyncFactory([], async () => worker);
    container.bind('again').toFactory([Worker], (same) => same);
    container.bind('alias').toAlias(Worker);
    await (await run(container)).stop();
    expect(worker.events).toEqual(['@OnStart', '@OnStop']);
  });

  it('run for each member of a collection', async () => {
    const [container, workers] = [new Container(), [new Worker(), new Worker()]];
    for (const worker of workers) container.append(Worker).toFactory([], () => worker);
    await run(container);
    expect(workers.map(({ events }) => events)).toEqual([['@OnStart'], ['@OnStart']]);
  });

  it('run for a singleton that a constructor asks the container for', async () => {
    @Injectable()
    class Hidden extends Worker {}
    const container = new Container();
    container.bind('root').toFactory([Container], (own) => own.resolve(Hidden).events);
    await run(container);
    expect(container.resolve('root')).toEqual(['@OnStart']);
  });

  it('do not see the scope in which start or stop is called', async () => {
    const { container, part } = recording();
    const seen: unknown[] = [];
    const look = () => seen.push(currentScope());
    part('server', [], { start: look, stop: look });
    await runInScope(new Container(), async () => (await run(container)).stop());
    expect(seen).toEqual([undefined, undefined]);
  });

  it.each(['request', 'transient'] as const)(
    'on a %s class or binding are INVALID_BINDING',
    async (scope) => {
      const [decorated, bound] = [1, 2].map(() => new Container({ defaultScope: scope }));
      decorated.bind(Worker).toSelf();
      bound
        .bind('job')
        .toFactory([], () => ({}))
        .onStop(() => {});
      expect(errorOf(() => decorated.createScope().resolve(Worker)).code).toBe('INVALID_BINDING');
      for (const container of [decorated, bound])
        expect(await rejectionOf(run(container))).toMatchObject({ problems: [{ code: 'INVALID_BINDING' }] });
    },
  );

  it('are not run by resolveSingletons or dispose', async () => {
    const { container, part, events } = recording();
    part('server');
    await container.resolveSingletons();
    await container.dispose();
    expect(events).toEqual(['dispose server']);
  });

  it('that come too late to run are warned of', async () => {
    @Injectable()
    class Late extends Worker {}
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    const container = new Container();
    const service = await run(container);
    const late = container.resolve(Late);
    await service.stop();
    expect(warn.mock.calls).toEqual([
      [
        expect.stringMatching(/start hook of Late did not run.*bind it or something that depends on it/s),
        'TenonWarning',
      ],
    ]);
    expect(late.events).toEqual([]);
  });
});

describe('a start hook', () => {
  it.each<[string, (container: Container) => unknown[]]>([
    ['directly', () => ['database']],
    ['through a lazy link', () => [lazy('database')]],
    ['through a getter', () => [getter('database')]],
    [
      'through a transient',
      (c) => (
        c
          .bind('between')
          .toFactory(['database'], () => ({}))
          .inTransientScope(),
        ['between']
      ),
    ],
    [
      "through a factory's resolver",
      (c) => (c.bind('between').toFactory((r) => [r.resolve('database')]), ['between']),
    ],
  ])('waits for what its instance depends on %s, and for nothing else', async (_how, depsIn) => {
    const { container, part, events, run } = recording();
    const connected = gate();
    part('server', depsIn(container));
    part('database', [], { start: () => connected.promise });
    part('metrics');
    const starting = run();
    expect(await hasSettled(starting)).toBe(false);
    expect(events.splice(0).sort()).toEqual(['start database', 'start metrics']);
    connected.open();
    const service = await starting;
    expect(events.splice(0)).toEqual(['start server']);
    await service.stop();
    expect(events.filter((event) => /stop [sd]/.test(event))).toEqual(['stop server', 'stop database']);
  });

  it.each([
    ['first', 'second'],
    ['second', 'first'],
  ])('does not wait through a lazy link inside a cycle, if %s is bound before %s', async (...order) => {
    const { part, events, run } = recording();
    for (const name of order) part(name, name === 'first' ? [lazy('second')] : ['first']);
    await (await run()).stop();
    expect(events.slice(0, 4)).toEqual(['start first', 'start second', 'stop second', 'stop first']);
  });

  it('runs only after every singleton is built', async () => {
    const { container, part, events, run } = recording();
    part('server');
    container.bind('slow').toAsyncFactory([], () => settle().then(() => events.push('built')));
    await run();
    expect(events).toEqual(['built', 'start server']);
  });
});

describe('when a step fails, start disposes the container and rejects with', () => {
  it('VALIDATION_FAILED, and builds nothing', async () => {
    const { container, part, events, run } = recording();
    part('database');
    part('server', ['missing']);
    expect((await rejectionOf(run())).code).toBe('VALIDATION_FAILED');
    expect(events).toEqual([]);
    expect(errorOf(() => container.resolve('database')).code).toBe('DISPOSED');
  });

  it('PRELOAD_FAILED, and runs no hook', async () => {
    const { container, part, events, run } = recording();
    part('database');
    container.bind('cache').toAsyncFactory([], failing('refused'));
    expect((await rejectionOf(run())).code).toBe('PRELOAD_FAILED');
    expect(events).toEqual(['dispose database']);
  });

  it('START_FAILED with its cause, after stopping what had started', async () => {
    const { container, part, events, run } = recording();
    const cause = new Error('port taken');
    const signal = container.resolve(STOP_SIGNAL);
    part('database');
    part('slow', ['database'], {
      start: () => new Promise((done) => signal.addEventListener('abort', done)),
    });
    part('server', ['database'], { start: () => Promise.reject(cause) });
    part('announcer', ['server']);
    const error = await rejectionOf(run());
    expect(error).toMatchObject({
      code: 'START_FAILED',
      path: ['server'],
      message: expect.stringContaining('port taken'),
    });
    expect(error.cause).toBe(cause);
    expect(events.slice(0, 5)).toEqual([
      'start database',
      'start slow',
      'start server',
      'stop slow',
      'stop database',
    ]);
    expect(events.slice(5).sort()).toEqual(
      ['announcer', 'database', 'server', 'slow'].map((name) => `dispose ${name}`),
    );
  });

  it("the start hook's error, and warns of a stop hook that then fails too", async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    const { part, run } = recording();
    part('database', [], { stop: failing('stuck') });
    part('server', ['database'], { start: failing('port taken') });
    expect((await rejectionOf(run())).code).toBe('START_FAILED');
    expect(warn.mock.calls).toEqual([[expect.stringContaining('stuck'), 'TenonWarning']]);
  });
});

describe('a child', () => {
  function family() {
    const parent = recording();
    const child = recording(parent.container.createChildContainer(), parent.events);
    parent.part('database');
    parent.part('server');
    child.part('tenant', ['database']);
    return { parent, child, events: parent.events };
  }

  it('can be started by itself, with what it reaches of its parent', async () => {
    const { child, events } = family();
    await (await child.run()).stop();
    expect(events).toEqual([
      'start database',
      'start tenant',
      'stop tenant',
      'stop database',
      'dispose tenant',
    ]);
  });

  it('neither starts nor stops what its running parent has started', async () => {
    const { parent, child, events } = family();
    const service = await parent.run();
    events.length = 0;
    await (await child.run()).stop();
    expect(events.splice(0)).toEqual(['start tenant', 'stop tenant', 'dispose tenant']);
    expect(parent.container.resolve(STOP_SIGNAL).aborted).toBe(false);
    await service.stop();
    expect(events).toContain('stop database');
  });

  it("is stopped before its parent, by the parent's stop", async () => {
    const { parent, child, events } = family();
    const [service, tenant] = [await parent.run(), await child.run()];
    events.length = 0;
    await Promise.all([service.stop(), tenant.stop()]);
    expect([events[0], ...events.slice(1, 3).sort(), events[3]]).toEqual([
      'stop tenant',
      'stop database',
      'stop server',
      'dispose tenant',
    ]);
  });

  it("that is merely disposed does not keep its parent's hooks from stopping", async () => {
    const { parent, child, events } = family();
    const service = await parent.run();
    await child.run();
    await child.container.dispose();
    await service.stop();
    expect(events).toContain('stop database');
    expect(events).not.toContain('stop tenant');
  });

  it("runs the hook of a running parent's singleton that it is the first to need, with no warning", async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    const begin = jest.fn();
    @Injectable()
    class Shared {
      @OnStart() begin() {
        begin();
      }
    }
    const { parent, child } = family();
    await parent.run();
    child.part('user', [Shared]);
    await child.run();
    expect([begin.mock.calls.length, warn.mock.calls.length]).toEqual([1, 0]);
  });

  it('fails to start if its parent stops meanwhile', async () => {
    const { parent, child, events } = family();
    const connected = gate();
    child.container.bind('slow').toAsyncFactory([], () => connected.promise);
    const service = await parent.run();
    const starting = rejectionOf(child.run());
    await settle();
    const stopping = service.stop();
    connected.open();
    await stopping;
    expect((await starting).code).toBe('START_FAILED');
    expect(events).not.toContain('start tenant');
  });
});

describe('STOP_SIGNAL', () => {
  @Injectable()
  class Poller {
    constructor(@Inject(STOP_SIGNAL) readonly signal: AbortSignal) {}
  }

  it('needs no binding, and no start', async () => {
    const container = new Container();
    expect(container.validate(Poller)).toEqual({ unchecked: [] });
    expect(container.resolve(Poller).signal.aborted).toBe(false);
  });

  it('fires at once on stop, in scopes and children too, and in no other container', async () => {
    const container = new Container();
    const child = container.createChildContainer().createChildContainer();
    const signals = [container, container.createScope(), child, new Container()].map((each) =>
      each.resolve(STOP_SIGNAL),
    );
    const stopping = (await run(container)).stop();
    signals.push(container.createChildContainer().resolve(STOP_SIGNAL));
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true, false, true]);
    await stopping;
  });
});

describe('start', () => {
  const listeners = () => ['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => process.listenerCount(signal));

  it.each<[readonly `SIG${string}`[] | undefined, number[]]>([
    [undefined, [1, 1, 0]],
    [['SIGHUP'], [0, 0, 1]],
    [[], [0, 0, 0]],
  ])('with signals %j installs just those handlers, and stop removes them', async (signals, added) => {
    const before = listeners();
    const service = await start(new Container(), { signals });
    expect(listeners().map((count, i) => count - before[i])).toEqual(added);
    await service.stop();
    expect(listeners()).toEqual(before);
  });

  it('removes its handlers when it fails, or when the container is disposed', async () => {
    const before = listeners();
    const [broken, sound] = [recording(), new Container()];
    broken.part('server', ['missing']);
    await rejectionOf(start(broken.container));
    await start(sound);
    await sound.dispose();
    expect(listeners()).toEqual(before);
  });

  it('refuses a container that is running, and leaves it running', async () => {
    const { part, events, run } = recording();
    part('server');
    await run();
    expect((await rejectionOf(run())).message).toContain('started already');
    expect(events).toEqual(['start server']);
  });

  it.each([
    { graceMs: -1 },
    { graceMs: '5' },
    { signals: 'SIGTERM' },
    { signals: ['SIGKILL'] },
    { signals: ['TERM'] },
    { onProgress: 1 },
  ])('refuses %j, and leaves the container usable', async (options) => {
    const container = new Container();
    expect((await rejectionOf(run(container, options as never))).code).toBe('INVALID_BINDING');
    await (await run(container)).stop();
  });

  it('warns of an unknown option', async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation();
    await run(new Container(), { graceMS: 1 } as never);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('"graceMs"'), 'TenonWarning']]);
  });
});
