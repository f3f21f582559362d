/** Plays a scenario on real containers, with the model beside them. */
import { ValidationError, type AsyncFactoryOf, type Owned, type Token } from 'tenon-di';
import { BasePlayer, nth, type RealContainer } from '../base-player';
import type { Owner } from '../model';
import { ask, askAsync } from '../providers';
import { attempt, codeOf, type Outcome } from '../resolution';
import { Checks, type Call } from './checks';
import { Ledger, type Made, type Thing } from './ledger';
import { argumentName, problems, siteOfGetter, type FactoryCall, type Site } from './model';
import { Providers, showEdge } from './providers';
import type { Change, Edge, Request, Scenario, Step } from './scenario';
import { isDeferred, layersOf, sources } from './wiring';

/** A lazy proxy, a getter or a factory that an instance or an outside caller was given. */
interface Handle {
  readonly site: Site;
  readonly edge: Edge;
  readonly given: unknown;
  readonly by?: Made;
}

type Disposable = Owner & { readonly real: { dispose(): Promise<void> } };

const CHANGES: Step['do'][] = ['bind', 'rebind', 'append', 'wrap', 'unbind', 'provide'];

class Player extends BasePlayer {
  readonly ledger = new Ledger();
  private readonly providers = new Providers(this.ledger);
  private readonly checks = new Checks(this.ledger, this.providers.tokens);
  private readonly factories: Handle[] = [];
  private readonly ownedResults: Disposable[] = [];
  private readonly resolvedProxies = new Set<unknown>();
  private callCount = 0;

  async play({ declared, steps }: Scenario): Promise<void> {
    this.providers.declare(declared);
    for (const step of steps) {
      // The first model covers changes under a pending call. Without them, every forecast here is exact.
      if (CHANGES.includes(step.do) && this.ledger.gates.length > 0) await this.take(() => this.releaseAll());
      await this.take(() => this.perform(step));
    }
    await this.take(() => this.dispose(this.containers[0]));
    await this.take(() => this.releaseAll());
    await this.take(() => this.ownedResults.forEach((it) => this.dispose(it)));
    await this.take(() => this.releaseAll());
    if (this.ledger.violations.length === 0) this.checks.checkDisposal();
  }

  private perform(step: Step): unknown {
    switch (step.do) {
      case 'resolve':
        return step.requests.forEach((request) => this.resolve(request));
      case 'use':
        return step.which.forEach((which) => this.use(which, step.owned, step.ambient));
      case 'provide':
        return this.provide(step.at, step.token);
      case 'release':
        return this.release(step.at);
      case 'settle':
        return this.releaseAll();
      case 'abort':
        return this.removeMiddleware(step.at);
      case 'dispose':
        return this.dispose(
          nth([...this.ownedResults, ...this.scopes, ...this.containers.slice(1)], step.at),
        );
    }
    const container = nth(this.open(this.containers), step.at)!;
    this.ledger.log(`${container.name}.${step.do}(${'token' in step ? step.token : ''})`);
    if (step.do === 'child') return this.child(container, step.isolate);
    if ('token' in step) return this.change(container, step.token, 'provider' in step ? step : undefined);
    if (step.do === 'scope') return this.scope(container);
    return step.do === 'middleware' ? this.addMiddleware(container) : this.validate(container);
  }

  private change(holder: RealContainer, token: string, step: Change | undefined): void {
    const { ledger } = this;
    const { bindings, wrappers } = ledger.wiring;
    if (!step) holder.real.unbind(this.providers.tokens[token]);
    const added = step ? [this.providers.bind(holder, step)] : [];
    if (step?.do === 'wrap') return ledger.change({ wrappers: [...wrappers, ...added] });
    const kept = bindings.filter((it) => step?.do === 'append' || it.holder !== holder || it.token !== token);
    ledger.change({ bindings: [...kept, ...added] });
  }

  private child(parent: RealContainer, isolate: boolean): void {
    const name = `child${this.containers.length}`;
    const real = parent.real.createChildContainer({ isolate });
    this.containers.push({ name, parent, real, isolate: isolate || undefined });
    this.ledger.log(`  is ${name}${isolate ? ', isolated' : ''}`);
  }

  private provide(at: number, token: string): void {
    const { ledger } = this;
    const { wiring } = ledger;
    const scope = nth(this.open(this.scopes), at);
    const found = scope ? sources({ wiring, container: scope.parent! }, token) : [];
    const binding = layersOf(found[0]).at(-1);
    if (!scope || found.length > 1 || binding?.kind !== 'scopeValue') return;
    if (wiring.provided.some((it) => it.scope === scope && it.binding === binding)) return;
    const name = `${binding.name} of ${scope.name}`;
    ledger.log(`${scope.name}.provide(${token})`);
    scope.real.provide(this.providers.tokens[token], ledger.value(name, scope));
    ledger.change({ provided: [...wiring.provided, { scope, binding, name }] });
  }

