import { assertFunction, wrongArgument } from '../decorators/error';
import { checkedScope, type BindingScope } from '../decorators/scope';
import { assertToken, type Token } from '../decorators/tokens';
import { BindingStart, type Binder } from './bind/binder';
import type { Middleware } from './bind/middleware';
import { ModuleLoader, type Load } from './bind/module-loader';
import type { Verb } from './bind/registry';
import type { ForeignContainer } from './bind/resolver';
import { ValidationError } from './errors/aggregates';
import { Owner } from './owner';
import { BUILT_IN } from './plan/builtins';
import { Family, type Settings } from './plan/site';
import { isOpaque, survey, type Survey } from './plan/survey';
import { Wiring } from './plan/wiring';
import { RequestScope } from './request-scope';
import { isArray } from './support/collections';
import { Context } from './run/context';
import { preload, type PreloadOptions, type PreloadResult } from './run/preload';
import { ContainerTarget } from './run/binding-target';

/** How a container behaves. Its children inherit the options. */
export interface ContainerOptions {
  /** Where to look for what this container does not bind. */
  parent?: Container | ForeignContainer | null;
  /** The scope of a binding when neither it nor its class names one. The default is `'singleton'`. */
  defaultScope?: BindingScope;
  /** Whether an `@Injectable` class resolves with no binding. The default is `true`. */
  autoResolve?: boolean;
  /** Whether hot graphs are compiled to generated code, where the runtime allows. The default is `true`. */
  jit?: boolean;
}

/** How a child differs from its parent. */
export interface ChildOptions {
  /** Gives the child its own instance of every singleton, or of those listed, built with its overrides. */
  isolate?: boolean | readonly Token[];
}

/** A group of bindings: any object with a `load` method. */
export interface Module {
  /** The modules to load before this one. */
  readonly imports?: readonly Module[];
  /** Makes the module's bindings. If it fails, what it changed through `container` is undone. */
  load(container: Container): unknown;
}

const DEFAULTS: Settings = { defaultScope: 'singleton', autoResolve: true, jit: true };

/** Holds bindings, and the singletons made from them. As a token, it gives the consumer's owner. */
export class Container extends Owner {
  /** @internal */
  static readonly [BUILT_IN] = 'container';
  /** @internal */
  readonly context: Context;
  /** Set on the view of this container that a module is given. @internal */
  readonly load: Load | undefined;

  /** @internal */
  private readonly target: ContainerTarget;
  /** @internal */
  private loader: ModuleLoader<Container> | undefined;

  /** Makes a root container, or a child of `options.parent`. */
  constructor(options?: ContainerOptions);
  /** @internal */
  constructor(options: ContainerOptions, isolate: boolean | readonly Token[]);
  constructor(options: ContainerOptions = {}, isolate: boolean | readonly Token[] = false) {
    super();
    if (typeof options !== 'object' || !options || options instanceof Container) {
      throw wrongArgument('new Container()', 'options such as { parent }', options);
    }
    const parent = options.parent instanceof Container ? options.parent.context : undefined;
    parent?.assertOpen();
    const above = parent?.wiring;
    const family = above?.family ?? new Family(foreignParent(options.parent));
    const wiring = new Wiring(above, family, settingsOf(options, above?.settings ?? DEFAULTS), isolate);
    this.context = Context.ofContainer(this, wiring, parent);
    this.target = new ContainerTarget(this.context);
  }

  /** Starts a binding of a class that replaces this container's own, and hides its ancestors'. */
  bind<C extends abstract new (...args: never) => unknown>(token: C): ClassBinder<C>;
  /** Starts a binding that replaces this container's own, and hides its ancestors'. */
  bind<T>(token: Token<T>): Binder<T>;
  bind(token: Token): unknown {
    return this.start('bind', token);
  }

  /** The same as `bind`, for a class. */
  rebind<C extends abstract new (...args: never) => unknown>(token: C): ClassBinder<C>;
  /** The same as `bind`. */
  rebind<T>(token: Token<T>): Binder<T>;
  rebind(token: Token): unknown {
    return this.start('bind', token);
  }

  /** Starts one more binding of a class, for `resolveAll` and `@InjectAll`. */
  append<C extends abstract new (...args: never) => unknown>(token: C): ClassBinder<C>;
  /** Starts one more binding of a token, for `resolveAll` and `@InjectAll`. */
  append<T>(token: Token<T>): Binder<T>;
  append(token: Token): unknown {
    return this.start('append', token);
  }

