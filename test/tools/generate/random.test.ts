import { all, Container, getter, InjectionToken } from 'tenon-di';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';
import { needsScope, randomWirings, sourceOf, type Profile, type Spec } from './random-wirings';

const SEED = 20_261_224;
const WIRINGS_PER_FILE = 30;
const PROFILES: Record<string, Profile> = {
  classes: {
    kinds: ['class'],
    vias: ['plain', 'plain', 'list'],
    scopes: ['singleton', 'request', 'request', 'request', 'request', 'transient'],
    odds: [true, false],
  },
  'async factories': { kinds: ['class', 'factory', 'async', 'async'], vias: ['plain', 'plain', 'list'] },
  getters: { kinds: ['class', 'factory'], vias: ['plain', 'getter'] },
  everything: { kinds: ['class', 'factory', 'async'], vias: ['plain', 'plain', 'getter', 'list'] },
};

interface Instance {
  readonly id: number;
}

/** Records the life of every instance of one run. */
class World {
  readonly argumentsOf = new Map<Instance, unknown[]>();
  readonly uses: [consumer: Instance, target: Instance][] = [];
  readonly disposals: Instance[] = [];

  constructor(public failing?: number) {}

  created(instance: Instance, args: unknown[]) {
    if (instance.id === this.failing) throw new Error('refused');
    this.argumentsOf.set(instance, args);
    for (const arg of args.flat()) if (typeof arg !== 'function') this.uses.push([instance, arg as Instance]);
  }

  async disposed(instance: Instance) {
    await this.pause(instance.id);
    this.disposals.push(instance);
  }

  async pause(id: number) {
    for (let turn = 0; turn < (id * 7) % 5; turn++) await null;
  }
}

/** The generated application and a container, behind one interface. Without a scope, `get` asks the application. */
interface Subject {
  start(): Promise<unknown>;
  open(): AsyncDisposable;
  get(id: number, scope?: object): Promise<Instance>;
  dispose(): Promise<void>;
}

function generated(create: Loaded, world: World, fake?: Instance): Subject {
  let app: Loaded;
  return {
    start: async () => (app = await create({ world }, fake && { [`e${fake.id}`]: fake })),
    open: () => app.createScope(),
    get: async (id, scope = app) => (scope as Loaded)[`e${id}`],
    // A failed start-up has to clean up by itself, and a sync one cannot wait for that.
    dispose: () => app?.dispose() ?? new Promise(setImmediate),
  };
}

function contained(specs: readonly Spec[], code: Loaded, world: World, fake?: Instance): Subject {
  const container = new Container();
  const tokens = specs.map((_, i) => new InjectionToken<Instance>(`I${i}`));
  container.bind('world').toValue(world);
  specs.forEach(({ kind, scope, links }, i) => {
    const deps = [
      'world',
      ...links.map(
        ({ to, via }) => ({ plain: tokens[to], getter: getter(tokens[to]), list: all(tokens[to]) })[via],
      ),
    ];
    const binder = container.bind(tokens[i]);
    const options =
      kind === 'class'
        ? binder.toClass<Instance, unknown[]>(code[`C${i}`], deps)
        : binder.toFactory(deps, code[`f${i}`]);
    if (scope === 'request') options.inRequestScope();
    if (scope === 'transient') options.inTransientScope();
  });
  if (fake) container.rebind(tokens[fake.id]).toValue(fake);
  return {
    start: () => container.resolveSingletons(),
    open: () => container.createScope(),
    get: (id, scope = container) => (scope as Container).resolveAsync(tokens[id]),
    dispose: () => container.dispose(),
  };
}

/**
 * Uses every export from the application and from two scopes, and calls the getters on the way.
 * The result names instances in the order in which they are met, so it is equal where they are shared alike.
 */
