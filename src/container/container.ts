import { assertFunction, assertOptions, wrongArgument } from '../../decorators/error';
import type { Resolved } from '../../decorators/markers';
import type { BindingScope } from '../../decorators/scope';
import { assertToken, isToken, type Token } from '../../decorators/tokens';
import { warnOfUnknownOptions } from '../../decorators/warnings';
import {
  BinderImpl,
  type BinderOf,
  type ClassBinder,
  type TypedToken,
  type WrapperBinder,
} from '../engine/bind/binder';
import type { Middleware, MiddlewareOptions } from '../engine/bind/middleware';
import { ModuleLoader, type Load } from '../engine/bind/module-loader';
import type { ChangeKind } from '../engine/bind/registry';
import type { ForeignContainer } from '../engine/bind/resolver';
import { ValidationError } from '../errors/aggregates';
import { foreignParent, isolationOf, settingsOf, type ChildOptions } from './options';
import { DisposableResolver } from '../engine/resolve/disposable-resolver';
import { BUILT_IN } from '../engine/plan/built-in-tokens';
import { ContainerTree } from '../engine/plan/container-tree';
import { isUnchecked } from '../engine/validate/whole-graph';
import { Planner } from '../engine/plan/planner';
import { RequestScope } from './request-scope';
import { LOAD, viewOf } from './module-view';
import { Context } from '../engine/resolve/context';
import { preload, type PreloadOptions, type PreloadResult } from '../engine/resolve/preload';
import { CONTEXT } from '../engine/resolve/base-resolver';
import { getOrAdd } from '../support/collections';

/** How a container behaves. Its children inherit the options. */
export interface ContainerOptions {
  /** Where to look for what this container does not bind: a `Container`, or another library's. */
  parent?: ForeignContainer | null;
  /** The scope of a binding when neither it nor its class names one. The default is `'singleton'`. */
  defaultScope?: BindingScope;
  /** Whether an `@Injectable` class resolves with no binding. The default is `true`. */
  autoResolve?: boolean;
  /** Whether hot graphs are compiled to generated code, where the runtime allows. The default is `true`. */
  jit?: boolean;
}

/** A group of bindings: any object with a `load` method. */
export interface Module {
  /** The modules to load before this one. */
  readonly imports?: readonly Module[];
  /** Makes the module's bindings. If it fails, what it changed through `container` is undone. */
  load(container: Container): unknown;
}

/**
 * Holds bindings, and the singletons made from them.
 * A class that injects `Container` gets the container that owns its instance.
 */
export class Container extends DisposableResolver {
  /** @internal */
  static readonly [BUILT_IN] = 'container';
  /** @internal */
  declare readonly [CONTEXT]: Context;
  /** This is set on the view of the container that a module receives. @internal */
  declare [LOAD]?: Load;

  /** Makes a root container, or a child of `options.parent`. */
  constructor(options?: ContainerOptions);
  /** @internal */
  constructor(options: ContainerOptions, isolate: boolean | readonly Token[]);
  constructor(options: ContainerOptions = {}, isolate: boolean | readonly Token[] = false) {
    super();
    assertOptions(options, 'new Container()', '{ parent }');
    const parent = options.parent instanceof Container ? options.parent[CONTEXT] : undefined;
    parent?.assertOpen();
    const above = parent?.planner;
    const tree = above?.tree ?? new ContainerTree(foreignParent(options.parent));
    const planner = new Planner(above, tree, settingsOf(options, above?.settings), isolate);
    this[CONTEXT] = Context.forContainer(this, planner, parent);
  }

  /** Starts a binding that replaces this container's own, and hides its ancestors'. */
  bind<K extends TypedToken>(token: K): BinderOf<K>;
  /** Starts a binding that replaces this container's own, and hides its ancestors'. `T` types a string or symbol. */
  bind<T>(token: Token<T>): ClassBinder<T>;
  bind(token: Token): unknown {
    return start(this, 'bind', token);
  }

  /** The same as `bind`. */
  rebind<K extends TypedToken>(token: K): BinderOf<K>;
  /** The same as `bind`. */
  rebind<T>(token: Token<T>): ClassBinder<T>;
  rebind(token: Token): unknown {
    return start(this, 'bind', token);
  }

  /** Starts one more binding of a token, for `resolveAll` and `@InjectAll`. */
  append<K extends TypedToken>(token: K): BinderOf<K>;
  /** Starts one more binding of a token, for `resolveAll` and `@InjectAll`. */
  append<T>(token: Token<T>): ClassBinder<T>;
  append(token: Token): unknown {
    return start(this, 'append', token);
  }

