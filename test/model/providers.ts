/** Turns a scenario's providers into real classes, factories and bindings. */
import {
  Container,
  Injectable,
  INJECTION_POINT,
  OnStart,
  OnStop,
  PostConstruct,
  PreDestroy,
  props,
} from 'tenon-di';
import type { Binder, BindingOptions, Dependency, Resolver } from 'tenon-di';
import { replacements, type Replacement } from '../support/replacements';
import type { Ledger, Thing } from './ledger';
import type { Lives } from './lives';
import { creates, type Binding, type Owner } from './rules/wiring';
import { CLASSES, showEdge, type Change, type Declaration, type Edge, type Provider } from './scenario';
import type { Tokens } from './tokens';

const SCOPES = {
  singleton: 'inSingletonScope',
  container: 'inContainerScope',
  request: 'inRequestScope',
  transient: 'inTransientScope',
} as const;

const replaced = <C>(Class: C, by: Replacement[] = []): C =>
  by.reduce((inner, name) => replacements[name](inner), Class);

/** Replaces the traits that a provider cannot have by the nearest that it can. */
function feasible(provider: Provider, takesOptions: boolean): Provider {
  if (!creates(provider)) return provider;
  const { kind, async, scope } = provider;
  let { hook, disposer } = provider;
  if (kind === 'class' && (hook ? !takesOptions : async)) hook = 'postConstruct';
  if (kind !== 'class' && (hook === 'postConstruct' || !takesOptions)) hook = undefined;
  if (disposer === 'preDestroy' ? kind !== 'class' : disposer === 'onDispose' && !takesOptions)
    disposer = 'symbol';
  const deps = provider.deps.map((edge): Edge => {
    const isLate = edge.how === 'lazy' || edge.how === 'getter';
    if (kind === 'resolver' && isLate) return { token: edge.token, how: 'kept' };
    // There is no `tryResolveAsync`.
    if (kind === 'resolver' && edge.how === 'optional' && async && !hook)
      return { token: edge.token, how: 'one' };
    return { ...edge, outside: edge.outside && edge.how === 'getter' };
  });
  const declares = kind !== 'resolver';
  const starts = provider.starts && scope === 'singleton';
  return {
    ...provider,
    hook,
    disposer,
    deps,
    starts,
    point: provider.point && declares,
    props: provider.props && declares,
  };
}

function describe(it: Binding): string {
  const deps = [...it.deps.map(showEdge), ...(it.point ? ['INJECTION_POINT'] : [])].join(', ');
  const async = it.async && `${it.slow ? 'slow ' : ''}${it.async} async`;
  const disposer = it.disposer && [it.disposer, it.disposal].filter(Boolean).join(' ');
  const traits = [
    it.scope,
    it.hook,
    async,
    it.failures && `fails ${it.failures}x`,
    disposer,
    it.starts && 'starts',
  ];
  if (it.kind === 'class' && it.replacedBy) traits.push(`replaced by ${it.replacedBy.join(' and ')}`);
  return `${it.name} = ${[`${it.kind}(${it.props ? `{ ${deps} }` : deps})`, ...traits.filter(Boolean)].join(', ')}`;
}

export class Providers {
  constructor(
    private readonly ledger: Ledger,
    private readonly tokens: Tokens,
    private readonly lives: Lives,
  ) {}

  declare(declared: (Declaration | undefined)[]): void {
    const defaults = declared.flatMap((declaration, i): Binding[] => {
      if (!declaration) return [];
      const token = CLASSES[i];
      const binding = { ...feasible(declaration, false), token, name: token };
      const claim = declared[CLASSES.indexOf(declaration.claims!)] ? undefined : declaration.claims;
      const outer = [...(declaration.replacedBy ?? [])];
      // A replacement never takes over a claim, so a class that makes one is replaced first.
      const inner = outer.splice(0, claim ? Infinity : (declaration.injectableAfter ?? Infinity));
      const Class = replaced(this.classFor(binding), inner);
      const options = { scope: binding.scope, deps: this.depsOf(binding) };
      Injectable({ ...options, ...(claim && { token: this.tokens.of(claim) }) })(Class as never);
      this.tokens.declare(binding, replaced(Class, outer));
      this.ledger.log(`@Injectable(${claim ?? ''}) ${describe(binding)}`);
      const deps: Edge[] = [{ token, how: 'one' }];
      return claim
        ? [binding, { kind: 'alias', name: `${claim} by ${token}`, token: claim, deps }]
        : [binding];
    });
    this.ledger.everBound.push(...defaults);
    this.ledger.change({ defaults });
  }

