// Writes a graph out as source and runs it. Classes made by one shared function would share V8's type
// feedback and be megamorphic, as no application's are.
import { compileFunction } from 'node:vm';
import type { Spec } from './graphs.js';

export type Instance = Record<string, unknown>;
export type Class = new (...deps: unknown[]) => Instance;
export type Factory = (...args: unknown[]) => Instance;

/** A `Spec` with its code. */
export interface Service extends Omit<Spec, 'deps'> {
  /** Its string token, and the name of the parameters and fields that hold it. */
  key: string;
  deps: Service[];
  Class: Class;
  /** Its async factory, or else the one that the idiom wrote, if any. */
  factory: Factory;
  /** Whether it is async, or needs something that is. */
  waits: boolean;
}

export interface Application {
  services: Service[];
  root: Service;
  /** The value of `Writer.program`. */
  program: unknown;
}

/** The code that a user would write beside the classes, which needs its own source as they do. */
export interface Writer {
  factory?(spec: Spec): string;
  program?(specs: Spec[]): string;
}

export const keyOf = (name: string): string => name[0].toLowerCase() + name.slice(1);

/** `new Class(...)`, with each argument written by `argument`. */
export const construction = ({ name, deps }: Spec, argument: (dep: string) => string = keyOf): string =>
  `new ${name}(${deps.map(argument).join(', ')})`;

export const parametersOf = (spec: Spec): string => spec.deps.map(keyOf).join(', ');

/** A factory that is given its dependencies in order. */
export const positionalFactory = (spec: Spec): string => `(${parametersOf(spec)}) => ${construction(spec)}`;

/** A factory that asks its argument for each dependency, by class. */
export const askingFactory =
  (method: string) =>
  (spec: Spec): string =>
    `(from) => ${construction(spec, (dep) => `from.${method}(${dep})`)}`;

export function load(specs: Spec[], writer: Writer): Application {
  // Keys are literals so that they are interned, as an application's are: peers compare them by the million.
  const rows = specs.map((spec) => {
    const factory = spec.async ? `async ${positionalFactory(spec)}` : writer.factory?.(spec);
    return `['${keyOf(spec.name)}', ${spec.name}, ${factory}]`;
  });
  const source = `'use strict';
    ${specs.map(classSource).join('\n')}
    return [[${rows.join(',\n')}], ${writer.program?.(specs)}];`;
  const run = compileFunction(source, [], { filename: 'application' });
  const [code, program] = run() as [[string, Class, Factory][], unknown];

  const byName = new Map<string, Service>();
  const services = specs.map((spec, i) => {
    const [key, Class, factory] = code[i];
    const deps = spec.deps.map((name) => byName.get(name)!);
    const { name, scope, async = false, disposable = false } = spec;
    const waits = async || deps.some((dep) => dep.waits);
    const service = { name, scope, async, disposable, key, deps, Class, factory, waits };
    byName.set(name, service);
    return service;
  });
  return { services, root: services.at(-1)!, program };
}

function classSource(spec: Spec): string {
  const fields = spec.deps.map(keyOf).map((key) => `this.${key} = ${key};`);
  if (spec.disposable) fields.push('this.disposals = 0;');
  const methods = spec.disposable ? 'dispose() { this.disposals++; }' : '';
  return `const ${spec.name} = class { constructor(${parametersOf(spec)}) { ${fields.join(' ')} } ${methods} };`;
}

export const classesOf = (services: Service[]): Class[] => services.map(({ Class }) => Class);

/** Applies a class decorator as tsc's output does under `emitDecoratorMetadata`. */
export function decorate({ Class, deps }: Service, decorator: unknown): void {
  Reflect.decorate(
    [decorator as ClassDecorator, Reflect.metadata('design:paramtypes', classesOf(deps))],
    Class,
  );
}

/** The service that stands for the value given to each scope. */
export const valueOf = ({ services }: Application): Service | undefined =>
  services.find(({ scope }) => scope === 'value');
