/** The three rules that hold on every path, for every kind of provider, cold and hot. */
import { asyncFactoryOf, Container, Injectable, type RequestScope, type TenonError } from 'tenon-di';
import { runInScope, start } from 'tenon-di/node';
import { testUnit } from 'tenon-di/testing';
import { tuning } from '../../../src/engine/run/compile';
import { CONSUMER, Holder, paths, type Path } from './paths';
import { DISPOSERS, LIFETIMES, providers, recordingClass, SUBJECT } from './providers';
import type { Life, Lifetime, Provider } from './providers';

/** The threshold is lowered, so that a few rounds cross the switch to compiled code. */
const TEMPERATURES = [
  { temperature: 'cold', compileAfter: Infinity, rounds: 1 },
  { temperature: 'turning hot', compileAfter: 2, rounds: 5 },
  { temperature: 'hot', compileAfter: 0, rounds: 1 },
];
const EVERY_LIFETIME = Object.keys(LIFETIMES) as Lifetime[];

/** One container with one provider of the subject, and the lives of the objects that it makes. */
class Cell {
  readonly container = new Container();
  readonly lives: Life[] = [];

  constructor(
    private readonly provider: Provider,
    readonly lifetime: Lifetime,
    disposer: (typeof DISPOSERS)[number],
    readonly rounds: number,
    path?: Path,
  ) {
    const { container, lives } = this;
    const Class = recordingClass(lives, disposer, lifetime === 'singleton');
    provider.bind({ container, Class, lifetime, deps: path?.deps ?? [] });
    path?.bind?.(container);
  }

  get isShared() {
    return this.lifetime === 'singleton' || this.lifetime === 'container';
  }

  /** Checks that there is one object, to which just these things have happened, with `ambient` as the scope. */
  expectLife(events: string[], ambient?: RequestScope) {
    const expected = events.flatMap((event) => this.provider.events?.[event] ?? event);
    const seen = this.lives.map((life) =>
      life.map(([event, scope]) => (scope === ambient ? event : `${event} in the wrong scope`)),
    );
    // Jest's matchers would take most of the table's time.
    if (JSON.stringify(seen) !== JSON.stringify([expected])) expect(seen).toEqual([expected]);
  }

  /** Runs the service from within a request, which none of its work may see. */
  async startAndStop() {
    const inRequest = <T>(work: () => Promise<T>) => runInScope(new Container(), work);
    const hooks = this.lifetime === 'singleton' ? ['start', 'stop'] : [];
    const service = await inRequest(() => start(this.container, { signals: [] }));
    this.expectLife(['create', ...hooks.slice(0, 1)]);
    await inRequest(() => service.stop());
    this.expectLife(['create', ...hooks, 'dispose']);
  }
}

/** Runs `check` for each lifetime, temperature and kind of disposer, and names those for which it fails. */
async function forEachCell(
  provider: Provider,
  lifetimes: Lifetime[],
  check: (cell: Cell) => unknown,
  path?: Path,
) {
  const failures: string[] = [];
  for (const { temperature, compileAfter, rounds } of TEMPERATURES) {
    tuning.compileAfter = compileAfter;
    // A singleton is built in the first round, so only for it does code that is hot from the start differ.
    for (const lifetime of lifetimes.filter((it) => compileAfter > 0 || it === 'singleton')) {
      for (const disposer of DISPOSERS) {
        try {
          await check(new Cell(provider, lifetime, disposer, rounds, path));
        } catch (error) {
          failures.push(`${lifetime}, ${temperature}, with ${disposer}: ${(error as Error).message}`);
        }
      }
    }
  }
  const [first, ...others] = failures;
  if (first) throw new Error([first, ...others.map((it) => `Also ${it.split(':')[0]}`)].join('\n'));
}

