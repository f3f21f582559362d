/** Plays a scenario on real containers, with the model beside them. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { runInThisContext } from 'node:vm';
import { Container, DisposalError, ValidationError, type RequestScope } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { claims } from '../../decorators/metadata';
import { settle } from '../support/helpers';
import { checkNothingLeft, checkOrder } from './disposal';
import { Ledger } from './ledger';
import { deliver, isDeferred, lineOf, problems, providedFor, type Owner, type Site } from './model';
import { ask, askAsync, awaitable, Providers } from './providers';
import { attempt, codeOf, expectCall, instanceFor, useEdge, type Outcome } from './resolution';
import type { Call, Scenario, Step } from './scenario';

// Jest gives tests a copy of `process`, which hears of no rejection.
const realProcess: NodeJS.Process = runInThisContext('process');

interface RealContainer extends Owner {
  readonly real: Container;
}

interface RealScope extends Owner {
  readonly real: RequestScope;
  /** Runs `work` with this scope as the ambient one. */
  readonly enter: <T>(work: () => T) => T;
}

type StepOf<Name> = Step & { do: Name };

const nth = <T>(items: T[], index: number): T | undefined => items[index % items.length];

class Player {
  readonly ledger = new Ledger();
  /** The outcome of each `resolve` step. */
  readonly outcomes = new Map<Step, Outcome>();
  private readonly containers: RealContainer[] = [{ name: 'root', real: new Container() }];
  private readonly scopes: RealScope[] = [];
  private readonly pending = new Set<{ name: string }>();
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

  /** Lets all that is ready run after each step. What is still pending then must be waiting at a gate. */
  private async take(step: () => unknown): Promise<void> {
    const { ledger } = this;
    if (ledger.violations.length > 0) return;
    ledger.step++;
    await step();
    await settle();
    if (ledger.gates.length > 0) return;
    for (const { name } of this.pending) ledger.require(false, `${name} hangs`);
    ledger.beginSpell();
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
      case 'validate':
        return this.validate(container);
      default:
        return this.bind(container, step);
    }
  }

  private open<T extends Owner>(owners: T[]): T[] {
    return owners.filter((owner) => !lineOf(owner).some((above) => this.ledger.closing.has(above)));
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

  private scope(parent: RealContainer): void {
    const name = `scope${this.scopes.length}`;
    this.ledger.log(`  is ${name}`);
    // The work never ends, which leaves the disposal to the steps.
    void runInScope(parent.real, (real) => {
      this.scopes.push({ name, parent, real, enter: AsyncLocalStorage.snapshot() });
      return new Promise(() => {});
    });
  }

  private within<T>(ambient: number | undefined, work: (scope?: RealScope) => T): T {
    const scope = ambient === undefined ? undefined : nth(this.open(this.scopes), ambient);
    if (scope) this.ledger.log(`  with ${scope.name} ambient`);
    return scope ? scope.enter(() => work(scope)) : work();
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

  private watch(name: string, promise: Promise<unknown>, judge: (outcome: Outcome) => void): void {
    const call = { name };
    this.pending.add(call);
    void promise
      .then(
        (value) => ({ value }),
        (error) => ({ error }),
      )
      .then((outcome) => {
        this.pending.delete(call);
        judge(outcome);
      });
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

  private release(which: number): void {
    const { gates } = this.ledger;
    if (gates.length === 0) return;
    const [gate] = gates.splice(which % gates.length, 1);
    this.ledger.log(`release ${gate.name}`);
    gate.open();
  }

  /** Opens gates in the same tick, round after round. A cycle that is not noticed would go on for ever. */
  private async releaseAll(): Promise<void> {
    const { ledger } = this;
    for (let round = 0; ledger.gates.length > 0 && ledger.violations.length === 0; round++) {
      while (ledger.gates.length > 0) this.release(0);
      await settle();
      ledger.require(round < 1000, 'the work never ends');
    }
  }
}

/** Throws, with the trace of the run, if the engine breaks a rule. */
export async function play(scenario: Scenario): Promise<Pick<Player, 'ledger' | 'outcomes'>> {
  const player = new Player();
  const { ledger } = player;
  const unhandled = (error: unknown) => ledger.require(false, `an unhandled rejection: ${error}`);
  realProcess.on('unhandledRejection', unhandled);
  try {
    await player.play(scenario);
  } catch (error) {
    ledger.require(false, `a step throws ${(error as Error).stack}`);
  } finally {
    realProcess.off('unhandledRejection', unhandled);
    // `@Injectable(token)` is for the life of the process, and would keep every run in memory.
    claims.clear();
  }
  if (ledger.violations.length > 0) throw new Error([ledger.violations[0], '', ...ledger.trace].join('\n'));
  return player;
}