  bind(holder: Owner & { real: Container }, { do: how, token, provider }: Change): Binding {
    const { ledger, tokens } = this;
    const wraps = how === 'wrap';
    // A wrapper's own dependency on its token is what it wraps, which every wrapper here takes first.
    if (wraps)
      provider = { ...provider, scope: undefined, deps: provider.deps.filter((it) => it.token !== token) };
    const name = `${token}.${wraps ? 'wrapper' : ''}${ledger.everBound.length}`;
    const binding: Binding = {
      ...feasible(provider, !wraps),
      token,
      holder,
      name,
      wraps,
      appended: how === 'append',
    };
    ledger.everBound.push(binding);
    ledger.log(`  ${describe(binding)}`);
    const { kind } = binding;
    if (kind === 'class') tokens.classes.set(binding, replaced(this.classFor(binding), binding.replacedBy));
    if (wraps) {
      const binder = holder.real.wrap<unknown>(tokens.of(token));
      if (kind === 'class')
        binder.toClass(tokens.classes.get(binding) as never, [tokens.of(token), ...this.depsOf(binding)]);
      else binder.toFactory(this.depsOf(binding), this.factoryFor(binding));
      return binding;
    }
    const binder = holder.real[how]<unknown>(tokens.of(token));
    if (kind === 'alias') binder.toAlias(tokens.of(binding.deps[0].token));
    else if (kind === 'scopeValue') binder.toScopeValue();
    else if (kind === 'childValue') binder.toChildValue();
    else if (kind === 'value') binder.toValue(ledger.value(name, holder));
    else this.addOptions(this.bindMaker(binder, binding), binding);
    return binding;
  }

  private bindMaker(binder: Binder<unknown>, binding: Binding): BindingOptions<unknown> {
    if (binding.kind === 'class')
      return binder.toClass(this.tokens.classes.get(binding) as never, this.depsOf(binding));
    const to = binding.async === 'declared' && !binding.hook ? 'toAsyncFactory' : 'toFactory';
    if (binding.kind === 'factory')
      return binder[to as 'toFactory'](this.depsOf(binding), this.factoryFor(binding));
    return binder[to](((resolver: Resolver) => this.lives.askResolver(binding, resolver)) as never);
  }

  private addOptions(options: BindingOptions<unknown>, binding: Binding): void {
    const { lives } = this;
    const madeOf = (it: unknown) => (it as Thing).made!;
    options[SCOPES[binding.scope!]]();
    if (binding.hook === 'onActivation') options.onActivation(this.ending(binding));
    // A provided value is given to `onDispose` too, and is no instance.
    if (binding.disposer === 'onDispose') options.onDispose((it) => madeOf(it) && lives.dispose(madeOf(it)));
    if (binding.starts && binding.kind !== 'class')
      options.onStart((it) => lives.hook(madeOf(it), 'start')).onStop((it) => lives.hook(madeOf(it), 'stop'));
  }

  private depsOf(binding: Binding): Dependency[] {
    const deps = binding.deps.map((it) => this.tokens.dependency(it, !binding.holder));
    if (binding.point) deps.push(INJECTION_POINT);
    if (binding.witness) deps.push(Container);
    return binding.props ? [props(Object.fromEntries(deps.entries()))] : deps;
  }

  private factoryFor(binding: Binding) {
    const factory = (...args: unknown[]) => this.lives.construct(binding, {}, args);
    return binding.wraps && binding.async === 'declared'
      ? async (...args: unknown[]) => factory(...args)
      : factory;
  }

  private classFor(binding: Binding) {
    const { lives } = this;
    class Made {
      constructor(...args: unknown[]) {
        void lives.construct(binding, this, args);
      }
    }
    const method = (decorator: typeof PreDestroy, key: string, value: (this: Thing) => unknown) => {
      Object.defineProperty(Made.prototype, key, { value });
      decorator()(Made.prototype, key, { value });
    };
    if (binding.hook === 'postConstruct') method(PostConstruct, 'connect', this.ending(binding));
    if (binding.disposer === 'preDestroy')
      method(PreDestroy, 'close', function () {
        return lives.dispose(this.made!);
      });
    for (const [kind, decorator] of binding.starts
      ? ([
          ['start', OnStart],
          ['stop', OnStop],
        ] as const)
      : [])
      method(decorator, kind, function () {
        return lives.hook(this.made!, kind);
      });
    return Object.defineProperty(Made, 'name', { value: binding.token });
  }

  /** The hook that ends a creation. A callback is given the instance, and a method has it as `this`. */
  private ending(binding: Binding) {
    const { lives } = this;
    return binding.async === 'declared'
      ? async function (this: unknown, ...given: unknown[]) {
          return lives.end((given[0] ?? this) as Thing);
        }
      : function (this: unknown, ...given: unknown[]) {
          return lives.end((given[0] ?? this) as Thing);
        };
  }
}
