import { wrongArgument } from '../../../decorators/error';
import { displayName } from '../../../decorators/tokens';
import { attributeTo, fault } from '../../errors/fault';
import { asyncModule, moduleFailed } from '../../errors/problems';
import { isArray } from '../../support/collections';
import { postOrder } from '../../support/graph';
import { markHandled, isAsyncFunction, isThenable } from '../../support/promises';
import type { Transaction } from './registry';

interface Loadable<C> {
  readonly imports?: readonly Loadable<C>[] | undefined;
  load(container: C): unknown;
}

/** One attempt to load one module. */
export interface Load extends Transaction {
  /** This is set if the module's `load` method returned a promise. */
  promise?: Promise<void>;
  /** The modules that this one loads through its argument. */
  readonly awaits: Set<Load>;
}

/** Loads modules into one container: in order, imports first, each once. */
export class ModuleLoader<C> {
  readonly #loads = new Map<Loadable<C>, Load>();

  constructor(
    /** Gives the view of the container that a module receives, which tags each change with the load. */
    private readonly argumentFor: (load: Load) => C,
    private readonly afterUndo: () => void,
  ) {}

  loadSync(modules: readonly Loadable<C>[], by: Load | undefined): void {
    for (const module of inOrder(modules)) {
      const known = this.#loads.get(module);
      // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only looked at
      if (known ? this.#mustAwait(known, by) : isAsyncFunction(module.load)) throw notSync(module);
      if (known) continue;
      const load = this.#start(module, by);
      if (load.state === 'done') continue;
      this.#undo(module, load);
      throw notSync(module);
    }
  }

  async loadAsync(modules: readonly Loadable<C>[], by: Load | undefined): Promise<void> {
    for (const module of inOrder(modules)) {
      const load = this.#loads.get(module) ?? this.#start(module, by);
      if (!this.#mustAwait(load, by)) continue;
      by?.awaits.add(load);
      await load.promise;
    }
  }

  /** A module that is itself waiting for `by` counts as loaded, so that circular imports cannot hang. */
  #mustAwait(load: Load, by: Load | undefined): boolean {
    if (load.state !== 'open' || !load.promise) return false;
    return !by || !postOrder([load], (each) => each.awaits).includes(by);
  }

  #start(module: Loadable<C>, by: Load | undefined): Load {
    const load: Load = { state: 'open', awaits: new Set() };
    this.#loads.set(module, load);
    by?.awaits.add(load);
    const done = (): void => {
      if (load.state === 'open') load.state = 'done';
    };
    const failed = (error: unknown): never => {
      this.#undo(module, load);
      throw attributeTo(error, { token: nameOf(module) }, moduleFailed).toError();
    };

    try {
      const result = module.load(this.argumentFor(load));
      if (isThenable(result)) load.promise = markHandled(Promise.resolve(result).then(done, failed));
      else done();
    } catch (error) {
      failed(error);
    }
    return load;
  }

  #undo(module: Loadable<C>, load: Load): void {
    if (load.state === 'undone') return;
    load.state = 'undone';
    this.#loads.delete(module);
    this.afterUndo();
  }
}

function inOrder<C>(modules: readonly Loadable<C>[]): Loadable<C>[] {
  const checked = (list: readonly Loadable<C>[], what: string): readonly Loadable<C>[] => {
    if (!isArray(list)) throw wrongArgument(what, 'an array of modules', list);
    return list;
  };
  return postOrder(checked(modules, 'Loading several modules'), (module) => {
    if (typeof module?.load !== 'function')
      throw wrongArgument('Loading', 'a module: an object with a load method', module);
    return checked(module.imports ?? [], "A module's imports");
  });
}

function nameOf(module: object): string {
  const { constructor } = module;
  return typeof constructor === 'function' && constructor !== Object ? displayName(constructor) : 'a module';
}

function notSync(module: object): Error {
  return fault(asyncModule(nameOf(module)), { token: nameOf(module) }).toError();
}
