/** Turns a scenario's providers into real classes, factories and bindings, which report to the ledger. */
import { all, Container, forwardRef, getter, Injectable, InjectionToken, lazy, optional } from 'tenon-di';
import { PostConstruct, PreDestroy, RequestScope } from 'tenon-di';
import type { Binder, BindingOptions, Dependency, Resolver, Token } from 'tenon-di';
import { replaced } from './arbitraries';
import { dispose } from './disposal';
import type { Ledger, Made, Thing } from './ledger';
import { isDeferred, type Binding, type Owner, type Site } from './model';
import { begin, checkArguments } from './resolution';
import { TOKENS, type Declaration, type Edge, type Provider } from './scenario';

const MARKERS = { one: (it: Dependency) => it, optional, all, lazy, getter };
const SCOPES = {
  singleton: 'inSingletonScope',
  transient: 'inTransientScope',
  request: 'inRequestScope',
} as const;

/** Singleton and request providers take one more dependency, from which the ledger learns their owner. */
const WITNESSES = { singleton: [Container], request: [RequestScope], transient: [] };

export function ask(resolver: Resolver, token: Token, how: Edge['how']): unknown {
  if (how === 'all') return resolver.resolveAll(token);
  return how === 'optional' ? resolver.tryResolve(token) : resolver.resolve(token);
}

export function askAsync(resolver: Resolver, token: Token, how: Edge['how']): Promise<unknown> {
  return how === 'all' ? resolver.resolveAllAsync(token) : resolver.resolveAsync(token);
}

/** There is no `tryResolveAsync`. */
export const awaitable = (edge: Edge): Edge => (edge.how === 'optional' ? { ...edge, how: 'one' } : edge);

/** Replaces the options that a provider cannot have by the nearest that it can. */
function feasible<P extends Provider>(provider: P, isBound: boolean): P {
  const { kind, async } = provider;
  let { hook, disposer, deps } = provider;
  if (kind === 'class' && (hook ? !isBound : async)) hook = 'postConstruct';
  if (kind !== 'class' && hook === 'postConstruct') hook = undefined;
  if (disposer === (isBound ? kind !== 'class' && 'preDestroy' : 'onDispose')) disposer = 'symbol';
  if (kind === 'resolver' && async && !hook) deps = deps.map(awaitable);
  return { ...provider, hook, disposer, deps };
}

function describe(it: Binding): string {
  const deps = it.deps.map(({ token, how }) => (how === 'one' ? `T${token}` : `${how}(T${token})`));
  const async = it.async && `${it.slow ? 'slow ' : ''}${it.async} async`;
  const disposer = it.disposer && [it.disposer, it.disposal].filter(Boolean).join(' ');
  const traits = [it.scope, it.hook, async, it.failures && `fails ${it.failures}x`, disposer];
  if (it.kind === 'class' && it.replacedBy) traits.push(`replaced by ${it.replacedBy.join(' and ')}`);
  return `${it.name} = ${[`${it.kind}(${deps.join(', ')})`, ...traits.filter(Boolean)].join(', ')}`;
}

