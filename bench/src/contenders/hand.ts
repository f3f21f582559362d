import type { Instance } from '../application.js';
import type { Idiom, Wired } from '../contender.js';
import type { Spec } from '../graphs.js';
import { construction, initialisation, keyOf, parametersOf, requiredFactories } from '../source.js';

interface Scope {
  value: Instance;
  root: unknown;
  /** The instances to dispose, in the order of their creation. No graph has more than two. */
  first: { dispose(): void } | undefined;
  second: { dispose(): void } | undefined;
}

interface Program {
  singletons: Instance[];
  /** Given a scope for the request graph, and a fake or nothing for a tree. */
  build(argument?: unknown): unknown;
}

function program(specs: Spec[]): string {
  const singletons = specs.filter(({ scope }) => scope === 'singleton');
  const others = specs.filter(({ scope }) => scope !== 'singleton');
  const firstDisposable = specs.find(({ disposable }) => disposable);
  const statement = (spec: Spec): string => {
    let made = construction(spec);
    if (spec.scope === 'value') made = 'argument.value';
    else if (spec === others[0]) made = `argument ?? ${made}`;
    else if (spec.byFactory) made = `${spec.async ? 'await ' : ''}create${spec.name}(${parametersOf(spec)})`;
    if (spec.disposable) made = `argument.${spec === firstDisposable ? 'first' : 'second'} = ${made}`;
    return `const ${keyOf(spec.name)} = ${made}; ${initialisation(spec, keyOf(spec.name))}`;
  };
  const factories = specs.filter(({ byFactory }) => byFactory).map(({ name }) => `create${name}`);
  return `(${factories.join(', ')}) => {
    ${singletons.map(statement).join('\n')}
    ${specs.some(({ async }) => async) ? 'async' : ''} function build(argument) {
      ${others.map(statement).join('\n')}
      return ${keyOf(specs.at(-1)!.name)};
    }
    return { singletons: [${singletons.map(({ name }) => keyOf(name)).join(', ')}], build };
  }`;
}

export const idiom = (): Idiom => ({
  program,
  factory: requiredFactories,
  wire({ services, program }): Wired<number, Scope> {
    const start = program as (...factories: unknown[]) => Program;
    const { singletons, build } = start(
      ...services.filter(({ byFactory }) => byFactory).map(({ factory }) => factory),
    );
    const resolveIn = (scope: Scope): unknown => (scope.root ??= build(scope));
    return {
      tokenOf: (service) => services.indexOf(service),
      resolve: singletons.length > 0 ? (index) => singletons[index] : () => build(),
      override: (_firstLeaf, fake) => build(fake),
      open: (value) => ({ value, root: undefined, first: undefined, second: undefined }),
      resolveIn,
      resolveAsyncIn: (scope) => Promise.resolve(resolveIn(scope)),
      close(scope) {
        scope.second?.dispose();
        scope.first?.dispose();
      },
    };
  },
});
