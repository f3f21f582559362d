import { assertFunction, assertOptions, TenonError } from '../../decorators/error';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import type { Container, Module } from './container';
import { markHandled, isThenable } from '../support/promises';

/** What a module can declare beside its bindings. */
export interface ModuleOptions {
  /** The modules to load first. */
  imports?: readonly Module[];
}

/** A module made from a function. */
export class ContainerModule implements Module {
  readonly imports: readonly Module[];
  readonly load: (container: Container) => unknown;

  constructor(load: (container: Container) => unknown, options: ModuleOptions = {}) {
    assertFunction(load, 'ContainerModule');
    this.imports = importsOf(options, 'ContainerModule');
    this.load = load;
  }
}

/** A module made from an async function, for `loadAsyncModule`. */
export class AsyncContainerModule implements Module {
  readonly imports: readonly Module[];
  readonly load: (container: Container) => Promise<void>;

  constructor(load: (container: Container) => PromiseLike<unknown>, options: ModuleOptions = {}) {
    assertFunction(load, 'AsyncContainerModule');
    this.imports = importsOf(options, 'AsyncContainerModule');
    // The wrapper is declared `async` so that `loadModule` can refuse it before it starts.
    this.load = async (container) => void (await load(container));
  }
}

/** A module that makes its bindings only if the condition holds when it is loaded. */
export class ConditionalModule implements Module {
  readonly load: (container: Container) => unknown;

  constructor(condition: () => boolean, load: (container: Container) => unknown) {
    assertFunction(condition, 'The condition of ConditionalModule');
    assertFunction(load, 'ConditionalModule');
    this.load = (container) => {
      const holds: unknown = condition();
      if (!isThenable(holds)) return holds ? load(container) : undefined;
      void markHandled(holds);
      throw new TenonError(
        'INVALID_BINDING',
        'The condition of a ConditionalModule gave a Promise\n  Await it in an AsyncContainerModule, and bind there.',
      );
    };
  }
}

function importsOf(options: ModuleOptions, call: string): readonly Module[] {
  assertOptions(options, call, '{ imports }');
  warnOfUnknownOptions(options, call, ['imports']);
  return options.imports ?? [];
}
