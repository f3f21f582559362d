/** The containers and scopes of a run, and the pace at which its steps and its held-up work go on. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { Container, type RequestScope } from 'tenon-di';
import { withScope } from 'tenon-di/node';
import { settle } from '../support/helpers';
import { checkAbandoned } from './checks/disposal';
import { Spell, type Ledger, type Outcome } from './ledger';
import type { Owner } from './rules/wiring';
import type { Tokens } from './tokens';

export interface RealContainer extends Owner {
  readonly real: Container;
}

export interface RealScope extends Owner {
  readonly real: RequestScope;
  /** Runs `work` with this scope as the ambient one, also after it has ended. */
  readonly enter: <T>(work: () => T) => T;
}

export const nth = <T>(items: T[], index: number): T | undefined => items[index % items.length];

export class Runner {
  readonly containers: RealContainer[];
  readonly scopes: RealScope[] = [];

  constructor(
    private readonly ledger: Ledger,
    /** Is called whenever nothing is pending any more. */
    private readonly onIdle: () => void,
  ) {
    this.containers = [this.known({ name: 'root', real: new Container() })];
  }

  /** Lets all that is ready run after each step. What is still pending then must be waiting at a gate. */
  async take(step: () => unknown): Promise<void> {
    const { ledger } = this;
    if (ledger.violations.length > 0) return;
    ledger.step++;
    await step();
    const { spell } = ledger;
    if (ledger.pending.size > 0 || spell.creations.length > 0) await settle();
    if (ledger.gates.length > 0) return;
    for (const { name } of ledger.pending) ledger.fail(`${name} hangs`);
    checkAbandoned(
      ledger,
      ledger.instances.filter((it) => it.spell === spell),
    );
    this.onIdle();
    ledger.spell = new Spell([ledger.wiring]);
  }

  open<T extends Owner>(owners: T[]): T[] {
    return owners.filter((owner) => !this.ledger.isClosing(owner));
  }

  /** The ambient scope may have ended, as it has for a timer that a request left behind. */
  within<T>(ambient: number | undefined, work: (scope?: RealScope) => T): T {
    const scope = ambient === undefined ? undefined : nth(this.scopes, ambient);
    if (!scope) this.ledger.spell.hasBareCall = true;
    else this.ledger.log(`with ${scope.name} ambient:`);
    return scope ? scope.enter(() => work(scope)) : work();
  }

  release(which: number): void {
    const { gates } = this.ledger;
    if (gates.length === 0) return;
    const [gate] = gates.splice(which % gates.length, 1);
    this.ledger.log(`release ${gate.name}`);
    gate.open();
  }

  /** Opens gates in the same tick, round after round. A cycle that is not noticed would go on for ever. */
  async releaseAll(): Promise<void> {
    const { ledger } = this;
    for (let round = 0; ledger.gates.length > 0 && ledger.violations.length === 0; round++) {
      for (let left = ledger.gates.length; left > 0; left--) this.release(0);
      await settle();
      if (round === 1000) ledger.fail('the work never ends');
    }
  }

  /** Sees `work` to its end, so that no other step comes between. It gives nothing if the work hangs. */
  async alone(name: string, work: () => Promise<unknown>): Promise<Outcome | undefined> {
    let outcome: Outcome | undefined;
    this.ledger.watch(name, work(), (it) => (outcome = it));
    // A service may take a few turns of the event loop between its steps.
    for (let turns = 0; !outcome && turns < 100; turns++) {
      await settle();
      await this.releaseAll();
    }
    return outcome;
  }

  child(parent: RealContainer, isolate: Owner['isolate'], tokens: Tokens): void {
    const name = `child${this.containers.length}`;
    const isolated = Array.isArray(isolate) ? isolate.map((token) => tokens.of(token)) : isolate;
    const real = parent.real.createChildContainer({ isolate: isolated });
    this.containers.push(this.known({ name, parent, isolate, real }));
    this.ledger.log(`  is ${name}${isolate ? `, isolating ${isolate}` : ''}`);
  }

  scope(parent: RealContainer): void {
    const name = `scope${this.scopes.length}`;
    const real = parent.real.createScope();
    this.scopes.push(
      this.known({ name, parent, real, enter: withScope(real, () => AsyncLocalStorage.snapshot()) }),
    );
    this.ledger.log(`  is ${name}`);
  }

  private known<T extends Owner & { real: object }>(owner: T): T {
    this.ledger.owners.set(owner.real, owner);
    return owner;
  }
}