  private resolve({ at, edge, async }: Request): void {
    const owners = [...this.containers, ...this.scopes, ...this.scopes];
    const owner = nth(at % 20 === 19 && !edge.takes ? owners : this.open(owners), at)!;
    const site: Site = 'enter' in owner ? { container: owner.parent!, scope: owner } : { container: owner };
    const sync = !async || edge.how === 'optional';
    this.ledger.log(`${owner.name}.${sync || edge.takes ? 'resolve' : 'resolveAsync'}(${showEdge(edge)})`);
    if (edge.takes) {
      const handle = { site, edge, given: owner.real.resolve(this.providers.dependency(edge) as Token) };
      this.factories.push(handle);
      return this.callFactory(handle, async);
    }
    const token = this.providers.tokens[edge.token];
    this.call({ site, edge, sync }, () => (sync ? ask : askAsync)(owner.real, token, edge.how as 'one'));
  }

  private call(call: Call, work: () => unknown, after?: (outcome: Outcome) => void): void {
    const expectation = this.checks.expectCall(call);
    const judge = (outcome: Outcome) => {
      expectation(outcome);
      after?.(outcome);
    };
    if (call.sync) judge(attempt(work));
    else this.watch(`the call for ${showEdge(call.edge)}`, work() as Promise<unknown>, judge);
  }

  private use(which: number, owned: boolean, ambient: number | undefined): void {
    const injected = this.ledger.instances.flatMap((by): Handle[] =>
      by.binding.deps.flatMap((edge, i) =>
        by.is && isDeferred(edge) ? { site: by.is.site, edge, given: by.args[i], by } : [],
      ),
    );
    const unresolved = injected.filter(({ given }) => !this.resolvedProxies.has(given));
    const handle = nth([...unresolved, ...this.factories.slice(-2)], which);
    if (!handle) return;
    const { edge, given, by } = handle;
    this.ledger.log(`${by?.name ?? 'a caller'} uses its ${showEdge(edge)}`);
    this.within(ambient, (scope) => {
      if (edge.takes) return this.callFactory(handle, owned);
      const isLazy = edge.how === 'lazy';
      const site = isLazy ? handle.site : siteOfGetter(this.ledger.wiring, handle.site, edge.token, scope);
      const work = () => (isLazy ? (given as Thing).self : (given as () => unknown)());
      this.call({ site, edge, by, sync: true, deferred: true }, work, (outcome) => {
        if ('error' in outcome) return;
        if (isLazy) this.resolvedProxies.add(given);
        this.ledger.note(`a ${isLazy ? 'lazy proxy' : 'getter'} that needs a factory's argument`, site.call);
        this.ledger.note(
          "a singleton's getter that reads a tenant",
          site.container !== handle.site.container,
        );
      });
    });
  }

  private callFactory({ site: holder, edge, given, by }: Handle, owned: boolean): void {
    const { ledger } = this;
    const name = `call${this.callCount++}`;
    const owner = owned ? { name, real: { dispose: () => result.dispose() } } : undefined;
    const call: FactoryCall = { name, takes: edge.takes!, holder, owner };
    const start = ledger.log(`  as ${name}${owned ? ', owned' : ''}`);
    const values = call.takes.map((token) => ledger.value(argumentName(call, token)));
    const factory = given as AsyncFactoryOf<unknown, unknown[]>;
    const sync = edge.how === 'factoryOf';
    let result: Owned<unknown>;
    const unwrap = (it: unknown) => (result = it as Owned<unknown>).value;
    const work = () => {
      if (!owned) return factory(...values);
      return sync ? unwrap(factory.owned(...values)) : factory.owned(...values).then(unwrap);
    };
    this.call({ site: { ...holder, call }, edge, by, sync, deferred: true }, work, (outcome) => {
      if (!owner) return;
      if ('value' in outcome) this.ownedResults.push(owner);
      // A failed call has no result, so it disposes what it made by itself.
      else ledger.disposals.set(owner, { start });
    });
  }

  private validate(container: RealContainer): void {
    const { ledger } = this;
    const { must, may } = problems(ledger.wiring, container);
    const outcome = attempt(() => container.real.validate());
    ledger.note('value' in outcome ? 'validate passes' : 'validate fails');
    if ('value' in outcome) return ledger.require(must.size === 0, `validate misses ${[...must]}`);
    const { error } = outcome;
    for (const problem of error instanceof ValidationError ? error.problems : [error])
      ledger.require(may.has(codeOf(problem) as never), `validate invents ${problem}`);
  }

  private dispose(owner?: Disposable): void {
    if (!owner) return;
    const { ledger } = this;
    const name = `${owner.name}.dispose()`;
    const start = ledger.log(name);
    const times = ledger.disposals.get(owner) ?? { start };
    ledger.disposals.set(owner, times);
    ledger.closing.add(owner);
    this.watch(name, owner.real.dispose(), (outcome) => {
      const end = ledger.log(`  ${name} has settled`);
      times.end ??= end;
      ledger.closed.add(owner);
      ledger.require('value' in outcome, `${name} fails`);
    });
  }
}

/** Throws, with the trace of the run, if the engine breaks a rule. */
export async function playLarge(scenario: Scenario): Promise<Ledger> {
  const player = new Player();
  await player.run(() => player.play(scenario));
  return player.ledger;
}
