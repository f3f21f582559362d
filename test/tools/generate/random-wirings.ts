import fc from 'fast-check';

export type Scope = 'singleton' | 'request' | 'transient';

export interface Link {
  readonly to: number;
  readonly via: 'plain' | 'getter' | 'list' | 'object';
}

/** Provider `i` gives the interface `I<i>`. Any link but a getter leads to an earlier provider. */
export interface Spec {
  readonly scope: Scope;
  readonly kind: 'class' | 'factory' | 'async';
  readonly isDisposable: boolean;
  readonly links: readonly Link[];
  readonly isExported: boolean;
  /** What `Hooks` names. */
  readonly init: 'none' | 'init' | 'initLater';
  readonly hasDisposeHook: boolean;
  /** A proxy passes on what it wraps. The others make a disposable instance of their own. */
  readonly wrapper: 'none' | 'class' | 'factory' | 'proxy' | 'binding proxy';
}

/** What the wirings of one file may use. Each file's generated `Lifetime` class has other parts. */
export interface Profile {
  readonly kinds: readonly Spec['kind'][];
  readonly vias: readonly Link['via'][];
  readonly scopes?: readonly Scope[];
  /** What `isDisposable` and `isExported` are drawn from. */
  readonly odds?: readonly boolean[];
}

/** The providers that are made along with this one: itself, and what it reaches without passing a singleton. */
function madeWith(specs: readonly Spec[], i: number, follows: (link: Link) => boolean): Spec[] {
  const reached = new Set(specs[i].scope === 'singleton' ? [] : [i]);
  for (const each of reached) {
    for (const { to } of specs[each].links.filter(follows))
      if (specs[to].scope !== 'singleton') reached.add(to);
  }
  return [...reached].map((each) => specs[each]);
}

export const needsScope = (specs: readonly Spec[], i: number) =>
  madeWith(specs, i, () => true).some(({ scope }) => scope === 'request');

export const waits = ({ kind, init }: Spec) => kind === 'async' || init === 'initLater';

/** The providers that only the overridden export leads to. One that no export leads to is there for its own sake. */
export function skippedFor(specs: readonly Spec[], overridden: number): number[] {
  const reach = (roots: number[], stop?: number) => {
    const reached = new Set(roots);
    for (const each of reached) if (each !== stop) for (const { to } of specs[each].links) reached.add(to);
    return reached;
  };
  const ids = [...specs.keys()];
  const fromExports = reach(ids.filter((id) => specs[id].isExported));
  const needed = reach(
    ids.filter((id) => specs[id].isExported || !fromExports.has(id)),
    overridden,
  );
  return ids.filter((id) => !needed.has(id));
}

/** Random wirings that are sound: links that would be mistakes are dropped. */
export function randomWirings(profile: Profile, seed: number, amount: number): Spec[][] {
  const {
    kinds,
    vias,
    scopes = ['singleton', 'singleton', 'request', 'transient'],
    odds = [true, true, false],
  } = profile;
  const spec = fc.record({
    scope: fc.constantFrom(...scopes),
    kind: fc.constantFrom(...kinds),
    isDisposable: fc.constantFrom(...odds),
    links: fc.array(fc.record({ to: fc.nat(1000), via: fc.constantFrom(...vias) }), { maxLength: 3 }),
    isExported: fc.constantFrom(...odds),
    init: fc.constantFrom<Spec['init']>(
      'none',
      'none',
      'none',
      'init',
      kinds.includes('async') ? 'initLater' : 'none',
    ),
    hasDisposeHook: fc.constantFrom(true, false, false, false),
    wrapper: fc.constantFrom<Spec['wrapper']>(
      'class',
      'factory',
      'proxy',
      'binding proxy',
      ...Array(8).fill('none'),
    ),
  });
  return fc
    .sample(fc.array(spec, { minLength: 4, maxLength: 9 }), { seed, numRuns: amount, unbiased: true })
    .map((raw) => {
      const specs: Spec[] = raw.map((each, i) => ({
        ...each,
        links: each.links.flatMap(({ to, via }) =>
          via === 'getter' ? { to: to % raw.length, via } : i > 0 ? { to: to % i, via } : [],
        ),
      }));
      const isAsync = (i: number) => madeWith(specs, i, ({ via }) => via !== 'getter').some(waits);
      return specs.map((each) => ({
        ...each,
        links: each.links.filter(
          ({ to, via }) =>
            !(each.scope === 'singleton' && needsScope(specs, to)) && !(via === 'getter' && isAsync(to)),
        ),
      }));
    });
}