  /** Starts a wrapper, which consumers of the token get in place of its provider. The last one is outermost. */
  wrap<K extends TypedToken>(token: K): WrapperBinder<Resolved<K>>;
  /** Starts a wrapper, which consumers of the token get in place of its provider. `T` types a string or symbol. */
  wrap<T>(token: Token<T>): WrapperBinder<T>;
  wrap(token: Token): WrapperBinder<unknown> {
    const binder = start(this, 'wrap', token);
    return {
      toClass: (wrapper, deps) => void binder.toClass(wrapper, deps),
      toFactory: (...args: unknown[]) => void binder.toFactory(...args),
    };
  }

  /** Removes this container's bindings of the token. What they built is still disposed. */
  unbind(token: Token): void {
    assertToken(token, 'unbind()');
    this[CONTEXT].record('unbind', token, undefined, this[LOAD]);
  }

  /** Whether this container itself binds the token. */
  isBoundLocally(token: Token): boolean {
    assertToken(token, 'isBoundLocally()');
    return this[CONTEXT].planner.isBoundLocally(token);
  }

  /** Wraps each creation that this container or a descendant owns or asks for. The first is outermost. */
  use(middleware: Middleware, options: MiddlewareOptions = {}): this {
    assertFunction(middleware, 'use()');
    assertOptions(options, 'use()', '{ signal }');
    warnOfUnknownOptions(options, 'use()', ['signal']);
    const { signal } = options;
    if (signal !== undefined && !signal?.addEventListener)
      throw wrongArgument('use()', 'an AbortSignal', signal);
    this[CONTEXT].assertOpen();
    this[CONTEXT].planner.add({ middleware, signal }, this[LOAD]);
    return this;
  }

  /** Makes a container that sees this one's bindings and may override them. */
  createChildContainer(options: ChildOptions = {}): Container {
    return new Container({ parent: this }, isolationOf(options));
  }

  /** The parent container, or `null` at the root and under a foreign parent. */
  getParent(): Container | null {
    return (this[CONTEXT].host.parent?.host.container as Container | undefined) ?? null;
  }

  /** Opens a scope for one request or job. Dispose it when the work is done. */
  createScope(): RequestScope {
    return RequestScope.open(this[CONTEXT]);
  }

  /** Builds this container's singletons and those that its bindings reach, concurrently where it can. */
  resolveSingletons(options: PreloadOptions = {}): Promise<PreloadResult[]> {
    return preload(this[CONTEXT], options);
  }

  /**
   * Checks every binding, the extra roots and all that they reach, and constructs nothing.
   * Throws one `ValidationError` with every problem.
   */
  validate(...extraRoots: Token[]): {
    /** The tokens of factories with no `deps`. */
    unchecked: Token[];
  } {
    const { nodes, findings } = this[CONTEXT].validate(extraRoots);
    if (findings.length > 0) throw new ValidationError(findings.map(({ error }) => error));
    return { unchecked: [...new Set(nodes.filter(isUnchecked).map(({ token }) => token))] };
  }

  /** Loads a module after its imports, unless this container has loaded it already. */
  loadModule(module: Module): void {
    this.loadModules([module]);
  }

  /** Loads the modules in order. */
  loadModules(modules: readonly Module[]): void {
    loaderOf(this).loadSync(modules, this[LOAD]);
  }

  /** Like `loadModule`, for a module that may be async. */
  loadAsyncModule(module: Module): Promise<void> {
    return this.loadAsyncModules([module]);
  }

  /** Loads the modules in order, awaiting each. */
  async loadAsyncModules(modules: readonly Module[]): Promise<void> {
    await loaderOf(this).loadAsync(modules, this[LOAD]);
  }
}

function start(container: Container, kind: ChangeKind, token: Token): BinderImpl {
  if (!isToken(token)) assertToken(token, `${kind}()`);
  container[CONTEXT].assertOpen();
  if (kind !== 'wrap') container[CONTEXT].planner.registry.begin(token);
  return new BinderImpl(container[CONTEXT], kind, token, container[LOAD]);
}

const loaders = new WeakMap<Context, ModuleLoader<Container>>();

function loaderOf(container: Container): ModuleLoader<Container> {
  const context = container[CONTEXT];
  context.assertOpen();
  const viewFor = (load: Load): Container =>
    viewOf(context.host.container as Container, Container.prototype, load);
  return getOrAdd(loaders, context, () => new ModuleLoader(viewFor, () => context.planner.discardPlan()));
}
