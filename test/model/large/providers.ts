/** Turns a scenario's providers into real classes, factories and bindings, which report to the ledger. */
import { all, anyNamed, asyncFactoryOf, factoryOf, getter, Injectable, INJECTION_POINT } from 'tenon-di';
import { InjectionToken, lazy, named, optional, PostConstruct, props } from 'tenon-di';
import type { Container, Dependency, InjectionPoint, Token } from 'tenon-di';
import { replaced } from '../arbitraries';
import type { Owner } from '../model';
import type { Ledger, Made, Thing } from './ledger';
import { ANY_NAME, CLASSES, LEAVES, NAMES, SPELLED, type Change, type Edge, type Provider } from './scenario';
import type { Binding } from './wiring';

const MARKERS = { one: (it: Dependency) => it, optional, all, lazy, getter };
const FACTORIES = { factoryOf, asyncFactoryOf };
const SCOPES = {
  singleton: 'inSingletonScope',
  container: 'inContainerScope',
  request: 'inRequestScope',
  transient: 'inTransientScope',
} as const;

export const QUALIFIERS = new Map(['1', 1, Symbol('1')].map((qualifier, i) => [NAMES[i], qualifier]));

export const showEdge = ({ token, how, takes }: Edge) =>
  how === 'one' ? token : `${how}(${token}${takes ? `, [${takes}]` : ''})`;

function describe(it: Binding): string {
  const deps = [...it.deps.map(showEdge), ...(it.point ? ['INJECTION_POINT'] : [])].join(', ');
  const traits = [
    it.scope,
    it.async && `${it.async} async`,
    it.fails && 'fails once',
    it.disposer && `${it.disposer} disposer`,
  ];
  if (it.kind === 'class' && it.replacedBy) traits.push(`replaced by ${it.replacedBy.join(' and ')}`);
  return `${it.name} = ${[`${it.kind}(${it.props ? `{ ${deps} }` : deps})`, ...traits.filter(Boolean)].join(', ')}`;
}

export class Providers {
  readonly tokens: Record<string, Token> = { [SPELLED]: SPELLED };
  private count = 0;

  constructor(private readonly ledger: Ledger) {
    const base = new InjectionToken('Q');
    this.tokens[ANY_NAME] = anyNamed(base);
    for (const [token, qualifier] of QUALIFIERS) this.tokens[token] = named(base, qualifier);
    for (const token of [...CLASSES, ...LEAVES]) this.tokens[token] = new InjectionToken(token);
  }

  /** The last class comes first, so that each finds the tokens of its dependencies. */
  declare(declared: (Provider | undefined)[]): void {
    for (const [i, provider] of [...declared.entries()].reverse()) {
      if (!provider) continue;
      const binding = { ...provider, token: CLASSES[i], name: CLASSES[i] };
      const Class = this.classFor(binding, false);
      Injectable({ scope: binding.scope, deps: this.depsOf(binding) })(Class as never);
      this.tokens[binding.token] = replaced(Class, binding.replacedBy);
      this.ledger.log(`@Injectable ${describe(binding)}`);
      this.ledger.change({ defaults: [...this.ledger.wiring.defaults, binding] });
    }
  }

  bind(holder: Owner & { real: Container }, { do: how, token, provider }: Change): Binding {
    const name = `${token}.${how === 'wrap' ? 'wrapper' : ''}${this.count++}`;
    const binding: Binding = { ...provider, token, holder, name, appended: how === 'append' };
    if (how === 'wrap') binding.scope = undefined;
    this.ledger.log(`  ${describe(binding)}`);
    const { kind } = binding;
    const [key, deps] = [this.tokens[token], this.depsOf(binding)];
    const factory = (...args: unknown[]) => this.end(this.begin(binding, {}, args, how === 'wrap'));
    if (how === 'wrap') {
      const binder = holder.real.wrap<unknown>(key);
      if (kind === 'class')
        binder.toClass(replaced(this.classFor(binding, true), binding.replacedBy), [key, ...deps]);
      else binder.toFactory(deps, factory);
      return binding;
    }
    const binder = holder.real[how]<unknown>(key);
    if (kind === 'alias') binder.toAlias(deps[0]);
    else if (kind === 'scopeValue') binder.toScopeValue();
    else if (kind === 'childValue') binder.toChildValue();
    else if (kind === 'value') binder.toValue(this.ledger.value(name, holder));
    else {
      const options =
        kind === 'class'
          ? binder.toClass(replaced(this.classFor(binding, false), binding.replacedBy), deps)
          : binder[binding.async ? 'toAsyncFactory' : 'toFactory'](deps, factory as never);
      options[SCOPES[binding.scope!]]();
    }
    return binding;
  }

