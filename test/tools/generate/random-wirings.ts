import fc from 'fast-check';

export type Scope = 'singleton' | 'request' | 'transient';

export interface Link {
  readonly to: number;
  readonly via: 'plain' | 'getter' | 'list';
}

/** Provider `i` gives the interface `I<i>`. A plain or list link leads to an earlier provider. */
export interface Spec {
  readonly scope: Scope;
  readonly kind: 'class' | 'factory' | 'async';
  readonly isDisposable: boolean;
  readonly links: readonly Link[];
  readonly isExported: boolean;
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
      const isAsync = (i: number) =>
        madeWith(specs, i, ({ via }) => via !== 'getter').some(({ kind }) => kind === 'async');
      return specs.map((each) => ({
        ...each,
        links: each.links.filter(
          ({ to, via }) =>
            !(each.scope === 'singleton' && needsScope(specs, to)) && !(via === 'getter' && isAsync(to)),
        ),
      }));
    });
}

/** One wiring as a namespace of classes and factories, and an interface that lists them. */
export function sourceOf(specs: readonly Spec[], w: number): string {
  const declarations = specs.map(({ kind, isDisposable, links }, i) => {
    const typeOf = ({ to, via }: Link) =>
      ({ plain: `I${to}`, getter: `() => I${to}`, list: `I${to}[]` })[via];
    const parameters = ['world: World', ...links.map((link, k) => `p${k}: ${typeOf(link)}`)].join(', ');
    const args = links.map((_, k) => `p${k}`).join(', ');
    const disposer = isDisposable ? '[Symbol.asyncDispose]() { return this.world.disposed(this); }' : '';
    return `
      export interface I${i} { id: ${i} }
      export class C${i} {
        readonly id = ${i} as const;
        world: World;
        constructor(${parameters}) { this.world = world; world.created(this, [${args}]); }
        ${disposer}
      }
      export ${kind === 'async' ? 'async ' : ''}function f${i}(${parameters}): ${kind === 'async' ? `Promise<I${i}>` : `I${i}`} {
        ${kind === 'async' ? `await world.pause(${i});` : ''}
        return new C${i}(world, ${args});
      }`;
  });
  const providers = specs.map(({ kind, scope }, i) => {
    const provider = kind === 'class' ? `Bind<N${w}.I${i}, N${w}.C${i}>` : `Factory<typeof N${w}.f${i}>`;
    return { singleton: provider, request: `PerRequest<${provider}>`, transient: `Transient<${provider}>` }[
      scope
    ];
  });
  const exports = specs.flatMap(({ isExported }, i) => (isExported ? `e${i}: N${w}.I${i};` : []));
  return `
    export namespace N${w} { ${declarations.join('')} }
    export interface W${w} extends Wiring { inputs: { world: World }; providers: [${providers}]; exports: { ${exports.join(' ')} } }`;
}