async function play(specs: readonly Spec[], subject: Subject, world: World) {
  const names = new Map<Instance, string>();
  const seen: string[] = [];
  const meet = (instance: Instance, getters: number): string => {
    if (names.has(instance)) return names.get(instance)!;
    const name = `I${instance.id}#${names.size}`;
    names.set(instance, name);
    const args = (world.argumentsOf.get(instance) ?? []).flat().map((arg) => {
      if (typeof arg !== 'function') return meet(arg as Instance, getters);
      if (getters === 0) return 'not called';
      const target = arg();
      world.uses.push([instance, target]);
      return meet(target, getters - 1);
    });
    seen.push(`${name}(${args})`);
    return name;
  };
  const use = async (id: number, scope?: object) =>
    seen.push(
      await subject.get(id, scope).then(
        (instance) => meet(instance, world.failing === undefined ? 2 : 0),
        () => `${id} failed`,
      ),
    );
  const exported = specs.flatMap(({ isExported }, i) => (isExported ? i : []));

  const hasStarted = await subject.start().then(
    () => true,
    () => false,
  );
  let closedByScope: Instance[] = [];
  if (hasStarted) {
    const scopes = [subject.open(), subject.open()];
    for (const id of exported) if (!needsScope(specs, id)) await use(id);
    for (const scope of [...scopes, scopes[0]]) for (const id of exported) await use(id, scope);
    await scopes[0][Symbol.asyncDispose]();
    closedByScope = [...world.disposals];
  }
  await subject.dispose();
  const named = (instances: Instance[]) => instances.flatMap((each) => names.get(each) ?? []).sort();
  return { hasStarted, seen, closedByScope: named(closedByScope), closed: named(world.disposals) };
}

function reaches(specs: readonly Spec[], from: number, to: number): boolean {
  const reached = new Set([from]);
  for (const each of reached) for (const link of specs[each].links) reached.add(link.to);
  return reached.has(to);
}

/** Gives the pairs that were disposed in the wrong order, and counts those that were checked. */
function misordered(
  specs: readonly Spec[],
  { uses, disposals, argumentsOf }: World,
  tally: { pairs: number },
) {
  return uses.filter(([consumer, target]) => {
    if (!disposals.includes(consumer) || !disposals.includes(target)) return false;
    const isEager = argumentsOf.get(consumer)!.flat().includes(target);
    if (!isEager && reaches(specs, target.id, consumer.id)) return false;
    tally.pairs++;
    return disposals.indexOf(consumer) > disposals.indexOf(target);
  });
}

describe.each(Object.entries(PROFILES))('random wirings with %s', (_, profile) => {
  const wirings = randomWirings(profile, SEED, WIRINGS_PER_FILE);
  let code: Loaded;

  beforeAll(() => {
    const world =
      'export interface World { created(instance: object, args: unknown[]): void; disposed(instance: object): Promise<void>; pause(id: number): Promise<void> }';
    code = new WiringProject(
      { 'wiring.ts': [WIRING_TYPES, world, ...wirings.map(sourceOf)].join('\n') },
      STRICT,
    ).build();
  });

  async function compare(
    w: number,
    tally: { pairs: number },
    { failing, fake }: { failing?: number; fake?: Instance },
  ) {
    const specs = wirings[w];
    const [ours, theirs] = [new World(failing), new World(failing)];
    const actual = await play(specs, generated(code[`createW${w}`], ours, fake), ours);
    const expected = await play(specs, contained(specs, code[`N${w}`], theirs, fake), theirs);
    const about = { w, failing, fake, specs };

    expect({ about, ...actual }).toEqual({ about, ...expected });
    expect({ about, misordered: misordered(specs, ours, tally) }).toEqual({ about, misordered: [] });
    expect(new Set(ours.disposals).size).toBe(ours.disposals.length);
    // Only a transient can be the caller's, and only once start-up has given the caller something.
    const leaked = [...ours.argumentsOf.keys()].filter(
      (each) =>
        specs[each.id].isDisposable &&
        !ours.disposals.includes(each) &&
        (specs[each.id].scope !== 'transient' || !actual.hasStarted),
    );
    expect({ about, leaked }).toEqual({ about, leaked: [] });
    if (failing === undefined) expect(ours.argumentsOf.size).toBe(theirs.argumentsOf.size);
  }

  test.each([
    ['share the same instances as a container, and dispose them in a valid order', () => [{}]],
    ['do so when any one provider fails', (specs: Spec[]) => specs.map((_, failing) => ({ failing }))],
    [
      'do so when any one export is overridden',
      (specs: Spec[]) => specs.flatMap(({ isExported }, id) => (isExported ? { fake: { id } } : [])),
    ],
  ])('%s', async (_, variantsOf) => {
    const tally = { pairs: 0 };
    for (const [w, specs] of wirings.entries())
      for (const variant of variantsOf(specs)) await compare(w, tally, variant);

    expect(tally.pairs).toBeGreaterThan(WIRINGS_PER_FILE);
  });
});