  /** Removes this container's bindings of the token. What they built is still disposed. */
  unbind(token: Token): void {
    assertToken(token, 'unbind()');
    this.target.record('unbind', token, undefined, this.load);
  }

  /** Whether this container itself binds the token. */
  isBoundLocally(token: Token): boolean {
    assertToken(token, 'isBoundLocally()');
    return this.context.wiring.bindsLocally(token);
  }

  /** Wraps each creation that this container or a descendant owns or asks for. The first is outermost. */
  use(middleware: Middleware): this {
    assertFunction(middleware, 'use()');
    this.context.assertOpen();
    this.context.wiring.use(middleware, this.load);
    return this;
  }

  /** Makes a container that sees this one's bindings and may override them. */
  createChildContainer({ isolate = false }: ChildOptions = {}): Container {
    if (typeof isolate === 'boolean') return new Container({ parent: this }, isolate);
    if (!isArray(isolate)) throw wrongArgument('isolate', 'true or an array of tokens', isolate);
    for (const token of isolate) assertToken(token, 'isolate');
    return new Container({ parent: this }, [...isolate]);
  }

  /** The parent container, or `null` at the root and under a foreign parent. */
  getParent(): Container | null {
    return (this.context.parent?.container as Container | undefined) ?? null;
  }

  /** Opens a scope for one request or job. Dispose it when the work is done. */
  createScope(): RequestScope {
    return RequestScope.open(this.context);
  }

  /** Builds this container's singletons and those that its bindings reach, concurrently where it can. */
  resolveSingletons(options: PreloadOptions = {}): Promise<PreloadResult[]> {
    return preload(this.context, options);
  }

  /**
   * Checks every binding, the extra roots and all that they reach, and constructs nothing.
   * Throws one `ValidationError` with every problem. Gives the factories that it cannot see into.
   */
  validate(...extraRoots: Token[]): { unchecked: Token[] } {
    const { nodes, findings } = this.survey(extraRoots);
    if (findings.length > 0) throw new ValidationError(findings.map(({ error }) => error));
    return { unchecked: [...new Set(nodes.filter(isOpaque).map(({ token }) => token))] };
  }

  /** A method, so that a container made by another copy of Tenon is read by its own code. @internal */
  survey(extraRoots: readonly Token[]): Survey {
    for (const token of extraRoots) assertToken(token, 'An extra root');
    this.context.assertOpen();
    return survey(this.context.wiring, extraRoots);
  }

  /** Loads a module after its imports, unless this container has loaded it already. */
  loadModule(module: Module): void {
    this.loadModules([module]);
  }

  /** Loads the modules in order. */
  loadModules(modules: readonly Module[]): void {
    this.modules().loadSync(modules, this.load);
  }

  /** Like `loadModule`, for a module that may be async. */
  loadAsyncModule(module: Module): Promise<void> {
    return this.loadAsyncModules([module]);
  }

  /** Loads the modules in order, awaiting each. */
  async loadAsyncModules(modules: readonly Module[]): Promise<void> {
    await this.modules().loadAsync(modules, this.load);
  }

  /** @internal */
  private start(verb: Verb, token: Token): BindingStart {
    assertToken(token, verb === 'bind' ? 'bind()' : 'append()');
    this.context.assertOpen();
    return new BindingStart(this.target, verb, token, this.load);
  }

  /** @internal */
  private modules(): ModuleLoader<Container> {
    this.context.assertOpen();
    return (this.loader ??= new ModuleLoader<Container>(
      (load) => Object.create(this, { load: { value: load } }) as Container,
      () => this.context.wiring.discardPlan(),
    ));
  }
}

type ClassBinder<C> = C extends abstract new (...args: infer P) => infer T ? Binder<T, P> : never;

function foreignParent(parent: ContainerOptions['parent']): ForeignContainer | undefined {
  if (parent === undefined || parent === null) return undefined;
  if (typeof parent.isBound === 'function' && typeof parent.resolve === 'function') return parent;
  throw wrongArgument('parent', 'a Container, or an object with isBound and resolve', parent);
}

function settingsOf({ defaultScope, autoResolve, jit }: ContainerOptions, inherited: Settings): Settings {
  return {
    defaultScope: checkedScope(defaultScope, 'defaultScope') ?? inherited.defaultScope,
    autoResolve: autoResolve ?? inherited.autoResolve,
    jit: jit ?? inherited.jit,
  };
}
