import { all, Container, getter, InjectionToken, props, type Token } from 'tenon-di';
import { STRICT, WIRING_TYPES, WiringProject, type Loaded } from './project';
import {
  needsScope,
  PRELUDE,
  randomWirings,
  skippedFor,
  sourceOf,
  waits,
  type Profile,
  type Spec,
} from './random-wirings';

const SEED = Number(process.env.WIRING_SEED ?? 20_261_224);
const WIRINGS_PER_FILE = 20;
const PROFILES: Record<string, Profile> = {
  classes: {
    kinds: ['class'],
    vias: ['plain', 'plain', 'list', 'object'],
    scopes: ['singleton', 'request', 'request', 'request', 'request', 'transient'],
    odds: [true, false],
  },
  factories: { kinds: ['class', 'factory'], vias: ['plain', 'list', 'object'] },
  'async factories': { kinds: ['class', 'factory', 'async', 'async'], vias: ['plain', 'list', 'object'] },
  getters: { kinds: ['class', 'factory'], vias: ['plain', 'getter'] },
  everything: { kinds: ['class', 'factory', 'async'], vias: ['plain', 'object', 'getter', 'list'] },
};

interface Instance {
  readonly id: number;
  readonly isWrapper?: boolean;
  /** The instance itself, also when it is read through a proxy. */
  self?: Instance;
  isReady?: boolean;
}

/** One run of a wiring. */
interface Variant {
  /** The provider whose constructor throws. */
  readonly failing?: number;
  /** The provider whose init hook throws. */
  readonly failingHook?: number;
  readonly fake?: Instance;
}

const real = (instance: Instance) => instance.self ?? instance;

/** Records the life of every instance of one run. */
class World {
  readonly argumentsOf = new Map<Instance, unknown[]>();
  readonly uses: [consumer: Instance, target: Instance][] = [];
  readonly disposals: Instance[] = [];
  readonly hasFailure: boolean;

  constructor(readonly variant: Variant) {
    this.hasFailure = (variant.failing ?? variant.failingHook) !== undefined;
  }

  created(instance: Instance, given: unknown[]) {
    if (instance.id === this.variant.failing) throw new Error('refused');
    instance.self = instance;
    const args = given.flat().map((arg) => (typeof arg === 'function' ? arg : real(arg as Instance)));
    this.argumentsOf.set(instance, args);
    for (const arg of args) if (typeof arg !== 'function') this.uses.push([instance, arg]);
  }

  initialised(instance: Instance) {
    if (instance.id === this.variant.failingHook) throw new Error('refused');
    instance.isReady = true;
  }

  async disposed(instance: Instance) {
    await this.pause(instance.id);
    this.disposals.push(real(instance));
  }

  async pause(id: number) {
    for (let turn = 0; turn < (id * 7) % 5; turn++) await null;
  }
}

/** The generated application or a container, behind one interface. Without a scope, `get` asks the application. */
interface Subject {
  start(): Promise<unknown>;
  open(): AsyncDisposable;
  get(id: number, scope?: object): Promise<Instance>;
  dispose(): Promise<void>;
}

function asApp(create: Loaded, world: World): Subject {
  const { fake } = world.variant;
  let app: Loaded;
  return {
    start: async () => (app = await create({ world }, fake && { [`e${fake.id}`]: fake })),
    open: () => app.createScope(),
    get: async (id, scope = app) => (scope as Loaded)[`e${id}`],
    // A failed start-up has to clean up by itself, and a sync one cannot wait for that.
    dispose: () => app?.dispose() ?? new Promise(setImmediate),
  };
}

function asModule(specs: readonly Spec[], module: Loaded, world: World): Subject {
  const container = new Container();
  const tokens: Token<Instance>[] = [];
  // The module publishes only the tokens of its exports, so the others are noted as it binds them.
  const noting = (verb: 'bind' | 'append') => (token: InjectionToken<Instance>) => {
    if (token.description !== 'World') tokens[Number(token.description.slice(1))] = token;
    return container[verb](token);
  };
  module({ world }).load({
    bind: noting('bind'),
    append: noting('append'),
    wrap: container.wrap.bind(container),
  });
  return contained(specs, container, tokens, world);
}

function boundByHand(specs: readonly Spec[], code: Loaded, world: World): Subject {
  const container = new Container();
  const tokens = specs.map((_, i) => new InjectionToken<Loaded>(`I${i}`));
  container.bind('world').toValue(world);
  specs.forEach(({ kind, scope, links, init, hasDisposeHook, wrapper }, i) => {
    const entries = links.map(({ to, via }) => {
      const it = tokens[to];
      return { plain: it, getter: getter(it), list: all(it), object: props({ it }) }[via];
    });
    const deps = ['world', ...entries];
    const binder = container.bind(tokens[i]);
    const options =
      kind === 'class'
        ? binder.toClass<Loaded, unknown[]>(code[`C${i}`], deps)
        : binder.toFactory(deps, code[`f${i}`]);
    if (scope === 'request') options.inRequestScope();
    if (scope === 'transient') options.inTransientScope();
    if (init !== 'none') options.onActivation((it) => it[init]());
    if (hasDisposeHook) options.onDispose((it) => it.close());
    if (wrapper === 'class')
      container.wrap(tokens[i]).toClass<unknown[]>(code[`W${i}`], ['world', tokens[i]]);
    else if (wrapper !== 'none') container.wrap(tokens[i]).toFactory((inner) => code[`w${i}`](world, inner));
  });
  return contained(specs, container, tokens, world);
}