describe.each(Object.entries(providers))(
  '%s has the same life, in the right ambient scope,',
  (_, provider) => {
    const usable = Object.entries(paths).filter(([, path]) => path.awaits || !provider.async);

    test.each(usable)('through %s', (_, path) => {
      const lifetimes: Lifetime[] = path.buildsAnew ? ['transient'] : EVERY_LIFETIME;
      const check = async (cell: Cell) => {
        for (let round = 0; round < cell.rounds; round++) {
          const scope = await runInScope(cell.container, async (scope) => {
            await path.reach(scope);
            cell.expectLife(['create'], cell.isShared ? undefined : scope);
            return scope;
          });
          if (cell.isShared) continue;
          cell.expectLife(['create', 'dispose'], scope);
          cell.lives.length = 0;
        }
        if (cell.isShared) await cell.startAndStop();
      };
      return forEachCell(provider, lifetimes, check, path);
    });

    test('through start', () => forEachCell(provider, ['singleton'], (cell) => cell.startAndStop()));

    test('through resolveSingletons', () =>
      forEachCell(provider, ['singleton'], async (cell) => {
        await runInScope(cell.container, () => cell.container.resolveSingletons());
        cell.expectLife(['create']);
        await cell.startAndStop();
      }));

    test('through testUnit', () =>
      forEachCell(provider, EVERY_LIFETIME, async (cell) => {
        for (let round = 0; round < cell.rounds; round++) {
          const { container } = await testUnit(SUBJECT, {
            fn: jest.fn,
            from: cell.container,
            real: ['original'],
          });
          await container.dispose();
          expect(cell.lives.splice(0).map((life) => life.map(([event]) => event))).toEqual([
            ['create', ...(provider.events?.dispose ?? ['dispose'])],
          ]);
        }
      }));

    test("through a factory's owned result", () =>
      forEachCell(provider, ['transient'], async (cell) => {
        const create = cell.container.resolve(asyncFactoryOf(SUBJECT));
        for (let round = 0; round < cell.rounds; round++) {
          const result = await create.owned();
          cell.expectLife(['create']);
          await result.dispose();
          cell.expectLife(['create', 'dispose']);
          cell.lives.length = 0;
        }
      }));

    test('as the transient of a singleton that fails', () =>
      forEachCell(provider, ['transient'], async (cell) => {
        cell.container.bind('failing').toFactory([SUBJECT], () => JSON.parse(''));
        for (let round = 0; round < cell.rounds; round++) {
          const failure = runInScope(cell.container, (scope) => scope.resolveAsync('failing'));
          await expect(failure).rejects.toMatchObject({ code: 'CREATION_FAILED' });
          await new Promise(setImmediate);
          cell.expectLife(['create', 'dispose']);
          cell.lives.length = 0;
        }
      }));

    test('when another request disposes its tenant', () =>
      forEachCell(provider, ['request', 'transient'], async (cell) => {
        for (let round = 0; round < cell.rounds; round++) {
          const tenant = cell.container.createChildContainer();
          const scope = tenant.createScope();
          await runInScope(cell.container, async () => {
            await scope.resolveAsync(SUBJECT);
            await tenant.dispose();
          });
          cell.expectLife(['create', 'dispose'], scope);
          cell.lives.length = 0;
        }
      }));
  },
);

describe('a singleton is known as the holder', () => {
  const held = Object.entries(paths).filter(
    ([name, path]) => path.hasConsumer && !path.buildsAnew && name !== 'a getter',
  );
  @Injectable({ deps: [CONSUMER] })
  class Unbound extends Holder {}

  /** Gives the consumer through its holder, in place of the scope's own. */
  const via = (scope: RequestScope, holder: string | typeof Unbound) =>
    ({
      resolve: () => scope.resolve<Holder>(holder).held,
      resolveAsync: async () => (await scope.resolveAsync<Holder>(holder)).held,
    }) as unknown as RequestScope;

  /** Two tenants ask in turn. The consumer is hot by then, from calls that may have the subject. */
  async function codesFor(cell: Cell, path: Path, holder: string | typeof Unbound) {
    for (let round = 1; round < cell.rounds; round++) await runInScope(cell.container, path.reach);
    cell.lives.length = 0;
    const codes = [];
    for (const tenant of [cell.container.createChildContainer(), cell.container.createChildContainer()]) {
      const asking = runInScope(tenant, (scope) => path.reach(via(scope, holder)));
      codes.push(
        await asking.then(
          () => 'none',
          (error: TenonError) => error.code,
        ),
      );
    }
    return codes;
  }

  describe.each(held)('through %s', (name, path) => {
    test('and refused request data or container scope, if it is bound', () =>
      forEachCell(
        providers['a class'],
        ['request', 'container'],
        async (cell) => {
          cell.container.bind('holder').toClass(Holder, [CONSUMER]);

          expect(await codesFor(cell, path, 'holder')).toEqual(['CAPTIVE_DEPENDENCY', 'CAPTIVE_DEPENDENCY']);
          expect(cell.lives).toEqual([]);
        },
        path,
      ));

    test('and refused request data, if it is unbound', () =>
      forEachCell(
        providers['a class'],
        ['request'],
        async (cell) => {
          expect(await codesFor(cell, path, Unbound)).toEqual(['CAPTIVE_DEPENDENCY', 'CAPTIVE_DEPENDENCY']);
        },
        path,
      ));

    test("and never shares one container's instance, if it is unbound", () =>
      forEachCell(
        providers['a class'],
        ['container'],
        async (cell) => {
          const codes = await codesFor(cell, path, Unbound);

          if (name.includes('resolver')) expect(codes).toEqual(['CAPTIVE_DEPENDENCY', 'CAPTIVE_DEPENDENCY']);
          else expect([codes, cell.lives.length]).toEqual([['none', 'none'], 2]);
        },
        path,
      ));
  });
});
