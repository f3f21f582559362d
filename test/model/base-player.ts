/** The steps that mean the same in every model: opening scopes, adding middleware, and letting work go on. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { runInThisContext } from 'node:vm';
import { Container, type RequestScope } from 'tenon-di';
import { runInScope } from 'tenon-di/node';
import { claims } from '../../decorators/metadata';
import { settle } from '../support/helpers';
import { lineOf, type Owner } from './model';
import type { Outcome } from './resolution';
import type { RunRecord } from './run-record';

// Jest gives tests a copy of `process`, which hears of no rejection.
const realProcess: NodeJS.Process = runInThisContext('process');

export interface RealContainer extends Owner {
  readonly real: Container;
}

export interface RealScope extends Owner {
  readonly real: RequestScope;
  /** Runs `work` with this scope as the ambient one. */
  readonly enter: <T>(work: () => T) => T;
}

export const nth = <T>(items: T[], index: number): T | undefined => items[index % items.length];

export abstract class BasePlayer {
  abstract readonly ledger: RunRecord;
  protected readonly containers: RealContainer[] = [{ name: 'root', real: new Container() }];
  protected readonly scopes: RealScope[] = [];
  private readonly pending = new Set<{ name: string }>();
  /** A call keeps the middleware that it began with, so one `isOver` only once such calls have ended. */
  private readonly middleware: { controller: AbortController; isOver: boolean }[] = [];

  /** Throws, with the trace of the run, if the engine breaks a rule during `steps`. */
  async run(steps: () => Promise<void>): Promise<void> {
    const { ledger } = this;
    const unhandled = (error: unknown) => ledger.require(false, `an unhandled rejection: ${error}`);
    realProcess.on('unhandledRejection', unhandled);
    try {
      await steps();
    } catch (error) {
      ledger.require(false, `a step throws ${(error as Error).stack}`);
    } finally {
      realProcess.off('unhandledRejection', unhandled);
      // `@Injectable(token)` is for the life of the process, and would keep every run in memory.
      claims.clear();
    }
    if (ledger.violations.length > 0) throw new Error([ledger.violations[0], '', ...ledger.trace].join('\n'));
  }

  /** The middleware passes each creation through, so the models expect no difference. */
  protected addMiddleware({ real }: RealContainer): void {
    const added = { controller: new AbortController(), isOver: false };
    const name = `middleware${this.middleware.push(added) - 1}`;
    this.ledger.log(`  is ${name}`);
    real.use(
      (_, next) => {
        this.ledger.require(!added.isOver, `${name} runs after its removal`);
        this.ledger.note('a creation under middleware');
        return next();
      },
      { signal: added.controller.signal },
    );
  }

  protected removeMiddleware(which: number): void {
    const added = nth(this.middleware, which);
    if (!added) return;
    this.ledger.log(`abort middleware${this.middleware.indexOf(added)}`);
    this.ledger.note('middleware removed during a call', this.pending.size > 0);
    added.controller.abort();
  }

  /** Lets all that is ready run after each step. What is still pending then must be waiting at a gate. */
  protected async take(step: () => unknown): Promise<void> {
    const { ledger } = this;
    if (ledger.violations.length > 0) return;
    ledger.step++;
    await step();
    await settle();
    if (ledger.gates.length > 0) return;
    for (const { name } of this.pending) ledger.require(false, `${name} hangs`);
    for (const each of this.middleware) each.isOver = each.controller.signal.aborted;
    ledger.beginSpell();
  }

  protected open<T extends Owner>(owners: T[]): T[] {
    return owners.filter((owner) => !lineOf(owner).some((above) => this.ledger.closing.has(above)));
  }

  protected scope(parent: RealContainer): void {
    const name = `scope${this.scopes.length}`;
    this.ledger.log(`  is ${name}`);
    // The work never ends, which leaves the disposal to the steps.
    void runInScope(parent.real, (real) => {
      this.scopes.push({ name, parent, real, enter: AsyncLocalStorage.snapshot() });
      return new Promise(() => {});
    });
  }

  protected within<T>(ambient: number | undefined, work: (scope?: RealScope) => T): T {
    const scope = ambient === undefined ? undefined : nth(this.open(this.scopes), ambient);
    if (scope) this.ledger.log(`  with ${scope.name} ambient`);
    return scope ? scope.enter(() => work(scope)) : work();
  }

  protected watch(name: string, promise: Promise<unknown>, judge: (outcome: Outcome) => void): void {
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

  protected release(which: number): void {
    const { gates } = this.ledger;
    if (gates.length === 0) return;
    const [gate] = gates.splice(which % gates.length, 1);
    this.ledger.log(`release ${gate.name}`);
    gate.open();
  }

  /** Opens gates in the same tick, round after round. A cycle that is not noticed would go on for ever. */
  protected async releaseAll(): Promise<void> {
    const { ledger } = this;
    for (let round = 0; ledger.gates.length > 0 && ledger.violations.length === 0; round++) {
      while (ledger.gates.length > 0) this.release(0);
      await settle();
      ledger.require(round < 1000, 'the work never ends');
    }
  }
}
