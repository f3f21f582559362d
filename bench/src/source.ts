// The source of an application: its classes, and the factories that a user would write beside them.
import { isPlain, needsOf, type Spec } from './graphs.js';

export const keyOf = (name: string): string => name[0].toLowerCase() + name.slice(1);

/** The names of the parameters that take everything that the spec needs. */
export const parametersOf = (spec: Spec): string => needsOf(spec).map(keyOf).join(', ');

export function classSource({
  name,
  deps,
  getter,
  field,
  hook,
  intercepted,
  disposable,
  asyncHook,
  asyncDisposer,
  extra,
  methods,
}: Spec): string {
  const parameters = [...deps.map(keyOf), ...(getter ? [`get${getter}`] : []), ...(extra ? ['extra'] : [])];
  const members = [
    `constructor(${parameters.join(', ')}) {`,
    ...parameters.map((key) => `this.${key} = ${key};`),
    field && `this.${keyOf(field)} = undefined;`,
    hook && 'this.hookCalls = 0;',
    intercepted && 'this.interceptions = 0;',
    disposable && 'this.disposals = 0;',
    '}',
    hook && `${asyncHook ? 'async ' : ''}${hook}() { this.hookCalls++; }`,
    disposable && `${asyncDisposer ? 'async ' : ''}dispose() { this.disposals++; }`,
    methods,
  ];
  return `const ${name} = class { ${members.filter(Boolean).join(' ')} };`;
}

/** Writes the expression that gives a dependency. */
type Argument = (name: string) => string;

/** `new Class(...)`, with each argument written by `argument`. */
export function construction({ name, deps, getter }: Spec, argument: Argument = keyOf): string {
  const values = [...deps.map((dep) => argument(dep)), ...(getter ? [`() => ${argument(getter)}`] : [])];
  return `new ${name}(${values.join(', ')})`;
}

/** The statements that follow `new`: they set the injected field and call the hook. */
export function initialisation({ field, hook }: Spec, variable: string, argument: Argument = keyOf): string {
  const setField = field ? `${variable}.${keyOf(field)} = ${argument(field)};` : '';
  return setField + (hook ? `${variable}.${hook}();` : '');
}

function factoryBody(spec: Spec, argument?: Argument): string {
  const [made, steps] = [construction(spec, argument), initialisation(spec, 'made', argument)];
  return steps ? `{ const made = ${made}; ${steps} return made; }` : made;
}

export type FactoryWriter = (spec: Spec) => string | undefined;

/** A factory that is given its dependencies in order. */
export const positionalFactory: FactoryWriter = (spec) => `(${parametersOf(spec)}) => ${factoryBody(spec)}`;

/** A factory that is given its dependencies as the properties of one object. */
export const destructuringFactory: FactoryWriter = (spec) =>
  `({ ${parametersOf(spec)} }) => ${factoryBody(spec)}`;

/** A factory that asks its argument for each dependency: by class, unless `token` writes something else. */
export const askingFactory =
  (method: string, token: Argument = (name) => name): FactoryWriter =>
  (spec) =>
    `(from) => ${factoryBody(spec, (dep) => `from.${method}(${token(dep)})`)}`;

/** A peer binds a class only in its `classes` idiom, and only where `new` is all that the class needs. */
export const bindsAsClass = (idiom: string, spec: Omit<Spec, 'deps'>): boolean =>
  idiom === 'classes' && isPlain(spec);

/** Writes a factory for everything that the idiom does not bind as a class. */
export const factoriesFor =
  (idiom: string, write: FactoryWriter): FactoryWriter =>
  (spec) =>
    bindsAsClass(idiom, spec) ? undefined : write(spec);

/** Writes only the factories that the graph itself calls for. */
export const requiredFactories: FactoryWriter = (spec) =>
  spec.byFactory ? positionalFactory(spec) : undefined;
