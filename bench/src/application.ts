// Writes a graph out as source and runs it. Classes made by one shared function would share V8's type
// feedback and be megamorphic, as no application's are.
import { compileFunction } from 'node:vm';
import { needsOf, type Spec } from './graphs.js';
import { interceptOnPrototype } from './interceptor.js';
import { classSource, keyOf, positionalFactory, type FactoryWriter } from './source.js';

export type Instance = Record<string, unknown>;
export type Class = new (...deps: unknown[]) => Instance;
export type Factory = (...args: unknown[]) => Instance;

/** A `Spec` with its code. */
export interface Service extends Omit<Spec, 'deps'> {
  /** Its string token, and the name of the parameters and fields that hold it. */
  key: string;
  deps: Service[];
  /** The parameters of a positional factory: `deps`, then what the getter and the field give. */
  needs: Service[];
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
  factory?: FactoryWriter;
  program?(specs: Spec[]): string;
  /** True if the container applies the interceptor. Otherwise it is applied to the prototype. */
  intercepts?: boolean;
}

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
    const needs = needsOf(spec).map((name) => byName.get(name)!);
    const deps = needs.slice(0, spec.deps.length);
    const waits = spec.async === true || spec.asyncHook === true || needs.some((dep) => dep.waits);
    if (spec.intercepted && !writer.intercepts) interceptOnPrototype(Class.prototype, spec.intercepted);
    const service = { ...spec, key, deps, needs, Class, factory, waits };
    byName.set(spec.name, service);
    return service;
  });
  return { services, root: services.at(-1)!, program };
}

export const classesOf = (services: Service[]): Class[] => services.map(({ Class }) => Class);

/** Applies a class decorator as tsc's output does under `emitDecoratorMetadata`. */
export function decorate({ Class, deps, getter }: Service, decorator: unknown): void {
  const types: unknown[] = classesOf(deps);
  if (getter) types.push(Function);
  Reflect.decorate([decorator as ClassDecorator, Reflect.metadata('design:paramtypes', types)], Class);
}

/** The service that stands for the value given to each scope. */
export const valueOf = ({ services }: Application): Service | undefined =>
  services.find(({ scope }) => scope === 'value');

/** The service that an async factory makes. */
export const asyncOf = ({ services }: Application): Service | undefined =>
  services.find(({ async }) => async);

/** The services that a scope must dispose, with consumers first. */
export const disposablesOf = ({ services }: Application): Service[] =>
  services.filter(({ disposable }) => disposable).reverse();

export const dispose = (instance: unknown): void => (instance as { dispose(): void }).dispose();