/** A container builds whatever is bound, so an override is a `rebind`, and an `unbind` of what that leaves unused. */
function contained(
  specs: readonly Spec[],
  container: Container,
  tokens: Token<Instance>[],
  world: World,
): Subject {
  const { fake } = world.variant;
  if (fake) {
    const options = container.rebind(tokens[fake.id]).toFactory([], () => fake);
    if (specs[fake.id].scope === 'request') options.inRequestScope();
    if (specs[fake.id].scope === 'transient') options.inTransientScope();
    for (const id of skippedFor(specs, fake.id)) container.unbind(tokens[id]);
  }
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
    const name = `${labelOf(instance)}#${names.size}${instance.isReady ? ' ready' : ''}`;
    names.set(instance, name);
    const args = (world.argumentsOf.get(instance) ?? []).map((arg) => {
      if (typeof arg !== 'function') return meet(arg as Instance, getters);
      if (getters === 0) return 'not called';
      const target = real(arg());
      world.uses.push([instance, target]);
      return meet(target, getters - 1);
    });
    seen.push(`${name}(${args})`);
    return name;
  };
  const use = async (id: number, scope?: object) =>
    seen.push(
      await subject.get(id, scope).then(
        (instance) => meet(real(instance), world.hasFailure ? 0 : 2),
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
  const order = world.disposals.map((each) => names.get(each) ?? labelOf(each));
  return { hasStarted, seen, closedByScope: named(closedByScope), closed: named(world.disposals), order };
}

function labelOf({ id, isWrapper }: Instance) {
  return `${isWrapper ? 'W' : 'I'}${id}`;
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
    const isEager = argumentsOf.get(consumer)!.includes(target);
    if (!isEager && reaches(specs, target.id, consumer.id)) return false;
    tally.pairs++;
    return disposals.indexOf(consumer) > disposals.indexOf(target);
  });
}

describe.each(Object.entries(PROFILES))('random wirings with %s', (_, profile) => {
  const wirings = randomWirings(profile, SEED, WIRINGS_PER_FILE);
  let code: Loaded;

  beforeAll(() => {
    const files = {
      'wiring.ts': [WIRING_TYPES, PRELUDE, ...wirings.map(sourceOf)].join('\n'),
      'again.ts': `import type * as first from './wiring.js';
        ${wirings.map((_, w) => `export interface M${w} extends first.W${w} {}`).join('\n')}`,
    };
    const project = new WiringProject(files, { ...STRICT, declaration: false });
    project.generate();
    project.generate('again.ts', '--as', 'module');
    code = project.load('wiring.ts', 'wiring.gen.ts', 'again.gen.ts');
  });

  async function compare(w: number, tally: { pairs: number }, variant: Variant) {
    const specs = wirings[w];
    const worlds = [new World(variant), new World(variant), new World(variant)];
    const [ours] = worlds;
    const app = await play(specs, asApp(code[`createW${w}`], ours), ours);
    const module = await play(specs, asModule(specs, code[`m${w}Module`], worlds[1]), worlds[1]);
    const byHand = await play(specs, boundByHand(specs, code[`N${w}`], worlds[2]), worlds[2]);
    const about = { w, variant, specs };

    // Instances that do not use each other close newest first, and a race decides which of two async ones that is.
    const isSync = !specs.some(waits);
    expect({ about, ...module }).toEqual({ about, ...byHand, order: isSync ? byHand.order : module.order });
    // With getters, an application fixes one valid order when it is generated, and a container one when it is disposed.
    // After a failure at start-up, a container goes on to build the other singletons and an application does not.
    const isOrderFixed = isSync && app.hasStarted && !profile.vias.includes('getter');
    expect({ about, ...app }).toEqual({ about, ...byHand, order: isOrderFixed ? byHand.order : app.order });
    expect({ about, misordered: misordered(specs, ours, tally) }).toEqual({ about, misordered: [] });
    expect(new Set(ours.disposals).size).toBe(ours.disposals.length);
    // Only a transient can be the caller's, and only once start-up has given the caller something.
    const leaked = [...ours.argumentsOf.keys()].filter((each) => {
      const { isDisposable, hasDisposeHook, scope } = specs[each.id];
      const hasDisposer =
        each.isWrapper ?? (each.id !== variant.failingHook && (isDisposable || hasDisposeHook));
      return hasDisposer && !ours.disposals.includes(each) && (scope !== 'transient' || !app.hasStarted);
    });
    expect({ about, leaked }).toEqual({ about, leaked: [] });
    if (!ours.hasFailure)
      expect({ about, made: ours.argumentsOf.size }).toEqual({ about, made: worlds[2].argumentsOf.size });
  }

  const where = (specs: Spec[], holds: (spec: Spec) => boolean) =>
    [...specs.keys()].filter((id) => holds(specs[id]));

  test.each<[string, (specs: Spec[]) => Variant[]]>([
    [
      'give the same instances and order of disposal as an application, a module and bindings by hand',
      () => [{}],
    ],
    [
      'do so when any one provider or hook fails',
      (specs) => [
        ...specs.map((_, failing) => ({ failing })),
        ...where(specs, ({ init }) => init !== 'none').map((failingHook) => ({ failingHook })),
      ],
    ],
    [
      'do so when any one export is overridden',
      (specs) => where(specs, ({ isExported }) => isExported).map((id) => ({ fake: { id } })),
    ],
  ])('%s', async (_, variantsOf) => {
    const tally = { pairs: 0 };
    for (const [w, specs] of wirings.entries())
      for (const variant of variantsOf(specs)) await compare(w, tally, variant);

    expect(tally.pairs).toBeGreaterThan(WIRINGS_PER_FILE);
  });
});
