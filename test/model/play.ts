/** Plays a scenario on real containers, with the model beside them. */
import { DisposalError, ValidationError } from 'tenon-di';
import { BasePlayer, nth, type RealContainer, type RealScope } from './base-player';
import { checkNothingLeft, checkOrder } from './disposal';
import { Ledger } from './ledger';
import { deliver, isDeferred, problems, providedFor, type Site } from './model';
import { ask, askAsync, awaitable, Providers } from './providers';
import { attempt, codeOf, expectCall, instanceFor, useEdge, type Outcome } from './resolution';
import type { Call, Scenario, Step } from './scenario';

type StepOf<Name> = Step & { do: Name };

class Player extends BasePlayer {
  readonly ledger = new Ledger();
  /** The outcome of each `resolve` step. */
  readonly outcomes = new Map<Step, Outcome>();
  private readonly providers = new Providers(this.ledger, (real) =>
    [...this.containers, ...this.scopes].find((owner) => owner.real === real)!,
  );

  async play({ declared, steps }: Scenario): Promise<void> {
    const { ledger } = this;
    this.providers.declare(declared);
    for (const step of steps) await this.take(() => this.perform(step));
    await this.take(() => this.dispose(this.containers[0]));
    await this.take(() => this.releaseAll());
    checkOrder(ledger);
    ledger.require(ledger.unreported.size === 0, `no dispose() reports: ${[...ledger.unreported].join()}`);
  }

  private perform(step: Step): unknown {
    switch (step.do) {
      case 'resolve':
        return this.resolve(step);
      case 'resolveAsync':
        return step.calls.forEach((call) => this.resolveAsync(call));
      case 'use':
        return this.use(step);
      case 'provide':
        return this.provide(step);
      case 'release':
        return this.release(step.which);
      case 'settle':
        return this.releaseAll();
      case 'abort':
        return this.removeMiddleware(step.at);
      case 'dispose':
        // The root goes last, or most of the steps would only meet DISPOSED.
        return this.dispose(nth([...this.scopes, ...this.containers.slice(1)], step.at));
    }
    const container = nth(this.open(this.containers), step.at)!;
    this.ledger.log(`${container.name}.${step.do}(${'token' in step ? `T${step.token}` : ''})`);
    switch (step.do) {
      case 'child':
        return this.child(container, step.isolate);
      case 'scope':
        return this.scope(container);
      case 'middleware':
        return this.addMiddleware(container);
      case 'validate':
        return this.validate(container);
      default:
        return this.bind(container, step);
    }
  }

  private bind(holder: RealContainer, step: Extract<Step, { token: number }>): void {
    const { token } = step;
    const appended = step.do === 'append';
    const key = this.providers.tokens[token];
    const bindings = this.ledger.wiring.bindings.filter(
      (it) => appended || it.holder !== holder || it.token !== token,
    );
    if (!('provider' in step)) holder.real.unbind(key);
    else
      bindings.push(
        this.providers.bind(holder.real[step.do](key), step.provider, { token, holder, appended }),
      );
    this.ledger.change({ bindings });
  }

  private child(parent: RealContainer, isolate?: true | number[]): void {
    const name = `child${this.containers.length}`;
    const tokens = Array.isArray(isolate) ? isolate.map((token) => this.providers.tokens[token]) : isolate;
    this.containers.push({
      name,
      parent,
      isolate,
      real: parent.real.createChildContainer({ isolate: tokens }),
    });
    this.ledger.log(`  is ${name}, isolating ${JSON.stringify(isolate ?? [])}`);
  }

  /** Scopes are listed twice, since more resolves in them. Every tenth call may go to what is disposed. */
  private target({ at }: Call): [RealContainer | RealScope, Site] {
    const owners = [...this.containers, ...this.scopes, ...this.scopes];
    const owner = nth(at % 10 === 9 ? owners : this.open(owners), at)!;
    return [owner, 'enter' in owner ? { container: owner.parent!, scope: owner } : { container: owner }];
  }