export class Providers {
  readonly tokens: Token[] = TOKENS.map((token) => new InjectionToken(`T${token}`));
  private count = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly ownerOf: (real: unknown) => Owner,
  ) {}

  declare(declared: (Declaration | undefined)[]): void {
    const defaults = declared.flatMap((declaration, token): Binding[] => {
      if (!declaration) return [];
      const binding = { ...feasible(declaration, false), token, name: `T${token}` };
      const claims =
        declaration.claims === undefined || declared[declaration.claims] ? [] : [declaration.claims];
      const options = { scope: binding.scope, deps: this.depsOf(binding) };
      const outer = [...(declaration.replacedBy ?? [])];
      // A replacement never takes over a claim, so a class that makes one is replaced first.
      const inner = outer.splice(0, claims.length > 0 ? Infinity : (declaration.injectableAfter ?? Infinity));
      const Class = replaced(this.classFor(binding), inner);
      Injectable({ ...options, ...(claims.length > 0 && { token: this.tokens[claims[0]] }) })(Class as never);
      this.tokens[token] = replaced(Class, outer);
      this.ledger.log(`@Injectable(${claims.map((it) => `T${it}`)}) ${describe(binding)}`);
      const deps: Edge[] = [{ token, how: 'one' }];
      return [binding, ...claims.map((it): Binding => ({ kind: 'alias', name: `T${it}`, token: it, deps }))];
    });
    this.ledger.change({ defaults });
  }

  bind(
    binder: Binder<unknown>,
    provider: Provider,
    place: Pick<Binding, 'token' | 'holder' | 'appended'>,
  ): Binding {
    const binding = { ...feasible(provider, true), ...place, name: `T${place.token}.${this.count++}` };
    this.ledger.log(`  ${describe(binding)}`);
    if (binding.kind === 'alias') binder.toAlias(this.tokens[binding.deps[0].token]);
    else if (binding.kind === 'scopeValue') binder.toScopeValue();
    else if (binding.kind === 'value') {
      this.ledger.values.set(binding, this.value(binding.name));
      binder.toValue(this.ledger.values.get(binding));
    } else {
      const options = this.bindMaker(binder, binding)[SCOPES[binding.scope!]]();
      if (binding.hook === 'onActivation')
        options.onActivation(this.ending(binding, (thing) => thing as Thing));
      if (binding.disposer === 'onDispose')
        options.onDispose((it) => dispose(this.ledger, (it as Thing).made!));
    }
    return binding;
  }

  value(name: string): Thing {
    const value = {
      name,
      get self() {
        return value;
      },
      [Symbol.dispose]: () => this.ledger.require(false, `${name} is disposed though it is the caller's`),
    };
    return value;
  }

  private depsOf({ deps, scope }: Binding): Dependency[] {
    const marked = deps.map(({ token, how }) => MARKERS[how](forwardRef(() => this.tokens[token])));
    return [...marked, ...WITNESSES[scope!]];
  }

  private bindMaker(binder: Binder<unknown>, binding: Binding): BindingOptions<unknown> {
    if (binding.kind === 'class')
      return binder.toClass(replaced(this.classFor(binding), binding.replacedBy), this.depsOf(binding));
    const to = binding.async === 'declared' && !binding.hook ? 'toAsyncFactory' : 'toFactory';
    if (binding.kind === 'resolver') return binder[to](this.askingFactory(binding) as never);
    return binder[to](this.depsOf(binding), ((...args: unknown[]) =>
      this.construct(binding, {}, args)) as never);
  }

  private classFor(binding: Binding) {
    const { ledger } = this;
    const construct = (target: object, args: unknown[]) => this.construct(binding, target, args);
    class Made {
      constructor(...args: unknown[]) {
        construct(this, args);
      }
    }
    const method = (decorator: typeof PreDestroy, key: string, value: (this: Thing) => unknown) => {
      Object.defineProperty(Made.prototype, key, { value });
      decorator()(Made.prototype, key, { value });
    };
    if (binding.hook === 'postConstruct') method(PostConstruct, 'start', this.ending(binding));
    if (binding.disposer === 'preDestroy') {
      method(PreDestroy, 'stop', function () {
        return dispose(ledger, this.made!);
      });
    }
    return Object.defineProperty(Made, 'name', { value: binding.name });
  }

  private begin(binding: Binding, target: object, witness: unknown, args: unknown[]): Thing {
    const owner = binding.scope === 'transient' ? undefined : this.ownerOf(witness);
    const site: Site | undefined =
      binding.scope === 'request'
        ? { container: owner!.parent!, scope: owner }
        : owner && { container: owner, singleton: true };
    const made = begin(this.ledger, binding, site, args);
    const key = binding.disposal === 'slow' ? Symbol.asyncDispose : Symbol.dispose;
    if (binding.disposer === 'symbol') Object.assign(target, { [key]: () => dispose(this.ledger, made) });
    return Object.assign(target, { self: target as Thing, name: made.name, made });
  }

  private construct(binding: Binding, target: object, args: unknown[]): Thing | Promise<Thing> {
    return this.proceed(this.begin(binding, target, args[binding.deps.length], args));
  }

  private askingFactory(binding: Binding): (resolver: Resolver) => unknown {
    return (resolver) => {
      const [witness] = WITNESSES[binding.scope!];
      const thing = this.begin(binding, {}, witness && resolver.resolve<unknown>(witness), []);
      const made = thing.made!;
      const get = (edge: Edge, asking: typeof ask) =>
        isDeferred(edge)
          ? () => resolver.resolve(this.tokens[edge.token])
          : asking(resolver, this.tokens[edge.token], edge.how);
      const fail = (error: unknown): never => {
        made.state = 'failed';
        throw error;
      };
      const askInTurn = async () => {
        // Waiting first lets two callers enter a cycle from opposite ends.
        await this.pause(made);
        for (const edge of binding.deps) made.args.push(await get(edge, askAsync));
      };
      if (binding.async && !binding.hook) return askInTurn().then(() => this.proceed(thing), fail);
      try {
        for (const edge of binding.deps) made.args.push(get(edge, ask));
      } catch (error) {
        fail(error);
      }
      return this.proceed(thing);
    };
  }

  /** Goes on once an instance has all its dependencies. */
  private proceed(thing: Thing): Thing | Promise<Thing> {
    const made = thing.made!;
    if (made.site) checkArguments(this.ledger, made);
    return made.binding.hook ? thing : this.end(thing);
  }

  /** The hook that ends a creation, as a method or as a callback. */
  private ending(binding: Binding, fromArgument?: (given: unknown) => Thing) {
    const end = (self: unknown, [given]: unknown[]) => this.end(fromArgument?.(given) ?? (self as Thing));
    return binding.async === 'declared'
      ? async function (this: unknown, ...args: unknown[]) {
          return end(this, args);
        }
      : function (this: unknown, ...args: unknown[]) {
          return end(this, args);
        };
  }

  private pause({ binding, name }: Made): Promise<void> {
    this.ledger.require(
      !this.ledger.inSyncCall || binding.async !== 'declared',
      `a sync call starts ${name}`,
    );
    return binding.slow ? this.ledger.gate(name) : Promise.resolve();
  }

  private end(thing: Thing): Thing | Promise<Thing> {
    const { ledger } = this;
    const made = thing.made!;
    const { binding, name } = made;
    const finish = (): Thing => {
      const failed = ledger.instances.filter((it) => it.binding === binding && it.state === 'failed');
      made.state = failed.length < (binding.failures ?? 0) ? 'failed' : 'ready';
      made.readyInStep = ledger.step;
      ledger.log(`  ${name} is ${made.state}`);
      if (made.state === 'ready') return thing;
      const error = new Error(`${name} failed`);
      ledger.spell.failures.set(error, binding);
      throw error;
    };
    return binding.async ? this.pause(made).then(finish) : finish();
  }
}
