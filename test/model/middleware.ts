import { attempt, type Ledger } from './ledger';
import { nth, type RealContainer } from './runner';
import type { Lifetime } from './scenario';

/** The middleware of a run. */
export class Middleware {
  /** A call keeps the middleware that it began with, so one `isOver` only once such calls have ended. */
  private readonly added: { controller: AbortController; defers: boolean; isOver: boolean }[] = [];

  constructor(private readonly ledger: Ledger) {}

  /** The middleware passes each creation through, so the model expects the same instances. */
  add({ real }: RealContainer, defers?: Lifetime): void {
    const { ledger } = this;
    const added = { controller: new AbortController(), defers: !!defers, isOver: false };
    const name = `middleware${this.added.push(added) - 1}`;
    ledger.log(`  is ${name}${defers ? `, which defers ${defers} creations` : ''}`);
    ledger.defers ||= added.defers;
    real.use(
      (creation, next) => {
        if (added.isOver) ledger.fail(`${name} runs after its removal`);
        ledger.note('a creation under middleware');
        if (creation.scope !== defers) return next();
        // As in a queue, `next` is called from whatever work makes room.
        return new Promise((resolve, reject) => {
          const open = () => {
            ledger.note('a creation that middleware resumes');
            const outcome = attempt(next);
            if ('value' in outcome) resolve(outcome.value);
            else reject(outcome.error);
          };
          ledger.gates.push({ name: `${creation.name} in ${name}`, open });
        });
      },
      { signal: added.controller.signal },
    );
  }

  remove(which: number): void {
    const added = nth(this.added, which);
    if (!added) return;
    this.ledger.log(`abort middleware${this.added.indexOf(added)}`);
    this.ledger.note('middleware removed during a call', this.ledger.pending.size > 0);
    added.controller.abort();
  }

  /** Is called whenever nothing is pending any more. */
  expire(): void {
    for (const each of this.added) each.isOver = each.controller.signal.aborted;
    this.ledger.defers = this.added.some((it) => it.defers && !it.isOver);
  }
}
