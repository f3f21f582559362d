import { assertFunction } from '../decorators/error';
import type { Container, Module } from './container';

/** What a module can declare beside its bindings. */
export interface ModuleOptions {
  /** The modules to load first. */
  imports?: readonly Module[];
}

/** A module made from a function. */
export class ContainerModule implements Module {
  readonly imports: readonly Module[];
  readonly load: (container: Container) => unknown;

  constructor(load: (container: Container) => unknown, { imports = [] }: ModuleOptions = {}) {
    assertFunction(load, 'ContainerModule');
    this.imports = imports;
    this.load = load;
  }
}

/** A module made from an async function, for `loadAsyncModule`. */
export class AsyncContainerModule implements Module {
  readonly imports: readonly Module[];
  readonly load: (container: Container) => Promise<void>;

  constructor(load: (container: Container) => PromiseLike<unknown>, { imports = [] }: ModuleOptions = {}) {
    assertFunction(load, 'AsyncContainerModule');
    this.imports = imports;
    // An `async` function, by which a sync loader knows to refuse it before it starts.
    this.load = async (container) => void (await load(container));
  }
}

/** A module that makes its bindings only if the condition holds when it is loaded. */
export class ConditionalModule implements Module {
  readonly load: (container: Container) => unknown;

  constructor(condition: () => boolean, load: (container: Container) => unknown) {
    assertFunction(condition, 'The condition of ConditionalModule');
    assertFunction(load, 'ConditionalModule');
    this.load = (container) => (condition() ? load(container) : undefined);
  }
}