/** What every file of random wirings begins with. */
export const PRELUDE = `
  export interface World {
    created(instance: object, args: unknown[]): void;
    initialised(instance: object): void;
    disposed(instance: object): Promise<void>;
    pause(id: number): Promise<void>;
  }
  export const BINDING: ProxyHandler<any> = {
    get: (target, key) => (typeof target[key] === 'function' ? target[key].bind(target) : target[key]),
  };
  export class Part {
    constructor(readonly world: World) {}
    init() { this.world.initialised(this); }
    async initLater() { await this.world.pause(3); this.init(); }
    close() { return this.world.disposed(this); }
  }`;

function wrapperOf(i: number, wrapper: Spec['wrapper']): string {
  const traps = wrapper === 'proxy' ? '{}' : 'BINDING';
  const result = wrapper.endsWith('proxy')
    ? `(void world, new Proxy<I${i}>(inner, ${traps}))`
    : `new W${i}(world, inner)`;
  return `
    export class W${i} extends Part {
      readonly id = ${i} as const;
      readonly isWrapper = true;
      constructor(world: World, inner: I${i}) { super(world); world.created(this, [inner]); }
      [Symbol.asyncDispose]() { return this.close(); }
    }
    export const w${i} = (world: World, inner: I${i}): I${i} => ${result};`;
}

/** One wiring as a namespace of classes and factories, and an interface that lists them. */
export function sourceOf(specs: readonly Spec[], w: number): string {
  const declarations = specs.map(({ kind, isDisposable, links, wrapper }, i) => {
    const typeOf = ({ to, via }: Link) =>
      ({ plain: `I${to}`, getter: `() => I${to}`, list: `I${to}[]`, object: `{ it: I${to} }` })[via];
    const parameters = ['world: World', ...links.map((link, k) => `p${k}: ${typeOf(link)}`)].join(', ');
    const args = links.map((_, k) => `p${k}`).join(', ');
    const values = links.map(({ via }, k) => (via === 'object' ? `p${k}.it` : `p${k}`));
    const disposer = isDisposable ? '[Symbol.asyncDispose]() { return this.world.disposed(this); }' : '';
    return `
      export interface I${i} extends Part { id: ${i} }
      export class C${i} extends Part {
        readonly id = ${i} as const;
        constructor(${parameters}) { super(world); world.created(this, [${values}]); }
        ${disposer}
      }
      export ${kind === 'async' ? 'async ' : ''}function f${i}(${parameters}): ${kind === 'async' ? `Promise<I${i}>` : `I${i}`} {
        ${kind === 'async' ? `await world.pause(${i});` : ''}
        return new C${i}(world, ${args});
      }
      ${wrapper === 'none' ? '' : wrapperOf(i, wrapper)}`;
  });
  const providers = specs.flatMap(({ kind, scope, init, hasDisposeHook, wrapper }, i) => {
    const hooks = [init === 'none' ? [] : `init: '${init}'`, hasDisposeHook ? "dispose: 'close'" : []].flat();
    let entry = kind === 'class' ? `Bind<N${w}.I${i}, N${w}.C${i}>` : `Factory<typeof N${w}.f${i}>`;
    if (hooks.length > 0) entry = `Hooks<${entry}, { ${hooks} }>`;
    if (scope !== 'singleton') entry = `${scope === 'request' ? 'PerRequest' : 'Transient'}<${entry}>`;
    const around = wrapper === 'class' ? `N${w}.W${i}` : `Factory<typeof N${w}.w${i}>`;
    return wrapper === 'none' ? entry : [entry, `Wrap<N${w}.I${i}, ${around}>`];
  });
  const exports = specs.flatMap(({ isExported }, i) => (isExported ? `e${i}: N${w}.I${i};` : []));
  return `
    export namespace N${w} { ${declarations.join('')} }
    export interface W${w} extends Wiring { inputs: { world: World }; providers: [${providers}]; exports: { ${exports.join(' ')} } }`;
}