  private resolve(step: StepOf<'resolve'>): void {
    const { ledger } = this;
    const { token, how, ambient } = step.call;
    const [owner, site] = this.target(step.call);
    ledger.log(`${owner.name}.resolve(T${token}, ${how})`);
    const judge = expectCall(ledger, site, { token, how }, 'sync');
    ledger.inSyncCall = true;
    const outcome = this.within(ambient, () =>
      attempt(() => ask(owner.real, this.providers.tokens[token], how)),
    );
    ledger.inSyncCall = false;
    this.outcomes.set(step, outcome);
    judge(outcome);
  }

  private resolveAsync(call: Call): void {
    const { token, how } = awaitable(call);
    const [owner, site] = this.target(call);
    const name = `${owner.name}.resolveAsync(T${token}, ${how})`;
    this.ledger.log(name);
    const judge = expectCall(this.ledger, site, { token, how }, 'async');
    this.watch(
      name,
      this.within(call.ambient, () => askAsync(owner.real, this.providers.tokens[token], how)),
      judge,
    );
  }

  private use({ which, ambient }: StepOf<'use'>): void {
    const edges = this.ledger.instances
      .filter((made) => made.site && made.state === 'ready')
      .flatMap((made) => made.binding.deps.flatMap((edge, i) => (isDeferred(edge) ? [{ made, i }] : [])));
    const edge = nth(edges, which);
    if (!edge) return;
    this.ledger.log('use');
    this.within(ambient, (scope) => useEdge(this.ledger, edge.made, edge.i, scope));
  }

  private provide({ at, token }: Extract<Step, { token: number }>): void {
    const { ledger } = this;
    const scope = nth(this.open(this.scopes), at);
    if (!scope) return;
    const value = this.providers.value(`provided#${ledger.step}`);
    ledger.log(`${scope.name}.provide(T${token}, ${value.name})`);
    const [it] = deliver(ledger.wiring, { container: scope.parent!, scope }, { token, how: 'one' });
    const fits = typeof it !== 'string' && it.binding.scope === 'request' && !instanceFor(ledger, it);
    const outcome = attempt(() => scope.real.provide(this.providers.tokens[token], value));
    if ('value' in outcome) {
      ledger.require(fits, 'provide must fail with INVALID_BINDING');
      if (fits)
        ledger.change({ provided: [...ledger.wiring.provided, { scope, binding: it.binding, value }] });
    } else {
      // A creation that still waits for its dependencies has begun, though the ledger has not heard of it.
      const taken =
        fits &&
        it.binding.kind !== 'scopeValue' &&
        (ledger.gates.length > 0 || providedFor(ledger.wiring, it));
      ledger.require(
        (!fits || taken) && codeOf(outcome.error) === 'INVALID_BINDING',
        `provide: ${outcome.error}`,
      );
    }
  }

  private validate(container: RealContainer): void {
    const { ledger } = this;
    const expected = problems(ledger.wiring, container);
    const before = ledger.instances.length;
    const outcome = attempt(() => container.real.validate());
    ledger.require(ledger.instances.length === before, 'validate constructs something');
    ledger.note('value' in outcome ? 'validate passes' : 'validate fails');
    if ('value' in outcome) return ledger.require(expected.size === 0, `validate misses ${[...expected]}`);
    const found = outcome.error instanceof ValidationError ? outcome.error.problems : [outcome.error];
    for (const problem of found)
      ledger.require(expected.has(codeOf(problem) as never), `validate invents ${problem}`);
  }

  private dispose(owner?: RealContainer | RealScope): void {
    if (!owner) return;
    const { ledger } = this;
    const name = `${owner.name}.dispose()`;
    ledger.log(name);
    ledger.closing.add(owner);
    this.watch(name, owner.real.dispose(), (outcome) => {
      ledger.log(`  ${name} has settled`);
      ledger.closed.add(owner);
      checkNothingLeft(ledger, owner);
      if ('value' in outcome) return;
      ledger.note('DISPOSAL_FAILED');
      if (!(outcome.error instanceof DisposalError))
        return ledger.require(false, `${name}: ${outcome.error}`);
      for (const error of outcome.error.errors) ledger.unreported.delete(error);
    });
  }
}

/** Throws, with the trace of the run, if the engine breaks a rule. */
export async function play(scenario: Scenario): Promise<Pick<Player, 'ledger' | 'outcomes'>> {
  const player = new Player();
  await player.run(() => player.play(scenario));
  return player;
}