  dependency({ token, how, takes }: Edge): Dependency {
    if (!takes) return MARKERS[how as 'one'](this.tokens[token]);
    return FACTORIES[how as 'factoryOf'](
      this.tokens[token],
      takes.map((it) => this.tokens[it]),
    );
  }

  private depsOf(binding: Binding): Dependency[] {
    const deps = [
      ...binding.deps.map((it) => this.dependency(it)),
      ...(binding.point ? [INJECTION_POINT] : []),
    ];
    return binding.props ? [props(Object.fromEntries(deps.entries()))] : deps;
  }

  private classFor(binding: Binding, wraps: boolean) {
    const begin = (target: object, args: unknown[]) => this.begin(binding, target, args, wraps);
    const end = (thing: Thing) => this.end(thing);
    class Made {
      constructor(...args: unknown[]) {
        const thing = begin(this, args);
        if (!binding.async) void end(thing);
      }

      async start() {
        await end(this as unknown as Thing);
      }
    }
    if (binding.async)
      PostConstruct()(Made.prototype, 'start', Object.getOwnPropertyDescriptor(Made.prototype, 'start')!);
    return Object.defineProperty(Made, 'name', { value: binding.token });
  }

  private begin(binding: Binding, target: object, given: unknown[], wraps: boolean): Thing {
    const { ledger } = this;
    const name = `${binding.name}#${ledger.instances.length}`;
    const inner = wraps ? given.shift() : undefined;
    const args = binding.props ? Object.values(given[0] as object) : given;
    const made: Made = {
      name,
      binding,
      wiring: ledger.wiring,
      born: ledger.log(`  ${name} begins`),
      inner,
      args,
      point: args[binding.deps.length] as InjectionPoint | undefined,
      candidates: ledger.spell.creations.filter((it) => it.source.binding === binding),
      state: 'making',
      uses: [],
    };
    ledger.require(made.candidates.length > 0, `${name} is made where no call needs it`);
    ledger.instances.push(made);
    const key = binding.disposer === 'slow' ? Symbol.asyncDispose : Symbol.dispose;
    if (binding.disposer) Object.assign(target, { [key]: () => this.dispose(made) });
    return Object.assign(target, { self: target as Thing, name, made });
  }

  private end(thing: Thing): Thing | Promise<Thing> {
    const { ledger } = this;
    const made = thing.made!;
    const { binding, name } = made;
    const finish = (): Thing => {
      const fails =
        binding.fails && !ledger.instances.some((it) => it.binding === binding && it.state === 'failed');
      made.state = fails ? 'failed' : 'ready';
      ledger.log(`  ${name} is ${made.state}`);
      if (!fails) return thing;
      const error = new Error(`${name} failed`);
      ledger.spell.failures.set(error, binding);
      throw error;
    };
    if (!binding.async) return finish();
    return (binding.async === 'slow' ? ledger.gate(name) : Promise.resolve()).then(finish);
  }

  private dispose(made: Made): Promise<void> | void {
    const { ledger } = this;
    const { name } = made;
    const start = ledger.log(`  ${name} is disposed`);
    ledger.require(!made.disposal, `${name} is disposed twice`);
    ledger.require(made.state === 'ready', `${name} is disposed though it is ${made.state}`);
    made.disposal = { start };
    const end = () => void (made.disposal!.end = ledger.log(`  ${name} has closed`));
    return made.binding.disposer === 'slow' ? ledger.gate(`the disposer of ${name}`).then(end) : end();
  }
}
